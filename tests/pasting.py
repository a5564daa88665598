"""Records as catalogues show them and as pasting leaves them, written without the product."""

import textwrap
from dataclasses import dataclass

from graphbuilder.marc.record import subfields


@dataclass(frozen=True)
class Screen:
    """`head` lays out a tag and two indicators, and `subfield` a code and its value."""

    head: str
    subfield: str
    between: str = ""
    blank: str = " "
    control: str = "{} {}"
    leader: str = "LDR {}"
    implies_a: bool = False
    banner: tuple[str, ...] = ()

    def lines(self, record):
        lines = [*self.banner, self.leader.format(record.leader)]
        for tag, data in zip(record.tags, record.fields, strict=True):
            if tag < "010":
                lines.append(self.control.format(tag, data))
                continue
            pairs = subfields(data)
            parts = [self.subfield.format(*pair) for pair in pairs]
            if self.implies_a and pairs[0][0] == "a":
                parts[0] = pairs[0][1]
            head = self.head.format(tag, *data[:2].replace(" ", self.blank))
            lines += (head + self.between.join(parts)).split("\n")
        return lines


SCREENS = {
    "standard": Screen("{} {}{}", "${}{}", blank="#"),
    "spaced dollars": Screen("{} {}{} ", "${} {}", " ", blank="_"),
    "spaced bars": Screen("{}\t{}{} ", "|{} {}", " ", blank="_", control="{}\t{}"),
    "bars in cells": Screen("{}\t{}\t{}\t", "|{} {}", " ", control="{}\t{}"),
    "bars, implied a": Screen(
        "{} {}{} ", "|{}{}", control="{}    {}", leader="LEADER {}", implies_a=True
    ),
    "daggers, implied a": Screen("{} {}{} ", "ǂ{} {}", " ", control="{}    {}", implies_a=True),
    "double daggers": Screen("{} {}{} ", "‡{}{}", blank="\\", leader="000 {}"),
    "underscores": Screen("{} {}{} ", "_{}{}", "\n       ", control="{}     {}"),
    "underscores in line": Screen("{} {}{} ", "_{}{}", " "),
    "joined": Screen("{}{}{}\t", "|{} {}", " ", control="{}\t{}", leader="LDR\t{}"),
    "joined, implied a": Screen("{}{}{}\t", "|{} {}", " ", control="{}\t{}", implies_a=True),
    "packed": Screen("{}{}{}", "ǂ{} {}", " ", control="{}  {}", implies_a=True),
    "MarcEdit": Screen("={}  {}{}", "${}{}", blank="\\", control="={}  {}", leader="=LDR  {}"),
    "Symphony": Screen(
        ".{}. {}{}",
        "|{}{}",
        control=".{}. |a{}",
        leader=".000. |a{}",
        banner=("*** DOCUMENT BOUNDARY ***", "FORM=PERSONAL"),
    ),
}


def shown(records, screen):
    return "\n".join("\n".join(screen.lines(record)) + "\n" for record in records)


def pasted(records, screen, pick):
    """The records, with a random choice of what editors, browsers and mail do to them."""
    ending = pick.choice(["\n", "\r\n", "\r", "\v", "\u2028"])
    between = pick.choice([ending, "\f", "\ufeff", f"{ending}\ufeff", f"Record 7{ending}", ""])
    width, indent = pick.choice([None, 64, 72]), pick.choice(["", " " * 7])
    no_break, paged = pick.random() < 0.3, pick.random() < 0.3
    texts = []
    for record in records:
        lines = []
        for line in screen.lines(record):
            if no_break:
                line = line[:7].replace(" ", "\xa0") + line[7:]
            lines += _wrapped(line, width, indent)
        if paged:
            lines[pick.randrange(len(lines))] += ending + "\f"
        texts.append("".join(line if line.endswith("\f") else line + ending for line in lines))
    return between.join(texts)


def _wrapped(line, width, indent):
    if width is None or len(line) <= width or "  " in line[12:]:
        return [line]
    options = {"expand_tabs": False, "replace_whitespace": False, "break_long_words": False}
    first, *rest = textwrap.wrap("x" * 12 + line[12:], width, **options)
    return [line[:12] + first[12:], *(indent + more for more in rest)]
