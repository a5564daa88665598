"""Rules for the control subfields, and for records that cannot be read at all."""

from graphbuilder.resolver.rules.rule import Rule

_BLAIR = "001 orwell\n200 #1$aOrwell$bGeorge\n"


def _noticed_in_loading(name: str, severity: str, explanation: str, wrong: str, right: str) -> Rule:
    return Rule(
        name,
        severity,
        explanation,
        wrong,
        right,
        query=f"""
            SELECT DISTINCT * EXCLUDE rule FROM faults
            WHERE rule = '{name}' AND node NOT IN (SELECT node FROM records WHERE deleted)""",
        messages={"": '"{heading}", field {tag}: {detail}.'},
    )


RULES = [
    _noticed_in_loading(
        "invalid-code",
        "warning",
        "A control subfield has a code or a length that the standard and the profile do not define:"
        " UNIMARC's $5, $6, $7 or $8, or MARC 21's $w, $0, $1, $6 or $8. The undefined part is not"
        " read. A subfield code that is no ASCII letter or digit is reported here too.",
        wrong="001 anthology\n230 ##$aAnthologie grecque\n530 ##$5xe$aAnthologie palatine",
        right="001 anthology\n230 ##$aAnthologie grecque\n530 ##$5xxe$aAnthologie palatine",
    ),
    _noticed_in_loading(
        "misplaced-subfield",
        "warning",
        "A variant codes one of $5's positions 2 to 6, which belong to links; a subfield that is"
        " not repeatable is repeated; or MARC 21's $6 is not the first subfield.",
        wrong=_BLAIR + "400 #1$5xxxj$aBlair$bEric Arthur",
        right=_BLAIR + "400 #1$5f$aBlair$bEric Arthur",
    ),
    _noticed_in_loading(
        "missing-subfield",
        "warning",
        "One subfield calls for another that is not there. In UNIMARC, $5 n needs $2 and a 7XX"
        " needs $8. In MARC 21, $w r needs $i or $4, and they need it.",
        wrong=_BLAIR + "700 #1$aОруэлл$bДжордж",
        right=_BLAIR + "700 #1$8rusrus$aОруэлл$bДжордж",
    ),
    _noticed_in_loading(
        "unpaired-linkage",
        "warning",
        "A $6 ties its field to another that the record does not have.",
        wrong=_BLAIR + "400 #1$6a01$aOruell$bDzhordzh",
        right=_BLAIR + "400 #1$6a01$aOruell$bDzhordzh\n400 #1$6a01$7ba0yca0y$aОруэлл$bДжордж",
    ),
    Rule(
        "suppressed-without-note",
        "warning",
        "A reference is suppressed so that a note can stand in for it, and there is no such note:"
        " no 305 in either record and no reference record with a 310, or in MARC 21 no 663, 664 or"
        " 665. The reader gets nothing. MARC 21's $w/3 a asks for no note.",
        wrong=_BLAIR + "400 #1$5f0$aBlair$bEric Arthur",
        right=_BLAIR + "305 0#$aPseudonym of$bBlair, Eric Arthur\n400 #1$5f0$aBlair$bEric Arthur",
        query="""
            WITH suppressed AS (
                SELECT node, field, tag, text, key, NULL AS link, NULL AS target
                FROM headings WHERE display = 'noted' AND role = 'variant'
                UNION ALL
                -- In an extract, the note may be in a record that was left out.
                SELECT node, field, tag, text, key, link, target FROM live_links
                WHERE display = 'noted' AND (target IS NOT NULL OR NOT is_partial())
            ), noting AS (
                SELECT node FROM notes WHERE type IN ('see', 'see-also', 'history')
            )
            SELECT node, field, tag, link, target, text AS detail FROM suppressed
            WHERE node NOT IN (FROM noting UNION SELECT node FROM records WHERE deleted)
                AND coalesce(target, -1) NOT IN (FROM noting)
                AND key NOT IN (SELECT key FROM records SEMI JOIN noting USING (node))""",
        messages={
            "": '"{heading}" suppresses the reference from "{detail}", and no note stands in'
            " for it."
        },
    ),
    Rule(
        "unreadable-record",
        "error",
        "The record is too damaged to read with certainty, and was skipped. Links to it are"
        " unresolved. Every command that skips a record exits with status 1.",
        wrong=_BLAIR + "\n001 blair\n2OO Blair, Eric Arthur\n400 #1$aBlair$bE. A.",
        right=_BLAIR + "\n001 blair\n200 #1$aBlair$bEric Arthur\n400 #1$aBlair$bE. A.",
        query="""
            SELECT format('{} #{}', name, number) AS source,
                row_number() OVER (ORDER BY skipped.source, number) AS field,
                format('Record {} of {}, at {}, was skipped: {}', number, name, place, cause)
                    AS detail
            FROM skipped JOIN sources USING (source)""",
        messages={"": "{detail}."},
    ),
]
