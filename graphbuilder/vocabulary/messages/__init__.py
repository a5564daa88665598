"""Everything that the product says, as a code and its values. Each language is a folder here.

The code `damage.too-long` names the key `too-long` in `en/damage.toml`. A sentence names its
values in braces. Beside Python's own formats, `{count:link|links}` picks the singular or the
plural, `{names:, }` joins a list with what follows the colon, and `{kind:term}` translates one of
the product's own words, such as a kind of heading or a relation's label.
"""

import tomllib
from collections.abc import Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

import msgspec

from graphbuilder.errors import GraphbuilderError

CATALOGUES = Path(__file__).parent


@dataclass(frozen=True, eq=False)
class Language:
    #: The folder of its sentences.
    code: str
    #: The product's English words, translated.
    terms: Mapping[str, str] = field(default_factory=dict)
    #: The user's sentences, which stand before the folder's.
    own_sentences: Mapping[str, str] = field(default_factory=dict)


ENGLISH = Language("en")
#: The language in which messages are put into words. Each thread has its own.
SPOKEN = ContextVar("spoken", default=ENGLISH)


class Message:
    """A code and its values: text, numbers, other messages, or lists of those.

    `str()` puts it into words, in the language being spoken. Nothing else reads them.
    """

    __slots__ = ("code", "values")

    def __init__(self, code: str, /, **values: object) -> None:
        self.code = code
        self.values = values

    def __str__(self) -> str:
        return sentence(self.code).format_map(_Formattable(self.values))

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
            return format(int(self), spec).replace(",", sentence("language.thousands"))
        return singular if str(int(self)) in sentence("language.singular").split() else plural


class _Text(str):
    def __format__(self, spec: str) -> str:
        return SPOKEN.get().terms.get(self, self) if spec == "term" else str.__format__(self, spec)


class _Listing(list[object]):
    def __format__(self, separator: str) -> str:
        return separator.join(map(str, self))


class _Formattable:
    """A message's values, each wrapped only if its sentence asks for it."""

    __slots__ = ("_values",)

    def __init__(self, values: dict[str, object]) -> None:
        self._values = values

    def __getitem__(self, name: str) -> object:
        value = self._values[name]
        if isinstance(value, str):
            return _Text(value)
        if isinstance(value, int):
            return _Count(value)
        if isinstance(value, list | tuple):
            return _Listing(value)
        return "" if value is None else value


@cache
def sentences(topic: str, language: str = "en") -> dict[str, str]:
    """One file's sentences, by their keys. Those in a table are known as `table.key`."""
    found: dict[str, str] = {}
    path = CATALOGUES / language / f"{topic}.toml"
    for key, entry in tomllib.loads(path.read_text("utf-8")).items():
        if isinstance(entry, dict):
            found |= {f"{key}.{inner}": words for inner, words in entry.items()}
        else:
            found[key] = entry
    return found


def sentence(code: str) -> str:
    language, (topic, _, key) = SPOKEN.get(), code.partition(".")
    return language.own_sentences.get(code) or sentences(topic, language.code)[key]


@cache
def catalogue(language: str) -> dict[str, str]:
    """All the sentences of a language, by their codes."""
    return {
        f"{path.stem}.{key}": words
        for path in sorted((CATALOGUES / language).glob("*.toml"))
        for key, words in sentences(path.stem, language).items()
    }


def term(word: str) -> Message:
    """One of the product's own words, such as a relation's label."""
    return Message("language.term", word=word)
