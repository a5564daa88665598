"""Which lines of a text make one record."""

from collections.abc import Iterator

from graphbuilder.marc.serialisations.roles import (
    BANNER,
    BLANK,
    BROKEN,
    CAPTION,
    FIRST_IN_RECORD,
    PAGE_BREAK,
    REST,
    WRAPPED,
)

_NO_TAGS = frozenset({BLANK, PAGE_BREAK, CAPTION, REST, WRAPPED})


def group_records(roles: list[str]) -> Iterator[tuple[int, int]]:
    """Each record's first line, and the line after its last."""
    spaced = is_double_spaced(roles)
    start = end = 0
    held: list[str] = []
    for first, last, tags in _blocks(roles):
        if held and _starts_record(tags, held, spaced, roles[end:first]):
            yield start, end
            held = []
        if not held:
            start = first
        end = last
        held += tags
    if held:
        yield start, end


def is_double_spaced(roles: list[str]) -> bool:
    """If so, blank lines say nothing about where records end."""
    return not FIRST_IN_RECORD.isdisjoint(roles) and all(
        len(tags) == 1 and (not first or roles[first - 1] in _NO_TAGS)
        for first, _, tags in _blocks(roles)
    )


def _blocks(roles: list[str]) -> Iterator[tuple[int, int, list[str]]]:
    """Runs of lines that surely belong together, with their tags."""
    start = end = 0
    tags: list[str] = []
    parted = False
    for number, role in enumerate(roles):
        if role in _NO_TAGS:
            parted = role not in (REST, WRAPPED)
            if not parted:
                end = number + 1
            continue
        if tags and (parted or role in FIRST_IN_RECORD):
            yield start, end, tags
            tags = []
        if not tags:
            start, parted = number, False
        tags.append(role)
        end = number + 1
    if tags:
        yield start, end, tags


def _has_data(tags: list[str]) -> bool:
    return any(tag >= "010" and tag not in FIRST_IN_RECORD for tag in tags)


def _starts_record(tags: list[str], held: list[str], spaced: bool, gap: list[str]) -> bool:
    """Whether a block is a new record, or more of the one held. `gap` lies between them."""
    if tags[0] in FIRST_IN_RECORD:
        return _opens_another(tags[0], held, spaced, gap)
    numbers = [tag for tag in tags if tag.isdigit()]
    if spaced or not numbers:
        return False
    has_no_heading = min(numbers) >= "300" and BROKEN not in tags
    if has_no_heading and CAPTION not in gap:
        return False
    is_marked = not FIRST_IN_RECORD.isdisjoint(held)
    highest = max((tag for tag in held if tag.isdigit()), default="")
    if has_no_heading:
        return not is_marked or (BLANK in gap and numbers[0][0] < highest[:1])
    if is_marked and PAGE_BREAK in gap:  # a page may end anywhere
        return numbers[0] < "300" and any("100" <= tag < "300" and tag in held for tag in numbers)
    return not is_marked or BROKEN in tags or (highest >= "100" and numbers[0] <= highest)


def _opens_another(role: str, held: list[str], spaced: bool, gap: list[str]) -> bool:
    """Systems differ in the order of a record's first lines, and some put 001 further down."""
    if role == BANNER:
        return held != [BANNER]
    if role in held:
        return True
    if _has_data(held):
        return role != "001" or bool(gap)
    return BLANK in gap and not spaced and "001" in held
