"""The script that a heading is written in, judged from its letters."""

import re

from graphbuilder.vocabulary.codes import script_of

_LATIN_LETTER = re.compile("[A-Za-z\u00c0-\u024f\u1e00-\u1eff]")
_OTHER_LETTER = re.compile(
    "[\u0386-\u1cff\u1f00-\u1fff\u3041-\ud7ff\uf900-\ufdff\U00020000-\U0003ffff]"
)


def main_script(text: str) -> str | None:
    """The script of most of a text's letters, when that is not Latin."""
    first = _OTHER_LETTER.search(text)
    script = first and script_of(first[0])
    if not script or (script != "Hani" and not _LATIN_LETTER.search(text)):
        return script
    scripts = list(filter(None, map(script_of, _OTHER_LETTER.findall(text))))
    # Japanese and Korean mix their own letters with Chinese ones.
    script = next((each for each in scripts if each in ("Jpan", "Kore")), script)
    # Qualifiers are often Latin, so other letters count double, and a syllable more.
    weight = 4 if script in ("Hani", "Jpan", "Kore") else 2
    return script if weight * len(scripts) > len(_LATIN_LETTER.findall(text)) else None
