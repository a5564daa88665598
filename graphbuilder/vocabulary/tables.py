"""Reading TOML tables strictly: a misspelt key or a value of the wrong type is an error."""

import dataclasses
import difflib
import tomllib
from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from graphbuilder.errors import ConfigurationError
from graphbuilder.vocabulary.messages import Message

HERE = Path(__file__).parent
Row = TypeVar("Row")
_MOST_CHOICES_SHOWN = 30


def read_table(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise ConfigurationError(
            Message("settings.inaccessible", file=path, cause=error.strerror)
        ) from error
    except (RecursionError, ValueError) as error:
        raise ConfigurationError(
            Message("settings.not-toml", file=path, cause=str(error))
        ) from error


def require_known(name: str, known: Collection[str], what: Message, where: str = "") -> None:
    """Refuse a name that is not among `known`, offering the nearest ones."""
    if name in known:
        return
    names = sorted(known)
    if near := difflib.get_close_matches(str(name), names, n=3):
        mistake = Message("settings.unknown-near", what=what, name=name, near=near)
    elif len(names) <= _MOST_CHOICES_SHOWN:
        mistake = Message("settings.unknown-among", what=what, name=name, known=names)
    else:
        mistake = Message("settings.unknown", what=what, name=name)
    raise ConfigurationError(
        Message("settings.at", where=where, mistake=mistake) if where else mistake
    )


def require_type(value: object, expected: Any, key: str, where: str) -> None:
    try:
        msgspec.convert(value, expected)
    except msgspec.ValidationError as error:
        name = expected.__name__ if isinstance(expected, type) else str(expected)
        raise ConfigurationError(
            Message("settings.wrong-type", where=where, key=key, expected=name)
        ) from error


def require_keys(kind: type, values: Any, where: str) -> None:
    """Refuse a table that has a key which the dataclass lacks, or a value of the wrong type."""
    if not isinstance(values, dict):
        raise ConfigurationError(Message("settings.not-a-table", where=where))
    types = _types(kind)
    for key, value in values.items():
        require_known(key, types, Message("settings.what.key"), where)
        require_type(value, types[key], key, where)


def make_row(kind: type[Row], values: Any, where: str) -> Row:
    """Build a dataclass from a TOML table."""
    require_keys(kind, values, where)
    for field in dataclasses.fields(kind):  # type: ignore[arg-type]
        required = field.default is field.default_factory is dataclasses.MISSING
        if required and field.name not in values:
            raise ConfigurationError(Message("settings.missing-key", where=where, key=field.name))
    return kind(**values)


@cache
def _types(kind: type) -> dict[str, Any]:
    return {field.name: field.type for field in dataclasses.fields(kind)}
