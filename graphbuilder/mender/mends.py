"""The field that would mend a finding. `check` prints it, and `fix` writes it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from graphbuilder.graph.schema import LinkRole
from graphbuilder.graph.store import Store, StoredRecord
from graphbuilder.marc.record import RawField, Record
from graphbuilder.mender.writers.base import CannotWriteError, Example, TracingWriter
from graphbuilder.mender.writers.marc21 import Marc21Writer
from graphbuilder.mender.writers.unimarc import UnimarcWriter
from graphbuilder.resolver.hits import Hit, HitRecord
from graphbuilder.resolver.rules.rule import Remedy
from graphbuilder.vocabulary.headings import MARC21, UNIMARC
from graphbuilder.vocabulary.messages import Message

_WRITERS: dict[str, type[TracingWriter]] = {UNIMARC: UnimarcWriter, MARC21: Marc21Writer}
# By identifier, so that the order of the records decides nothing.
_EXAMPLES = """
    SELECT data, leader, tags, fields FROM (
        SELECT id, link, data, target FROM links JOIN records USING (node)
        WHERE role = 'tracing' AND target IS NOT NULL AND profile = ?
        ORDER BY resolution NOT IN ('identifier', 'alias'), id, link LIMIT 200
    ) JOIN marc ON marc.node = target ORDER BY id, link"""


@dataclass(frozen=True)
class Mend:
    """A change to one record: a new field when `index` is None, or else a change to that one."""

    index: int | None
    before: RawField
    make: Callable[[RawField], RawField]
    #: Why a cataloguer must confirm it, when it is not the only right answer.
    doubt: Message | None = None


def record_to_edit(hit: Hit) -> HitRecord | None:
    remedy = hit.rule.remedy
    return hit.target if remedy and remedy.edits_target else hit.record


class Mender:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._profiles = store.settings.profiles
        self._writers: dict[str, TracingWriter] = {}

    def _writer(self, name: str) -> TracingWriter:
        if name not in self._writers:
            examples = [
                Example(data, StoredRecord(leader, tags, fields).parsed())
                for data, leader, tags, fields in self._store.rows(_EXAMPLES, name)
            ]
            profile = self._profiles[name]
            self._writers[name] = _WRITERS[profile.dialect](profile, examples)
        return self._writers[name]

    def mend(self, hit: Hit) -> Mend:
        """Raises CannotWriteError when there is no field to suggest."""
        remedy, link, edited = hit.rule.remedy, hit.link, record_to_edit(hit)
        if not (remedy and link and edited and hit.suggested and hit.suggested_marc):
            raise CannotWriteError(Message("mend.no-sure-record"))
        if link.role in (LinkRole.ENTRY, LinkRole.ACCESS):
            raise CannotWriteError(Message("mend.bibliographic"))
        writer = self._writer(edited.profile)
        if self._profiles[hit.suggested.profile].dialect != writer.profile.dialect:
            raise CannotWriteError(Message("mend.other-dialect"))
        named, index = hit.suggested_marc.parsed(), hit.suggested.heading_field
        if index is None:
            raise CannotWriteError(Message("mend.no-heading", id=hit.suggested.id))
        if not remedy.edits_target:
            make = partial(_corrected, writer, remedy, named, index, edited.kind)
            return Mend(link.index, link.field, make)
        names, doubt = _inverses(hit.codes_at_fault, writer)
        if remedy is Remedy.SHARPEN_ANSWER and hit.answer:
            sharpen = partial(writer.sharpened, names=names, like=link.data)
            return Mend(hit.answer.index, hit.answer.field, sharpen, doubt)
        new = writer.new_link(named, index, edited.kind, names, link.data)
        return Mend(None, new, lambda field: field, doubt)


def _corrected(
    writer: TracingWriter, remedy: Remedy, named: Record, index: int, kind: str, field: RawField
) -> RawField:
    if remedy is Remedy.IDENTIFY:
        return writer.identified(field, named)
    field = writer.refreshed(field, named, index, kind)
    if remedy is Remedy.REDIRECT and writer.identifiers_of(named):
        return writer.identified(field, named)
    return field


def _inverses(coded: list[str], writer: TracingWriter) -> tuple[list[str], Message | None]:
    profile, names, doubt = writer.profile, [], None
    for name in coded:
        if name not in profile.table:
            raise CannotWriteError(
                Message("mend.unknown-relation", profile=profile.name, name=name)
            )
        options = [option for option in profile.inverses_of(name) if writer.can_code(option)]
        if len(options) > 1:
            labels = [Message("mend.quoted", text=profile.table[each].label) for each in options]
            doubt = Message("mend.several-inverses", options=labels)
        elif not options and profile.expects(name) == "inverse":
            raise CannotWriteError(Message("mend.no-code", name=name))
        names += options[:1]
    return names, doubt
