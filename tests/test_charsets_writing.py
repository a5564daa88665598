"""What is written in a character set reads back the same, here and in other programs."""

import random
import re
import subprocess

import pymarc
import pytest
from helpers import parse, program, serialise, shared
from lxml import etree

import graphbuilder
from graphbuilder.marc.charsets.sets import find_charset
from graphbuilder.marc.record import Record, composed

LATIN = "a Z 9 , é ç ü Å ø ł Œ ß š ā ő ą ż".split()
MARC8 = [
    *LATIN,
    *"Ơ ư ớ Ự ệ ẫ ḥ r\u0325\u0304 t\u0361s n\u0360g ₂ ² ⁺ α ά Ἀ ῆ ς Ж й ё Ї ґ 中 文 한".split(),
    *"\u05e9\u05b8\u05c1 \u05d1\u05b0\u05bc ם \u0645\u064e\u0651 أ پ ٣".split(),
]
LACKING = [*"’ € ☃ 😀 ə\u0301 a\u0358 ȑ \u05e9\u05c2 &#x2019;".split()]


def texts(letters, count=200):
    pick = random.Random(8)
    return [
        "x" + "".join(pick.choices([*letters, " "], k=pick.randint(1, 8))) + "x"
        for _ in range(count)
    ]


def by_yaz(path, charset):
    """The fields of every record."""
    command = [program("yaz-marcdump"), "-o", "marc", "-f", charset, "-t", "utf-8", path]
    done = subprocess.run(command, capture_output=True, check=True)
    assert not done.stderr
    records = done.stdout.decode().split("\x1d")[:-1]
    return [composed(field) for record in records for field in record.split("\x1e")[1:-1]]


@pytest.mark.parametrize(
    ("name", "letters"),
    [("marc8", MARC8 + LACKING), ("iso5426", [*LATIN, "ớ", "ệ"]), ("iso6937", [*LATIN, "Ω"])],
)
def test_decode_undoes_encode(name, letters):
    charset = find_charset(name)
    for text in texts(letters):
        field = f"1 \x1fa{text}\x1fb{text[1:-1]}\x1fc"
        assert composed(charset.decode(charset.encode(field))) == composed(field)


@pytest.mark.parametrize(("name", "letters"), [("marc8", MARC8), ("iso5426", LATIN)])
def test_yaz_reads_what_is_written(file, name, letters):
    fields = [f"1 \x1fa{text}\x1fb{text[1:]}" for text in texts(letters)]
    records = [Record("00000nz   2200000n  4500", ["100"], [field]) for field in fields]
    assert by_yaz(file(serialise(records, "ISO 2709", name)), name) == list(map(composed, fields))


@pytest.mark.parametrize(
    ("text", "raw"),
    [
        ("Trường", b"Tr\xbd\xe1\xbcng"),
        ("CO₂", b"CO\x1bb2\x1bs"),
        ("O’Neill", b"O&#x2019;Neill"),
        ("ə\u0301", b"\xe2&#x0259;"),
        ("T\u0361S", b"\xebT\xecS"),
        ("T\ufe20S\ufe21", b"\xebT\xecS"),
        ("ά", b'\x1b(S"a\x1b(B'),
        ("\x1fa\u0301b", b"\x1fa&#x0301;b"),
    ],
)
def test_marc8_bytes(text, raw):
    assert find_charset("marc8").encode(text) == raw


@pytest.mark.parametrize(
    ("name", "text"), [("cp1252", "Bronte\u0308"), ("cp1258", "Nguyễn Trường"), ("big5", "魯迅")]
)
def test_a_codec_is_given_letters_in_the_form_that_it_has(name, text):
    assert composed(find_charset(name).encode(text).decode(name)) == composed(text)


@pytest.mark.parametrize(
    ("name", "text"), [("shift_jis", "¥"), ("iso5426", "Ж"), ("marc8", "\x1b")]
)
def test_what_would_not_read_back_is_refused(name, text):
    with pytest.raises(UnicodeEncodeError):
        find_charset(name).encode(text)


def test_every_link_of_a_marc8_file_is_mended(tmp_path):
    changes = graphbuilder.fix(shared("cases/mending/marc8.mrc"), tmp_path / "out")
    assert [change.action for change in changes] == ["added"] * 4
    read = "".join(by_yaz(tmp_path / "out", "marc8"))
    for heading in ("Trường, Chinh", "CO₂ lasers", "O&#x2019;Neill, René", "Толстой"):
        assert read.count(heading) == 2


def linked(first, second="B"):
    leader = "LDR 00000nx##a2200000###450#"
    return parse(
        f"{leader}\n001 a\n200 #1$a{first}\n500 #1$3b$a{second}\n\n{leader}\n001 b\n200 #1$a{second}"
    )


@pytest.mark.parametrize(
    ("codec", "name"),
    [("gbk", "鲁迅"), ("big5", "許功蓋"), ("shift_jis", "表現"), ("euc-kr", "한용운")],
)
def test_iso2709_lengths_count_the_bytes_of_a_multi_byte_set(file, tmp_path, codec, name):
    path, copy = file(serialise(linked(name), "ISO 2709", codec)), tmp_path / "out"
    assert not graphbuilder.load(path, encoding=codec).notices
    graphbuilder.fix(path, copy, encoding=codec)
    assert by_yaz(copy, codec)[-1].endswith(name)
    _, mended = pymarc.MARCReader(copy.read_bytes(), to_unicode=False)
    assert mended["500"]["a"].decode(codec) == name


def test_the_gbk_case(tmp_path):
    path = shared("cases/mending/gbk.mrc")
    assert not graphbuilder.load(path, encoding="gbk").notices
    graphbuilder.fix(path, tmp_path / "out", encoding="gbk")
    assert "".join(by_yaz(tmp_path / "out", "gbk")).count("鲁迅") == 2


def test_a_text_file_in_a_multi_byte_set_is_left_when_the_set_lacks_a_letter(file, tmp_path):
    paths = [
        file("001 a\n200 #1$a鲁迅\n500 #1$3b$aB".encode("utf-8-sig")),
        file(b"001 b\n200 #1$aB"),
    ]
    (change,) = graphbuilder.fix(paths, tmp_path / "out", encoding="shift_jis")
    assert (change.action, str(change.reason)[-15:]) == ("left", 'cannot hold "鲁"')


def subfields_in(path):
    return [element.text for element in etree.parse(path).iter("{*}subfield")]


def test_the_latin1_case(tmp_path):
    graphbuilder.fix(shared("cases/mending/declared-latin1.xml"), tmp_path / "out")
    assert subfields_in(tmp_path / "out").count("Brontë") == 2


@pytest.mark.parametrize("changed_only", [False, True])
@pytest.mark.parametrize("name", ["Brontë", "O’Neill", "Łódź 鲁迅"])
@pytest.mark.parametrize("is_ascii", [False, True])
@pytest.mark.parametrize("declared", ["ISO-8859-1", "windows-1250", "US-ASCII", "EUC-KR"])
def test_new_xml_is_right_in_the_declared_set(
    file, tmp_path, declared, is_ascii, name, changed_only
):
    text = re.sub("UTF-8", declared, serialise(linked(name), "MARCXML").decode())
    path = file(text.encode("ascii" if is_ascii else declared, "xmlcharrefreplace"))
    graphbuilder.fix(path, tmp_path / "out", changed_only=changed_only)
    assert subfields_in(tmp_path / "out")[-1] == name
