"""Which character set a file is read in. The names and words here are model-written."""

import random
import subprocess

import pytest
from helpers import parse, program, serialise, shared

import graphbuilder
from graphbuilder.loader.claims import declared_charset
from graphbuilder.marc.charsets.evidence import Evidence
from graphbuilder.marc.charsets.sets import find_charset
from graphbuilder.marc.inputs import Input
from graphbuilder.marc.reading import read_chunk
from graphbuilder.marc.record import composed
from graphbuilder.marc.source import Source
from graphbuilder.marc.tally import ChunkTally, FileTally

CLAIMS = {
    None: "LDR 00000nx##a2200000###450#\n001 {}\n200 #1$a{}\n\n",
    "marc8": "LDR 00000nz###2200000n##4500\n001 {}\n100 1#$a{}\n\n",
    "iso5426": "LDR 00000nx##a2200000###450#\n001 {}\n100 ##$a20260101afrey0103####ba0\n200 #1$a{}\n\n",
}
GUESSED = [
    ("cp1252", "Molière Genève Hélène François Châteaubriand Orléans Sévigné Lefèvre Benoît"),
    ("cp1252", "Müller Göttingen Straße Böll Jäger Düsseldorf Händel Köln Weiß"),
    ("cp1252", "Muñoz García Pérez Ibáñez Martínez Córdoba España Jesús León"),
    ("cp1252", "João Camões Gonçalves São Conceição António Magalhães Inês Brasília"),
    ("cp1252", "Søren København Bjørnson Ålesund Tromsø Næss Jørgen Århus Sæther"),
    ("cp1252", "Lagerlöf Åke Västerås Göteborg Håkan Söderberg Umeå Mäkelä Väinö"),
    ("cp1251", "Толстой Пушкин Москва Чехов Анна Ахматова Фёдор Достоевский Гоголь"),
]
POLISH = "Wałęsa Łódź Gdańsk Żeromski Miłosz Kraków Dąbrowska Śląsk Poznań"
CZECH = "Dvořák Čapek Jiří Plzeň Němcová Hašek Janáček Bedřich Růžena"
HUNGARIAN = "Petőfi Győr Erdős Szűcs Sándor Eötvös Bartók Gödöllő Jenő"
ASKED = [
    *((codec, text) for codec in ("cp1250", "iso8859-2") for text in (POLISH, CZECH, HUNGARIAN)),
    ("cp1250", "Brâncuşi Creangă Bucureşti Iaşi Constanţa Călinescu Timişoara Ştefan Mureş"),
    ("cp1250", "Krleža Andrić Kovačić Đakovo Šibenik Karadžić Čakovec Ujević Mažuranić"),
    ("cp1254", "İstanbul Yaşar Erdoğan Nâzım Işık Atatürk Çağdaş Diyarbakır Muğla"),
    ("cp1257", "Čiurlionis Žemaitė Klaipėda Šiauliai Kęstutis Jūratė Panevėžys Eglė Krėvė"),
    ("cp1257", "Jānis Bērziņš Rīga Liepāja Pēteris Kārlis Čaks Ķekava Jūrmala"),
    ("cp1253", "Καζαντζάκης Νίκος Αθήνα Σεφέρης Γιώργος Ελύτης Κρήτη Μαρία Όμηρος"),
    ("cp1256", "محمد نجيب محفوظ القاهرة حسين أحمد بغداد علي دمشق"),
    ("cp1255", "עגנון ביאליק ירושלים עמיחי גרוסמן אלתרמן שמואל יוסף חיים"),
    ("koi8-r", GUESSED[-1][1]),
    ("cp866", GUESSED[-1][1]),
    ("cp850", GUESSED[0][1]),
    ("mac-roman", GUESSED[1][1]),
    ("gbk", "鲁迅 周作人 老舍 北京 巴金 茅盾 上海 郭沫若 沈从文"),
]


def read(path, encoding=None):
    """The records, the causes of skipped ones, and the notices."""
    source = Source.open(Input(path.name, path, path.name), encoding)
    source.declared = declared_charset(source.sample())
    records, whole, skipped = [], FileTally(source), []
    for chunk in source.chunks():
        tally = ChunkTally()
        records += [item[3] for item in read_chunk(chunk, source.serialisation, id, tally)]
        skipped += whole.add(chunk, tally)
    return records, [skip.cause for skip in skipped], list(whole.notices())


def outcome(path, encoding=None):
    """The last field of each record, and the codes of all that is said."""
    records, causes, notices = read(path, encoding)
    return [r.fields[-1][4:] for r in records], [said.code for said in causes + notices]


def marc(names, charset, claim=None):
    text = "".join(CLAIMS[claim].format(number, name) for number, name in enumerate(names))
    return serialise(parse(text), "ISO 2709", charset)


def by_yaz(path, source, target, *options):
    command = [program("yaz-marcdump"), "-o", "marc", "-f", source, "-t", target, *options, path]
    return subprocess.run(command, capture_output=True, check=True).stdout


def fields_of(utf8_record):
    return [composed(field) for field in utf8_record.decode().split("\x1e")[1:-1]]


def test_each_accented_lc_record_in_marc8_reads_on_its_own_as_yaz_reads_it(file):
    whole = file(by_yaz(shared("data/marc21/lc-names-5000.mrc"), "utf8", "marc8", "-l", "9=32"))
    pairs = zip(
        whole.read_bytes().split(b"\x1d"),
        by_yaz(whole, "marc8", "utf8").split(b"\x1d"),
        strict=True,
    )
    accented = [(raw, utf8) for raw, utf8 in pairs if not utf8.isascii()]
    assert len(accented) > 2000
    for raw, utf8 in accented:
        records, _, _ = read(file(raw + b"\x1d", "one"))
        assert [record.fields for record in records] == [fields_of(utf8)]


@pytest.mark.parametrize("name", ["one-record", "ligature", "points"])
def test_marc8_is_read_as_declared_and_as_yaz_reads_it(name):
    path = shared(f"cases/reading/marc8-{name}.mrc")
    records, skipped, notices = read(path)
    expected = by_yaz(path, "marc8", "utf8").split(b"\x1d")[:-1]
    assert [record.fields for record in records] == list(map(fields_of, expected))
    assert skipped == notices == []


@pytest.mark.parametrize(
    ("raw", "text"),
    [
        (b"\xebT\xecSvetaeva \xfan\xfbg", "T\u0361Svetaeva n\u0360g"),
        (b"\x1b(2AMylEem\x1b(B", "\u05e9\u05b8\u05c1\u05dc\u05d5\u05b9\u05dd"),
        (b"\x1b(3oenM\x1b(B", "\u0645\u064f\u062d\u064e"),
        (b"\xe2&#x0259;", "\u0259\u0301"),
        (b"a&#x0358;b", "a\u0358b"),
        (b"\x1b)Q\xc4\x1b)!E\xe2e", "ёé"),
        (b"&#x001E;&#xD800;&#xFFFFFF;", "&#x001E;&#xD800;&#xFFFFFF;"),
    ],
)
def test_a_mark_goes_on_the_character_that_follows_it(raw, text):
    assert composed(find_charset("marc8").decode(raw)) == text


@pytest.mark.parametrize(
    ("charset", "raw"),
    [("marc8", b"Ren\xe9\x1fb"), ("marc8", b"\x1b$B2F\x1b(B"), ("iso5426", b"\x1b(NtOLSTOJ")],
)
def test_what_would_be_misread_is_refused(charset, raw):
    with pytest.raises(UnicodeDecodeError):
        find_charset(charset).decode(raw)


def test_references_are_read_in_a_marc8_file_that_is_all_ascii(file):
    assert outcome(file(marc(["O’Neill"], "marc8", "marc8"))) == (["O’Neill"], [])


def test_an_escape_settles_it(file):
    with pytest.raises(graphbuilder.InputError, match="--encoding"):
        read(file(marc(["Miloš"], "marc8")))
    names = ["Miloš", "Милош"]
    assert outcome(file(marc(names, "marc8"))) == (names, ["charset.guessed"])


def test_a_declared_set_wins_a_tie_and_the_other_is_named(file):
    (record,), _, (notice,) = read(file(marc(["Miloš"], "marc8", "marc8"), "a"))
    assert record.fields[-1].endswith("Miloš")
    assert str(notice).startswith(
        'a: read as MARC-8, which it declares, but it may be cp1252 ("Miloés")'
    )


@pytest.mark.parametrize("claim", ["marc8", "iso5426"])
@pytest.mark.parametrize("charset", ["utf-8", "cp1252"])
@pytest.mark.parametrize("names", ["Gérard", "Müller", "René", "Muñoz García", GUESSED[0][1]])
def test_strong_evidence_overrules_a_declared_set(file, claim, charset, names):
    path = file(marc(names.split(), charset, claim))
    assert outcome(path) == (names.split(), ["charset.overruled"])


@pytest.mark.parametrize(("charset", "text"), GUESSED)
@pytest.mark.parametrize("size", [3, 5, 9])
def test_western_and_russian_text_is_read_with_a_notice(file, charset, text, size):
    names = text.split()[:size]
    assert outcome(file(marc(names, charset))) == (names, ["charset.guessed"])


@pytest.mark.parametrize(("charset", "text"), GUESSED + ASKED)
def test_no_few_names_are_garbled(charset, text):
    names, pick = text.split(), random.Random(text)
    groups = [[name] for name in names] + [pick.sample(names, size) for size in range(2, 10)]
    readings = {}
    for group in map(" ".join, groups):
        raw = group.encode(charset)
        found = Evidence.gather([raw]).verdict(None).charset
        readings[group] = composed(find_charset(found).decode(raw)) if found else group
    assert list(readings.values()) == list(readings)


@pytest.mark.parametrize("claim", CLAIMS)
@pytest.mark.parametrize(("charset", "text"), ASKED)
def test_other_sets_are_asked_for_whatever_is_declared(file, charset, text, claim):
    path = file(marc(text.split(), charset, claim))
    with pytest.raises(graphbuilder.InputError, match="--encoding"):
        read(path)
    assert outcome(path, charset) == (text.split(), [])


@pytest.mark.parametrize(("page", "hint"), [(1250, 'cp1250 ."Szűcs'), (1255, 'cp1255 ."[א-ת]')])
def test_the_question_offers_the_likely_set(page, hint):
    with pytest.raises(graphbuilder.InputError, match=f"--encoding, perhaps {hint}"):
        read(shared(f"cases/reading/windows-{page}.mrc"))


def test_a_file_of_two_sets_is_read_record_by_record():
    records, skipped, (notice,) = read(shared("cases/reading/mixed-sets.mrc"))
    names = [record.fields[-1][4:] for record in records]
    assert (len(names), names[0], names[9], skipped) == (13, "Brontë", "Thérèse", [])
    assert "8 in UTF-8 and 5 in Windows-1252" in str(notice)


def test_a_named_set_leaves_the_utf8_records_of_a_mixed_file_alone(file):
    path = file(marc(["Dvořák", "Łódź"], "utf-8") + marc(["Győr"], "cp1250"))
    assert outcome(path) == (["Dvořák", "Łódź"], ["charset.bad-byte", "charset.unsettled-records"])
    assert outcome(path, "cp1250") == (["Dvořák", "Łódź", "Győr"], ["charset.mixed"])


def test_a_record_that_is_itself_of_two_sets_is_skipped(file):
    both = marc(["Brontë G?rard"], "utf-8").replace(b"?", b"\xe9")
    path = file(marc(["Thérèse", "Ampère"], "cp1252") + both)
    assert outcome(path) == (["Thérèse", "Ampère"], ["charset.bad-byte", "charset.guessed"])


@pytest.mark.parametrize(
    ("declared", "charset", "text", "said"),
    [
        ("ISO-8859-2", "iso8859-2", HUNGARIAN, []),
        ("ISO-8859-1", "cp1252", "Œuvres d’été", []),
        ("ISO-8859-1", "cp1251", GUESSED[-1][1], ["charset.overruled"]),
        ("ISO-8859-1", "utf-8", CZECH, ["charset.overruled"]),
    ],
)
def test_an_xml_declaration_is_a_claim_like_any_other(file, declared, charset, text, said):
    data = serialise(parse(CLAIMS[None].format("a", text)), "MARCXML", charset)
    path = file(data.replace(b"UTF-8", declared.encode()))
    assert outcome(path) == ([text], said)
