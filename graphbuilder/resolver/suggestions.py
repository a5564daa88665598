"""The field that would mend a finding. `check` prints it, and `fix` writes it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from graphbuilder.graph.nodes import stored_record
from graphbuilder.graph.store import Store, literal
from graphbuilder.loader.tracings import CannotWriteError, Example, Field, TracingWriter

_EXAMPLES = 200
_ANSWERS = ("missing-reciprocal", "vague-reciprocal", "wrong-reciprocal")
_IDENTIFIES = ("missing-identifier", "unresolved-link", "link-to-replaced", "link-to-variant")
_REFRESHES = ("stale-heading", "kind-mismatch", "link-to-replaced", "link-to-variant")


class Hit(NamedTuple):
    """What a rule's query found, with all that its message and its suggestion need."""

    rule: str
    case: str
    detail: str | None
    suggestion: str | None
    source: str
    # The record that holds the field.
    node: int | None
    record: str
    heading: str
    kind: str
    profile: str
    # The field.
    field: int | None
    tag: str
    data: str | None
    text: str
    role: str | None
    coded: list[str] | None
    link_coded: list[str] | None
    link_relations: list[str] | None
    designator: str | None
    # The other record, and its link back.
    target_node: int | None
    target: str
    target_heading: str
    target_kind: str | None
    target_profile: str | None
    answer_field: int | None
    answer_tag: str | None
    answer_data: str | None
    answer_relations: list[str] | None
    # The record that the suggested field names.
    model_id: str | None
    model_profile: str | None
    model_field: int | None
    model_leader: str | None
    model_tags: str
    model_fields: str


@dataclass(frozen=True)
class Mend:
    """A change to one record: a new field when `field` is None, or else a change to that one."""

    node: int
    field: int | None
    before: Field
    make: Callable[[Field], Field]
    #: Why a cataloguer must confirm it, when it is not the only right answer.
    doubt: str | None = None


class Mender:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._writers: dict[str, TracingWriter] = {}

    def _writer(self, name: str) -> TracingWriter:
        if name not in self._writers:
            # By identifier, so that the order of the records decides nothing.
            rows = self._store.rows(f"""
                SELECT data, leader, tags, fields FROM (
                    SELECT id, link, data, target FROM links JOIN records USING (node)
                    WHERE role = 'tracing' AND target IS NOT NULL AND profile = {literal(name)}
                    ORDER BY resolution NOT IN ('identifier', 'alias'), id, link LIMIT {_EXAMPLES}
                ) JOIN marc ON marc.node = target ORDER BY id, link""")
            examples = [Example(data, stored_record(*record)) for data, *record in rows]
            self._writers[name] = TracingWriter.for_profile(self._store.profiles[name], examples)
        return self._writers[name]

    def mend(self, hit: Hit) -> Mend:
        """Raises CannotWriteError when there is no field to suggest."""
        if hit.model_leader is None or hit.node is None or hit.data is None:
            raise CannotWriteError("no one record is surely the one meant")
        if hit.role == "entry" or hit.kind == "resource":
            raise CannotWriteError("bibliographic records are not changed")
        answering = hit.rule in _ANSWERS
        writer = self._writer((hit.target_profile if answering else hit.profile) or "")
        if self._store.profiles[hit.model_profile or ""].dialect != writer.profile.dialect:
            raise CannotWriteError("the two records are in different formats")
        model, index = (
            stored_record(hit.model_leader, hit.model_tags, hit.model_fields),
            hit.model_field,
        )
        if index is None:
            raise CannotWriteError(f"{hit.model_id} has no heading to trace")
        if not answering:

            def make(field: Field) -> Field:
                if hit.rule in _REFRESHES:
                    field = writer.refreshed(field, model, index, hit.kind)
                by_heading = hit.rule in _REFRESHES and not writer.identifiers_of(model)
                return (
                    writer.identified(field, model)
                    if hit.rule in _IDENTIFIES and not by_heading
                    else field
                )

            return Mend(hit.node, hit.field, (hit.tag, hit.data), make)
        names, doubt = self._inverses(hit, writer)
        assert hit.target_node is not None
        if hit.rule == "vague-reciprocal":
            answer, like = (hit.answer_tag or "", hit.answer_data or ""), hit.data
            return Mend(
                hit.target_node,
                hit.answer_field,
                answer,
                lambda f: writer.sharpened(f, names, like),
                doubt,
            )
        new = writer.new_link(model, index, hit.target_kind or "other", names, hit.data)
        return Mend(hit.target_node, None, new, lambda field: field, doubt)

    def _inverses(self, hit: Hit, writer: TracingWriter) -> tuple[list[str], str | None]:
        profile, names, doubt = writer.profile, [], None
        for name in hit.coded or []:
            if name not in profile.table:
                raise CannotWriteError(f'profile {profile.name} does not know "{name}"')
            options = [option for option in profile.inverses_of(name) if writer.can_code(option)]
            if len(options) > 1:
                either = " or ".join(f'"{profile.table[option].label}"' for option in options)
                doubt = f"the answer may be {either}, and only a cataloguer can say which"
            elif not options and profile.expects(name) == "inverse":
                raise CannotWriteError(f'this format has no code for the inverse of "{name}"')
            names += options[:1]
        return names, doubt
