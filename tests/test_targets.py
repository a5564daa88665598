"""A link leads to the record that it names, to no other, and says why when it leads nowhere."""

import gzip
import zipfile

import pytest
from helpers import found, parse, serialise

import graphbuilder
from graphbuilder.vocabulary import rda
from graphbuilder.vocabulary.relations import standard_relations, standard_rows

LEADER = "LDR 00000nz##a2200000n##4500\n"


def marc21(*records):
    return "\n\n".join(LEADER + record for record in records)


def fixed(thesaurus, *, name="a"):
    return f"008 860211n|#az{thesaurus}nn{name}aan##########|a#ana######"


def messages(graph, **options):
    return [(f.rule, f.message, f.suggestion) for f in graphbuilder.check(graph, **options)]


def targets(graph, identifier):
    return [link.target for link in graph[identifier].links]


KOHA = marc21(
    "001 3\n003 OSt\n151 ##$aFreedonia\n942 ##$aGEOGR_NAME",
    "001 4\n003 OSt\n151 ##$aNorth Province (Freedonia)\n551 ##$wg$aFreedonia$93\n942 ##$aGEOGR_NAME",
    "001 5\n003 OSt\n151 ##$aPort Ash (Freedonia)\n551 ##$wg$aNorthern Province$94\n942 ##$aGEOGR_NAME",
)


@pytest.mark.parametrize("profile", [None, "koha"])
def test_kohas_9_in_marc21(load, profile):
    graph = load(KOHA, profile=profile)
    assert (targets(graph, "4"), targets(graph, "5"), graph.notices) == (["3"], ["4"], [])
    assert (
        graphbuilder.fix(graph, dry_run=True)[0].after == "551 ##$wh$aNorth Province (Freedonia)$94"
    )


def test_a_users_profile_extends_koha_in_either_dialect(load, file):
    graph = load(KOHA, profile=file('extends = "koha"\ndialect = "marc21"', "house.toml"))
    assert (graph.sources[0].profiles, targets(graph, "5")) == (["house"], ["4"])


def test_the_czech_7(load):
    graph = load(
        marc21(
            "001 ph100001\n003 CZ-PrNK\n150 ##$akotvy$7ph100001\n550 ##$wg$alodní výstroj$7ph100002",
            "001 ph100002\n003 CZ-PrNK\n150 ##$alodní výstroj$7ph100002",
        )
    )
    assert graph["ph100001"].links[0].resolution == "identifier"
    assert [change.after for change in graphbuilder.fix(graph, dry_run=True)] == [
        "550 ##$wh$akotvy$7ph100001"
    ]


def test_the_first_comma_tells_headings_apart(load):
    graph = load(
        marc21(
            "001 a\n100 1#$aWang, Li",
            "001 b\n100 0#$aWang Li",
            "001 c\n100 1#$aChen, Yi",
            "001 d\n100 1#$aLee, Bo\n500 0#$aChen Yi\n400 0#$aChen Yi",
        )
    )
    assert messages(graph) == [
        (
            "unresolved-link",
            '"Lee, Bo" refers to "Chen Yi" with no identifier, and no record of that kind has the heading.'
            " That of c differs only in a comma or in its subfields; check whether it is the one meant.",
            "500 1#$aChen, Yi",
        )
    ]


@pytest.mark.parametrize(
    ("heading", "link"),
    [
        ("$aTwain, Mark,$d1835-1910", "$aTwain , Mark$d1835-1910."),
        ("$aHomer,$cpoet", "$aHomer$c(Poet)"),
        ("$aSmith, John, Jr.", "$aSmith, John Jr"),
        ("$a<<al->>Kindī", "$aal-Kindi"),
    ],
)
def test_other_punctuation_does_not(load, heading, link):
    graph = load(marc21(f"001 a\n100 1#{heading}", f"001 b\n100 1#$aB\n500 1#{link}"))
    assert targets(graph, "b") == ["a"]


def test_subfield_boundaries_tell_headings_apart(load):
    graph = load(
        marc21(
            "001 a\n110 2#$aUnited States Information Agency",
            "001 b\n110 1#$aUnited States.$bInformation Agency",
            "001 c\n110 2#$aVoice of America\n510 2#$wr$iHierarchical superior:$aUnited States Information Agency",
        )
    )
    assert (targets(graph, "c"), found(graph, ignore="reciprocity,missing-identifier")) == (
        ["a"],
        [],
    )


def test_another_agencys_number_is_not_ours(load):
    graph = load(
        marc21(
            "001 1\n150 ##$aCanals\n550 ##$wg$aWaterways$0(OCoLC)2",
            "001 2\n150 ##$aCheese",
            "001 3\n150 ##$aWaterways",
        )
    )
    ((rule, message, _),) = messages(graph)
    assert (rule, targets(graph, "1")) == ("unresolved-link", [None])
    assert "((OCoLC)2), and no record has that identifier. 3 has that heading" in message


def test_a_record_with_no_003_is_found_when_its_number_and_its_heading_both_fit(load):
    graph = load(marc21("001 1\n150 ##$aA\n550 ##$aB$0(X)2\n550 ##$aB$0(X)12", "001 2\n150 ##$aB"))
    assert targets(graph, "1") == ["2", None]


def test_two_agencies_may_use_one_001(load):
    graph = load(
        marc21(
            "001 1\n003 AAA\n150 ##$aCanals",
            "001 1\n003 BBB\n150 ##$aCheese",
            "001 2\n003 AAA\n150 ##$aLocks\n550 ##$aCanals$0(AAA)1\n550 ##$aCanals$01\n550 ##$aCheese$0(BBB)1",
            "001 3\n003 CCC\n150 ##$aWeirs\n550 ##$aCanals$01",
        )
    )
    assert (list(graph), graph.notices) == (["(AAA)1", "(BBB)1", "2", "3"], [])
    assert targets(graph, "2") == ["(AAA)1", "(AAA)1", "(BBB)1"]
    ((_, message, _),) = messages(graph, select="ambiguous-link,duplicate-identifier")
    assert message.endswith("2 records claim that identifier: (AAA)1, (BBB)1.")


def test_an_agency_spelt_in_two_ways_is_one(load):
    graph = load(
        marc21("001 1\n003 CZ PrNK\n150 ##$aOld"), marc21("001 1\n003 CZ-PrNK\n150 ##$aNew")
    )
    assert [(name, graph[name].heading) for name in graph] == [("1", "New")]


def test_an_identifier_that_two_records_claim(load):
    graph = load(
        marc21(
            "001 a\n035 ##$a(Y)9\n150 ##$aCanals",
            "001 b\n003 X\n035 ##$a(Y)9\n150 ##$aRivers",
            "001 c\n150 ##$aLocks\n550 ##$aWaterways$0(Y)9",
            "001 d\n150 ##$aWeirs\n550 ##$aRivers$0(Y)9$0(X)b",
        )
    )
    assert messages(graph, select="links") == [
        (
            "ambiguous-link",
            '"Locks" refers to "Waterways" ((Y)9), and 2 records claim that identifier: a, b.',
            "",
        )
    ]
    assert targets(graph, "d") == ["b"]


BNF = "001 FRBNF138766730\n200 #1$aOriginal"


def test_a_local_copy_comes_before_the_original_and_only_for_its_own_file(load):
    koha = "001 1\n035 ##$aFRBNF138766730\n200 #1$aCopy\n\n001 2\n152 ##$bNP\n200 #1$aA\n500 #1$313876673$aCopy"
    graph = load(koha, BNF, "001 p\n200 #1$aP\n500 #1$313876673$aOriginal")
    assert (targets(graph, "2"), targets(graph, "p")) == (["1"], ["FRBNF138766730"])


def test_idrefs_number_is_not_taken_for_bnfs(load):
    graph = load(
        "001 026000001\n003 http://www.idref.fr/026000001\n200 #1$aA\n500 #1$3138766730$aB", BNF
    )
    assert targets(graph, "026000001") == [None]


def test_a_subject_system_divides_subjects_and_not_names(load):
    graph = load(
        marc21(
            f"001 a\n{fixed('a')}\n100 1#$aTwain, Mark",
            f"001 c\n{fixed('n')}\n100 1#$aTwain, Mark",
            f"001 d\n{fixed('a')}\n110 2#$aOld Bank\n510 2#$wb$aNew Bank",
            f"001 e\n{fixed('v')}\n110 2#$aNew Bank",
            f"001 f\n{fixed('a', name='b')}\n150 ##$aArt",
            f"001 g\n{fixed('v', name='b')}\n150 ##$aArt",
            f"001 h\n{fixed('a')}\n151 ##$aCanada",
            f"001 i\n{fixed('v')}\n151 ##$aCanada",
            f"001 j\n{fixed('a', name='b')}\n151 ##$aAndes",
            f"001 k\n{fixed('v', name='b')}\n151 ##$aAndes",
        )
    )
    assert found(graph, select="duplicate-heading") == [
        ("duplicate-heading", "c", "a"),
        ("duplicate-heading", "i", "h"),
    ]
    assert targets(graph, "d") == ["e"]


def test_a_link_into_a_system_that_is_not_held_is_counted(cli, file):
    record = "001 a\n152 ##$blc\n250 ##$aDentures\n550 ##$aDental prosthesis$2mesh"
    assert cli("check", file(record))[:2] == (
        0,
        "No findings; 1 link to subject systems that are not in the file\n",
    )
    assert (
        "unresolved-link"
        in cli("check", file(record + "\n\n001 b\n152 ##$bmesh\n250 ##$aTeeth")).out
    )


def test_a_relator_without_its_code(load):
    graph = load("""
        001 w
        241 #1$3p$aManzoni, Alessandro (1785-1873)$4070$tConte di Carmagnola
        500 #1$3p$aManzoni$bAlessandro$f1785-1873$4070

        001 p
        200 #1$aManzoni$bAlessandro$f1785-1873
        """)
    ((rule, message, _),) = messages(graph)
    assert rule == "missing-subfield" and "a relator in $4, and no code at $5/4" in message


def test_a_bare_0_is_read_and_not_said_to_be_unread(cli, file):
    result = cli(
        "references",
        file(
            marc21(
                "001 30001\n110 2#$aChapel Archive\n510 2#$wb$aCity Library$030002",
                "001 30002\n110 2#$aCity Library\n510 2#$wa$aChapel Archive$030001",
            )
        ),
    )
    assert len(result.err.splitlines()) == 1
    assert "<< City Library (later name)" in result.out


@pytest.mark.parametrize(
    ("coding", "relation"),
    [
        ("$4http://rdaregistry.info/Elements/a/P50016", "later-name"),
        ("$4https://rdaregistry.info/Elements/a/object/P50016", "later-name"),
        ("$4rdau:P60686", "later-name"),
        ("$4http://rdaregistry.info/Elements/w/P10091", "adapted-as-choreography"),
        ("$iScreenwriter:", "screenwriter"),
        ("$iComposer person of work:", "composer"),
        ("$iComposer person of:", "composer-of"),
        ("$iMusical theater adaptation of (work):", "musical-theatre-adaptation-of"),
        ("$iIn series:", "issue-of"),
    ],
)
def test_rdas_relationships(coding, relation):
    assert standard_relations().designated(coding[2:]) == relation


def test_a_relationship_uri_is_put_into_words(load):
    graph = load(
        marc21(
            "001 a\n110 2#$aOld Club\n510 2#$wr$4http://rdaregistry.info/Elements/a/P50016$aNew Club",
            "001 b\n110 2#$aNew Club",
        )
    )
    (finding,) = graphbuilder.check(graph, select="reciprocity")
    assert 'refers to "New Club" (b) as "successor"' in finding.message
    assert "<< New Club (successor)" in graphbuilder.show(graph, "a")


def test_every_rda_relationship_has_its_inverse_and_the_whole_table_is_sound():
    known, table = rda.relationships(), standard_relations()
    assert all(known[row.inverse].inverse == row.number for row in known.values())
    assert all(
        table.designated(row.designator) == table.designated(row.uri) == row.relation
        for row in known.values()
    )
    assert dict(table.extended(standard_rows(), "relation table")) == dict(table)


@pytest.mark.parametrize(
    ("there", "back", "rule"),
    [
        ("Adapted as musical theatre", "Musical theatre adaptation of", None),
        ("Adapted as musical theatre", "Based on", None),
        ("Adapted as musical theatre", "Adapted as musical theatre", "wrong-reciprocal"),
    ],
)
def test_an_rda_designator_is_answered_by_its_inverse_or_a_wider_one(load, there, back, rule):
    graph = load(
        marc21(
            f"001 a\n130 #0$aA\n530 #0$wr$i{there} (work):$aB",
            f"001 b\n130 #0$aB\n530 #0$wr$i{back} (work):$aA",
        )
    )
    assert found(graph, select="reciprocity") == ([(rule, "a", "b")] if rule else [])


def test_one_successor_may_have_several_numbers(load):
    graph = load(
        "LDR 00000dz##a2200000n##4500\n001 a\n150 ##$aA\n682 ##$iUmlenkung$0(X)1$0(Y)2$aB$0(X)3$aC"
    )
    assert [(link.text, link.identifier) for link in graph["a"].links] == [
        ("B", "(X)1"),
        ("C", "(X)3"),
    ]


# What is heading text

WORKS = """
    001 w1
    241 #1$oISNI 0000 0000 0000 0001$aShelley, Mary (1797-1851)$tFrankenstein
    541 #1$5xxc$pA pour adaptation$3w2$aPeake, Richard Brinsley (1792-1847)$tPresumption

    001 w2
    241 #1$oISNI 0000 0000 0000 0002$aPeake, Richard Brinsley (1792-1847)$tPresumption
    541 #1$5xxa$pEst une adaptation de$3w1$aShelley, Mary (1797-1851)$tFrankenstein

    001 e1
    232 ##$3w1$aFrankenstein$mFrançais$o1821

    001 e2
    242 #1$o0000000000000001$aShelley, Mary$tFrankenstein$o1831
    """


def test_a_phrase_and_an_isni_are_no_heading_text(load):
    graph = load(WORKS)
    assert found(graph) == []
    assert [graph[name].heading for name in ("w1", "e1", "e2")] == [
        "Shelley, Mary (1797-1851). Frankenstein", "Frankenstein. Français. 1821", "Shelley, Mary. Frankenstein. 1831",
    ]  # fmt: skip
    assert (
        "A pour adaptation << Peake, Richard Brinsley (1792-1847). Presumption"
        in graphbuilder.show(graph, "w1")
    )


def test_refreshing_a_link_keeps_its_phrase(load):
    graph = load(
        WORKS.replace("$3w2$aPeake, Richard Brinsley (1792-1847)", "$3w2$aPeake, Richard Brinsley")
    )
    (change,) = graphbuilder.fix(graph, dry_run=True, select="stale-heading")
    assert (
        change.after
        == "541 #1$5xxc$pA pour adaptation$3w2$aPeake, Richard Brinsley (1792-1847)$tPresumption"
    )


def test_a_subfield_that_its_tag_lacks_is_left_out_and_reported(load):
    graph = load("001 a\n250 ##$aCanals$qlocal mark")
    assert (graph["a"].heading, messages(graph)[0][1]) == (
        "Canals", '"Canals", field 250: $q is not defined for this tag, and is left out of the heading.'
    )  # fmt: skip


@pytest.mark.parametrize("order", [1, -1])
def test_a_links_meaning_does_not_depend_on_its_place(load, order):
    fields = ["200 #1$aCurie$bMarie", "520 ##$3b$5xxxk$aCurie$cfamille"][::order]
    graph = load("001 a\n" + "\n".join(fields) + "\n\n001 b\n220 ##$aCurie$cfamille")
    assert graph["a"].links[0].relations == ["group"]


# Noise


def test_local_fields_are_counted_and_are_no_links(load):
    graph = load(
        marc21("001 a\n150 ##$aA\n590 ##$aChecked in 2020\n599 ##$aKeep\n691 ##$6x$aLocal")
    )
    assert (found(graph), graph.notices) == (
        [],
        ["2 local fields (590, 599) were not read as variants or links"],
    )


def test_a_habit_is_one_finding_unless_the_profile_lists_it(load, file):
    records = marc21(
        *(f"001 r{n}\n100 1#$aName {n}$%0" for n in range(30)), "001 z\n150 ##$aZ\n450 ##$wq$aY"
    )
    records = serialise(parse(records), "MARCXML").replace(
        b"$%0", b'</subfield><subfield code="#">0'
    )
    first, other = (message for _, message, _ in messages(load(records)))
    assert first.endswith("The file does the like in 30 fields, so this one stands for them all.")
    assert '$w "q"' in other
    assert (
        len(found(load(records, profile=file('dialect = "marc21"\nlist_habits = true', "p.toml"))))
        == 31
    )


def test_records_of_other_formats_are_no_damage(cli, file):
    others = "LDR 00000nw##a2200000n##4500\n001 c\n153 ##$a500\n\nLDR 00000nu##a2200000n##4500\n001 h\n852 ##$aX\n\n"
    result = cli("check", file(others + marc21("001 a\n150 ##$aA")))
    assert (result.status, result.out) == (0, "No findings\n")
    assert (
        "2 records of another MARC 21 format (classification, holdings) were passed over"
        in result.err
    )
    assert "only ones of another MARC 21 format" in cli("check", file(others)).err


def test_damage_in_one_file_of_a_folder_does_not_stop_the_others(cli, file, tmp_path):
    folder = file("001 a\n200 #1$aA\n500 #1$3z$aZ", "in/a.txt").parent
    file(b"PK\x03\x04 not zip", "in/b.zip")
    file(gzip.compress(b"001 c\n200 #1$aC\n")[:10] + b"\xff" * 40, "in/c.gz")
    file(
        serialise(
            parse("001 d\n200 #1$aΚαζαντζάκης$bΝίκος\n300 0#$aΈλληνας συγγραφέας και ποιητής"),
            "ISO 2709",
            "cp1253",
        ),
        "in/d.mrc",
    )
    with zipfile.ZipFile(folder / "e.zip", "w") as archive:
        archive.writestr("z.txt", "001 z\n200 #1$aZ")
    graph = graphbuilder.load(folder)
    assert (list(graph), targets(graph, "a")) == (["a", "z"], ["z"])
    causes = sorted(graph.skipped())
    assert len(causes) == 3
    assert (
        "zip file is damaged" in causes[0]
        and "cannot be read" in causes[1]
        and "--encoding" in causes[2]
    )
    assert cli("fix", folder, "-o", tmp_path / "out").status == 1
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["a.txt", "z.txt"]
