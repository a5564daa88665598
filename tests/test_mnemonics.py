"""MARCMaker's mnemonics, read and written."""

import pytest

import graphbuilder

LEADER = "=LDR  00000nz\\\\\\2200000n\\\\4500"


def record(identifier, *fields, leader=LEADER):
    return "\r\n".join([leader, f"=001  {identifier}", *fields, "", ""])


@pytest.mark.parametrize(
    ("spelt", "meant"),
    [
        ("Nguy&#x1EC5;n, Du", "Nguyễn, Du"),
        ("{esc}(NtOLSTOJ{esc}(B, Lev", "Толстой, Lev"),
        ("M{uml}uller, Tr{uhorn}{ohorn}ng", "Müller, Trương"),
        ("Nguy{tilde}&#x00EA;n", "Nguyễn"),
        ("Vi{dotb}{circ}et H{hooka}ai", "Việt Hải"),
        ("Caf{E2}e {AElig}r{ostrok} {THORN}{eth}", "Café Ærø Þð"),
        ("H{esc}b2{esc}sO {esc}{dollar}1!04{esc}(B", "H₂O 中"),
        ("Žižek {acute}ø {U+2019}", "Žižek ǿ ’"),
        ("{lcub}uml{rcub}e {curren}5 {amp}#x41;", "{uml}e $5 &#x41;"),
    ],
)
def test_what_mnemonics_spell(load, spelt, meant):
    graph = load(record("a", f"=100  1\\$a{spelt}").encode())
    assert (graph["a"].heading, graph.notices) == (meant, [])


def test_an_unknown_mnemonic_is_kept_and_named(load):
    graph = load(record("d", "=100  1\\$aSm{nosuch}ith").encode())
    assert graph["d"].heading == "Sm{nosuch}ith"
    assert "record 1: {nosuch} is no known mnemonic" in str(graph.notices[0])


def test_many_unknown_mnemonics_are_counted(load):
    graph = load("".join(record(n, f"=100  1\\$aA{{odd{n}}}") for n in range(30)).encode())
    assert len(graph.notices) == 6
    assert "25 more remarks" in str(graph.notices[-1])


def test_an_escape_to_no_set_costs_only_its_record(load):
    graph = load((record("a", "=100  1\\$a{esc}(Zab") + record("b", "=100  1\\$aB")).encode())
    (finding,) = graphbuilder.check(graph, select="unreadable-record")
    assert list(graph) == ["b"]
    assert "its 100 are not valid MARC-8" in str(finding.message)


@pytest.mark.parametrize("leader", [LEADER, LEADER.replace("\\22", "a22")])
@pytest.mark.parametrize(
    "name",
    ["Bront{uml}e, Charlotte", "{Lstrok}&#x2019;a {dollar}", "{esc}(NtOLSTOJ{esc}(B", "Brontë"],
)
def test_fix_spells_new_text_as_the_file_does(file, tmp_path, leader, name):
    text = record("a", f"=100  1\\$a{name}", "=500  1\\$aSmith, John", leader=leader)
    text += record("b", "=100  1\\$aSmith, John", leader=leader)
    graphbuilder.fix(file(text.encode()), tmp_path / "out")
    copy = (tmp_path / "out").read_bytes().decode()
    graph = graphbuilder.load(tmp_path / "out")
    assert copy.isascii() == name.isascii()
    assert f"=500  1\\$a{name}" in copy
    assert [link.resolution for link in graph["b"].links] == ["heading"]
