"""Displays. The first table holds every display that IFLA prints for $0 and $5."""

import pytest
from helpers import output, references

import graphbuilder
from graphbuilder.loader.headings import Punctuator
from graphbuilder.marc.serialisations.notation import LineNotation
from graphbuilder.vocabulary import rda
from graphbuilder.vocabulary.phrases import built_in_wordings
from graphbuilder.vocabulary.profiles import built_in_profile
from graphbuilder.vocabulary.relations import standard_relations

PRINTED = {
    "200 #1$aOrwell,$bGeorge\n400 #1$0For works of this author see his pseudonym:$aBlair,$bEric Arthur":
        "Blair, Eric Arthur\n    For works of this author see his pseudonym: > Orwell, George",
    "210 02$aВсероссийское театральное общество\n510 02$0До 1986 г. см. также под прежним заголовком$5b$aСоюз театральных деятелей РСФСР":
        "Союз театральных деятелей РСФСР\n    До 1986 г. см. также под прежним заголовком >> Всероссийское театральное общество",
    "250 ##$aРеволюционный Знак Военного Отличия, орден\n450 ##$0Литературу об этом ордене до 1924 года см. под рубрикой$5b$aОрден Красного Знамени":
        "Орден Красного Знамени\n    Литературу об этом ордене до 1924 года см. под рубрикой > Революционный Знак Военного Отличия, орден",
    "210 02$aDunedin Savings Bank\n510 02$5a$aOtago Savings Bank":
        "Dunedin Savings Bank\n    << Otago Savings Bank (earlier name)\n\nOtago Savings Bank\n    See also under later name: >> Dunedin Savings Bank",
    # The example says "later access point"; the standard's own table of phrases is followed.
    "210 02$aCoopération et aménagement$cFrance\n510 02$5a$aSecrétariat des missions d'urbanisme et d'habitat$cFrance":
        "Secrétariat des missions d'urbanisme et d'habitat (France)\n    See also under later name: >> Coopération et aménagement (France)",
    "100 ##$a20260101afrey50######ba0\n200 #0$aMarie de la Trinité$cdominicaine$f1903-1980\n400 #1$5m$aBoiral,$bRosa":
        "Marie de la Trinité (dominicaine ; 1903-1980)\n    < Boiral, Rosa (nom dans le siècle)\n\nBoiral, Rosa\n    Voir sous nom en religion : > Marie de la Trinité (dominicaine ; 1903-1980)",
    "210 02$aHall Family Foundation\n520 ##$5xxxm$aHall$cfamily":
        "Hall (family)\n    See also under the corporate body name: >> Hall Family Foundation",
    "220 ##$aHall$cfamily\n510 02$5xxxn$aHall Family Foundation":
        "Hall Family Foundation\n    See also under the name of founder: >> Hall (family)",
    "210 02$aKone$сEspoo, Finland\n520 ##$5xxxs$aHerlin$cfamily":
        "Herlin (family)\n    See also under the corporate body name: >> Kone (Espoo, Finland)",
    "220 ##$aHerlin$cfamily\n510 02$5xxxt$aKone$cEspoo, Finland":
        "Kone (Espoo, Finland)\n    See also under the name of owner: >> Herlin (family)",
}  # fmt: skip


@pytest.mark.parametrize("record", PRINTED, ids=range(len(PRINTED)))
def test_the_standards_displays(load, record):
    assert graphbuilder.show(load("001 a\n" + record), "a").endswith(PRINTED[record] + "\n")


#: For each code, the words after "See also under": IFLA's to position 3, and ours after it.
PHRASES = """
a later name|b earlier name|c real name|d expanded form|e the person's real name|f the pseudonym|g narrower term
h broader term|i the person's secular name|j the person's name before marriage|k the person's married name
l the persons' real name|m the person's name in religion|n valid rule form of the name|o real name/original title of the work
xxa title of the derived work(s)|xxb title of the original work|xxc title of the original work|xxd title of part of the work
xxe title of the whole work|xxf title of the related/accompanied work|xxg title of the supplement or complement work
xxh title of the earlier work|xxi title of the later work|xxk title of work(s) with shared characteristics
xxl title of the work inspired|xxm title of the inspiration work|xxn title of the source expression
xxo title of the derivative expression|xxp title of the aggregate|xxq title of the aggregated expression|xxr title of the associated work
xxxc the progenitor family's name|xxxd the descendant family's name|xxxe spouse's name|xxxj other sibling's name
xxxg the child's name|xxxh the parent's name|xxxk corporate body or family name|xxxl person's name|xxxm the corporate body name
xxxn the name of founder|xxxp larger corporate body's name|xxxq subordinate corporate body's name|xxxs the corporate body name|xxxt the name of owner
xxxxa title of the work created|xxxxb title of the expression contributed to|xxxxc title of the related work
xxxxxa the containing place|xxxxxb its part|xxxxxc the place it absorbed|xxxxxd the place that absorbed it
xxxxxe the place it partly absorbed|xxxxxf the place that partly absorbed it|xxxxxh the place that was divided
xxxxxi the product of its division|xxxxxj the place it merged with|xxxxxk the place formed by the merger|xxxxxl the place before the merger
xxxxxm its detached part|xxxxxn the place it was detached from|xxxxxp the place so inhabited|xxxxxq the place it governs
xxxxxxa its commemoration|xxxxxxj the work created on this occasion|xxxxxxk the occasion of its creation
"""


def test_the_phrase_for_every_code(load):
    phrases = dict(
        item.split(" ", 1) for line in PHRASES.strip().splitlines() for item in line.split("|")
    )
    graph = load(
        "001 a\n250 ##$aRecord\n" + "".join(f"550 ##$5{code}$a{code}\n" for code in phrases)
    )
    assert {start: phrase for start, phrase, _ in references(graph)} == {
        code: f"See also under {words}:" for code, words in phrases.items()
    }


def test_french_covers_the_whole_table():
    french = built_in_wordings()["fr"].relations
    for relation in standard_relations().values():
        if relation.name in rda.relation_rows():
            continue  # a link that has one of these shows its own designator
        assert set(french.get(relation.name, {})) == {
            key for key in ("label", "phrase") if getattr(relation, key)
        }


@pytest.mark.parametrize(
    ("profile", "field", "heading"),
    [
        (
            "ifla",
            "200 #0$aLouis$dXIV$f1638-1715$croi de France",
            "Louis XIV (roi de France ; 1638-1715)",
        ),
        ("ifla", "200 #1$aCarvalho,$bRómulo de,$f1906-1997", "Carvalho, Rómulo de, 1906-1997"),
        (
            "ifla",
            "200 #1$aJapp$bAlexander H.$gAlexander Hay$f1839-1905",
            "Japp, Alexander H. (Alexander Hay) (1839-1905)",
        ),
        (
            "ifla",
            "502 #1$aAlagna$bRoberto$f(1963-....)$rDon José$4721",
            "Alagna, Roberto (1963-....)",
        ),
        (
            "ifla",
            "210 01$aConnecticut.$bDept. of Social Services",
            "Connecticut. Dept. of Social Services",
        ),
        (
            "ifla",
            "210 12$aCongrès de chimie$d3$eParis$f1900",
            "Congrès de chimie (3 ; Paris ; 1900)",
        ),
        ("ifla", "215 ##$aFrance$xHistoire$z1789", "France -- Histoire -- 1789"),
        ("ifla", "230 ##$aAbschied$sD597 no7", "Abschied, D597 no7"),
        (
            "ifla",
            "240 ##$1200#1$aShakespeare,$bWilliam,$f1564-1616.$1230##$aAll's well",
            "Shakespeare, William, 1564-1616. All's well",
        ),
        (
            "ifla",
            "540 ##$5xxc$1200#1$aBrecht$bBertolt$1230##$aCoriolan",
            "Brecht, Bertolt. Coriolan",
        ),
        (
            "ifla",
            "242 #1$aClaretie, Jules$t≠NSB≠Le ≠NSE≠train 17$mFrançais",
            "Claretie, Jules. Le train 17. Français",
        ),
        ("ifla", "260 ##$aItalia$dRoma", "Italia -- Roma"),
        ("ifla", "299 ##$9x$aLocal$bheading$Qx", "Local. heading"),
        ("idref", "216 ##$a@Mairie de Paris", "Mairie de Paris"),
        (
            "marc21",
            "100 1#$aTolkien, J. R. R.$q(John Ronald Reuel),$d1892-1973,$eauthor.",
            "Tolkien, J. R. R. (John Ronald Reuel), 1892-1973",
        ),
        ("marc21", "111 2#$aCongress$n(3rd :$d1990 :$cParis)", "Congress (3rd : 1990 : Paris)"),
        (
            "gnd",
            "100 1#$aSchiller, Friedrich$d1759-1805$tDie Räuber$gFilm",
            "Schiller, Friedrich, 1759-1805. Die Räuber (Film)",
        ),
    ],
)
def test_punctuation(profile, field, heading):
    assert (
        Punctuator(built_in_profile(profile)).heading(*LineNotation().read_line(field)) == heading
    )


def test_filing_follows_the_language_and_skips_non_sort_text(load, file):
    headings = [
        "Eau",
        "Émile",
        "≠NSB≠The ≠NSE≠end",
        "Le Roy, Zoé",
        "Le Roy Ladurie",
        "Öl",
        '"Quoted"',
        "Zèbre",
        "Ёж",
        "Жук",
        "Яма",
    ]
    graph = load(
        "".join(f"001 {n}\n250 ##$a{heading}\n\n" for n, heading in enumerate(reversed(headings)))
    )
    expected = [heading.replace("≠NSB≠", "").replace("≠NSE≠", "") for heading in headings]
    assert output(graphbuilder.references, graph).strip().split("\n\n") == expected
    swedish = file(
        'codes = ["sv"]\n'
        + "".join(
            f'{key} = "Se {{}}"\n'
            for key in (
                "see",
                "see_also",
                "see_under",
                "see_also_under",
                "see_also_as",
                "institution",
                "deleted",
            )
        ),
        "sv.toml",
    )
    assert output(graphbuilder.references, graph, language=swedish).split("\n\n")[6:8] == [
        "Zèbre",
        "Öl",
    ]


def test_notes_stand_in_for_suppressed_references_and_references_are_merged(load):
    graph = load("""
        LDR 00000ny###2200000###450#
        001 r
        210 02$aParibas
        310 0#$aVoir au$bGroupe Paribas$aet à la$bCompagnie financière

        001 g
        210 02$aGroupe Paribas
        410 02$5z0$aParibas
        410 02$aBPPB

        001 c
        210 02$aCompagnie financière
        410 02$aBPPB
        830 ##$aFor cataloguers only
        """)
    assert output(graphbuilder.references, graph).split("\n\n") == [
        "BPPB\n    See: > Compagnie financière\n    See: > Groupe Paribas",
        "Compagnie financière\n    < BPPB",
        "Groupe Paribas\n    < Paribas\n    < BPPB",
        "Paribas\n    Voir au Groupe Paribas et à la Compagnie financière\n",
    ]
    page = output(graphbuilder.references, graph, format="html")
    assert 'Voir au <a href="#r-g">Groupe Paribas</a>' in page
    assert 'id="r-g"' in page


def test_bnfs_phrase_introduces_the_traced_heading_and_is_not_put_on_the_reference(load):
    graph = load("001 FRBNF123456789\n210 02$aYougoslavie\n510 02$0Avant 1929, voir$5a$aRoyaume")
    assert "    Avant 1929, voir << Royaume (earlier name)" in graphbuilder.show(graph, "12345678")
    assert references(graph, language="fr") == [
        ("Royaume", "Voir aussi sous nom postérieur :", "Yougoslavie")
    ]


def test_paired_fields_appear_together(load):
    graph = load(
        "001 a\n200 #1$aAndo\n400 #1$6a01$aKasima\n400 #1$6a02$aTakai\n400 #1$6a01$a鹿島\n400 #1$6a02$a高井"
    )
    assert [heading.text for heading in graph["a"].variants] == ["Kasima", "鹿島", "Takai", "高井"]


def test_show_finds_a_record_by_any_form_and_offers_near_matches(clean):
    for form in ("BLAIR, eric arthur", "оруэлл джордж 1903 1950"):
        assert graphbuilder.show(clean, heading=form).startswith("Orwell, George (1903-1950)\n")
    for near in ("maria sklodowska", "Sklodovska, Maria"):
        with pytest.raises(
            graphbuilder.InputError,
            match=r'Near matches: "Skłodowska, Maria \(1867-1934\)" \(sklodowska\)',
        ):
            graphbuilder.show(clean, heading=near)


@pytest.mark.parametrize(
    "name",
    ["earlier-name", "broader", "pseudonym", "secular-name", "married-name", "absorbed-place"],
)
def test_a_french_phrase_leads_to_the_inverse(name):
    french, inverse = built_in_wordings()["fr"].relations, standard_relations()[name].inverse[0]
    assert french[name]["phrase"] == french[inverse]["label"]
    assert french[inverse]["phrase"] == french[name]["label"]
