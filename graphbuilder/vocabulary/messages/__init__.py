"""Everything that the product says, as a code and its values. The words are in en/.

The code `damage.too-long` names the key `too-long` in `en/damage.toml`. A sentence names its
values in braces. Beside Python's own formats, `{count:link|links}` picks the singular or the
plural, and `{names:, }` joins a list with what follows the colon.
"""

import tomllib
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

import msgspec

from graphbuilder.errors import GraphbuilderError

ENGLISH = Path(__file__).parent / "en"


class Message:
    """A code and its values: text, numbers, other messages, or lists of those.

    `str()` puts it into words. Nothing else reads them.
    """

    __slots__ = ("code", "values")

    def __init__(self, code: str, /, **values: object) -> None:
        self.code = code
        self.values = values

    def __str__(self) -> str:
        values = {name: _formattable(value) for name, value in self.values.items()}
        return sentence(self.code).format_map(values)

    def __repr__(self) -> str:
        return f"Message({self.code!r}, **{self.values!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and (self.code, self.values) == (other.code, other.values)

    def __hash__(self) -> int:
        return hash(self.as_json())

    def as_json(self) -> str:
        """The form in which a graph holds a message: `{"code": ..., "values": {...}}`."""
        return as_json(self)

    @staticmethod
    def of(error: GraphbuilderError) -> "Message":
        """The message that an error was made from."""
        message = error.message
        return message if isinstance(message, Message) else Message("run.verbatim", text=str(error))

    @staticmethod
    def from_json(text: str) -> "Message":
        message: Message = revived(msgspec.json.decode(text))
        return message


def as_json(value: object) -> str:
    """Any value as JSON, with the messages in it."""
    return msgspec.json.encode(value, enc_hook=_storable).decode()


def revived(stored: Any) -> Any:
    """A value read from JSON, with each object in it turned back into its message."""
    if isinstance(stored, dict):
        values = {name: revived(value) for name, value in stored["values"].items()}
        return Message(stored["code"], **values)
    if isinstance(stored, list):
        return [revived(item) for item in stored]
    return stored


def _storable(value: object) -> object:
    if isinstance(value, Message):
        return {"code": value.code, "values": value.values}
    if isinstance(value, PathLike | str):
        return str(value)
    raise TypeError(f"a message cannot hold a {type(value).__name__}")


class _Count(int):
    def __format__(self, spec: str) -> str:
        singular, bar, plural = spec.partition("|")
        if not bar:
            return format(int(self), spec)
        return singular if self == 1 else plural


class _Listing(list[object]):
    def __format__(self, separator: str) -> str:
        return separator.join(map(str, self))


def _formattable(value: object) -> object:
    if isinstance(value, int):
        return _Count(value)
    if isinstance(value, list | tuple):
        return _Listing(value)
    return "" if value is None else value


@cache
def sentences(topic: str) -> dict[str, str]:
    """One file's sentences, by their keys. Those in a table are known as `table.key`."""
    found: dict[str, str] = {}
    for key, entry in tomllib.loads((ENGLISH / f"{topic}.toml").read_text("utf-8")).items():
        if isinstance(entry, dict):
            found |= {f"{key}.{inner}": words for inner, words in entry.items()}
        else:
            found[key] = entry
    return found


def sentence(code: str) -> str:
    topic, _, key = code.partition(".")
    return sentences(topic)[key]
