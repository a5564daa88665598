"""Writing a MARC 21 5XX."""

from collections.abc import Sequence

from graphbuilder.loader.draft import Pairs
from graphbuilder.marc.record import RawField, Record, indicators, subfield, subfields
from graphbuilder.mender.writers.base import CannotWriteError, TracingWriter
from graphbuilder.vocabulary.messages import Message


class Marc21Writer(TracingWriter):
    identifier_code = "0"
    order = "68wia4012579"
    usual_forms = ("agency", "010(DLC)")

    def identifiers_of(self, record: Record) -> Pairs:
        pairs = super().identifiers_of(record)
        uri = self.loader.identifiers.own_uri(record)
        return pairs or ([("0", uri)] if uri and self.profile.link_identifiers else [])

    def can_code(self, name: str) -> bool:
        relation = self.profile.table[name]
        return bool(relation.marc21 or relation.words or relation.codes)

    def coding(self, names: Sequence[str], like: str) -> Pairs:
        relations = [self.profile.table[name] for name in names if self.can_code(name)]
        relations = [relation for relation in relations if not relation.vague]
        if not relations:
            return []
        if "\x1f4" in like and all(relation.codes for relation in relations):
            return [("w", "r"), *(("4", relation.codes[0]) for relation in relations)]
        if len(relations) == 1 and relations[0].marc21 and "\x1fi" not in like:
            return [("w", relations[0].marc21)]
        words = [(relation.words or [relation.label])[0] for relation in relations]
        return [("w", "r"), *(("i", f"{word.capitalize()}:") for word in words)]

    def sharpened(self, field: RawField, names: Sequence[str], like: str) -> RawField:
        if "\x1fi" in field.data or "\x1f4" in field.data:
            raise CannotWriteError(Message("mend.answer-has-words"))
        (_, code), *words = self.coding(names, like)
        pairs = [("w", code + (subfield(field.data, "w") or "")[1:]), *words]
        return RawField(field.tag, self._with(field.data, pairs, "w"))

    def heading_of(self, record: Record, index: int, holder_kind: str) -> tuple[str, str, Pairs]:
        tag, data = record.tags[index], record.fields[index]
        if tag == "880":
            tag = (subfield(data, "6") or "")[:3]
        pairs = [pair for pair in subfields(data) if self.loader.punctuator.is_text(tag, *pair)]
        return "5" + tag[1:], indicators(data), pairs
