"""The form in which a library writes its links. docs/practice.md describes the keys."""

import re
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from graphbuilder.errors import ConfigurationError
from graphbuilder.vocabulary.messages import Message
from graphbuilder.vocabulary.tables import make_row


class FinalStop(StrEnum):
    """What becomes of a heading's last full stop in a link."""

    KEPT = "kept"
    DROPPED = "dropped"
    ADDED = "added"


@dataclass(frozen=True)
class LinkForm:
    """None leaves a part to the next source: the file's practice, and then the standard."""

    identifiers: list[str] | None = None
    order: str | None = None
    copied: str | None = None
    fillers: str | None = None
    length: int | None = None
    indicators: dict[str, str] | None = None
    final_stop: str | None = None
    unicode: str | None = None

    def over(self, other: "LinkForm") -> "LinkForm":
        return replace(other, **{k: value for k, value in vars(self).items() if value is not None})


def read_link_form(values: dict[str, Any], where: str) -> LinkForm:
    form = make_row(LinkForm, values, where)
    indicators = form.indicators or {}
    for written, shape, example in (
        (form.identifiers or [], r"\$\w \S+", "$3 001"),
        ([form.order], r"[0-9a-z]*", "0357a"),
        ([form.copied], r"[0-9]*", "78"),
        ([form.fillers], r"[x|# ]{0,7}", "x|xxx"),
        (indicators, r"5\d\d ..", "510 0#"),
        (indicators.values(), "..", "02"),
        ([form.final_stop], "|".join(FinalStop), FinalStop.KEPT),
        ([form.unicode], "NFC|NFD|MARC-8", "NFC"),
    ):
        for value in written:
            if value is not None and not re.fullmatch(shape, value):
                raise ConfigurationError(
                    Message("settings.profile.bad-form", where=where, value=value, example=example)
                )
    return form
