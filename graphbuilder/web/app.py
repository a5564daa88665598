"""The pages. An identifier travels in the query string, where any character is safe."""

import re
from pathlib import Path
from typing import Any, TypeVar

from flask import Flask, Response, abort, request, url_for
from werkzeug.exceptions import HTTPException

from graphbuilder import Browser, Graph, Message, page_templates, rules

Found = TypeVar("Found")
HERE = Path(__file__).parent
_LINKED_DATA = {"text/turtle": "turtle", "application/ld+json": "jsonld"}
_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; img-src data:;"
    " style-src 'self' 'unsafe-inline'; form-action 'self'; frame-ancestors 'none'"
)
_SUGGESTIONS, _LONGEST_QUERY = 10, 500
#: The file that the report shares with the browser, and the type of each kind of asset.
_ASSETS = {"css": ("style.css", "text/css"), "js": ("copy.js", "text/javascript")}


def _page(template: str, **values: Any) -> str:
    page = page_templates(HERE / "templates").get_template(template)
    return page.render(
        url_for=url_for,
        address=lambda identifier: url_for("record", id=identifier),
        query=request.args.get("q", ""),
        here=request.endpoint,
        page_size=Browser.page_size,
        **values,
    )


def _of_known_record(found: Found | None) -> Found:
    if found is None:
        abort(404, str(Message("web.unknown-record", id=request.args.get("id", ""))))
    return found


def _skip() -> int:
    return min(10**12, max(0, request.args.get("skip", 0, type=int)))


class Pages:
    """One method for each address."""

    def __init__(self, browser: Browser) -> None:
        self._browser = browser
        self._rules = {rule.name: rule for rule in rules()}

    def overview(self) -> str:
        browser = self._browser
        return _page(
            "overview.html",
            sources=browser.graph.describe(),
            notices=browser.graph.notices,
            summary=browser.summary,
            rates=browser.rates,
        )

    def search(self) -> str:
        browser, text = self._browser, request.args.get("q", "")[:_LONGEST_QUERY]
        if "suggest" in request.args:
            return _page("suggestions.html", forms=browser.search(text, _SUGGESTIONS))
        forms, numbered = browser.search(text), browser.with_identifier(text)
        near = [] if forms or numbered else browser.near(text)
        return _page("search.html", forms=forms, numbered=numbered, near=near)

    def browse(self) -> str:
        browser, start = self._browser, request.args.get("from", "")[:_LONGEST_QUERY]
        place = browser.place_of(start) if start else _skip()
        forms = browser.browse(place)
        return _page(
            "browse.html", forms=forms, skip=place, total=browser.heading_count, start=start
        )

    def record(self) -> Response:
        browser, identifier = self._browser, request.args.get("id", "")
        offered = ["text/html", *_LINKED_DATA]
        asked = [
            media for media, name in _LINKED_DATA.items() if name == request.args.get("format")
        ]
        media = asked[0] if asked else request.accept_mimetypes.best_match(offered, "text/html")
        if media in _LINKED_DATA:
            data = _of_known_record(browser.linked_data(identifier, _LINKED_DATA[media]))
            response = Response(data, content_type=f"{media}; charset=utf-8")
        else:
            whole = "whole" in request.args
            page = _of_known_record(browser.record(identifier, _skip(), whole=whole))
            most = None if whole else browser.page_size
            response = Response(_page("record.html", most=most, skip=_skip(), **vars(page)))
        response.vary.add("Accept")
        return response

    def tree(self) -> str:
        identifier = request.args.get("id")
        page = _of_known_record(self._browser.tree(identifier, _skip()))
        template = "branches.html" if "branch" in request.args else "tree.html"
        return _page(template, id=identifier, skip=_skip(), **vars(page))

    def findings(self) -> str:
        rule, summary = request.args.get("rule"), self._browser.summary
        if rule is not None and rule not in self._rules:
            abort(404, str(Message("web.unknown-rule", rule=rule)))
        return _page(
            "findings.html",
            summary=summary,
            rule=self._rules.get(rule or ""),
            findings=self._browser.findings(rule, _skip()) if rule else [],
            total=sum(count for name, _, count in summary.counts if name == rule),
            skip=_skip(),
        )


def create_app(
    graph: Graph,
    *,
    base_uri: str | None = None,
    language: str | None = None,
    hosts: set[str] | None = None,
) -> Flask:
    """The application; with `hosts`, it answers under those names only."""
    app = Flask(__name__, static_folder=None)
    pages = Pages(Browser(graph, base_uri=base_uri, language=language))
    for view in (pages.search, pages.browse, pages.record, pages.tree, pages.findings):
        app.add_url_rule(f"/{view.__name__}", view_func=view)
    app.add_url_rule("/", view_func=pages.overview)

    @app.get("/site.<any(css, js):kind>")
    def site(kind: str) -> Response:
        shared, media = _ASSETS[kind]
        own = (HERE / "static" / f"site.{kind}").read_text("utf-8")
        return Response(f"{page_templates().get_template(shared).render()}\n{own}", mimetype=media)

    @app.before_request
    def refuse_other_hosts() -> Response | None:
        if hosts is None or re.sub(r":\d+$", "", request.headers.get("Host", "")).lower() in hosts:
            return None
        return Response(f"{Message('web.other-host')}\n", 400, mimetype="text/plain")

    @app.after_request
    def restrict(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = _POLICY
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response

    @app.errorhandler(HTTPException)
    def explain(error: HTTPException) -> tuple[str, int]:
        return _page("error.html", error=error), error.code or 500

    return app
