"""What a rule is."""

from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto
from functools import cached_property

from graphbuilder.graph.database import Scope
from graphbuilder.graph.settings import Settings
from graphbuilder.graph.sql import literal, read_sql
from graphbuilder.graph.steps import Step
from graphbuilder.resolver.views import MESSAGES, OWNERSHIP
from graphbuilder.vocabulary.messages import Message
from graphbuilder.vocabulary.profiles import Severity

_COLUMNS = read_sql(__file__, "hit_columns")
_DUPLICATES = read_sql(__file__, "duplicate_suggestions")


class Remedy(Enum):
    """The kind of field that mends a finding. It is made from the hit's `suggested` record."""

    #: A new link, in the target.
    ADD_ANSWER = auto()
    #: The target's link back, with the code that it lacks.
    SHARPEN_ANSWER = auto()
    #: A link to stand in for the target's link back, if this side is the right one.
    REPLACE_ANSWER = auto()
    #: The target's link back, with the words that usually answer this one.
    REWORD_ANSWER = auto()
    #: The link, with the record's identifier.
    IDENTIFY = auto()
    #: The link, with the record's heading.
    REFRESH = auto()
    #: The link, with both.
    REDIRECT = auto()

    @property
    def edits_target(self) -> bool:
        return self not in (Remedy.IDENTIFY, Remedy.REFRESH, Remedy.REDIRECT)


class Setting(Enum):
    """The kind of run in which a rule has anything to say."""

    ANY = auto()
    EXTRACT = auto()
    UPSTREAM = auto()


class Fixing(Enum):
    """When `fix` writes a rule's remedy."""

    NEVER = auto()
    ON_REQUEST = auto()
    BY_DEFAULT = auto()


@dataclass(frozen=True)
class Rule:
    """One check. Its words are in vocabulary/messages/, and the tests run both of its examples."""

    name: str
    severity: Severity
    _: KW_ONLY
    #: Records in line notation that break the rule, and the same records mended.
    wrong: str
    right: str
    #: The upstream file for both examples.
    upstream: str = ""
    setting: Setting = Setting.ANY
    #: Selects any of the columns in sql/hit_columns.sql.
    query: str
    needs: tuple[Step, ...] = ()
    #: The keys of its messages. The query picks one for each hit, or else the first is used.
    messages: tuple[str, ...] = ("finding",)
    remedy: Remedy | None = None
    fixing: Fixing = Fixing.NEVER
    #: Whether a link that breaks it may not mean what it says, so that nothing is built on it.
    casts_doubt: bool = False
    #: Whether asking for its remedy settles that doubt.
    remedy_lifts_doubt: bool = False
    #: Whether an extract is bound to break it, so that there its hits are only counted.
    counted_in_extract: bool = False
    #: Makes the graph as it will be once this rule is mended, for `fix` to plan from.
    foresight: Step | None = None

    def applies(self, settings: Settings) -> bool:
        conditions = {Setting.EXTRACT: settings.partial, Setting.UPSTREAM: settings.has_upstream}
        return conditions.get(self.setting, True)

    @property
    def edits_target(self) -> bool:
        return self.remedy is not None and self.remedy.edits_target

    @property
    def is_about_lack_of_answer(self) -> bool:
        return self.remedy in (Remedy.ADD_ANSWER, Remedy.REPLACE_ANSWER)

    @property
    def explanation(self) -> Message:
        return self.message("explanation")

    def message(self, key: str, **values: object) -> Message:
        return Message(f"rules.{self.name}.{key}", **values)

    @property
    def table(self) -> str:
        """The table of its hits."""
        return self.name.replace("-", "_") + "_hits"

    @cached_property
    def step(self) -> Step:
        return Step(
            name=self.name,
            needs=(MESSAGES, OWNERSHIP, *self.needs),
            makes=(self.table,),
            work=self._find,
        )

    def _find(self, scope: Scope, settings: Settings) -> None:
        scope.given(is_partial=settings.partial, foreign_profiles=settings.foreign).run(
            f"""CREATE TABLE {self.table} ({_COLUMNS});
            INSERT INTO {self.table} BY NAME
            SELECT {literal(self.name)} AS rule, * FROM ({self.query})"""
        )
        if settings.has_upstream:  # whose records are not judged
            scope.run(f"DELETE FROM {self.table} WHERE is_upstream(node)")
        if self.remedy is Remedy.REDIRECT and scope.value(
            f"SELECT count(suggested) FROM {self.table}"
        ):
            scope.after(f"CREATE TEMP VIEW own_hits AS FROM {self.table}").run(
                f"UPDATE {self.table} SET would_duplicate = true WHERE link IN ({_DUPLICATES})"
            )
