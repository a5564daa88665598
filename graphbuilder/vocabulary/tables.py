"""Reading TOML tables strictly: a misspelt key or a value of the wrong type is an error."""

import difflib
import tomllib
from collections.abc import Iterable
from pathlib import Path
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from graphbuilder.errors import ConfigurationError

HERE = Path(__file__).parent
Row = TypeVar("Row")


def read_table(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise ConfigurationError(f"{path}: {error.strerror}") from error
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise ConfigurationError(f"{path}: not a TOML file in UTF-8: {error}") from error


def require_known(name: str, known: Iterable[str], what: str, where: str = "") -> None:
    """Refuse a name that is not among `known`, offering the nearest ones."""
    names = sorted(known)
    if name in names:
        return
    near = difflib.get_close_matches(name, names, n=3)
    hint = f"; did you mean {' or '.join(near)}?" if near else ""
    if not near and len(names) <= 30:
        hint = f"; choose from {', '.join(names)}"
    raise ConfigurationError(f'{where}{": " if where else ""}unknown {what} "{name}"{hint}')


def make_row(kind: type[Row], values: Any, where: str) -> Row:
    """Build a dataclass from a TOML table, checking every key and type."""
    if not isinstance(values, dict):
        raise ConfigurationError(f"{where}: must be a table")
    hints = get_type_hints(kind)
    for key, value in values.items():
        require_known(key, hints, "key", where)
        if not _fits(value, hints[key]):
            expected = hints[key].__name__ if isinstance(hints[key], type) else hints[key]
            raise ConfigurationError(f'{where}: "{key}" must be of type {expected}')
    try:
        return kind(**values)
    except TypeError as error:
        raise ConfigurationError(f"{where}: {str(error).partition(') ')[2]}") from error


def _fits(value: Any, hint: Any) -> bool:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is UnionType:
        return any(_fits(value, argument) for argument in arguments)
    if origin is list:
        return isinstance(value, list) and all(_fits(item, arguments[0]) for item in value)
    if origin is dict:
        return isinstance(value, dict) and all(_fits(v, arguments[1]) for v in value.values())
    return hint is Any or isinstance(value, hint)
