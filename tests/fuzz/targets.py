"""Each target: what it asserts of some bytes and a scratch folder, and how its seeds are made."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from fuzz import records, seeds, settings


class Target(NamedTuple):
    check: Callable[[bytes, Path], None]
    seeds: Callable[[], list[bytes]]


def serialisation(name):
    return Target(partial(records.splicing, name), partial(seeds.files_in, name))


TARGETS = {
    "iso2709": serialisation("ISO 2709"),
    "marcxml": serialisation("MARCXML"),
    "json": serialisation("MARC-in-JSON"),
    "marcedit": serialisation("MarcEdit text"),
    "aleph": serialisation("Aleph sequential"),
    "symphony": serialisation("Symphony flat"),
    "yaz": serialisation("yaz-marcdump listing"),
    "notation": Target(partial(records.splicing, "line notation"), seeds.screens),
    "recognition": Target(records.reading, seeds.every_charset),
    "encoding": Target(
        records.reading_as_told, lambda: seeds.chosen(len(records.CHARSETS), seeds.every_charset())
    ),
    "stretched": Target(
        records.reading_stretched, lambda: [b"\0\x60\x1f" + seed for seed in seeds.every_layout()]
    ),
    "codecs": Target(records.codec, seeds.texts),
    "loader": Target(records.loading, seeds.under_each_profile),
    "decisions": Target(settings.decisions, lambda: seeds.tables() + seeds.json_lines()),
    "workbook": Target(settings.workbook_part, seeds.workbook_parts),
    "suggestion": Target(settings.suggestion, seeds.typed_links),
    "baseline": Target(settings.baseline, seeds.json_lines),
    "profile": Target(settings.profile, seeds.profiles),
    "wording": Target(settings.wording, seeds.wordings),
    "fix": Target(records.whole_run, seeds.every_serialisation),
}
