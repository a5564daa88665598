"""Zip files of odd shapes, and a leader in an odd element."""

import io
import zipfile

import pytest

import graphbuilder
from graphbuilder.marc import inputs

A, B = "001 a\n200 #1$aA\n500 #1$3b$aB\n", "001 b\n200 #1$aB\n"


def zipped(*members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members:
            archive.writestr(name, content)
    return stream.getvalue()


@pytest.mark.filterwarnings("ignore:Duplicate name")
@pytest.mark.parametrize(
    ("members", "copies"),
    [
        ([("x.txt", A), ("x.txt", B)], ["x (2).txt", "x.txt"]),
        ([("inner.zip", zipped(("x.txt", A))), ("x.txt", B)], ["inner/x.txt", "x.txt"]),
    ],
    ids=["one name twice", "nested"],
)
def test_every_member_is_read_and_gets_its_own_copy(file, tmp_path, members, copies):
    path, out = file(zipped(*members)), tmp_path / "out"
    graph = graphbuilder.load(path)
    assert (sorted(graph), graph.notices) == (["a", "b"], [])
    graphbuilder.fix(path, out)
    assert sorted(copy.relative_to(out).as_posix() for copy in out.rglob("*.txt")) == copies


def test_nesting_has_a_limit(load):
    content = A
    for _ in range(4):
        content = zipped(("in.zip", content))
    with pytest.raises(graphbuilder.InputError, match="zip file inside 3 others"):
        load(content)


def test_nested_zip_files_share_one_limit_on_expansion(load, monkeypatch):
    monkeypatch.setattr(inputs, "FREE_EXPANSION", 0)
    with pytest.raises(graphbuilder.InputError, match="unpacks to more than"):
        load(zipped(("in.zip", zipped(("x.txt", A + " " * 2_000_000)))))


def test_a_leader_in_a_control_field_called_leader(file, tmp_path):
    record = '<record><controlfield tag="leader">00000nz  a2200000n  4500</controlfield><controlfield tag="001">{}</controlfield>{}</record>'
    field = '<datafield tag="{}" ind1=" " ind2=" "><subfield code="a">{}</subfield></datafield>'
    anchors = record.format("a", field.format(150, "Anchors") + field.format(550, "Chains"))
    path = file(f"<c>{anchors}{record.format('b', field.format(150, 'Chains'))}</c>")
    graph = graphbuilder.load(path)
    assert graph["a"].heading == "Anchors"
    assert "leader is written as a control field" in str(graph.notices[0])
    graphbuilder.fix(path, tmp_path / "out")
    assert len(graphbuilder.load(tmp_path / "out")["b"].links) == 1
    assert 'tag="leader">00000cz' in (tmp_path / "out").read_text()
