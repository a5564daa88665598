"""Local fields, habits, other formats and bad files do not drown the findings."""

import gzip
import zipfile

from helpers import found, parse, serialise
from linking import marc21, messages, targets

import graphbuilder


def test_local_fields_are_counted_and_are_no_links(load):
    graph = load(
        marc21("001 a\n150 ##$aA\n590 ##$aChecked in 2020\n599 ##$aKeep\n691 ##$6x$aLocal")
    )
    assert (found(graph), graph.notices) == (
        [],
        ["2 local fields (590, 599) were not read as variants or links"],
    )


def test_a_habit_is_one_finding_unless_the_profile_lists_it(load, file):
    records = marc21(
        *(f"001 r{n}\n100 1#$aName {n}$%0" for n in range(30)), "001 z\n150 ##$aZ\n450 ##$wq$aY"
    )
    records = serialise(parse(records), "MARCXML").replace(
        b"$%0", b'</subfield><subfield code="#">0'
    )
    first, other = (message for _, message, _ in messages(load(records)))
    assert first.endswith("The file does the like in 30 fields, so this one stands for them all.")
    assert '$w "q"' in other
    assert (
        len(found(load(records, profile=file('dialect = "marc21"\nlist_habits = true', "p.toml"))))
        == 31
    )


def test_records_of_other_formats_are_no_damage(cli, file):
    others = "LDR 00000nw##a2200000n##4500\n001 c\n153 ##$a500\n\nLDR 00000nu##a2200000n##4500\n001 h\n852 ##$aX\n\n"
    result = cli("check", file(others + marc21("001 a\n150 ##$aA")))
    assert (result.status, result.out) == (0, "No findings\n")
    assert (
        "2 records of another MARC 21 format (classification, holdings) were passed over"
        in result.err
    )
    assert "only ones of another MARC 21 format" in cli("check", file(others)).err


def test_damage_in_one_file_of_a_folder_does_not_stop_the_others(cli, file, tmp_path):
    folder = file("001 a\n200 #1$aA\n500 #1$3z$aZ", "in/a.txt").parent
    file(b"PK\x03\x04 not zip", "in/b.zip")
    file(gzip.compress(b"001 c\n200 #1$aC\n")[:10] + b"\xff" * 40, "in/c.gz")
    file(
        serialise(
            parse("001 d\n200 #1$aΚαζαντζάκης$bΝίκος\n300 0#$aΈλληνας συγγραφέας και ποιητής"),
            "ISO 2709",
            "cp1253",
        ),
        "in/d.mrc",
    )
    with zipfile.ZipFile(folder / "e.zip", "w") as archive:
        archive.writestr("z.txt", "001 z\n200 #1$aZ")
    graph = graphbuilder.load(folder)
    assert (list(graph), targets(graph, "a")) == (["a", "z"], ["z"])
    causes = sorted(graph.skipped())
    assert len(causes) == 3
    assert (
        "zip file is damaged" in causes[0]
        and "cannot be read" in causes[1]
        and "--encoding" in causes[2]
    )
    assert cli("fix", folder, "-o", tmp_path / "out").status == 1
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["a.txt", "z.txt"]
