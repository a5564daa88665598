"""Profiles: the built-in ones' habits, and a user's own."""

import pytest
from helpers import found

import graphbuilder

RECORDS = "001 a\n200 #1$aA\n550 ##$3b$5g$aB\n550 ##$3c$5w$aC\n\n001 b\n250 ##$aB\n\n001 c\n250 ##$aC\n550 ##$3b$aB"


def test_kohas_9_is_a_link_except_where_it_is_bnfs_coded_data(load):
    graph = load("""
        001 1
        152 ##$bNP
        200 #1$aA
        500 #1$920$aB
        510 02$313962312$8fre$920$aElsewhere
        500 #1$314508222$aC

        001 20
        152 ##$bNP
        200 #1$aB

        001 21
        035 ##$aFRBNF145082227
        200 #1$aC
        """)
    assert [link.target for link in graph["1"].links] == ["20", None, "21"]


def test_a_users_profile_extends_a_built_in_one(load, file, tmp_path):
    profile = file(
        """
        extends = "idref"
        one_way_tags = ["200>550"]
        codes = { 0w = "rival" }
        severities = { missing-reciprocal = "info" }
        punctuation.00 = { dash = "b" }
        relations.rival = { label = "rival", inverse = ["rival"], rdf = "http://x.example/terms#rival" }
        """,
        "house.toml",
    )
    load(RECORDS.replace("$aA", "$aA$bZ"), profile=profile).save(tmp_path / "graph.duckdb")
    profile.unlink()
    graph = graphbuilder.load(tmp_path / "graph.duckdb")
    assert [(f.rule, f.severity, f.record) for f in graphbuilder.check(graph)] == [
        ("missing-reciprocal", "info", "c")
    ]
    assert graphbuilder.show(graph, "a").startswith(
        "A -- Z\n    << B (broader term)\n    << C (rival)"
    )
    assert "http://x.example/terms#rival" in set(map(str, graph.to_rdflib().predicates()))


def test_a_saved_graph_takes_new_conventions_but_not_a_new_way_of_reading(load, file, tmp_path):
    load(RECORDS).save(tmp_path / "g")
    graph = graphbuilder.load(tmp_path / "g", profile=file('one_way = ["related"]', "p.toml"))
    assert found(graph, select="reciprocity") == [("missing-reciprocal", "a", "b")]
    with pytest.raises(graphbuilder.ConfigurationError, match="give the records"):
        graphbuilder.load(tmp_path / "g", profile="bnf")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("one_wya = []", 'unknown key "one_wya"; did you mean one_way'),
        ('one_way = "broader"', "must be of type list"),
        ('one_way = ["boarder"]', "did you mean broader"),
        ('severities = { missing-reciprocol = "off" }', "did you mean missing-reciprocal"),
        ('severities = { self-link = "fatal" }', "unknown severity"),
        ('extends = "p.toml"', "extends itself"),
        ('extends = "idrf"', "did you mean idref"),
        ('one_way_tags = ["200-550"]', 'not written like "200>550"'),
        ('identifiers = [{ pattern = "(", key = "" }]', "bad pattern"),
        ('identifiers = [{ pattern = "a", key = "{0}" }]', "names a group"),
        ('relations.x = { inverse = ["spouse"] }\none_way = ["x"]', "does not lead back"),
        ("extends = 3", '"extends" must be of type str'),
        ("name = []", '"name" must be of type str'),
        ('extends = "idref"\nfiling_mark = ["@"]', '"filing_mark" must be of type str'),
        ('identifiers = [{ pattern = "a" }]', 'the key "key" is missing'),
        ("one_way = [", "not a TOML file"),
    ],
)
def test_a_bad_profile_is_refused_before_any_record_is_read(file, text, message):
    with pytest.raises(graphbuilder.ConfigurationError, match=message):
        graphbuilder.load("no such file", profile=file(text, "p.toml"))
