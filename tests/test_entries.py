"""What a reader finds in an entry, in both styles, and what the browser's tree holds."""

import re

import pytest
from helpers import output, references, shared

import graphbuilder
from graphbuilder.vocabulary.headings import kinds
from graphbuilder.vocabulary.phrases import built_in_wordings

MARC21 = "LDR 00000nz##a2200000n##4500\n"
OLD_WORDING = 'codes = ["de"]\n' + "".join(
    f'{key} = "Siehe {{}}"\n'
    for key in "see see_also see_under see_also_under see_also_as institution deleted".split()
)
WATERS = """
    001 c
    250 ##$aCanals
    300 0#$aA remark
    330 1#$aArtificial ones only
    450 ##$aCuts
    550 ##$3l$aLocks
    550 ##$3w$5g$aWaterways

    001 l
    250 ##$aLocks

    001 r
    250 ##$aRivers
    550 ##$3w$5g$aWaterways

    001 e
    250 ##$aÉtiers
    550 ##$3w$5g$aWaterways

    001 w
    250 ##$aWaterways
    550 ##$3r$5h$aRivers
    550 ##$3c$aCanals
    """
ORCHESTRA = """
    001 o
    210 02$aOrchestra
    500 #1$3c$5h$aConductor
    510 02$3s$5xxxp$aStrings

    001 c
    200 #1$aConductor

    001 s
    210 02$aStrings
    """


def entries(graph, **options):
    """The lines of each entry of the list, by its heading."""
    listed = output(graphbuilder.references, graph, **options).strip().split("\n\n")
    found = {heading: lines for heading, *lines in (entry.split("\n    ") for entry in listed)}
    assert len(found) == len(listed)
    return found


def case(name):
    return graphbuilder.load(shared(f"cases/publishing/{name}.txt"))


def test_a_link_both_ways_is_one_line_and_two_references(load):
    graph = load("001 a\n210 02$aNew\n510 02$3b$5a$aOld\n\n001 b\n210 02$aOld\n510 02$3a$5b$aNew")
    assert entries(graph) == {"New": ["<< Old (earlier name)"], "Old": ["<< New (later name)"]}
    assert len(references(graph)) == 2
    assert graphbuilder.show(graph, "a").endswith("Old\n    See also under later name: >> New\n")


def test_the_one_line_keeps_what_the_reference_would_have_said(load):
    graph = load(
        "001 a\n210 02$aNew\n510 02$0After 1986 see also$3b$5a$aOld\n\n"
        "001 b\n210 02$aOld\n510 02$3a$aNew"
    )
    line = "After 1986 see also << New (later name)"
    assert entries(graph)["Old"] == [line]
    assert graphbuilder.show(graph, "b").startswith(f"Old\n    {line}\n\n")


def test_two_relations_to_one_heading_share_a_line(load):
    graph = load("001 a\n200 #1$aAnn\n500 #1$3b$5xxxe$aBo\n500 #1$3b$5e$aBo\n\n001 b\n200 #1$aBo")
    assert entries(graph) == {
        "Ann": ["<< Bo (pseudonym, spouse)"],
        "Bo": ["See also under spouse's name / See also under the person's real name: >> Ann"],
    }
    assert len(references(graph)) == 2


def test_a_link_that_leads_nowhere_is_not_repeated_either(load):
    graph = load("001 a\n250 ##$aA\n550 ##$3gone$aB\n\n001 b\n250 ##$aB\n550 ##$3a$aA")
    assert entries(graph) == {"A": ["<< B"], "B": ["<< A"]}


@pytest.mark.parametrize(
    ("style", "sign"), [("garr", "(?:<<|>>) (.*)"), ("thesaurus", "^T[GSA] (.*)")]
)
def test_no_entry_of_a_real_file_repeats_a_heading(idref, style, sign):
    named = [
        [heading for line in lines for heading in re.findall(sign, line)]
        for lines in entries(idref, style=style).values()
    ]
    assert sum(map(len, named)) > 1000
    assert [each for each in named if len(set(each)) < len(each)] == []


def test_two_thesauri():
    graph = case("two-thesauri")
    assert entries(graph) == {
        "Harbors [topic, FAST]": ["< Ports", "<< Waterways [FAST] (broader term)"],
        "Harbors [topic, LCSH]": ["< Ports", "<< Waterways [LCSH] (broader term)"],
        "Harbors [topical subdivision, LCSH]": [],
        "Ports": ["See: > Harbors [topic, FAST]", "See: > Harbors [topic, LCSH]"],
        "Waterways [FAST]": ["See also under narrower term: >> Harbors [topic, FAST]"],
        "Waterways [LCSH]": ["See also under narrower term: >> Harbors [topic, LCSH]"],
    }
    assert references(graph).count(("Ports", "See:", "Harbors")) == 2


def test_twins_give_their_numbers_and_a_variant_of_another_kind_stands_apart(load):
    graph = load(
        "001 a\n200 #1$aLee\n\n001 b\n200 #1$aLee\n\n"
        "001 c\n215 ##$aOrange\n\n001 d\n250 ##$aOranges\n450 ##$aOrange"
    )
    listed = ["Lee [a]", "Lee [b]", "Orange", "Orange [lieu]", "Oranges"]
    assert list(entries(graph, language="fr")) == listed


def test_notes_of_references_open_with_their_instruction_once(load):
    assert (
        "See also: subdivision Cancer under individual organs"
        in (entries(case("notes-and-hidden-7xx"))["Cancer"])
    )
    graph = load(
        f"{MARC21}001 a\n150 ##$aA\n260 ##$isubdivision$aX\n360 ##$iSee also$aY\n360 ##$aSeeds"
    )
    assert entries(graph) == {"A": ["See: subdivision X", "See also Y", "See also: Seeds"]}


def test_a_hidden_7xx_is_not_shown():
    assert "Neoplasms" not in output(graphbuilder.references, case("notes-and-hidden-7xx"))


def test_a_788_is_shown():
    assert "Corresponds to: terms Foo and Bar" in entries(case("notes-and-hidden-7xx"))["Cancer"]


def test_parallel_forms_say_their_language(load):
    graph = load(
        "001 a\n100 ##$a20200101afrey50      ba0\n215 ##$aMoscou\n715 ##$8engeng$aMoscow\n715 ##$7ba0yba0a$8frerus$aMoskva\n"
        "715 ##$7ba0yba0y$8frerus$aМосква"
    )
    assert entries(graph, language="fr")["Moscou"] == [
        "= Moscow (anglais)",
        "= Moskva (russe, écriture latine)",
        "= Москва (russe)",
    ]


@pytest.mark.parametrize("style", ["garr", "thesaurus"])
@pytest.mark.parametrize("format", ["text", "html"])
def test_relationship_uris(style, format):
    listed = output(graphbuilder.references, case("relationship-uris"), format=format, style=style)
    assert "://" not in listed
    assert "(is part of)" in listed


def test_a_uri_that_has_no_words_is_left_out(load):
    graph = load(
        f"{MARC21}001 a\n110 2#$aA\n510 2#$wr$4http://example.org/P1$aB\n"
        "510 2#$wr$ihttps://example.org/P2$aC\n510 2#$ahttp://example.org/d"
    )
    assert entries(graph)["A"] == ["<< B", "<< C"]


def test_norwegian():
    assert list(entries(case("norwegian"))) == ["Bjørn", "Zebra", "Ål"]


def test_a_thesaurus_files_implied_terms_among_stated_ones(load):
    graph = load(WATERS)
    assert entries(graph, style="thesaurus") == {
        "Canals": ["SN Artificial ones only", "A remark", "UF Cuts", "BT Waterways", "RT Locks"],
        "Cuts": ["USE Canals"],
        "Étiers": ["BT Waterways"],
        "Locks": ["RT Canals"],
        "Rivers": ["BT Waterways"],
        "Waterways": ["NT Canals", "NT Étiers", "NT Rivers"],
    }
    assert ("Waterways", "NT", "Étiers") in references(graph, style="thesaurus")


def test_show_as_a_french_thesaurus(cli, file):
    shown = cli("show", file(WATERS), "--id", "w", "--style", "thesaurus", "--language", "fr")
    assert shown.out.startswith("Waterways\n    TS Canals\n    TS Étiers\n    TS Rivers\n\n")


def test_a_conductor_is_no_narrower_term(load):
    graph = load(ORCHESTRA)
    listed = entries(graph, style="thesaurus")
    assert listed["Orchestra"] == ["NT Strings (subordinate corporate body)", "RT Conductor"]
    assert listed["Conductor"] == ["RT Orchestra"]
    with graphbuilder.Browser(graph) as browser:
        assert [branch.id for branch in browser.tree("o").branches] == ["s"]
        assert not browser.record("c").is_in_hierarchy


def test_an_unknown_style_is_refused(clean):
    with pytest.raises(graphbuilder.ConfigurationError, match='unknown style "iso"'):
        graphbuilder.show(clean, "canals", style="iso")


def test_a_wording_may_leave_out_or_change_the_words_of_the_list(load, file):
    graph = load(WATERS)

    def locks(more):
        wording = file(OLD_WORDING + more, "de.toml")
        return entries(graph, style="thesaurus", language=wording)["Locks"]

    assert locks("") == ["RT Canals"]
    assert locks('[tags]\nrelated = "VB"') == ["VB Canals"]
    with pytest.raises(graphbuilder.ConfigurationError, match="relatd"):
        locks('[tags]\nrelatd = "VB"')


def test_french_has_every_word_that_english_has():
    english, french = built_in_wordings()["en"], built_in_wordings()["fr"]
    assert set(english.kinds) == set(kinds())
    for part in ("notes", "tags", "key", "page", "kinds", "languages", "scripts"):
        assert set(getattr(french, part)) == set(getattr(english, part))


def test_headings_that_share_a_duckdb_hash_are_no_namesakes(load):
    headings = ["Abcdefgaijklmnodqrstuvwy", "Abcdefgaijklmnopqrstuvwe"]
    graph = load("".join(f"001 r{n}\n250 ##$a{text}\n\n" for n, text in enumerate(headings)))
    assert list(entries(graph)) == headings
