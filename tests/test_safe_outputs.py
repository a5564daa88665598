"""No run harms a file of the user's, whatever it is called and however the run ends."""

import os
import signal
import stat
import subprocess
import sys
from itertools import chain
from pathlib import Path

import pytest
from helpers import ROOT, SAMPLES, found

import graphbuilder
from graphbuilder import BUILT, OutputError
from graphbuilder.cli import _stop_as_on_ctrl_c
from graphbuilder.files import refuse_inputs, staged_folder, write_text
from graphbuilder.marc.inputs import Input
from graphbuilder.marc.source import NotMarcError, Source
from graphbuilder.vocabulary.profiles import find_profile, profile_files
from graphbuilder.vocabulary.tables import HERE

pytestmark = pytest.mark.skipif(os.name != "posix", reason="links, signals, rights and odd names")

RECORDS = "001 a\n200 #1$aA\n500 #1$3b$aB\n\n001 b\n200 #1$aB\n"
COMMAND = [sys.executable, "-m", "graphbuilder"]
REFUSED = "is an input, and inputs are never changed"
WRITERS = {
    "report": graphbuilder.report,
    "references": graphbuilder.references,
    "export": graphbuilder.export,
}
EVERY_FORMAT = [
    (verb, format.extensions[0]) for verb in WRITERS for format in graphbuilder.output_formats(verb)
]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """A graph, and the file that it was read from."""
    path = tmp_path_factory.mktemp("small") / "in.txt"
    path.write_text(RECORDS)
    return graphbuilder.load(path), path


@pytest.mark.parametrize("spelling", ["nowhere/../in.txt", "soft.txt", "hard.txt", "here/in.txt"])
def test_an_input_is_refused_under_any_name(small, tmp_path, spelling):
    graph, path = small
    (tmp_path / "in.txt").hardlink_to(path)
    (tmp_path / "hard.txt").hardlink_to(path)
    (tmp_path / "soft.txt").symlink_to(path)
    (tmp_path / "here").symlink_to(path.parent)
    output = tmp_path / spelling
    for write in (
        lambda: graphbuilder.report(graph, output),
        lambda: graphbuilder.references(graph, output),
        lambda: graphbuilder.export(graph, output, format="turtle"),
        lambda: graphbuilder.learn(graph, output),
        lambda: graphbuilder.fix(graph, output),
        lambda: graph.save(output),
    ):
        with pytest.raises(OutputError, match=REFUSED):
            write()
    assert path.read_text() == RECORDS and not (tmp_path / "nowhere").exists()


@pytest.mark.parametrize(
    ("name", "write"),
    [
        *((name, graphbuilder.build) for name in BUILT),
        ("index.html", lambda graph, folder: graphbuilder.references(graph, f"{folder}/")),
        ("edges.csv", lambda graph, folder: graphbuilder.export(graph, folder, format="csv")),
        ("a.nodes.parquet", lambda graph, folder: graphbuilder.export(graph, folder / "a.parquet")),
    ],
)
def test_an_input_in_a_folder_of_results_is_refused(small, tmp_path, name, write):
    graph, path = small
    (tmp_path / name).hardlink_to(path)
    with pytest.raises(OutputError, match=f"{name}: {REFUSED}"):
        write(graph, tmp_path / "nowhere" / "..")
    assert contents(tmp_path) == {tmp_path / name: RECORDS.encode()}


def test_build_may_replace_the_graph_that_it_started_from(small, tmp_path):
    small[0].save(tmp_path / "graph.duckdb")
    graphbuilder.build(graphbuilder.load(tmp_path / "graph.duckdb"), tmp_path)
    assert list(graphbuilder.load(tmp_path / "graph.duckdb")) == ["a", "b"]


def test_a_stream_that_appends_to_an_input_is_refused(small):
    graph, path = small
    with path.open("ab") as stream, pytest.raises(OutputError, match=f"in.txt: {REFUSED}"):
        graphbuilder.report(graph, stream)


@pytest.mark.parametrize("role", ["baseline", "decisions"])
def test_a_report_does_not_replace_what_it_is_compared_with(small, tmp_path, role):
    known = tmp_path / "known.jsonl"
    graphbuilder.report(small[0], known)
    before = known.read_bytes()
    with pytest.raises(OutputError, match=REFUSED):
        graphbuilder.report(small[0], known, **{role: known})
    assert known.read_bytes() == before != b""


def test_a_wording_file_is_not_replaced(small, file):
    graph, wording = small[0], file((HERE / "wording/en.toml").read_bytes(), "own.toml")
    for write in (graphbuilder.report, graphbuilder.references):
        with pytest.raises(OutputError, match=REFUSED):
            write(graph, wording, format="text", language=wording)
    with graphbuilder.speaking(wording), pytest.raises(OutputError, match=REFUSED):
        graphbuilder.fix(graph, wording)


def test_a_profile_tells_its_files(file):
    base, own = file('extends = "ifla"', "base.toml"), file('extends = "base.toml"', "own.toml")
    assert profile_files(own)[:2] == [own, base]
    assert profile_files("ifla") == profile_files(None) == profile_files(find_profile("lc")) == []


def test_a_profile_that_another_extends_is_not_replaced(load, file):
    base, own = file('extends = "ifla"', "base.toml"), file('extends = "base.toml"', "own.toml")
    with pytest.raises(OutputError, match=REFUSED):
        graphbuilder.learn(load(RECORDS, profile=own), base)


def test_the_file_on_standard_input_is_refused(file, monkeypatch):
    path = file(RECORDS, "in.txt")
    with path.open() as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        with pytest.raises(OutputError, match=REFUSED):
            graphbuilder.report(graphbuilder.load("-"), path)


def test_a_dash_stands_for_standard_input(file, monkeypatch):
    path = file(RECORDS)
    with path.open() as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        refuse_inputs([file("other")], [Path("-")])
        with pytest.raises(OutputError, match=REFUSED):
            refuse_inputs([path], [Path("-")])


def test_a_named_input_is_refused_before_it_is_read(cli, file):
    path = file(RECORDS, "in.txt")
    assert cli("check", path, "-o", path) == (2, "", f"graphbuilder: {path}: {REFUSED}\n")


@pytest.mark.parametrize("has_hard_links", [True, False])
def test_every_name_has_a_whole_file_at_every_moment(tmp_path, monkeypatch, has_hard_links):
    for name in "abc":
        (tmp_path / name).write_text("old")
    seen, replace = [], Path.replace

    def watched(self, target):
        replace(self, target)
        seen.append("".join((tmp_path / name).read_text()[0] for name in "abc"))
        if len(seen) == 2:
            raise KeyboardInterrupt

    def refuse(*_, **__):
        raise PermissionError

    monkeypatch.setattr(Path, "replace", watched)
    if not has_hard_links:
        monkeypatch.setattr(os, "link", refuse)
    with pytest.raises(KeyboardInterrupt), staged_folder(tmp_path) as stage:
        for name in "abc":
            (stage / name).write_text("new")
    assert seen == ["noo", "nno", "noo", "ooo"]
    assert sorted(path.name for path in tmp_path.iterdir()) == list("abc")


#: Headings that look like fields, once they stand at the start of a line.
NUMBERED = """\
001 a
250 ##$a100 $a Day
450 ##$a001 Club
450 ##$aHundred
550 ##$3b$a200 Motels

001 b
250 ##$a200 Motels
450 ##$aMotels
"""


@pytest.fixture(scope="module")
def nightly(tmp_path_factory):
    """A folder of records into which every kind of result has been written, and its findings."""
    folder = tmp_path_factory.mktemp("nightly")
    (folder / "in.txt").write_text(NUMBERED.replace("100 $a", "100 {dollar}a"))
    graph = graphbuilder.load(folder)
    for verb, extension in EVERY_FORMAT:
        WRITERS[verb](graph, folder / f"{verb}{extension}")
    graphbuilder.references(graph, folder / "thesaurus.txt.gz", style="thesaurus")
    graphbuilder.learn(graph, folder / "house.toml")
    graphbuilder.fix(graph, dry_run=True, log=folder / "log.csv")
    graphbuilder.build(graph, folder)
    for left in (".graphbuilder-0123456789ab/new", "graphbuilder-abcdefgh.tmp"):
        (folder / left).mkdir(parents=True)
        (folder / left / "copy").write_text(RECORDS)
    return folder, list(graphbuilder.check(graph))


def test_results_among_the_records_change_no_finding(nightly):
    folder, findings = nightly
    graph = graphbuilder.load(folder, temp_dir=folder)
    assert [Path(source.name).name for source in graph.sources] == ["in.txt"]
    assert list(graphbuilder.check(graph)) == findings != []
    with pytest.raises(OutputError, match=REFUSED):
        graphbuilder.report(graph, folder / "in.txt")


@pytest.mark.parametrize("encoding", ["gbk", "shift_jis"])
def test_results_are_passed_over_whatever_the_encoding(nightly, encoding):
    for path in nightly[0].glob("*.*"):
        if path.is_file() and path.name != "in.txt":
            with pytest.raises(NotMarcError):
                Source.open(Input(path.name, path, path.name, named=False), encoding)


def test_results_among_the_records_can_be_written_again(nightly):
    folder, findings = nightly
    graph = graphbuilder.load(folder)
    for verb, extension in EVERY_FORMAT:
        WRITERS[verb](graph, folder / f"{verb}{extension}")
    graphbuilder.fix(graph, dry_run=True, log=folder / "log.csv")
    graphbuilder.build(graph, folder)
    assert list(graphbuilder.check(graphbuilder.load(folder))) == findings


def test_a_replaced_file_keeps_its_rights(small, tmp_path):
    owner = (12345, 12345) if os.geteuid() == 0 else (os.geteuid(), os.getegid())
    paths = [tmp_path / name for name in (*BUILT, "alone.txt")]
    for path in paths:
        path.write_text("old")
        os.chown(path, *owner)
        path.chmod(0o640)
    graphbuilder.build(small[0], tmp_path)
    write_text(["new"], paths[-1])
    for path in paths:
        status = path.stat()
        assert (stat.S_IMODE(status.st_mode), status.st_uid, status.st_gid) == (0o640, *owner)
        assert path.read_bytes() != b"old"


@pytest.mark.parametrize(("launcher", "status"), [([], 130), (["nohup"], 1)])
def test_a_hang_up_cleans_up_unless_it_is_ignored(tmp_path, launcher, status):
    pipe, temporary = tmp_path / "pipe", tmp_path / "temporary"
    os.mkfifo(pipe)
    temporary.mkdir()
    run = subprocess.Popen(
        [*launcher, *COMMAND, "check", pipe, "--temp-dir", temporary],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    )
    with pipe.open("w") as stream:  # it opens when the run has begun to read
        stream.write(RECORDS)
        stream.flush()
        assert list(temporary.iterdir())
        run.send_signal(signal.SIGHUP)
    assert (run.wait(), list(temporary.iterdir())) == (status, [])


def test_a_system_without_hang_ups_is_not_asked_for_them(monkeypatch):
    handled = []
    monkeypatch.delattr(signal, "SIGHUP")
    monkeypatch.setattr(signal, "signal", lambda number, _: handled.append(number))
    _stop_as_on_ctrl_c()
    assert handled == [signal.SIGTERM]


FILLING = """
import gc, resource, sys, graphbuilder
graph = graphbuilder.load(sys.argv[1])
list(graphbuilder.check(graph))
for verb, name in zip(sys.argv[2::2], sys.argv[3::2]):
    if not name.startswith("full"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
    try:
        getattr(graphbuilder, verb)(graph, name)
    except graphbuilder.OutputError as error:
        print(error)
    gc.collect()
"""


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="a device that is always full")
def test_a_full_disk_gets_one_line_with_the_file_and_the_cause(tmp_path):
    tables = [("export", "out.csv"), ("export", "out.parquet")]
    single = [
        (verb, f"out{end}") for verb, end in EVERY_FORMAT if (verb, f"out{end}") not in tables
    ]
    devices = [(verb, name.replace("out", "full")) for verb, name in single]
    devices.append(("fix", "full.mrc"))
    for name in {name for _, name in devices}:
        (tmp_path / name).symlink_to("/dev/full")
    # References and mends wait in temporary files, which the limit would stop first.
    limited = [pair for pair in single if pair[0] != "references"]
    limited += [("learn", "out.toml")]
    result = subprocess.run(
        [
            sys.executable,
            "-c",
            FILLING,
            SAMPLES / "faulty.txt",
            *chain(*devices, *limited, *tables),
        ],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT), "LC_ALL": "C.UTF-8"},
        capture_output=True,
        text=True,
    )
    too_large = [*(name for _, name in limited), "out.nodes.csv", "out.nodes.parquet"]
    assert (result.returncode, result.stderr) == (0, "")
    assert [line.removeprefix(f"{tmp_path}/") for line in result.stdout.splitlines()] == [
        *(f"{name}: cannot write: No space left on device" for _, name in devices),
        *(f"{name}: cannot write: File too large" for name in too_large),
    ]
    assert all(path.is_symlink() for path in tmp_path.iterdir())


ODD_NAMES = ["""a?b*[c] 'd' "e" """, "a\\[b\udce9"]


@pytest.fixture(params=ODD_NAMES, ids=["signs", "not Unicode"])
def odd(request, tmp_path):
    """A folder and a start for names in it, and a graph that was read and worked on there."""
    folder = tmp_path / request.param
    try:
        folder.mkdir()
    except OSError:
        pytest.skip("this file system takes only Unicode names")
    start = folder / request.param
    Path(f"{start}.in").write_text(RECORDS)
    Path(f"{start}.toml").write_text('extends = "ifla"')
    with graphbuilder.load(folder, temp_dir=folder, profile=f"{start}.toml") as graph:
        yield folder, start, graph
    assert not list(folder.glob("graphbuilder-*"))


def test_any_name_will_do_in_every_format(odd, cli):
    folder, start, graph = odd
    for verb, extension in EVERY_FORMAT:
        WRITERS[verb](graph, f"{start}{verb}{extension}")
    graphbuilder.references(graph, f"{start}pages/")
    assert cli("fix", f"{start}.in", "-o", f"{start}.mrc").status == 0
    written = [path for path in folder.glob("*") if path.is_file() and path.stat().st_size]
    # Two pairs of tables, the records, the profile, the copy and its log.
    assert len(written) == len(EVERY_FORMAT) + 2 + 4
    assert found(graph) == [("missing-reciprocal", "a", "b")]
    assert "A" in Path(f"{start}pages/index.html").read_text()


def test_any_name_will_do_for_a_saved_graph(odd, cli):
    folder, start, graph = odd
    graph.save(f"{start}.duckdb")
    assert cli("build", f"{start}.duckdb", "-o", folder).status == 0
    assert found(graphbuilder.load(folder / "graph.duckdb")) == found(graph)
