"""Files that are cut off, pack too well, or hold control characters."""

import bz2
import gzip
import io
import json
import random
import re
import tomllib
import zipfile

import pytest
import rdflib
from helpers import output, parse, serialise, shared
from lxml import etree
from test_wrappings import zipped

import graphbuilder
from graphbuilder.marc import inputs
from graphbuilder.marc.inputs import Input, find_inputs
from graphbuilder.marc.record import Record
from graphbuilder.marc.serialisations.registry import SERIALISATIONS
from graphbuilder.marc.source import NotMarcError, Source
from graphbuilder.renderer import spreadsheets

TWO = parse("""\
    LDR 00000nx##a2200000###450#
    001 a
    200 #1$aÉlève
    500 #1$3b$aBrontë

    LDR 00000nx##a2200000###450#
    001 b
    200 #1$aBrontë
    """)
CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")


def chunks(path):
    return list(Source.open(Input("in", path, "in", named=False), None).chunks())


def is_known_to_be_cut(path):
    try:
        return chunks(path)[-1].is_cut
    except NotMarcError:
        return False
    except graphbuilder.InputError as error:
        return "is cut off" in str(error)


@pytest.mark.parametrize("name", ["cut-off.txt.gz", "unclosed.json"])
@pytest.mark.parametrize("command", [["check"], ["references"], ["export"], ["learn"]])
def test_a_cut_is_reported_and_the_status_is_not_0(cli, name, command):
    result = cli(*command, shared(f"cases/limits/{name}"))
    assert result.status == 1
    assert "ends before it should" in result.err and "the file is cut off there" in result.err


def test_half_a_record_is_neither_mended_nor_copied(cli, tmp_path):
    path, copy = shared("cases/limits/cut-off.txt.gz"), tmp_path / "copy.txt"
    result = cli("fix", path, "-o", copy)
    assert result.status == 1 and "Record 2 of" in result.err and "at line 6," in result.err
    assert copy.read_text() == "001 a\n005 20200101000000.0\n200 #1$aA\n500 #1$3b$aB\n\n"


@pytest.mark.parametrize("name", ["ISO 2709", "MARCXML", "MARC-in-JSON", "MARC-in-JSON lines"])
def test_every_cut_is_known_but_one_between_bare_records(file, name):
    data, first = serialise(TWO, name).rstrip(), serialise(TWO[:1], name)
    between = set() if SERIALISATIONS[name].head else {len(first), len(first.rstrip())}
    # Before that, too little is there to tell that it is MARC.
    cuts = range(data.index(b"slim") + 4 if name == "MARCXML" else 17, len(data))
    assert {cut for cut in cuts if not is_known_to_be_cut(file(data[:cut], "in"))} == between
    assert not is_known_to_be_cut(file(data))


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress])
@pytest.mark.parametrize("name", ["line notation", "MARCXML"])
def test_every_cut_of_a_packed_file_is_known(file, name, pack):
    data = pack(serialise(TWO, name))
    assert all(is_known_to_be_cut(file(data[:cut], "in")) for cut in range(3, len(data)))
    assert not is_known_to_be_cut(file(data))


@pytest.mark.parametrize("charset", ["utf-8", "utf-16"])
def test_a_cut_inside_a_character_is_known(file, charset):
    text = "001 a\n200 #1$aÉlève\n\n001 b\n200 #1$aBrontë"
    (chunk,) = chunks(file(text.encode(charset)[:-1]))
    assert (chunk.is_cut, chunk.data.decode()) == (True, "001 a\n200 #1$aÉlève\n\n")


@pytest.mark.parametrize(
    "whole",
    [
        serialise(TWO, "MARCXML") + b"<!-- 2 records -->\n\x1a",
        serialise(TWO, "MARCXML") * 2,
        b"<export>%s</export>" % serialise(TWO, "MARCXML").partition(b"\n")[2],
        serialise(TWO, "ISO 2709") + b"\r\n\x1a",
        serialise(TWO, "ISO 2709").replace(b"\x1d", b""),
        b'{"records": %s, "next": "]"}' % serialise(TWO, "MARC-in-JSON"),
        b"001 a\n200 #1$aRene",
    ],
    ids=[
        "comment",
        "joined",
        "envelope",
        "padding",
        "no terminators",
        "JSON envelope",
        "no line end",
    ],
)
def test_a_whole_file_is_not_taken_for_a_cut_one(file, whole):
    assert not chunks(file(whole))[-1].is_cut


@pytest.mark.parametrize("pack", [bz2.compress, lambda data: zipped(("a", data))])
def test_a_file_of_a_folder_that_is_cut_before_its_records_is_not_passed_over(cli, file, pack):
    data = serialise(TWO, "ISO 2709")
    file(data, "in/whole")
    result = cli("show", file(pack(data)[:60], "in/cut").parent, "--id", "a")
    assert result.status == 1 and re.search("Record 1 of .*cut, .* was skipped", result.err)


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lambda data: zipped(("a.gz", gzip.compress(data)))]
)
@pytest.mark.parametrize("lead", [0, 100_000], ids=["at once", "after sound bytes"])
def test_an_overpacked_file_is_refused_before_a_block_of_it_is_loaded(
    file, monkeypatch, pack, lead
):
    monkeypatch.setattr(inputs, "FREE_EXPANSION", 6 << 20)
    path = file(pack(random.Random(0).randbytes(lead) + bytes(16 << 20)))
    (packed,) = find_inputs([str(path)], path.parent)
    with pytest.raises(graphbuilder.InputError, match="more than 300 times its size"):
        next(packed.blocks())


def test_a_file_that_packs_well_within_the_limit_is_read_whole(file):
    path = file(gzip.compress(bytes(9 << 20)))
    assert [len(block) >> 20 for block in Input("in", path, "in").blocks()] == [4, 4, 1]


def test_a_zip_files_directory_is_read_once(file, monkeypatch):
    path = file(zipped(*((f"{number}.txt", f"001 {number}") for number in range(3))))
    members = find_inputs([str(path)], path.parent)
    monkeypatch.delattr(zipfile, "_EndRecData")
    assert [(each.size, *each.blocks()) for each in members] == [
        (5, b"001 %d" % n) for n in range(3)
    ]


def riddled():
    """Records of both dialects with controls in every kind of subfield, and in what names it."""
    bad, records = "\x01\x1b\x7f\x9b\x9d\uffff", []
    for leader, heading, variant, link, note in (
        ("00000nx  a2200000   450 ", "200", "400", "500", "300"),
        ("00000nz  a2200000n  4500", "100", "400", "500", "680"),
    ):
        every = "".join(f"\x1f{code}{code}{bad}x" for code in "abcdfiu0245678")
        for id, other in ((heading, heading + bad), (heading + bad, heading)):
            fields = [
                ("001", id),
                ("003", f"http://example.org/{bad}"),
                *((tag, f"  {every}") for tag in ("010", "024", "035", "040", "152", "670", "810")),
                (heading, f"\x1b\x7f\x1faName {bad}{len(id)}"),
                (note, f"  \x1fanote {bad}\x1fi{bad}"),
                (variant, f" 1{every}\x1f\x1bx"),
                (link, f" 1\x1f3{other}\x1f0see {bad}\x1fiSee {bad}:\x1faOther {bad}"),
                (link, f"\x1b1{every}\x1f3{bad}\x1f5{bad}\x1fw{bad}"),
                (link, f" 1\x1f0see {bad}\x1faName {bad}3"),
                (f"7{heading[1:]}", f" 7{every}"),
                ("5\x1b9", f"  {every}"),
            ]
            records.append(Record(leader, *map(list, zip(*fields, strict=True))))
    return serialise(records, "MARC-in-JSON")


@pytest.fixture(scope="module", params=["control-character.mrc", "terminal-escape.txt", "riddled"])
def controlled(request, tmp_path_factory):
    """A file with control characters, and its graph."""
    if request.param == "riddled":
        path = tmp_path_factory.mktemp("controls") / "in\x1b[31m\x9b.json"
        path.write_bytes(riddled())
    else:
        path = shared(f"cases/limits/{request.param}")
    return path, graphbuilder.load(path)


def test_every_output_is_well_formed_and_free_of_controls(controlled, tmp_path):
    graph, texts = controlled[1], {}
    for verb in ("report", "references", "export"):
        for format in graphbuilder.output_formats(verb):
            getattr(graphbuilder, verb)(graph, tmp_path / f"{verb}{format.extensions[0]}")
    graphbuilder.references(graph, f"{tmp_path}/")
    graphbuilder.learn(graph, tmp_path / "house.toml")
    graphbuilder.fix(graph, dry_run=True, log=tmp_path / "log.csv")
    for path in tmp_path.iterdir():
        if path.suffix == ".xlsx":
            with zipfile.ZipFile(path) as book:
                texts |= {name: book.read(name).decode() for name in book.namelist()}
        elif path.suffix != ".parquet":
            texts[path.name] = path.read_text("utf-8")
    assert [name for name, text in texts.items() if CONTROLS.search(text)] == []
    for name, text in texts.items():
        if name.endswith((".xml", ".graphml", ".gexf")):
            etree.fromstring(text.encode())
        elif name.endswith(".jsonl"):
            list(map(json.loads, text.split("\n")[:-1]))
    tomllib.loads(texts["house.toml"])
    triples = [
        set(rdflib.Graph().parse(tmp_path / f"export.{end}"))
        for end in ("ttl", "nt", "rdf", "jsonld")
    ]
    assert triples[0] == triples[1] == triples[2] and len(triples[3]) == len(triples[0]) > 0
    assert texts["export.graphml"].count("<node ") == len(graph)


def test_no_control_reaches_a_terminal(controlled, cli):
    path, graph = controlled
    results = [
        cli("fix", path, "--dry-run"),
        cli("check", f"{path}\x1b\x9b"),
        cli("rules", "a", path),
    ]
    assert [result.status for result in results] == [0, 2, 2]
    shown = [text for result in results for text in result[1:]]
    shown += [graphbuilder.show(graph, id) for id in graph]
    shown.append(output(graphbuilder.report, graph, first=5, width=60))
    assert [text for text in shown if CONTROLS.search(text)] == []


def test_json_keeps_a_control_as_an_escape_and_csv_hides_no_formula_behind_one():
    lines, table = io.BytesIO(), io.BytesIO()
    spreadsheets.write_jsonl(lines, ["a"], [["\x9b\x7f=1"]])
    spreadsheets.write_csv(table, ["a"], [["\x9b\x7f=1"]])
    assert lines.getvalue() == b'{"a": "\\u009b\\u007f=1"}\n'
    assert table.getvalue().decode() == "\ufeffa\r\n'=1\r\n"
