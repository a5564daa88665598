"""Looking up a record: by identifier, by any of its headings, or by a near match."""

from graphbuilder.errors import InputError
from graphbuilder.graph.store import Store
from graphbuilder.loader.chunks import loader_for
from graphbuilder.loader.folding import fold
from graphbuilder.vocabulary.messages import Message


def node_of(store: Store, identifier: str) -> int | None:
    """The node with this 001, or else with this spelling of one of its identifiers."""
    node: int | None = store.value("SELECT node FROM records WHERE id = ?", identifier.strip())
    if node is None:
        keys = [
            loader_for(profile).identifiers.key(identifier)
            for profile in store.settings.profiles.values()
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
    return store.column(
        "SELECT node FROM headings WHERE key = ? AND role IN ('authorized', 'parallel', 'variant')"
        " GROUP BY node ORDER BY NOT bool_or(role = 'authorized'), node",
        fold(text),
    )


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
            raise InputError(Message("graph.unknown-identifier", id=identifier))
        if store.value("SELECT type = 'resource' OR tag IS NULL FROM records WHERE node = ?", node):
            raise InputError(Message("graph.no-display", id=identifier))
        return [node]
    if found := nodes_with_heading(store, heading or ""):
        return found
    # "Orwell, George" is enough, when only one record has such a heading before its dates.
    longer = "SELECT DISTINCT node FROM headings WHERE starts_with(key, ?) LIMIT 2"
    if len(found := store.column(longer, fold(heading or "") + " ")) == 1:
        return found
    near = [
        Message("graph.named", heading=text, id=id)
        for id, text in near_headings(store, heading or "")
    ]
    if near:
        raise InputError(Message("graph.near-heading", heading=heading, near=near))
    raise InputError(Message("graph.unknown-heading", heading=heading))
