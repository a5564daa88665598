"""Control subfields as typed values. The MARC 21 fields are the examples of LC's appendix."""

import pytest
from helpers import found, parse

from graphbuilder.loader.chunks import loader_for
from graphbuilder.loader.marc21.control import (
    Identifier,
    Linkage,
    SequenceLink,
    TracingCodes,
    read_control,
)
from graphbuilder.loader.marc21.linkage import display_order, linkage_faults
from graphbuilder.loader.unimarc.control import (
    Defaults,
    EmbeddedField,
    FieldLink,
    RelationshipCode,
    Relator,
    Script,
)
from graphbuilder.marc.record import subfields
from graphbuilder.vocabulary.profiles import built_in_profile


def unimarc(field):
    (record,) = parse(f"100 ##$aYYYYMMDDafrea50######ba0\n{field}")
    loader = loader_for(built_in_profile("ifla"))
    return loader.control(record.tags[1], subfields(record.fields[1]), loader.identify(record))


def marc21(field, authority=False):
    (record,) = parse(field)
    control = read_control(
        record.tags[0], subfields(record.fields[0]), built_in_profile("marc21"), authority=authority
    )
    assert control.faults == []
    return control


def test_unimarc_every_subfield():
    control = unimarc(
        r"502 #1$6a03700$0Sung by$3RU\NLR\1$5g0d|b#j$7ba0yfa1y$8engara$aAlagna$4721$4vte$4250$2mesh"
    )
    assert (control.phrase, control.identifier, control.source, control.suppressed) == (
        "Sung by",
        r"RU\NLR\1",
        "mesh",
        True,
    )
    assert control.relationships == [
        RelationshipCode(0, "g", "broader"),
        RelationshipCode(2, "d", "whole-work"),
        RelationshipCode(4, "b", "contributor"),
        RelationshipCode(6, "j", "occasion"),
    ]
    assert control.relators == [Relator("721", ("vte",)), Relator("250")]
    assert control.field_links == [FieldLink("a", "03", "700")]
    assert (control.cataloguing_script, control.script) == (
        Script("ba"),
        Script("fa", right_to_left=True),
    )
    assert (control.cataloguing_language, control.language, control.faults) == ("eng", "ara", [])


def test_unimarc_defaults_come_from_100():
    control = unimarc("400 #1$aBlair")
    assert (control.cataloguing_language, control.language, control.script) == (
        "fre",
        None,
        Script("ba", False, "a"),
    )


@pytest.mark.parametrize(
    ("coded", "expected"),
    [
        ("20260101arusy0102####ca0", Defaults("rus", Script("ca"))),
        ("19810429afrey50 ba0", Defaults("fre", Script("ba"), "utf-8")),
        ("20260101aaray0103####fa1", Defaults("ara", Script("fa", True), "iso5426")),
        ("20121025              frey50       ", Defaults("fre", Script(), "utf-8")),
        ("", Defaults()),
    ],
)
def test_100_in_the_layouts_that_systems_write(coded, expected):
    assert Defaults.read("  \x1fa" + coded) == expected


def test_embedded_fields():
    assert unimarc("540 ##$5xxc$1200#1$3author$aBrecht$1230##$aCoriolan").embedded == [
        EmbeddedField("200", " 1", (("3", "author"), ("a", "Brecht"))),
        EmbeddedField("230", "  ", (("a", "Coriolan"),)),
    ]


def test_only_the_outer_identifier_of_an_embedded_heading_is_its_target(load):
    graph = load(
        "001 a\n230 ##$aA\n540 ##$1200#1$3b$aB$1230##$aC\n540 ##$1001c$1200#1$aB$1230##$aD\n\n001 b\n200 #1$aB"
    )
    assert [link.identifier for link in graph["a"].links] == [None, "c"]


LC = "http://id.loc.gov/"


@pytest.mark.parametrize(
    ("field", "identifier", "thing"),
    [
        (
            "100 1#$aBach, Johann Sebastian.$4aut$0(DE-101c)310008891",
            Identifier("310008891", "DE-101c"),
            None,
        ),
        (
            "100 1#$aTrollope, Anthony,$d1815-1882.$0(isni)0000000121358464",
            Identifier("0000000121358464", "isni"),
            None,
        ),
        (
            f"710 2#$aCalifornia Poets in the Schools (Project),$eissuing body,$epublisher.$0{LC}authorities/names/n85319780$1{LC}rwo/agents/n85319780",
            "n85319780",
            f"{LC}rwo/agents/n85319780",
        ),
        (
            f"100 1#$aObama, Michelle,$d1964-$0{LC}authorities/names/n2008054754$1http://viaf.org/viaf/81404344",
            "n2008054754",
            "http://viaf.org/viaf/81404344",
        ),
        (
            f"100 1#$aSanta Claus$0{LC}authorities/names/no2015039717$1http://dbpedia.org/resource/Santa_Claus",
            "no2015039717",
            "http://dbpedia.org/resource/Santa_Claus",
        ),
        (
            f"700 1#$aJemison, Mae,$d1965-$0{LC}authorities/names/n95004729$1{LC}rwo/agents/n95004729",
            "n95004729",
            f"{LC}rwo/agents/n95004729",
        ),
        (f"700 1#$aJemison, Mae$0(uri){LC}authorities/names/n95004729", "n95004729", None),
    ],
)
def test_marc21_identifiers_and_things(field, identifier, thing):
    if isinstance(identifier, str):
        identifier = Identifier(f"{LC}authorities/names/{identifier}", is_uri=True)
    assert (marc21(field).identifiers, marc21(field).thing_uris) == (
        [identifier],
        [thing] if thing else [],
    )


def test_marc21_w_is_a_record_number_in_a_catalogue_and_codes_in_an_authority_file():
    assert marc21("800 1#$aNegt, Oskar$tSchriften.$vBd. 2$w(DE-101b)967682460").related_records == [
        Identifier("967682460", "DE-101b")
    ]
    assert marc21("500 1#$waaec$aNegt, Oskar", authority=True).tracing == TracingCodes(
        "a", "a", "e", "c"
    )


@pytest.mark.parametrize(
    "field",
    [
        "500 ##$aFrom the papers of the Chase family.$5DLC",
        "500 ##$aThe Library of Congress copy has bookplate of the Benedictine Monastery in Grafschaft; inscribed by Thomas Jefferson.$5DLC",
        "500 ##$aPlates 4, 5, and 9 are wanting.$5DLC",
        "500 ##$aUniversity Library's copy has ms. notes by author on endpapers.$5WU",
        "583 ##$aQueued for preservation$c19861010-$ePriority$fTitle IIC project$5DLC",
        "655 ##$aAnnotations (Provenance)$zSweden$y18th century.$2rbprov$5MH-H",
        "710 2#$aBridgewater Library,$dformer owner.$5NjP",
        "700 1#$aKissinger, Henry,$d1923-$5DLC",
    ],
)
def test_marc21_institutions(field):
    assert marc21(field).institutions == [field.rpartition("$5")[2]]


@pytest.mark.parametrize(
    ("fields", "linkage"),
    [
        ("100 1#$6880-01$a[Latin]\n880 1#$6100-01/(N$a[Cyrillic]", Linkage("100", "01", "(N")),
        (
            "245 10$6880-03$aSosei to kako :$bNihon Sosei Kako Gakkai shi.\n880 10$6245-03/$1$a[Japanese] :$b[Japanese] .",
            Linkage("245", "03", "$1"),
        ),
        (
            "100 1#$6880-01$a[Chinese] .\n880 1#$6100-01/(B$aShen, Wei-pin.",
            Linkage("100", "01", "(B"),
        ),
        ("880 ##$6530-00/(2/r$a[Hebrew]", Linkage("530", "00", "(2", right_to_left=True)),
        (
            "110 2#$6880-01$a[Latin]\n880 2#$6110-01/(2/r$a[Hebrew]",
            Linkage("110", "01", "(2", right_to_left=True),
        ),
    ],
)
def test_marc21_linkage(fields, linkage):
    assert marc21(fields.splitlines()[-1]).linkage == linkage
    assert list(linkage_faults(parse(fields)[0])) == []


GROUPS = {
    r"""541 ##$81.1\a$3Public School and College Authority project files$aFinance Dept.$cTransferred
583 ##$81.2\a$aAppraised$c198712-$ltjb/prr
583 ##$81.3\a$aScheduled$c19880127$ksrc/prr
583 ##$81.4\a$aArranged$c19900619$kmc/dmj
583 ##$81.5\a$aProcessed level 2$b90.160$c19901218$kmc/dmj""": [[(1, n, "a")] for n in range(1, 6)],
    r"""650 #0$81\c$aSuites (Orchestra), Arranged.
650 #0$82\c$83\c$84\c$aOperas$xExcerpts.
650 #0$85\c$aSymphonic poems.
700 1#$82\c$84\c$aDi Giuseppe, Enrico,$d1938-$4prf
700 12$81\c$aSiegmeister, Elie$d1909-$tFrom my window;$oarr.
700 12$82\c$aMozart, Wolfgang Amadeus,$d1756-1791.$tDon Giovanni.$pMio tesoro.
700 12$83\c$aFlotow, Friedrich von,$d1812-1883.$tMartha.$pAch! So fromm, ach! so traut.$lItalian
700 12$84\c$aPuccini, Giacomo,$d1858-1924.$tTurandot.$pNessun dorma.
700 12$85\c$aRespighi, Ottorino$d1879-1936.$tPini di Roma.""": [
        [(int(n), None, "c") for n in numbers]
        for numbers in ("1", "234", "5", "24", "1", "2", "3", "4", "5")
    ],
    r"""082 04$81\p$a004$222/ger$qDE-101
883 0#$81\p$aparallelrecordcopy$d20120101$x20141231$qNO-OsNB""": [[(1, None, "p")]] * 2,
    r"830 #0$84\r$aAmerican periodical series, 1800-1850 ;$v164-165, 785.": [[(4, None, "r")]],
    r"""082 04$81\u$a779.994346228092$qDE-101$222/ger
085 ##$81\u$b779
085 ##$81\u$s704.949
085 ##$81\u$s943
085 ##$81\u$z1$s092
085 ##$81\u$z2$s4346228""": [[(1, None, "u")]] * 6,
    r"""505 00$81.1\x$tThree articles reviewing Hoeffding's work.
505 80$81.2\x$tThe role of assumptions in statistical decisions.
505 80$81.3\x$tUnbiased range-preserving estimators.""": [[(1, n, "x")] for n in (1, 2, 3)],
}


@pytest.mark.parametrize("fields", GROUPS, ids=list("acprux"))
def test_marc21_field_links(fields):
    assert [marc21(line).field_links for line in fields.splitlines()] == [
        [SequenceLink(*link) for link in links] for links in GROUPS[fields]
    ]
    (record,) = parse(fields)
    assert (list(linkage_faults(record)), display_order(record)) == (
        [],
        list(range(len(record.tags))),
    )


def test_the_same_digits_are_read_by_each_records_own_dialect(load):
    graph = load("001 u\n200 #1$aA\n500 #1$0See$5a$aB\n\n001 m\n100 1#$aC\n500 1#$aD$0(X)1$5a")
    assert (graph["u"].links[0].relations, graph["u"].links[0].identifier) == (
        ["earlier-name"],
        None,
    )
    assert (graph["m"].links[0].relations, graph["m"].links[0].field.control.institutions) == (
        ["related"],
        ["a"],
    )
    assert found(graph, select="coding") == []
