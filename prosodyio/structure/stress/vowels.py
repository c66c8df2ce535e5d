"""The vowels of a pronunciation, with their quality and stress."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

SCHWA = "ə"
# Where each IPA vowel lies: from close (0) to open (3), and from front (0) to back (2).
CHART = {
    **dict.fromkeys("iy", (0.0, 0.0)),
    **dict.fromkeys("ɪʏ", (0.5, 0.4)),
    **dict.fromkeys("ɨʉᵻ", (0.4, 1.0)),
    **dict.fromkeys("uɯ", (0.0, 2.0)),
    **dict.fromkeys("ʊ", (0.5, 1.6)),
    **dict.fromkeys("eø", (1.0, 0.0)),
    **dict.fromkeys("əɚɘɵɜɝɞ", (1.5, 1.0)),
    **dict.fromkeys("oɤ", (1.0, 2.0)),
    **dict.fromkeys("ɛœ", (2.0, 0.0)),
    **dict.fromkeys("ʌɐ", (2.0, 1.2)),
    **dict.fromkeys("ɔ", (2.0, 2.0)),
    **dict.fromkeys("æ", (2.6, 0.2)),
    **dict.fromkeys("aɶ", (3.0, 0.8)),
    **dict.fromkeys("ɑɒ", (3.0, 1.8)),
}
_ARPABET = {
    **{"aa": "ɑ", "ae": "æ", "ah": "ʌ", "ao": "ɔ", "aw": "a", "ay": "a", "eh": "ɛ", "er": "ɜ"},
    **{"ey": "e", "ih": "ɪ", "iy": "i", "ow": "o", "oy": "ɔ", "uh": "ʊ", "uw": "u", "ux": "ʉ"},
    **dict.fromkeys(("ax", "axr", "ix", "el", "em", "en"), SCHWA),
}
_SAMPA = str.maketrans("AEIOUYVQ{}&1236789M@", "ɑɛɪɔʊʏʌɒæʉɶɨøɜɐɤɵœɯə")
_MARKS = {"ˈ": 1, "'": 1, "’": 1, "ˌ": 2}
_SYLLABIC, _NOT_SYLLABIC = "\u0329\u030d", "\u032f"
_OFF_GLIDES = "ɪʊʏiuy"


class Vowel(NamedTuple):
    """The nucleus of a syllable: its first IPA vowel or "", its stress or 0, and its place in the
    word from 0 to 1."""

    quality: str
    stress: int
    place: float


def arpabet_vowels(phones: Sequence[str]) -> list[Vowel]:
    """The vowels among phones with stress digits."""
    vowels = []
    for at, phone in enumerate(phones):
        name, digit = phone.lower().rstrip("012"), phone[-1]
        if name in _ARPABET or digit in "012":
            stress = int(digit) if digit in "012" else 0
            weak = name in ("ah", "er") and not stress
            quality = SCHWA if weak else _ARPABET.get(name, quality_of(name))
            vowels.append(Vowel(quality, stress, (at + 0.5) / len(phones)))
    return vowels


def ipa_vowels(text: str) -> list[Vowel]:
    """The vowels of IPA, whose phones may have spaces between them. Marks stand before the vowel
    or before its syllable."""
    text = unicodedata.normalize("NFD", text.strip(" \t\r/[]").lower())
    spaced = " " in text
    symbols = re.findall(r"[ˈˌ'’. ]|[^\W\d_ː][\u0300-\u036fːʰʲʷ]*", text)
    sounds = sum(symbol[0] not in "ˈˌ'’. " for symbol in symbols)
    vowels: list[Vowel] = []
    stress, count, after_vowel = 0, 0, False
    for symbol in symbols:
        if symbol[0] in "ˈˌ'’. ":
            stress, after_vowel = _MARKS.get(symbol[0], stress), False
            continue
        count += 1
        is_vowel = symbol[0] in CHART and _NOT_SYLLABIC not in symbol
        continues = after_vowel and (spaced or symbol[0] in _OFF_GLIDES)
        if (is_vowel and not continues) or any(mark in symbol for mark in _SYLLABIC):
            vowels.append(Vowel(symbol[0] if is_vowel else SCHWA, stress, (count - 0.5) / sounds))
            stress = 0
        after_vowel = is_vowel
    return vowels


@cache
def quality_of(name: str, phone_set: str = "ipa") -> str:
    """The first IPA vowel of a phone or a letter; "" if it has none."""
    if phone_set == "arpabet":
        return _ARPABET.get(name, "")
    name = name.translate(_SAMPA) if phone_set.startswith("sampa") else name.lower()
    return next((c for c in unicodedata.normalize("NFD", name) if c in CHART), "")
