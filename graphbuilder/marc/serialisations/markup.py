"""Finding and changing XML's elements in its bytes, so that all else stays as it was written."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_ATTRIBUTE = re.compile(rb"""\s([^\s=<>/]+)\s*=\s*("[^"<]*"|'[^'<]*')""")
_MARKUP = re.compile(
    rb"(?P<aside><!--.*?-->|<\?.*?\?>)|<!\[CDATA\[.*?\]\]>"
    rb"""|<(?P<closes>/?)(?P<name>[^\s<>/!?]+)(?:[^<>"']|"[^"<]*"|'[^'<]*')*+>""",
    re.DOTALL,
)
#: For each attribute that declares a namespace, such as `xmlns:m`, its value in quotation marks.
Declarations = dict[bytes, bytes]


class Tag(NamedTuple):
    name: bytes
    text: bytes
    start: int
    end: int

    @property
    def closes(self) -> bool:
        return self.text.startswith(b"</")

    @property
    def is_empty(self) -> bool:
        return self.text.endswith(b"/>")

    @property
    def local_name(self) -> bytes:
        return self.name.rpartition(b":")[2]

    @property
    def prefix(self) -> bytes:
        """With its colon, if there is one."""
        return self.name.removesuffix(self.local_name)

    @property
    def binding(self) -> bytes:
        """The attribute that declares this element's namespace."""
        return (b"xmlns:" + self.prefix).removesuffix(b":")

    @property
    def attributes(self) -> dict[bytes, bytes]:
        """The values keep their quotation marks."""
        return dict(_ATTRIBUTE.findall(self.text))

    @property
    def declarations(self) -> Declarations:
        if b"xmlns" not in self.text:
            return {}
        return {n: v for n, v in self.attributes.items() if n.partition(b":")[0] == b"xmlns"}


class Element(NamedTuple):
    #: All that stands between its elder sibling and itself.
    before: bytes
    tag: Tag
    content: bytes
    closing: bytes

    def __bytes__(self) -> bytes:
        return self.before + self.tag.text + self.content + self.closing

    @property
    def indent(self) -> bytes:
        return self.before[len(self.before.rstrip()) :]

    def holding(self, content: bytes) -> "Element":
        if not self.tag.is_empty:
            return self._replace(content=content)
        opening = self.tag._replace(text=self.tag.text[:-2] + b">")
        return Element(self.before, opening, content, b"</%s>" % self.tag.name)

    def with_text(self, text: bytes) -> "Element":
        """With other text, and the comments and instructions that stood in the old."""
        return self.holding(b"".join(asides(self.content)) + text)

    def with_attribute(self, name: bytes, quoted: bytes) -> "Element":
        return self._replace(
            tag=self.tag._replace(text=with_attribute(self.tag.text, name, quoted))
        )


def tags(data: bytes) -> Iterator[Tag]:
    for found in _MARKUP.finditer(data):
        if found["name"]:
            yield Tag(found["name"], found[0], *found.span())


def asides(data: bytes) -> list[bytes]:
    """The comments and processing instructions."""
    return [found[0] for found in _MARKUP.finditer(data) if found["aside"]]


def children(content: bytes) -> tuple[list[Element], bytes]:
    """The outermost elements, and what follows the last."""
    elements, position = [], 0
    opened: list[Tag] = []
    for tag in tags(content):
        if tag.closes and not opened:
            break
        if not tag.closes:
            opened.append(tag)
        if tag.closes or tag.is_empty:
            opening = opened.pop()
            if not opened:
                inner, closing = content[opening.end : tag.start], tag.text if tag.closes else b""
                elements.append(Element(content[position : opening.start], opening, inner, closing))
                position = tag.end
    return elements, content[position:]


def with_attribute(opening: bytes, name: bytes, quoted: bytes) -> bytes:
    """A start tag in which an attribute has this value."""
    for found in _ATTRIBUTE.finditer(opening):
        if found[1] == name:
            return opening[: found.start(2)] + quoted + opening[found.end(2) :]
    end = len(opening.removesuffix(b">").removesuffix(b"/"))
    return b"%s %s=%s%s" % (opening[:end], name, quoted, opening[end:])
