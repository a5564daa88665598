"""The records that may be only half there, because their files were cut off."""

from graphbuilder.graph.store import Store
from graphbuilder.marc.serialisations.lines import LineFormat
from graphbuilder.marc.serialisations.registry import SERIALISATIONS
from graphbuilder.mender.writers.base import CannotWriteError
from graphbuilder.resolver.hits import HitRecord
from graphbuilder.vocabulary.messages import Message

_CUT_OFF = "damage.notice.cut-off"


class Cuts:
    """Only lines can stop anywhere and still read as a record; other halves are never loaded."""

    def __init__(self, store: Store) -> None:
        # The notices, since a saved graph keeps them too.
        names = {each.values["file"] for each in store.settings.notices if each.code == _CUT_OFF}
        sources = [
            number
            for number, file in enumerate(store.sources)
            if file.name in names and isinstance(SERIALISATIONS[file.serialisation], LineFormat)
        ]
        self._files = _last_records(store, sources) if sources else {}

    def require_whole(self, *records: HitRecord | None) -> None:
        for record in records:
            if record and record.node in self._files:
                file = self._files[record.node]
                raise CannotWriteError(Message("mend.cut-off", id=record.id, file=file))


def _last_records(store: Store, sources: list[int]) -> dict[int, str]:
    """The node with which each file ends, if that record was loaded, and the file's name."""
    return dict(
        store.given(cut_sources=sources).rows(
            """SELECT node, name FROM records JOIN sources USING (source) JOIN (
                SELECT source, max(number) AS number FROM (
                    SELECT source, number FROM records
                    UNION ALL SELECT source, number FROM superseded
                    UNION ALL SELECT source, number FROM skipped
                ) WHERE list_contains(cut_sources(), source) GROUP BY source
            ) USING (source, number)"""
        )
    )
