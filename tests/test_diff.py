"""What diff says of each kind of change, and its reports."""

import csv
import io
import json
import textwrap

import openpyxl
import pytest
from helpers import SAMPLES, parse, program, serialise
from playwright.sync_api import sync_playwright

import graphbuilder
from graphbuilder.renderer.differences import page, tables

DELETED = "LDR 00000dx##j2200000###450#\n"
MARC21 = "LDR 00000nz##a2200000n##4500\n"
CANALS = "001 canals\n250 ##$aCanals\n"
BARGES = "001 barges\n250 ##$aBarges\n"
TO_BARGES = "550 ##$3barges$aBarges\n"
OLD = [CANALS + TO_BARGES + "550 ##$3locks$5h$aLocks", BARGES, "001 locks\n250 ##$aLocks"]
NEW = [OLD[0] + "\n450 ##$a=Cuts <b>\x1b[2J", "001 locks\n250 ##$aÉcluses"]


@pytest.fixture
def files(file):
    def write(*sides):
        return [file("\n\n".join(map(str.strip, records)) + "\n") for records in sides]

    return write


@pytest.fixture
def changes(files):
    def compare(old, new, *columns):
        names = "change", "record", *(columns or ("before", "after", "target"))
        found = graphbuilder.diff(*files(old, new))
        return [tuple(getattr(each, name) for name in names) for each in found]

    return compare


@pytest.fixture
def summary(files):
    return lambda old, new: graphbuilder.report_diff(*files(old, new), io.BytesIO())


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ([DELETED + BARGES], [DELETED + BARGES + "450 ##$aBoats"], []),
        ([DELETED + BARGES], [BARGES], [("added", "barges", "Barges", "Barges", "")]),
        ([DELETED + BARGES], [], [("removed", "barges", "Barges", "", "")]),
        ([], [DELETED + BARGES], [("deleted", "barges", "", "", "")]),
        (
            [BARGES],
            [DELETED + "001 barges\n835 ##$aGone"],
            [("deleted", "barges", "Barges", "", "")],
        ),
        (
            [],
            [DELETED + BARGES + "835 ##$bCanals"],
            [("replaced", "barges", "", "Canals", "canals")],
        ),
    ],
)
def test_records_marked_as_deleted(changes, old, new, expected):
    assert changes([CANALS, *old], [CANALS, *new]) == expected


def test_a_record_that_is_split_has_a_row_for_each_successor_and_counts_once(changes, summary):
    others = [CANALS, "001 boats\n250 ##$aBoats"]
    sides = [*others, BARGES], [*others, DELETED + BARGES + "835 ##$bCanals$bBoats"]
    assert changes(*sides, "target") == [
        ("replaced", "barges", "boats"),
        ("replaced", "barges", "canals"),
    ]
    assert summary(*sides).counts["replaced"] == 1


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("450 ##$aCuts\n450 ##$aCuts", "450 ##$aCuts", [("variant-removed", "Cuts", "", "")]),
        ("450 ##$aEcluses", "450 ##$aÉcluses", [("variant-changed", "Ecluses", "Écluses", "")]),
        (
            "450 ##$aC#",
            "450 ##$aC",
            [("variant-removed", "C#", "", ""), ("variant-added", "", "C", "")],
        ),
        (
            "450 ##$aCuts",
            "450 ##$5a$aCuts",
            [("variant-changed", "450 ##$aCuts", "450 ##$5a$aCuts", "")],
        ),
        ("", "750 ##$3f1$8frefre$aCanaux", [("variant-added", "", "Canaux", "f1")]),
        ("750 ##$3f1$aCanal", "750 ##$3f1$aCanaux", [("variant-changed", "Canal", "Canaux", "f1")]),
        ("550 ##$3barges$aBoats", TO_BARGES, [("link-changed", "Boats", "Barges", "barges")]),
        ("550 ##$3far$aBoat", "550 ##$3far$aBoats", [("link-changed", "Boat", "Boats", "far")]),
        (
            "550 ##$aBarges",
            TO_BARGES,
            [("link-changed", "550 ##$aBarges", TO_BARGES.strip(), "barges")],
        ),
        (
            "550 ##$3far$aBarges",
            TO_BARGES,
            [("link-removed", "Barges", "", "far"), ("link-added", "", "Barges", "barges")],
        ),
        (
            "550 ##$3far$5g$aBoat",
            "550 ##$3far$5h$aBoats",
            [("link-changed", "550 ##$3far$5g$aBoat", "550 ##$3far$5h$aBoats", "far")],
        ),
        ("250 ##$7ba0yca0y$aКаналы", "", [("heading-changed", "Каналы", "", "")]),
    ],
)
def test_fields(changes, old, new, expected):
    found = changes([CANALS + old, BARGES], [CANALS + new, BARGES])
    assert [(change, *cells) for change, _, *cells in found] == expected


def test_a_heading_of_another_kind_has_changed(changes):
    assert changes([CANALS], [CANALS.replace("250", "215")]) == [
        ("heading-changed", "canals", "250 ##$aCanals", "215 ##$aCanals", "")
    ]


def test_a_link_that_only_resolves_differently_has_not_changed(changes):
    new = [CANALS + "300 0#$aNote\n" + TO_BARGES, BARGES]
    assert changes([CANALS + TO_BARGES], new) == [("added", "barges", "", "Barges", "")]


@pytest.mark.parametrize(
    ("old", "new", "differs"),
    [
        ("100 ##$a20200101afrey0103####ba0", "100 ##$a20200101afrey50      ba0", False),
        ("100 ##$a20200101afrey50######ba0", "100 ##$a20200101cfrey50######ba0", True),
        ("300 0#$aOne\n300 0#$aTwo", "300 0#$aTwo\n300 0#$aOne", False),
        ("300 0#$aOne", "300 #0$aOne", True),
        ("300 0#$aOne\n330 0#$aTwo", "300 0#$aTwo\n330 0#$aOne", True),
    ],
)
def test_other_fields_make_a_difference_but_no_row(summary, old, new, differs):
    found = summary([CANALS + old], [CANALS + new])
    assert (found.differs, found.otherwise_changed) == (differs, differs)
    assert not any(found.counts.values())


def test_a_record_is_the_same_when_its_agency_joins_its_identifier(changes):
    ours, theirs = (f"{MARC21}001 7\n003 {agency}\n150 ##$a{agency} topic" for agency in "AB")
    assert changes([ours], [theirs, ours], "heading") == [("added", "(B)7", "B topic")]


def test_a_record_with_no_number_is_known_by_its_heading(changes):
    found = changes(["250 ##$aCanals"], ["250 ##$aCanals\n450 ##$aCuts"], "after")
    assert [(change, after) for change, _, after in found] == [("variant-added", "Cuts")]


@pytest.mark.parametrize(
    ("old_link", "new_link", "barges", "is_stale"),
    [
        ("550 ##$aBarges", "550 ##$aBarges", [], True),
        ("", TO_BARGES, [], True),
        ("550 ##$aBarges", "550 ##$aBarges", ["001 barges\n250 ##$aBoats"], True),
        (
            "550 ##$aBarges",
            "550 ##$aBarges",
            ["001 barges\n250 ##$aBoats", "001 b\n250 ##$aBarges"],
            True,
        ),
        (TO_BARGES, TO_BARGES, ["001 barges\n250 ##$aBärges"], True),
        (TO_BARGES, "550 ##$3barges$aBoats", ["001 barges\n250 ##$aBoats"], False),
        ("550 ##$aBarges", "550 ##$aBarges", ["001 b\n250 ##$aBarges"], False),
        ("550 ##$3far$aBarges", "550 ##$3far$aBarges", [], False),
        (TO_BARGES, "", [], False),
    ],
)
def test_stale_links(summary, old_link, new_link, barges, is_stale):
    assert (
        summary([CANALS + old_link, BARGES], [CANALS + new_link, *barges]).stale_links == is_stale
    )


def test_a_catalogue_is_told_of_its_stale_access_points(changes):
    book = "LDR 00000nam#a2200000#a#4500\n001 1\n245 00$aA book\n650 #0$aCanals$xHistory$0(A)7"
    old, new = (f"{MARC21}001 7\n003 A\n150 ##$a{heading}" for heading in ("Canals", "Cuts"))
    assert changes([old, book], [new, book], "stale_records") == [
        ("heading-changed", "7", ("bib:1",))
    ]


def test_text_ends_with_counts_and_stale_links(cli, files):
    status, out, _ = cli("diff", *files(OLD, NEW))
    assert status == 1
    assert out == textwrap.dedent("""\
        Records removed from the file
          Barges (barges)

        Headings changed
          Locks → Écluses (locks)

        Variants and parallel headings
          Canals (canals)
            variant added: 450 =Cuts <b>[2J

        Summary
          Records removed from the file         1
          Headings changed                      1
          Variants added                        1
          Links left stale                      2

        Records whose links were left stale
          Canals (canals)
            550 Barges (barges): its target is no longer in the file
            550 Locks (locks): its target's heading is now "Écluses"
        """)


def test_rows_are_only_changes_and_the_same_in_every_language(cli, files):
    sides = files(OLD, NEW)
    _, out, err = cli("diff", *sides, "--format", "jsonl", "--language", "fr")
    assert out == cli("diff", *sides, "--format", "jsonl").out
    assert "Vedettes modifiées\xa0: 1" in err
    assert [json.loads(line)["stale_records"] for line in out.splitlines()] == [
        ["canals"],
        ["canals"],
        [],
    ]
    out = cli("diff", *sides, "--format", "csv").out
    header, *rows = csv.reader(io.StringIO(out.removeprefix("\ufeff")))
    assert header[:6] == ["change", "record", "heading", "before", "after", "target"]
    assert [row[0] for row in rows] == ["removed", "heading-changed", "variant-added"]
    assert rows[2][4].startswith("'=") and "\x1b" not in out


def test_the_workbook_says_what_it_leaves_out(files, tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "ROWS_IN_A_WORKBOOK", 1)
    graphbuilder.report_diff(*files(OLD, NEW), tmp_path / "month.xlsx")
    book = openpyxl.load_workbook(tmp_path / "month.xlsx")
    assert (book.sheetnames, book.active.title) == (
        ["Summary", "Changes", "Stale links"],
        "Summary",
    )
    assert (book["Changes"]["E4"].value, book["Changes"]["E4"].data_type) == ("=Cuts <b>[2J", "s")
    assert book["Stale links"].max_row == 2
    assert any("only the first 1 of 2" in str(cell.value) for cell in book["Summary"]["A"])


def test_the_page_shows_text_as_text_and_says_what_it_leaves_out(files, tmp_path, monkeypatch):
    monkeypatch.setattr(page, "ROWS_ON_A_PAGE", 1)
    graphbuilder.report_diff(*files(OLD, NEW), tmp_path / "month.html")
    with sync_playwright() as playwright:
        shown = playwright.chromium.launch(executable_path=program("chromium")).new_page()
        shown.set_content((tmp_path / "month.html").read_text("utf-8"))
        assert shown.locator("ins").all_inner_texts() == ["Écluses"]
        assert "=Cuts <b>" in shown.inner_text("main") and not shown.locator("b").count()
        assert "the first 1 of 2 links" in shown.inner_text(".notice")


def test_records_saved_graphs_and_loaded_graphs_give_the_same(files, tmp_path):
    old, new = files(OLD, NEW)
    expected, saved = list(graphbuilder.diff(old, new)), tmp_path / "old.duckdb"
    with graphbuilder.load(old) as earlier, graphbuilder.load(new) as later:
        earlier.save(saved)
        assert list(graphbuilder.diff(earlier, later)) == expected
        with pytest.raises(graphbuilder.OutputError, match="is an input"):
            graphbuilder.report_diff(earlier, later, new, format="csv")
    assert list(graphbuilder.diff(saved, new, encoding="utf-8")) == expected
    assert list(graphbuilder.diff(saved, saved)) == []


def test_nothing_is_left_behind(files, tmp_path, faulty):
    (folder := tmp_path / "temporary").mkdir()
    assert list(graphbuilder.diff(faulty, *files(NEW), temp_dir=folder))
    with pytest.raises(graphbuilder.InputError, match="missing"):
        graphbuilder.diff(faulty, tmp_path / "missing", temp_dir=folder)
    assert list(folder.iterdir()) == []


def test_exit_status(cli, file, files):
    clean = SAMPLES / "clean.txt"
    assert cli("diff", clean, clean)[:2] == (0, "No differences\n")
    assert cli("diff", *files([CANALS], [CANALS + "300 0#$aNote"])).status == 1
    old, new = files(OLD, NEW)
    assert cli("diff", old, new, "-o", old).status == 2 and "Barges" in old.read_text("utf-8")
    damaged = file(serialise(parse(CANALS + "\n" + BARGES), "ISO 2709")[:-30])
    status, out, _ = cli("diff", *files([CANALS]), damaged)
    assert status == 1 and "1 record of the new file could not be read" in out
