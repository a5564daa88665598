"""Every message has its sentence, and every sentence is used."""

import ast
import pickle
import re
import string
from pathlib import Path

from helpers import ROOT

from graphbuilder.mender.holds import HoldKind
from graphbuilder.resolver.rules import RULES
from graphbuilder.vocabulary.messages import ENGLISH, Message, sentences

SENTENCES = {
    f"{path.stem}.{key}": words
    for path in ENGLISH.glob("*.toml")
    for key, words in sentences(path.stem).items()
}


def placeholders(words):
    return {name for _, name, _, _ in string.Formatter().parse(words) if name}


def messages_in_the_source():
    for path in (ROOT / "graphbuilder").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            is_message = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Message"
            if is_message and isinstance(node.args[0], ast.Constant):
                yield node.args[0].value, {keyword.arg for keyword in node.keywords}


def test_each_message_gives_the_values_that_its_sentence_names():
    for code, values in messages_in_the_source():
        assert values == placeholders(SENTENCES[code]), code


def test_no_sentence_is_left_unused():
    of_rules = {
        rule.message(key).code
        for rule in RULES.values()
        for key in ("explanation", "basis", *rule.messages)
    }
    in_sql = {
        code
        for path in (ROOT / "graphbuilder").rglob("*.sql")
        for code in re.findall(r"code: '([\w.-]+)'", path.read_text("utf-8"))
    }
    assert set(SENTENCES) == {code for code, _ in messages_in_the_source()} | of_rules | in_sql | {
        f"hold.summary.{kind}" for kind in HoldKind
    }


def test_a_message_survives_storage_and_its_values_stay_text():
    inner = Message("damage.lines.no-tag", line='{file} "é"')
    message = Message("damage.notice.often", file=Path("a"), record=3, more=1200, remark=inner)
    words = 'a: record 3 and 1,200 more: the line "{file} "é"" does not start with a tag'
    copies = message, Message.from_json(message.as_json()), pickle.loads(pickle.dumps(message))
    assert [str(copy) for copy in copies] == [words] * 3
