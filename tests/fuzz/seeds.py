"""Where each target starts: the samples, in every form that they can be given."""

import io
import json
import random
import re
import zipfile
from contextlib import suppress
from functools import cache

import xlsxwriter
from helpers import SAMPLES, parse, serialise
from pasting import SCREENS, pasted, shown

from fuzz.records import CHARSETS
from graphbuilder.marc.charsets.decoder import Decoder
from graphbuilder.marc.record import RecordError
from graphbuilder.marc.serialisations.notation import notation
from graphbuilder.marc.serialisations.registry import SERIALISATIONS
from graphbuilder.vocabulary.profiles import BUILT_IN
from graphbuilder.vocabulary.tables import HERE

#: Patterns are matched in C, where the fuzzer cannot see what would satisfy them.
TOKENS = [
    *(
        token.encode()
        for token in r"""<record> </record> <record/> <leader> </leader> <!-- --> <![CDATA[ ]]> <?x?>
        <subfield/> <datafield/> xmlns:m="u" m: &#x1F; &#30; &#xD800; &amp; &#x0301; status="deleted"
        "leader" "fields" "subfields" "ind1" "id": null true [] {} 1e999 \ud800 \u001e \u001f \u0000
        LDR LEADER FMT SYS DEL 000 001 005 008 100 200 500 880 $a $0 $1 $2 $3 $4 $5 $6 $7 $8 $9 $w $i
        $$ |a _a ‡a ǂa ▼a ≠NSB≠ {dollar} {esc} {uml} {U+1EC5} {1E} << >> http:// ² ٣ ß İ ſ é Ж 字
        {0} {0.a} {count:,} {file!r} {file:>9} (?P<a> (?i) .* """.split()
    ),
    *(char.encode() for char in "\ufeff\u2028\u200b\xa0\x85\x98\x9c\u0301\u0361\v\f\x1d\x1e\x1f"),
    *(b"\r\n", b"\n\n", b"\x1b(N", b"\x1b$1", b"\x1bs", b"\x1b)Q", b"\xe2", b"\xff\xfe"),
]
WORKBOOK_PARTS = (
    "xl/worksheets/sheet1.xml",
    "xl/sharedStrings.xml",
    "xl/styles.xml",
    "xl/workbook.xml",
    "xl/_rels/workbook.xml.rels",
)
TABLE = [
    ["id", "decision", "note", "suggestion", "rule", "record", "target"],
    ["0a1b", "accept", "vu à l’écran", "500 #1$3b$aBell", "missing-reciprocal", "a", "b"],
    ["2c3d", "non", 12, "", "self-link", "c", ""],
]
CODED = """
    LDR 00000cx##a2200000###450#
    001 FRBNF119000010
    003 http://catalogue.bnf.fr/ark:/12148/cb11900001x
    035 ##$a(PPN)026000001$9sudoc
    100 ##$a20200101afrey50######ba0
    152 ##$aAFNOR$brameau
    200 #1$6a01$7ba0yba0y$8frefre$aTolstoï$bLéon
    305 0#$aVoir aussi$bIvan
    400 #1$0Pseudonyme$5e0$2rameau$aL. N.
    540 ##$3n2$5xxe$4070$1200#1$aBell$1230##$aPoems
    700 #1$6a01700$7ca0yca0y$8rusrus$aТолстой$bЛев
    835 ##$bBell$9n2

    LDR 00000cz##a2200000n##4500
    001 n3
    008 200101n| azannaabn          |a aaa######
    010 ##$an  79000001 $zn  79000002
    024 7#$a0000000121032683$2isni
    150 ##$81.2\\a$6880-02/$1$aCanals$xHistory
    450 ##$wnnea$aWaterways
    550 ##$wg$4http://rdaregistry.info/Elements/a/P50096$0(DE-101)4$1http://example.org/1$aBoats
    682 ##$iReplaced by$aBarges$0(DLC)n4
    750 #7$aCanaux$2rameau$4EQ
"""


@cache
def sample_records():
    """UNIMARC first, and MARC 21 last."""
    data, reader = (SAMPLES / "marc21.mrk").read_bytes(), SERIALISATIONS["MarcEdit text"]
    marc21 = [reader.parse(data[a:b], Decoder()) for a, b in reader.spans(data, Decoder())]
    return [*parse((SAMPLES / "faulty.txt").read_text("utf-8")), *parse(CODED), *marc21]


def small_files():
    """Short inputs mutate best."""
    records = sample_records()
    return [records[start : start + 2] for start in range(0, len(records), 2)]


def files_in(name):
    files = [serialise(records, name) for records in small_files()]
    # Enough records for a cut between them.
    files.append(serialise(parse("".join(f"001 {n}\n250 ##$aA\n\n" for n in range(7))), name))
    if name == "MARCXML":
        files += _wrapped(files[0])
    if name == "MARC-in-JSON":
        files.append(json.dumps(json.loads(files[2]), indent=1).encode())
        files.append(serialise(small_files()[0], "MARC-in-JSON lines"))
    if name == "MarcEdit text":
        files.append(b"=001  a\n=100  1\\$aBront{uml}e, {esc}(NtOLSTOJ{esc}(B &#x1EC5;\n")
    return files


def _wrapped(collection):
    first, second = re.findall(rb"<record>.*?</record>", collection, re.DOTALL)
    header = b"<record><header%s><identifier>oai:x:%s</identifier><datestamp>2020-01-01</datestamp></header>"
    return [
        b"<OAI-PMH><ListRecords>%s<metadata>%s</metadata></record>%s</record></ListRecords></OAI-PMH>"
        % (header % (b"", b"a"), first, header % (b' status="deleted"', b"b")),
        b'<s:searchRetrieveResponse xmlns:s="u"><s:record><s:recordData>%s</s:recordData></s:record></s:searchRetrieveResponse>'
        % second,
        re.sub(rb"<(/?)(?=\w)", rb"<\1m:", collection).replace(b"xmlns=", b"xmlns:m="),
        collection.replace(b">Otago", b"><!-- seen --><![CDATA[O]]>tago"),
    ]


def screens():
    pick = random.Random(0)
    return [
        text.encode()
        for screen in SCREENS.values()
        for records in [pick.choice(small_files())]
        for text in (shown(records, screen), pasted(records, screen, pick))
    ]


def every_serialisation():
    return [serialise(sample_records()[:2], name) for name in SERIALISATIONS]


def every_layout():
    return [*every_serialisation(), *_wrapped(every_serialisation()[0]), *screens()]


def every_charset():
    """Files with accents and files with Cyrillic, in each set that holds them."""
    files = []
    for charset in ("marc8", "iso5426", "iso6937", "cp1252", "cp1251", "gbk", "utf-8"):
        for records in (sample_records()[4:6], parse(CODED)[:1], sample_records()[-5:-4]):
            for name in ("ISO 2709", "MARCXML", "line notation"):
                with suppress(RecordError):
                    files.append(serialise(records, name, charset))
    return [*files, files[-1].decode().encode("utf-16"), *every_serialisation()]


def texts():
    words = ("Brontë\x1fbt\u0361s Łódź", "Толстой ễ H₂O 字")
    return [
        bytes([number]) + form
        for number, charset in enumerate(CHARSETS)
        for text in words
        for form in (text.encode(), _encoded(text, charset))
    ]


def _encoded(text, charset):
    try:
        return Decoder(current=charset).encode(text)
    except RecordError:
        return b""


def chosen(count, seeds):
    """For a target whose first byte chooses among so many."""
    return [bytes([number % count]) + seed for number, seed in enumerate(seeds)]


def under_each_profile():
    coded = serialise(parse(CODED), "MarcEdit text")
    return chosen(len(BUILT_IN), [*[coded] * len(BUILT_IN), *files_in("MarcEdit text")])


def json_lines():
    rows = (dict(zip(TABLE[0], row, strict=True)) for row in TABLE[1:])
    text = "".join(json.dumps(row | {"relation": "broader"}) + "\n" for row in rows)
    return [text.encode(), text.encode("utf-16")]


def tables():
    return [
        "".join(delimiter.join(map(str, row)) + "\r\n" for row in TABLE).encode(charset)
        for delimiter, charset in ((",", "utf-8-sig"), (";", "cp1252"), ("\t", "utf-16"))
    ]


@cache
def workbook():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(TABLE):
            sheet.write_row(number, 0, row)
        for column, shape in enumerate(("yyyy-mm-dd", "[h]:mm:ss"), len(TABLE[0])):
            sheet.write_number(1, column, 46023.5, book.add_format({"num_format": shape}))
    return stream.getvalue()


def workbook_parts():
    with zipfile.ZipFile(io.BytesIO(workbook())) as book:
        return chosen(len(WORKBOOK_PARTS), map(book.read, WORKBOOK_PARTS))


def typed_links():
    fields = (field for r in sample_records() for field in zip(r.tags, r.fields, strict=True))
    lines = [notation(tag, data).encode() for tag, data in fields if tag[0] == "5"]
    return [*lines, b"=500  1\\$aBront{uml}e, Anne", b"500 1  |a Bell, |d 1820"]


def profiles():
    own = b'extends = "idref"\n[codes]\n0w = "rival"\n[relations.rival]\nlabel = "rival"\ninverse = ["rival"]\n[form]\norder = "35a"\n'
    return [own, *(path.read_bytes() for path in sorted((HERE / "profiles").glob("*.toml")))]


def wordings():
    english = (HERE / "wording" / "en.toml").read_bytes()
    required = english[: english.index(b"\n[")]
    return [
        required + b'\n[relations.broader]\nlabel = "wider"\nphrase = "the wider term"\n',
        required
        + b'\n[messages]\n"damage.notice.more-lines" = "{file}: {more:,} {more:line|lines} {fate}"\n',
        required + b'\n[messages]\n"damage.notice.other-formats" = "{count} of {formats:; }"\n',
    ]
