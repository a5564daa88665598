"""The list in HTML, as one page and as a folder of them."""

import pytest
from helpers import SAMPLES, output
from lxml import html

import graphbuilder
from graphbuilder.renderer.displays import site


def page_of(graph, **options):
    return html.fromstring(output(graphbuilder.references, graph, format="html", **options))


def pages_in(folder):
    return {path.name: html.fromstring(path.read_text("utf-8")) for path in folder.iterdir()}


def entries_of(page):
    return [entry.text_content() for entry in page.find_class("entry")]


@pytest.fixture
def short_pages(monkeypatch):
    monkeypatch.setattr(site, "LINES_ON_A_PAGE", 5)
    monkeypatch.setattr(site, "_PAGES_AT_A_TIME", 2)


def test_the_title_and_the_key_follow_the_language_and_the_style(clean):
    page = page_of(clean, language="fr", style="thesaurus")
    assert page.findtext(".//title") == "Thésaurus · clean.txt"
    assert page.xpath("//dt/text()") == ["=", "NA", "EM", "EP", "TG", "TS", "TA"]
    assert page_of(clean).xpath("//dt/text()") == ["=", "<", "<<", ">", ">>"]


@pytest.mark.parametrize(
    ("language", "headings", "letters"),
    [
        ("fre", '1984 Élan "Quoi" Œuvre Ål Έλλη 中国 日本', "# A E O Q Ε 中"),
        ("nor", "Aasen Øl Bjørn Élan", "B E Ø Å"),
        ("cze", "Cena Čas Chata Hora", "C Č H Ch"),
    ],
)
def test_the_letters_are_those_of_the_alphabet(load, language, headings, letters):
    record = "001 {0}\n100 ##$a20000101a" + language + "y50######ba0\n250 ##$a{0}\n\n"
    page = page_of(load("".join(map(record.format, headings.split()))))
    assert page.xpath("//main/h2/text()") == page.xpath("//nav/a/text()") == letters.split()
    assert page.xpath("//nav/a/@href") == [f"#{id}" for id in page.xpath("//main/h2/@id")]


@pytest.mark.parametrize("style", ["garr", "thesaurus"])
def test_pages_hold_the_whole_list_and_every_link_arrives(short_pages, file, tmp_path, style):
    odd = file(
        "001 a/é #1\n250 ##$a<script>Aa\n305 0#$aSee also$bZz\n\n"
        "001 z\n250 ##$aZz\n550 ##$3a/é #1$a<script>Aa"
    )
    graph = graphbuilder.load([SAMPLES / "faulty.txt", odd])
    graphbuilder.references(graph, f"{tmp_path}/list/", style=style)
    pages = pages_in(tmp_path / "list")
    assert len(pages) > 5
    in_order = [pages[f"page-{number}.html"] for number in range(1, len(pages))]
    listed = [entry for page in in_order for entry in entries_of(page)]
    assert listed == entries_of(page_of(graph, style=style))
    for name, page in pages.items():
        assert not page.xpath("//script")
        addresses = page.xpath("//a/@href")
        assert addresses, name
        for address in addresses:
            target, _, anchor = address.partition("#")
            assert (target or name) in pages
            assert not anchor or anchor in pages[target or name].xpath("//@id"), address


def test_a_shorter_list_leaves_no_old_pages_and_keeps_other_files(short_pages, cli, file, tmp_path):
    folder = tmp_path / "list.v2"
    assert cli("references", SAMPLES / "clean.txt", "-o", f"{folder}/").status == 0
    assert (folder / "page-2.html").exists()
    (folder / "about.html").write_text("<p>Ours")
    assert cli("references", file("001 a\n250 ##$aOne"), "-o", folder).status == 0
    pages = pages_in(folder)
    assert set(pages) == {"index.html", "about.html"}
    assert [entry.strip() for entry in entries_of(pages["index.html"])] == ["One"]


def test_a_list_with_no_headings_says_so(load, tmp_path):
    graph = load("LDR 00000dx###2200000###450#\n001 a\n250 ##$aGone")
    graphbuilder.references(graph, f"{tmp_path}/list/")
    assert "There are no headings." in (tmp_path / "list/index.html").read_text("utf-8")


def test_a_folder_takes_only_html(clean, tmp_path):
    with pytest.raises(graphbuilder.OutputError, match="is a folder, which takes only html"):
        graphbuilder.references(clean, tmp_path, format="jsonl")
