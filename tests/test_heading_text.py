"""What is part of a heading, and what tells two headings apart."""

import pytest
from helpers import found
from linking import marc21, messages, targets

import graphbuilder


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
