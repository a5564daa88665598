"""What a rule is."""

from collections.abc import Callable
from dataclasses import dataclass, field

from graphbuilder.graph.store import Store


@dataclass(frozen=True)
class Rule:
    """One check, with its own manual page. The tests run both of its examples."""

    name: str
    severity: str
    explanation: str
    #: Records in line notation that break the rule, and the same records mended.
    wrong: str
    right: str
    #: Selects `node`, and any of: `link`, or `tag`, `field` and `data`, for the field at fault;
    #: `target`, the other record; `answer`, its link back; `coded`; `detail`; `case`;
    #: `suggestion`, or `model`, the record from which one is made.
    query: str
    #: The message for each `case`. It may name {heading}, {target}, {target_heading}, {tag},
    #: {text}, {stated}, {answered}, {model} and {detail}.
    messages: dict[str, str]
    #: Steps that make the working tables which the query reads.
    needs: tuple[Callable[[Store], object], ...] = field(default=())
