"""Looking up one record: by identifier, by any of its headings, or by a near match."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from graphbuilder.errors import InputError
from graphbuilder.graph.store import Store
from graphbuilder.loader.chunks import loader_for
from graphbuilder.loader.folding import fold
from graphbuilder.loader.marc21_control import Marc21Control
from graphbuilder.loader.unimarc_control import UnimarcControl
from graphbuilder.marc.record import FIELD_END, Record, indicators, is_control, subfields

if TYPE_CHECKING:
    import pymarc


@dataclass(frozen=True)
class Field:
    """A data field, with its control subfields read by the rules of its record's dialect."""

    tag: str
    indicators: str
    subfields: list[tuple[str, str]]
    control: UnimarcControl | Marc21Control


@dataclass(frozen=True)
class Heading:
    text: str
    #: A BCP 47 tag, or None when the record does not say.
    language: str | None
    field: Field


@dataclass(frozen=True)
class Link:
    """A link as its record states it. `target` is None when it leads to no record of the graph."""

    text: str
    relations: list[str]
    identifier: str | None
    target: str | None
    #: "identifier", "alias", "former" or "heading"; None when unresolved.
    resolution: str | None
    field: Field


@dataclass(frozen=True)
class Node:
    """One record of the graph."""

    id: str
    heading: str
    kind: str
    #: "authority", "reference", "explanatory" or "resource".
    type: str
    deleted: bool
    source: str
    headings: list[Heading]
    variants: list[Heading]
    parallels: list[Heading]
    notes: list[str]
    links: list[Link]
    #: Every data field, in the record's order.
    fields: list[Field]
    record: "pymarc.Record"


def stored_record(leader: str, tags: str, fields: str) -> Record:
    """A row of the `marc` table as a record."""
    return Record(
        leader, [tags[n : n + 3] for n in range(0, len(tags), 3)], fields.split(FIELD_END)
    )


def node_of(store: Store, identifier: str) -> int | None:
    """The node with this 001, or else with this spelling of one of its identifiers."""
    node: int | None = store.value("SELECT node FROM records WHERE id = ?", identifier.strip())
    if node is None:
        keys = [
            loader_for(profile).identifiers.key(identifier) for profile in store.profiles.values()
        ]
        node = store.value(
            "SELECT node FROM (SELECT node, key, former FROM identifiers UNION ALL"
            " SELECT node, lower(replace(id, ' ', '')), false FROM records)"
            " WHERE key IN (SELECT unnest(?)) ORDER BY former, node LIMIT 1",
            keys,
        )
    return node


def nodes_with_heading(store: Store, text: str) -> list[int]:
    """The records that have this heading in any form, authorized ones first."""
    found = store.rows(
        "SELECT node FROM headings WHERE key = ? AND role IN ('authorized', 'parallel', 'variant')"
        " GROUP BY node ORDER BY NOT bool_or(role = 'authorized'), node",
        fold(text),
    )
    return [node for (node,) in found]


def near_headings(store: Store, text: str, most: int = 8) -> list[tuple[str, str]]:
    """Identifiers and headings of records with all of these words, or else with a like spelling."""
    key = fold(text)
    every_word = " AND ".join(["contains(key, ?)"] * len(key.split())) or "false"
    for condition, values in (
        (every_word, key.split()),
        ("jaro_winkler_similarity(left(key, ?), ?) > 0.85", [len(key) + 2, key]),
    ):
        found = store.rows(
            f"""SELECT id, heading FROM records JOIN (
                SELECT node, max(jaro_winkler_similarity(key, ?)) AS likeness FROM headings
                WHERE {condition} GROUP BY node ORDER BY likeness DESC, node LIMIT {most}
            ) USING (node) ORDER BY likeness DESC, id""",
            key,
            *values,
        )
        if found:
            return found
    return []


def require_nodes(store: Store, identifier: str | None, heading: str | None) -> list[int]:
    """The records to display for an identifier or a heading; having none is an error."""
    if identifier is not None:
        node = node_of(store, identifier)
        if node is None:
            raise InputError(f'no record has the identifier "{identifier}"')
        if store.value("SELECT type = 'resource' OR tag IS NULL FROM records WHERE node = ?", node):
            raise InputError(f"{identifier} has no authority heading, and so no display")
        return [node]
    if found := nodes_with_heading(store, heading or ""):
        return found
    # "Orwell, George" is enough, when only one record has such a heading before its dates.
    longer = "SELECT DISTINCT node FROM headings WHERE starts_with(key, ?) LIMIT 2"
    if len(rows := store.rows(longer, fold(heading or "") + " ")) == 1:
        return [rows[0][0]]
    near = "; ".join(f'"{text}" ({id})' for id, text in near_headings(store, heading or ""))
    raise InputError(
        f'no record has the heading "{heading}"' + f". Near matches: {near}" * bool(near)
    )


def read_node(store: Store, node: int) -> Node:
    *summary, profile = store.rows(
        "SELECT id, heading, kind, type, deleted, name || ' #' || number, profile"
        " FROM records JOIN sources USING (source) WHERE node = ?",
        node,
    )[0]
    record = stored_record(
        *store.rows("SELECT leader, tags, fields FROM marc WHERE node = ?", node)[0]
    )
    loader = loader_for(store.profiles[profile], authority=summary[3] != "resource")
    identity = loader.identify(record)
    fields = {
        index: Field(
            tag, indicators(data), pairs := subfields(data), loader.control(tag, pairs, identity)
        )
        for index, (tag, data) in enumerate(zip(record.tags, record.fields, strict=True))
        if not is_control(tag, data)
    }
    forms: dict[str, list[Heading]] = {"authorized": [], "variant": [], "parallel": []}
    in_order = "WHERE node = ? ORDER BY position, field"
    for role, text, language, index in store.rows(
        f"SELECT role, text, language, field FROM headings {in_order}", node
    ):
        forms.get(role, []).append(Heading(text, language, fields[index]))
    links = store.rows(
        "SELECT text, relations, identifier, records.id, resolution, links.field FROM links"
        " LEFT JOIN records ON records.node = target WHERE links.node = ? ORDER BY position, link",
        node,
    )
    return Node(
        *summary,  # type: ignore[misc]
        headings=forms["authorized"],
        variants=forms["variant"],
        parallels=forms["parallel"],
        notes=[text for (text,) in store.rows(f"SELECT text FROM notes {in_order}", node)],
        links=[Link(*row[:5], fields[row[5]]) for row in links],  # type: ignore[call-arg]
        fields=list(fields.values()),
        record=record.to_pymarc(),
    )
