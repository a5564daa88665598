"""Real exports give the figures that were counted for them independently, with no options."""

from collections import Counter

import pytest
import rdflib
from helpers import rows, shared, stored

import graphbuilder
from graphbuilder.loader.identifiers import ark_check

FIGURES = {
    # profile, records, deleted, links, resolved, missing reciprocals
    "unimarc/idref-859.xml": ("idref", 859, 0, 1221, 552, 103),
    "unimarc/bnf-191.xml": ("bnf", 191, 0, 1407, 27, 3),
    "unimarc/koha-roubaix-158.mrc": ("koha", 158, 0, 165, 0, 0),
    "unimarc/koha-test-1000": ("koha", 1000, 0, 0, 0, 0),
    "unimarc/idref-short-leader.xml": ("idref", 1, 0, 5, 0, 0),
    "unimarc/idref-deleted.xml": ("idref", 2, 2, 0, 0, 0),
    "unimarc/bnf-sru.xml": ("bnf", 1, 0, 0, 0, 0),
    "marc21/mrtermer.xml": ("marc21", 1321, 1, 4878, 4878, 1136),
    "marc21/lc-names-5000.mrc": ("lc", 5000, 80, 378, 106, 15),
    "marc21/lc-subjects-64.mrc": ("lc", 64, 6, 93, 23, 0),
    "marc21/gnd-8.mrc.gz": ("gnd", 8, 0, 230, 5, 0),
    "marc21/nkc-oai.xml": ("marc21", 6, 0, 0, 0, 0),
}


@pytest.mark.parametrize("name", FIGURES)
def test_figures(name):
    graph = graphbuilder.load(shared(f"data/{name}"))
    (source,) = graph.sources
    (deleted,) = rows(graph, "SELECT count(*) FROM records WHERE deleted")[0]
    links = rows(graph, "SELECT count(*), count(target) FROM links WHERE role = 'tracing'")[0]
    missing = len(list(graphbuilder.check(graph, select="missing-reciprocal")))
    assert (*source.profiles, len(graph), deleted, *links, missing) == FIGURES[name]
    assert source.skipped == 0


def test_idref_resolution(idref):
    ways = rows(
        idref,
        "SELECT coalesce(resolution, if(identifier IS NULL, 'no match', 'outside')), count(*) FROM links WHERE role = 'tracing' GROUP BY 1",
    )
    assert dict(ways) == {"identifier": 544, "heading": 8, "outside": 559, "no match": 110}
    rules = Counter(finding.rule for finding in graphbuilder.check(idref))
    assert rules["wrong-reciprocal"] == rules["invalid-code"] == rules["kind-mismatch"] == 0
    assert rows(
        idref,
        "SELECT count(*) FROM links JOIN records USING (node) WHERE id = '083488227' AND heading_match NOT NULL AND target IS NULL",
    ) == [(1,)]


def test_idref_headings_equal_those_that_abes_punctuated(idref):
    headings = dict(rows(idref, "SELECT id, heading FROM records"))
    equal = 0
    for identifier, (tags, fields) in stored(idref).items():
        own = [
            data
            for n, data in enumerate(fields.split("\x1e"))
            if tags[3 * n : 3 * n + 3] in ("900", "910", "915", "930", "940")
        ]
        equal += headings[identifier] in [data.rpartition("\x1fa")[2] for data in own]
    assert equal == 857  # in the other two, ABES kept a doubled blank


def test_a_listing_gives_the_same_records_as_its_iso2709_file():
    binary, listing = (
        graphbuilder.load(shared(f"data/unimarc/koha-roubaix-158.{end}")) for end in ("mrc", "txt")
    )
    # The listing has lost the blanks at the ends of its lines.
    for table in ("links", "headings", "notes", "identifiers", "matches"):
        assert rows(binary, f"FROM {table}") == rows(listing, f"FROM {table}")
    assert rows(binary, "SELECT count(*) FROM links WHERE length(identifier) <> 8") == [(0,)]


def test_bnf_numbers_find_the_ark_and_a_koha_record():
    bnf = graphbuilder.load(shared("data/unimarc/bnf-191.xml"))
    assert all(
        uri[-1] == ark_check(f"cb{number[5:13]}")
        for number, uri in rows(bnf, "SELECT id, uri FROM records")
    )
    for spelling in ("13876673", "138766730", "FRBNF13876673", "ark:/12148/cb13876673q"):
        assert bnf[spelling].id == "FRBNF138766730"
    assert graphbuilder.load(shared("data/unimarc/koha-roubaix-158.mrc"))["14508222"].id == "1325"


def test_mrtermer_has_exactly_the_publishers_related_terms():
    ours = graphbuilder.load(shared("data/marc21/mrtermer.xml")).to_rdflib(model="skos")
    theirs = rdflib.Graph().parse(shared("data/marc21/mrtermer-publisher.ttl"))
    related = set(ours.subject_objects(rdflib.SKOS.related))
    assert len(related) == 4878
    assert related == set(theirs.subject_objects(rdflib.SKOS.related))
