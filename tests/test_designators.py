"""The relation that a designator, a URI or a relator gives a link."""

import pytest
from helpers import found
from linking import marc21, messages

import graphbuilder
from graphbuilder.vocabulary import rda
from graphbuilder.vocabulary.relations import standard_relations, standard_rows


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
    assert len(known) > 400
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


@pytest.mark.parametrize("order", [1, -1])
def test_a_links_meaning_does_not_depend_on_its_place(load, order):
    fields = ["200 #1$aCurie$bMarie", "520 ##$3b$5xxxk$aCurie$cfamille"][::order]
    graph = load("001 a\n" + "\n".join(fields) + "\n\n001 b\n220 ##$aCurie$cfamille")
    assert graph["a"].links[0].relations == ["group"]
