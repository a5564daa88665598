"""Linked data says nothing false, and says what a publisher needs."""

import pytest
from helpers import BASE, rows, shared
from rdflib import DCTERMS, FOAF, OWL, RDF, RDFS, SKOS, VOID, XSD, Literal, URIRef
from test_rdf import own, require_same_triples, term, triples_of, written

import graphbuilder

LABEL = SKOS.prefLabel | SKOS.altLabel | SKOS.hiddenLabel
MATCHES = ("exactMatch", "closeMatch", "broadMatch", "narrowMatch", "relatedMatch")
LEADER = "LDR 00000nz##a2200000n##4500\n"


def case(name):
    return graphbuilder.load(shared(f"cases/publishing/{name}.txt"))


def said(graph, subject, predicate):
    return {str(value) for value in graph.objects(subject, predicate)}


def tagged(graph, predicate):
    return {(str(value), value.language) for value in graph.objects(None, predicate)}


def mappings(graph, name="a"):
    return {uri: match for match in MATCHES for uri in said(graph, own(name), SKOS[match])}


def test_a_7xx_is_the_mapping_that_its_4_gives():
    graph = triples_of(case("mappings"))
    assert mappings(graph) == {
        "http://v.test/buildings": "broadMatch",
        "http://v.test/ships": "relatedMatch",
        "http://v.test/phares": "exactMatch",
    }
    assert said(graph, own("a"), LABEL) == {"Lighthouses"}


def test_each_0_is_mapped_with_or_without_a_label():
    graph = triples_of(case("mappings-without-labels"))
    assert mappings(graph) == {
        "http://v.test/no-label": "exactMatch",
        "http://id.loc.gov/authorities/subjects/sh85012345": "closeMatch",
        "http://v.test/one": "closeMatch",
        "http://w.test/two": "closeMatch",
    }
    assert said(graph, own("a"), SKOS.prefLabel) == {"Lighthouses"}


@pytest.mark.parametrize(
    ("code", "match", "is_parallel"),
    [
        ("$4=EQ", "exactMatch", True),
        ("$4~EQ", "closeMatch", True),
        ("$4NM", "narrowMatch", False),
        ("$4BMG", "broadMatch", False),
        ("$4EQ+", "relatedMatch", False),
        ("$4https://www.w3.org/2004/02/skos/core#narrowMatch", "narrowMatch", False),
        ("$iBroader mapping:", "broadMatch", False),
    ],
)
def test_only_an_equivalent_is_a_parallel_form(load, code, match, is_parallel):
    graph = load(f"{LEADER}001 a\n150 ##$aA\n750 #0$aB{code}$0http://v.test/b")
    assert mappings(triples_of(graph)) == {"http://v.test/b": match}
    assert bool(graph["a"].parallels) == is_parallel


def test_a_1_is_the_thing(load):
    lighthouses = "http://id.loc.gov/authorities/subjects/sh85076912"
    assert said(triples_of(case("thing-in-7xx")), own("a"), FOAF.focus) == {lighthouses}
    graph = triples_of(load(f"{LEADER}001 a\n150 ##$aA\n750 #0$aB$4BM$1http://v.test/b"))
    assert said(graph, own("a"), FOAF.focus) == set()
    assert said(graph, own("a"), SKOS.broadMatch / FOAF.focus) == {"http://v.test/b"}


def test_a_7xx_is_a_label_only_with_its_language(load):
    graph = triples_of(
        load(
            f"{LEADER}001 a\n040 ##$bfin\n150 ##$aMajakat\n450 ##$9L:rus$aМаяки\n"
            "750 #7$aFyrar$2slm/swe\n750 #6$aPhares\n750 #7$aLeuchtturm$2x$9L:ger\n"
            "750 #7$aUnknown$2x\n750 #4$a灯台"
        )
    )
    assert tagged(graph, SKOS.prefLabel) == {
        ("Majakat", "fi"), ("Fyrar", "sv"), ("Phares", "fr"), ("Leuchtturm", "de"),
    }  # fmt: skip
    assert tagged(graph, SKOS.altLabel) == {("Маяки", "ru")}


def test_a_hidden_7xx_and_the_note_that_stands_for_it():
    graph = case("notes-and-hidden-7xx")
    assert rows(graph, "SELECT display FROM headings WHERE role = 'parallel'") == [("suppressed",)]
    assert said(triples_of(graph), own("k"), SKOS.hiddenLabel) == {"Neoplasms"}
    assert "terms Foo and Bar" in said(triples_of(graph), own("k"), SKOS.note)


def test_a_uri_in_4_is_the_links_property():
    graph = case("relationship-uris")
    require_same_triples(written(graph))
    triples, thing = triples_of(graph), own("a#thing")
    assert (thing, URIRef("http://rdaregistry.info/Elements/a/P50012"), own("e#thing")) in triples
    assert (thing, DCTERMS.isPartOf, own("f#thing")) in triples
    assert said(triples, own("a"), SKOS.broader) == {BASE + "g"}
    assert not [text for text in said(triples, None, RDFS.comment) if "http" in text]


def test_no_datatype_property_gets_a_uri(load):
    graph = triples_of(
        load(
            "001 a\n100 1#$aA\n"
            "550 ##$wr$4akad$4https://d-nb.info/standards/elementset/gnd#academicDegree$aDoktor\n"
            "500 1#$wr$4http://rdaregistry.info/Elements/a/datatype/P50012$aB"
        )
    )
    assert (None, term("gndo:academicDegree"), None) not in graph
    assert (None, term("rel:academicDegree"), None) in graph
    assert not [each for each in graph.predicates() if "datatype" in each]


def test_lcs_names_are_not_in_lcsh():
    graph = triples_of(case("name-and-subject"))
    for name, scheme, file in (("n99000001", "main", "names"), ("sh99000002", "lcsh", "subjects")):
        assert said(graph, own(name), SKOS.inScheme) == {f"{BASE}scheme/{scheme}"}
        assert mappings(graph, name) == {
            f"http://id.loc.gov/authorities/{file}/{name}": "exactMatch"
        }


def test_each_thesaurus_is_a_scheme_with_its_own_tree():
    graph = triples_of(case("two-thesauri"))
    assert said(graph, own("scheme/fast"), SKOS.hasTopConcept) == {BASE + "f2"}
    assert said(graph, own("s2"), SKOS.topConceptOf) == {BASE + "scheme/lcsh"}
    assert said(graph, own("s1"), SKOS.topConceptOf) == set()


def test_an_agencys_uris_have_one_form():
    graph = triples_of(case("gnd-http"))
    assert list(graph.subject_objects(SKOS.broader)) == [
        (URIRef("https://d-nb.info/gnd/4000002-2"), URIRef("https://d-nb.info/gnd/4000001-1"))
    ]


def test_other_agencies_uris_are_never_a_records_own():
    graph = triples_of(case("other-agencies-uris"))
    assert set(graph.subjects(RDF.type, SKOS.Concept)) == {own("a"), own("b"), own("c")}
    assert said(graph, own("a#thing"), OWL.sameAs) == {
        "http://www.wikidata.org/entity/Q42", "https://orcid.org/0000-0002-1825-0097",
    }  # fmt: skip
    assert "http://id.worldcat.org/fast/123" in mappings(graph)
    assert mappings(graph, "b") == mappings(graph, "c") == {}


def test_a_024_is_own_under_the_base_or_in_the_files_namespace(load):
    uris = ["http://ours.test/c1", "http://ours.test/c2", "http://ours.test/c3", BASE + "x/4", ""]
    graph = triples_of(
        load(
            "".join(
                f"{LEADER}001 {n}\n024 7#$ahttp://other{n}.test/1$2uri\n024 7#$a{uri}$2uri\n"
                f"150 ##$aT{n}\n\n"
                for n, uri in enumerate(uris)
            )
        )
    )
    assert set(map(str, graph.subjects(RDF.type, SKOS.Concept))) == {*uris[:4], BASE + "4"}
    assert mappings(graph, "4") == {"http://other4.test/1": "exactMatch"}


def test_a_redirect_is_deprecated_and_has_one_successor(load):
    graph = triples_of(
        load(f"{LEADER}001 a\n100 1#$aA\n682 ##$iUmlenkung$0(DE-627)7$0(DE-576)2$0(DE-588)12$aB")
    )
    assert graph.value(own("a"), OWL.deprecated) == Literal(True)
    assert said(graph, own("a"), DCTERMS.isReplacedBy) == {"https://d-nb.info/gnd/12"}


def test_each_catalogue_has_its_preferred_label(idref):
    assert tagged(triples_of(case("language-of-catalogue")), SKOS.prefLabel) == {
        ("Marcus Aurelius (empereur romain)", "fr"),
        ("Marcus Aurelius (Emperor of Rome)", "en"),
        ("Marcus Aurelius (Kaiser)", "de"),
    }
    labels = triples_of(idref, model="skos").objects(None, SKOS.prefLabel)
    assert sum(label.language == "fr" for label in labels) == 859


def test_a_script_is_judged_from_the_letters(load):
    graph = triples_of(case("script-after-punctuation"))
    assert {tag for _, tag in tagged(graph, SKOS.altLabel)} == {"und-Cyrl"}
    texts = {"α-Amylase": "und-Latn", "Фермент (II)": "ru", "東京タワー": "und-Jpan"}
    variants = "".join(f"450 ##$a{text}\n" for text in texts)
    graph = triples_of(load(f"{LEADER}001 a\n040 ##$brus\n150 ##$aIBM\n{variants}"))
    assert tagged(graph, LABEL) == {("IBM", "ru"), *texts.items()}


def test_an_uncoded_answer_is_not_related_beside_broader():
    graph = triples_of(case("uncoded-answer"), infer=True)
    assert (own("b"), SKOS.narrower, own("a")) in graph
    assert (None, SKOS.related, None) not in graph


def test_a_code_that_cannot_hold_is_no_fact(load):
    graph = triples_of(load("001 a\n200 #1$aA\n510 02$3b$5xxxe$aB\n\n001 b\n210 02$aB"))
    assert (own("a"), SKOS.related, own("b")) in graph
    assert (own("a#thing"), None, own("b#thing")) not in graph


def test_dates_and_class_numbers(load):
    loaded = load(
        f"{LEADER}001 a\n005 20200519142027.8\n008 850515\n053 #0$aPR4070$bPR4078\n"
        "083 04$z2$a612\n150 ##$aA",
        "001 b\n005 20201399\n100 ##$a20031121afrey50      ba0\n250 ##$aB\n676 ##$a780",
    )
    require_same_triples(written(loaded))
    graph = triples_of(loaded)
    assert graph.value(own("a"), DCTERMS.created) == Literal("1985-05-15", datatype=XSD.date)
    assert said(graph, own("a"), DCTERMS.modified) == {"2020-05-19"}
    assert said(graph, own("b"), DCTERMS.created | DCTERMS.modified) == {"2003-11-21"}
    assert said(graph, own("a"), SKOS.notation) == {"PR4070-PR4078", "T2--612"}
    assert graph.value(own("b"), SKOS.notation).datatype == term("rel:notation-ddc")


PROFILE = """
[scheme]
title = "Autorités"
language = "fr"
publisher = "Bibliothèque"
license = "https://creativecommons.org/publicdomain/zero/1.0/"
[schemes.local]
title = { en = "Subjects" }
description = "Sujets de la maison"
"""


def test_a_profile_describes_the_schemes_and_the_dataset(load, file, tmp_path):
    load("001 a\n200 #1$aA\n\n001 b\n152 ##$blocal\n250 ##$aB").save(tmp_path / "g.duckdb")
    graph = triples_of(graphbuilder.load(tmp_path / "g.duckdb", profile=file(PROFILE, "p.toml")))
    main, local, dataset = own("scheme/main"), own("scheme/local"), own("dataset/main")
    assert graph.value(main, DCTERMS.title) == Literal("Autorités", "fr")
    assert graph.value(local, DCTERMS.title) == Literal("Subjects", "en")
    assert graph.value(local, DCTERMS.description) == Literal("Sujets de la maison", "fr")
    for subject in (main, local, dataset):
        assert said(graph, subject, DCTERMS.publisher / RDFS.label) == {"Bibliothèque"}
        assert graph.value(subject, DCTERMS.license) == URIRef(
            "https://creativecommons.org/publicdomain/zero/1.0/"
        )
    assert graph.value(dataset, VOID.entities) == Literal(2)
    assert set(graph.objects(dataset, VOID.rootResource)) == {main, local}


@pytest.mark.parametrize(
    ("line", "mistake"),
    [
        ('titel = "A"', 'scheme: unknown key "titel"; did you mean title'),
        ('language = "en GB"', '"en GB" is not written like "en"'),
        ('title = { "<" = "A" }', '"<" is not written like "en"'),
    ],
)
def test_a_wrong_description_is_refused(load, file, line, mistake):
    with pytest.raises(graphbuilder.ConfigurationError, match=f"p.toml: {mistake}"):
        load("001 a\n200 #1$aA", profile=file(f"[scheme]\n{line}", "p.toml"))


def test_a_flat_list_of_subjects_has_top_concepts_only_by_inference(load):
    flat, names = load("001 a\n250 ##$aA"), load("001 a\n200 #1$aA")
    assert (None, SKOS.topConceptOf, None) not in triples_of(flat)
    assert (own("a"), SKOS.topConceptOf, None) in triples_of(flat, infer=True)
    assert (None, SKOS.topConceptOf, None) not in triples_of(names, infer=True)


def test_a_control_character_in_a_title_does_not_split_its_statement(load, file):
    profile = file('[scheme]\ntitle = "Auto\\u001erités"\nlanguage = "fr"', "p.toml")
    graph = triples_of(load("001 a\n200 #1$aA", profile=profile))
    assert graph.value(own("scheme/main"), DCTERMS.title) == Literal("Autorités", "fr")
