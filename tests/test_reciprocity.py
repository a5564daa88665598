"""Every code of $5: answered, unanswered and wrongly answered. The tables are retyped on purpose."""

import re

import pytest
from helpers import SAMPLES, found

import graphbuilder
from graphbuilder.vocabulary.relations import standard_relations

PAIRS = {
    0: "ab ef lf gh im jk",
    2: "ab ac de fg hi lm no pq kk rr",
    3: "cd gh kl mn pq st ee jj",
    5: "ab cd ef hi kl mn jj",
    6: "jk",
}
ANY_ANSWER = {0: "cdnoz", 2: "z", 3: "z", 6: "z"}
ONE_WAY = {4: "abc", 5: "pq", 6: "a"}
DIRECTED = sorted(
    {
        (n, *way)
        for n, pairs in PAIRS.items()
        for pair in pairs.split()
        for way in (pair, pair[::-1])
    }
)


def listed(table):
    return [(position, code) for position, codes in table.items() for code in codes]


def tags_for(position, codes):
    """The last digits of the tags at both ends, of kinds between which the codes can hold."""
    if position == 0:
        return "00 #1" if set(codes) & set("ijkm") else "10 02"
    if position == 3:
        return "00 #1" if set(codes) & set("cdeghj") else "10 02"
    return {2: "30 ##", 4: "00 #1", 5: "15 ##", 6: "30 ##"}[position]


def file_of(cases):
    """Two records for each case; `back` is None for no link back, and "" for an uncoded one."""
    text = ""
    for number, (position, code, back) in enumerate(cases):
        tag, filler = tags_for(position, code + (back or "")), "$5" + "x" * position
        text += f"001 a{number:03}\n2{tag}$aA{number}\n"
        text += f"5{tag}$3b{number:03}{filler}{code}$aB{number}\n\n"
        text += f"001 b{number:03}\n2{tag}$aB{number}\n"
        if back is not None:
            text += f"5{tag}$3a{number:03}{filler + back if back else ''}$aA{number}\n"
        text += "\n"
    return text


def each(rule, cases):
    return [(rule, f"a{number:03}", f"b{number:03}") for number in range(len(cases))]


def test_answered(load):
    cases = DIRECTED + [(n, code, back) for n, code in listed(ANY_ANSWER) for back in ("", "z")]
    assert found(load(file_of(cases)), select="reciprocity") == []


def test_unanswered(load):
    cases = [(n, code, None) for n, code, _ in DIRECTED] + [
        (n, code, None) for n, code in listed(ANY_ANSWER)
    ]
    assert found(load(file_of(cases)), select="reciprocity") == each("missing-reciprocal", cases)


def test_one_way_codes_need_no_answer(load):
    assert (
        found(load(file_of([(n, code, None) for n, code in listed(ONE_WAY)])), select="reciprocity")
        == []
    )


def test_every_other_code_of_the_position_is_a_wrong_answer(load):
    codes = {(n, code) for n, code, _ in DIRECTED}
    cases = sorted(
        (n, a, b) for n, a in codes for m, b in codes if m == n and (n, a, b) not in DIRECTED
    )
    # Where one of the two codes cannot hold, the finding is made from the other side.
    findings = found(load(file_of(cases)), select="reciprocity")
    assert sorted((rule, *sorted(ends)) for rule, *ends in findings) == each(
        "wrong-reciprocal", cases
    )


@pytest.mark.parametrize("back", ["", "z"])
def test_vaguely_answered(load, back):
    cases = [(n, code, back) for n, code, _ in DIRECTED if not back or n in ANY_ANSWER]
    assert found(load(file_of(cases)), select="reciprocity") == each("vague-reciprocal", cases)


def test_the_suggestion_has_an_inverse_code(load):
    cases = [(n, code, None) for n, code, _ in DIRECTED]
    findings = graphbuilder.check(load(file_of(cases)), select="missing-reciprocal")
    for (position, code, _), finding in zip(cases, findings, strict=True):
        suggested = re.search(r"\$5(\w+)", finding.suggestion)[1]
        assert (len(suggested) - 1, code, suggested[-1]) in DIRECTED
        assert len(suggested) - 1 == position


def test_the_table_and_the_clean_sample_have_exactly_these_codes(clean):
    codes = {f"{n}{code}" for n, code, _ in DIRECTED} | {
        f"{n}{c}" for n, c in listed(ANY_ANSWER) + listed(ONE_WAY)
    }
    values = re.findall(r"\$5(\w+)", (SAMPLES / "clean.txt").read_text("utf-8"))
    assert set(standard_relations().by_unimarc) == codes
    assert {
        f"{n}{code}" for value in values for n, code in enumerate(value) if code != "x"
    } == codes | {"10"}
    assert found(clean) == []


@pytest.mark.parametrize(
    ("profile", "here", "there", "code", "meant"),
    [
        ("ifla", "220 ##", "500 #1", "k", "member"),
        ("ifla", "200 #1", "520 ##", "k", "group"),
        ("idref", "210 02", "500 #1", "l", "member"),
        ("idref", "210 02", "520 ##", "m", "founder"),
        ("ifla", "200 #1", "510 02", "s", "owned-body"),
        ("ifla", "210 02", "510 02", "m", "founder"),
        ("bnf", "210 02", "510 02", "m", "founded-body"),
    ],
)
def test_the_kinds_settle_who_is_member_founder_or_owner_and_else_the_profile(
    load, profile, here, there, code, meant
):
    graph = load(f"001 a\n{here}$aAlpha\n{there}$5xxx{code}$aBeta", profile=profile)
    assert graph["a"].links[0].relations == [meant]
