"""The pages. An identifier travels in the query string, where any character is safe."""

import io
import re
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, request, url_for
from werkzeug.exceptions import HTTPException

from graphbuilder.graph.intake import describe_sources
from graphbuilder.graph.nodes import near_headings, node_of, stored_record
from graphbuilder.graph.store import Store, literal
from graphbuilder.marc.serialisations.notation import notation
from graphbuilder.renderer.displays import Displays
from graphbuilder.renderer.pages import TEMPLATES, environment
from graphbuilder.renderer.rdf.writer import LinkedData
from graphbuilder.renderer.references import note_parts
from graphbuilder.renderer.reports import Summary
from graphbuilder.resolver.findings import Check
from graphbuilder.resolver.reciprocity import answer_rates
from graphbuilder.resolver.rules import RULES
from graphbuilder.web.queries import PAGE, Queries

HERE = Path(__file__).parent
_LINKED_DATA = {"text/turtle": "turtle", "application/ld+json": "jsonld"}
_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; img-src data:;"
    " style-src 'self' 'unsafe-inline'; form-action 'self'; frame-ancestors 'none'"
)
_NEIGHBOURS, _SUGGESTIONS, _FINDINGS = 12, 10, 20


def _page(template: str, **values: Any) -> str:
    return (
        environment(HERE / "templates")
        .get_template(template)
        .render(
            url_for=url_for,
            address=lambda identifier: url_for("record", id=identifier),
            query=request.args.get("q", ""),
            here=request.endpoint,
            page_size=PAGE,
            **values,
        )
    )


def _skip() -> int:
    return min(10**12, max(0, request.args.get("skip", 0, type=int)))


class Pages:
    """One method for each address. Whatever takes long is done once, here."""

    def __init__(self, store: Store, base_uri: str | None, language: str | None) -> None:
        self._store = store
        self._check = Check(store)
        self._summary = Summary.of(self._check, self._check.overview(1)[1])
        self._rates = answer_rates(store)
        self._displays = Displays(store, language)
        self._queries = Queries(store, self._displays)
        self._linked_data = LinkedData(store, base_uri)

    def _node(self) -> int:
        identifier = request.args.get("id", "")
        node = node_of(self._store, identifier)
        if node is None:
            abort(404, f'No record has the identifier "{identifier}".')
        return node

    def overview(self) -> str:
        sources = describe_sources(self._store)
        return _page(
            "overview.html",
            sources=sources,
            notices=self._store.notices,
            summary=self._summary,
            rates=self._rates,
        )

    def search(self) -> str:
        text = request.args.get("q", "")[:500]
        if "suggest" in request.args:
            return _page("suggestions.html", forms=self._queries.search(text, _SUGGESTIONS))
        forms = self._queries.search(text, PAGE)
        numbered = self._store.rows("SELECT id, heading FROM records WHERE id = ?", text.strip())
        near = (
            near_headings(self._store, text) if text.strip() and not forms and not numbered else []
        )
        return _page("search.html", forms=forms, numbered=numbered, near=near)

    def browse(self) -> str:
        start = request.args.get("from", "")[:500]
        place = self._queries.place_of(start) if start else _skip()
        return _page(
            "browse.html",
            forms=self._queries.browse(place),
            skip=place,
            total=self._queries.filed,
            start=start,
        )

    def record(self) -> Response:
        node = self._node()
        offered = ["text/html", *_LINKED_DATA]
        asked = [
            media for media, name in _LINKED_DATA.items() if name == request.args.get("format")
        ]
        media = asked[0] if asked else request.accept_mimetypes.best_match(offered, "text/html")
        if media in _LINKED_DATA:
            data = io.BytesIO()
            self._linked_data.write(data, _LINKED_DATA[media], node)
            response = Response(data.getvalue(), content_type=f"{media}; charset=utf-8")
        else:
            response = Response(self._record_page(node))
        response.vary.add("Accept")
        return response

    def _record_page(self, node: int) -> str:
        store, queries = self._store, self._queries
        most = None if "whole" in request.args else PAGE
        (record,) = store.dicts(f"FROM records WHERE node = {node}")
        marc = stored_record(
            *store.rows(f"SELECT leader, tags, fields FROM marc WHERE node = {node}")[0]
        )
        involved = f"node = {node} OR target = {node}"
        finding_count = self._check.count(involved)
        hits = self._check.hits(involved, _FINDINGS) if finding_count else ()
        incoming, incoming_total = queries.incoming(node, _skip())
        neighbours, neighbour_total = queries.neighbours(node, _NEIGHBOURS)
        return _page(
            "record.html",
            record=record,
            source=store.sources[record["source"]].name,
            entry=next(
                self._displays.entries(self._displays.of_record(node, most and most + 1)), None
            ),
            note_parts=note_parts(store, f"node = {node}"),
            most=most,
            fields=list(map(notation, marc.tags[:most], marc.fields[:most])),
            field_count=len(marc.tags),
            leader=marc.leader.replace(" ", "#"),
            findings=list(map(self._check.finding, hits)),
            finding_count=finding_count,
            incoming=incoming,
            incoming_total=incoming_total,
            skip=_skip(),
            neighbours=neighbours,
            neighbour_total=neighbour_total,
            in_tree=store.value(f"SELECT count(*) FROM steps_up WHERE {node} IN (lower, upper)"),
        )

    def tree(self) -> str:
        queries = self._queries
        node = self._node() if "id" in request.args else None
        values = {
            "branches": queries.branches(node, _skip()),
            "total": queries.root_count if node is None else queries.children([node]).get(node, 0),
            "skip": _skip(),
            "id": request.args.get("id"),
        }
        if "branch" in request.args:
            return _page("branches.html", **values)
        heading = self._store.value("SELECT heading FROM records WHERE node = ?", node)
        above = [] if node is None else queries.branches(node, upward=True)
        return _page("tree.html", heading=heading, above=above, **values)

    def findings(self) -> str:
        rule = request.args.get("rule")
        if rule is not None and rule not in RULES:
            abort(404, f'There is no rule "{rule}".')
        hits = self._check.hits(f"rule = {literal(rule)}", PAGE, _skip()) if rule else ()
        return _page(
            "findings.html",
            summary=self._summary,
            rule=RULES.get(rule or ""),
            findings=[(self._check.finding(hit), hit.target_node is not None) for hit in hits],
            total=sum(count for name, _, count in self._summary.counts if name == rule),
            skip=_skip(),
        )


def create_app(
    store: Store,
    *,
    base_uri: str | None = None,
    language: str | None = None,
    hosts: set[str] | None = None,
) -> Flask:
    """The application; with `hosts`, it answers under those names only."""
    app = Flask(__name__, static_folder=None)
    pages = Pages(store, base_uri, language)
    for view in (pages.search, pages.browse, pages.record, pages.tree, pages.findings):
        app.add_url_rule(f"/{view.__name__}", view_func=view)
    app.add_url_rule("/", view_func=pages.overview)

    @app.get("/site.<any(css, js):kind>")
    def site(kind: str) -> Response:
        shared = TEMPLATES / {"css": "style.css", "js": "copy.js"}[kind]
        text = shared.read_bytes() + (HERE / "static" / f"site.{kind}").read_bytes()
        return Response(text, mimetype="text/css" if kind == "css" else "text/javascript")

    @app.before_request
    def refuse_other_hosts() -> Response | None:
        if hosts is None or re.sub(r":\d+$", "", request.headers.get("Host", "")).lower() in hosts:
            return None
        return Response("This server answers only to localhost.\n", 400, mimetype="text/plain")

    @app.after_request
    def restrict(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = _POLICY
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response

    @app.errorhandler(HTTPException)
    def explain(error: HTTPException) -> tuple[str, int]:
        return _page("error.html", error=error), error.code or 500

    return app
