"""The browser: its answers, and its pages in a real Chromium."""

import re
import subprocess
import sys
import textwrap

import pytest
import rdflib
from helpers import SAMPLES, program
from playwright.sync_api import expect, sync_playwright

import graphbuilder
from graphbuilder.web.app import create_app

AWKWARD = textwrap.dedent(r"""
    001 javascript:alert(1)
    250 ##$a<script>window.ran = 1</script>
    550 ##$3RU\NLR/../a b$5g$a"><img src=x onerror="window.ran = 1">

    001 RU\NLR/../a b
    250 ##$a"><img src=x onerror="window.ran = 1">
    """)
HUB = "001 hub\n250 ##$aHub\n\n" + "".join(
    f"001 s{n}\n250 ##$aSpoke {n}\n550 ##$3hub$5g$aHub\n\n" for n in range(5000)
)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("web")
    (folder / "more.txt").write_text(AWKWARD + "\n" + HUB)
    graphbuilder.build(
        graphbuilder.load([SAMPLES / "faulty.txt", folder / "more.txt"]), folder, model="skos"
    )
    return folder / "graph.duckdb"


@pytest.fixture(scope="module")
def client(saved):
    with graphbuilder.load(saved) as graph:
        yield create_app(graph, hosts={"localhost"}).test_client()


def test_only_reading_and_only_under_its_own_name(client):
    assert client.get("/", headers={"Host": "localhost:8000"}).status_code == 200
    assert client.get("/", headers={"Host": "other.example"}).status_code == 400
    assert client.post("/record?id=otago").status_code == 405
    assert client.get("/record?id=none").status_code == 404


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("/", "missing-reciprocal"),
        ("/search?q=BRONTE", "Brontë, Emily"),
        ("/search?q=currer", "Brontë, Charlotte"),
        ("/search?q=otago", "Record otago"),
        ("/search?q=o+TAGO", "Record otago"),
        ("/search?q=Tailand", "Thailand"),
        ("/search?q=svaings+ptago", "Otago Savings Bank"),
        ("/search?q=mily+rbonte&suggest=1", "Brontë, Emily"),
        ("/findings?relation=earlier-name&tags=210>510", "Add a 510 to otago"),
        ("/search?q=%25'%00{", "No heading has"),
        ("/browse?from=twa", "Twain"),
        ("/browse?skip=-1", "Barges"),
        ("/tree", "Canals"),
        ("/tree?id=waterways", "Under"),
        ("/findings", "hierarchy-cycle"),
        ("/findings?rule=missing-reciprocal&skip=100", "101–200 of 5,004"),
        ("/record?id=otago", "✗ not answered here"),
        ("/record?id=dunedin", "✗ no link back"),
        ("/record?id=barges", "Deleted"),
    ],
)
def test_pages(client, address, words):
    assert words in client.get(address).text


@pytest.mark.parametrize(
    ("accepted", "cookie", "words"),
    [("fr-CA,en;q=0.5", None, "Anomalies"), ("de", None, "Findings"), ("fr", "en", "Findings")],
)
def test_pages_follow_the_browsers_language_unless_another_is_chosen(
    client, accepted, cookie, words
):
    own = client.application.test_client()
    if cookie:
        assert own.get(f"/language/{cookie}?back=//other.example").location == "/"
    assert f"<h1>{words}</h1>" in own.get("/findings", headers={"Accept-Language": accepted}).text


def test_search_finds_a_spaced_identifier_and_tells_like_headings_apart(load):
    graph = load("""
        001 n  82036252
        100 1#$aSmith, John
        678 0#$aA baker of Leeds

        001 n  79000001
        100 1#$aSmith, John
        510 2#$aHull Choir
        """)
    client = create_app(graph).test_client()
    for typed in ("n 82036252", "N82036252", " n   8203 6252"):
        assert "Record n  82036252" in client.get("/search", query_string={"q": typed}).text
    page = client.get("/search?q=smith").text
    assert all(clue in page for clue in ("A baker of Leeds", "Hull Choir", "n  79000001"))


def test_a_suggestion_can_be_copied_in_marcedits_form(client):
    assert 'data-field="=550  \\\\$3' in client.get("/findings?rule=missing-reciprocal").text


def test_a_hub_gives_a_short_page(client):
    page = client.get("/record?id=hub").text
    assert "12 of 5,000 neighbours" in page and "1–100 of 5,000" in page
    assert len(page) < 100_000


@pytest.mark.parametrize(
    ("media", "format"), [("text/turtle", "turtle"), ("application/ld+json", "json-ld")]
)
def test_content_negotiation(client, media, format):
    response = client.get("/record?id=otago", headers={"Accept": media})
    graph = rdflib.Graph().parse(data=response.text, format=format)
    assert (response.mimetype, list(graph.objects(None, rdflib.SKOS.prefLabel))) == (
        media,
        [rdflib.Literal("Otago Savings Bank")],
    )


def test_in_a_browser(saved):
    """One test, since starting the server and the browser takes most of the time."""
    chromium = program("chromium")
    command = [sys.executable, "-m", "graphbuilder", "serve", saved, "--port", "0"]
    with (
        subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+/", server.stderr.readline())[0]
            assert len(graphbuilder.load(saved)) == 5018  # while it is being served
            page = playwright.chromium.launch(executable_path=chromium).new_page(
                viewport={"width": 360, "height": 700}
            )
            asked, errors = [], []
            page.on("request", lambda request: asked.append(request.url))
            page.on("pageerror", lambda error: errors.append(error))
            for walk in (search_and_follow_a_link, read_awkward_records, open_a_cycle):
                page.goto(address)
                walk(page)
                assert page.evaluate("document.documentElement.scrollWidth") <= 360
            page.goto(saved.with_name("report.html").as_uri())
            filter_the_report(page)
            assert not errors
            assert all(url.startswith((address, "file:", "data:")) for url in asked)
        finally:
            server.terminate()


def search_by_keyboard(page, words, suggestion):
    page.get_by_role("searchbox").fill(words)
    expect(page.locator("#suggestions a").first).to_contain_text(suggestion)
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_contain_text(suggestion)


def search_and_follow_a_link(page):
    search_by_keyboard(page, "duned", "Dunedin Savings Bank")
    page.locator(".entry").get_by_role("link", name="Otago Savings Bank").click()
    expect(page.locator("h1")).to_have_text("Otago Savings Bank")


def read_awkward_records(page):
    search_by_keyboard(page, "script window", "<script>window.ran = 1</script>")
    page.locator(".entry a").click()
    expect(page.locator("h1")).to_contain_text("<img src=x")
    page.reload()
    page.locator(".picture a").click()
    expect(page.locator("h1")).to_contain_text("<script>")
    assert page.evaluate("window.ran") is None


def open_a_cycle(page):
    page.get_by_role("link", name="Hierarchy", exact=True).click()
    for name in ("canals", "transport", "waterways"):
        page.locator(f"[data-id={name}] > details > summary").press("Enter")
    expect(page.get_by_text("cycle: this heading is already above")).to_be_visible()


def filter_the_report(page):
    shown = page.locator(".finding:visible")
    page.locator("#search").fill("bronte")
    expect(shown).to_have_count(3)
    page.locator("#rule").select_option("vague-reciprocal")
    expect(shown).to_have_count(1)
    shown.locator("summary").click()
    expect(shown.locator("pre").nth(1)).to_contain_text("001 bronte-e")
    page.locator("#rule").select_option("")
    page.locator("#search").fill("script")
    shown.locator("summary").click()
    expect(shown.locator("pre").first).to_contain_text("<script>")
    assert page.evaluate("window.ran") is None
