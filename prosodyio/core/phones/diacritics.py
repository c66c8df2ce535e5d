"""How each alphabet adds stress, tone and diacritics to the phones of its table.

Each public function is a `Spelling`: it matches one label against a phone set's table.
"""

import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

from .inventories import ESPEAK_SYMBOLS, PRAAT_TRIGRAPHS

NUCLEI = ("vowel", "reduced")
# The cost of a label under a phone set. The set whose labels cost least on average is detected.
LISTED = 0.0  # it is in the set's table
MODIFIED = 0.1  # it is there but for its diacritics
COMPOSED = 0.4  # it is only a string of the table's symbols
UNKNOWN = 1.0

Kinds = dict[str, str]  # a set's table: the kind of each phone, such as "vowel" or "nasal"


class Sound(NamedTuple):
    """What a phone label means.

    `name` is the label without marks of stress and position, `kind` one of KINDS or "unknown",
    and `stress` 1 (primary), 2 (secondary), 0 (marked as unstressed) or None (no mark).
    A `devoiced` vowel is of the kind "unvoiced", but is still the nucleus of a syllable.
    `tone` says that the label has a lexical tone, and `closing` that it starts no syllable.
    """

    name: str
    kind: str
    stress: int | None = None
    devoiced: bool = False
    tone: bool = False
    closing: bool = False

    @property
    def is_nucleus(self) -> bool:
        return self.kind in NUCLEI or self.devoiced

    @property
    def voiced(self) -> bool:
        return self.kind not in ("unvoiced", "silence")


class Match(NamedTuple):
    """A label's meaning in a set, and its cost there (`cost`), from LISTED to UNKNOWN."""

    sound: Sound
    cost: float


Spelling = Callable[[str, Kinds], Match]


def _unknown(label: str) -> Match:
    """A label that the set does not know."""
    return Match(Sound(label, "unknown"), UNKNOWN)


def exact(label: str, kinds: Kinds) -> Match:
    """A label exactly as the table spells it."""
    if label not in kinds:
        return _unknown(label)
    if kinds[label] == "devoiced":
        return Match(Sound(label, "unvoiced", devoiced=True), LISTED)
    return Match(Sound(label, kinds[label]), LISTED)


def plain(label: str, kinds: Kinds) -> Match:
    """A name in either case, with a stress digit as in ARPAbet."""
    name, stress = (label[:-1], int(label[-1])) if label[-1] in "012" else (label, None)
    name = name if name in kinds else name.lower()
    if (name, stress) == ("ah", 0) and "ax" in kinds:  # the CMU dictionary's schwa
        name = "ax"
    sound = exact(name, kinds).sound
    if name not in kinds or (stress is not None and not sound.is_nucleus):
        return _unknown(label)
    return Match(sound._replace(stress=stress), MODIFIED)


def arpabet(label: str, kinds: Kinds) -> Match:
    """ARPAbet, in which capitals and stress digits are usual and cost nothing."""
    sound, doubt = plain(label, kinds)
    return Match(sound, UNKNOWN if doubt == UNKNOWN else LISTED)


def pinyin(label: str, kinds: Kinds) -> Match:
    """An initial, or a final with its tone as a digit or an accent."""
    letters = unicodedata.normalize("NFD", label).replace("u\u0308", "v").replace("u:", "v")
    base = re.sub("[\u0300\u0301\u0304\u030c]|_?[0-5]$", "", letters)
    kind, tone = kinds.get(base), base != letters
    if kind is None or (tone and kind == "unvoiced"):
        return _unknown(label)
    return Match(Sound(label, kind, tone=tone), LISTED)


def _kind_of_sequence(symbols: str, kinds: Kinds) -> str:
    """The kind of a diphthong, affricate, geminate or other short run of symbols."""
    if symbols in kinds:
        return kinds[symbols]
    parts = [kinds.get(symbol, "unknown") for symbol in symbols]
    if not 1 < len(parts) <= 3 or "unknown" in parts:
        return "unknown"
    if parts[0] in NUCLEI and "unvoiced" not in parts:
        return "reduced" if parts[0] == "reduced" and parts[1] not in NUCLEI else "vowel"
    if parts[-1] in NUCLEI and (len(parts) == 2 or parts[1] in NUCLEI):
        return "vowel"
    return parts[0] if len(parts) == 2 else "unknown"


_SAMPA_TONES = frozenset("THMLRF123456")


def sampa(label: str, kinds: Kinds) -> Match:
    """SAMPA and X-SAMPA, with the suffixes of the MBROLA voices and the / of French `O/`."""
    stress = {'"': 1, "'": 1, "%": 2}.get(label[0]) if len(label) > 1 else None
    name = label[1:] if stress else label
    base, *diacritics = name.split("_")
    listed = name in kinds
    if len(base) == 2 and base[1] in "1*" and kinds.get(base[0]) in NUCLEI:
        stress, listed = 1, True  # the Italian and Venezuelan voices
    symbols = re.sub(r"(?<=.)[:~'`.=*/\\-]+|(?<=[A-Za-z])\d$", "", base)
    kind = kinds.get(base) or _kind_of_sequence(symbols, kinds)
    if kind == "unknown":
        return Match(Sound(name, kind, stress), UNKNOWN)
    is_vowel = kind in NUCLEI
    voiceless = "0" in diacritics or (base.endswith("0") and kind in ("nasal", "approximant"))
    if voiceless:
        kind = "unvoiced"
    elif "=" in name:
        kind = "reduced"
    elif "^" in diacritics:
        kind = "approximant"
    sound = Sound(
        name,
        kind,
        stress,
        devoiced=is_vowel and voiceless,
        tone=is_vowel and not _SAMPA_TONES.isdisjoint(diacritics),
        closing="}" in diacritics,  # unreleased
    )
    if listed:
        return Match(sound, LISTED)
    return Match(sound, MODIFIED if base in kinds or symbols in kinds else COMPOSED)


# Tone letters, tone accents, and numbers. eSpeak NG turns its tone 3 into the vowel ɜ.
# An acute accent is left out, since it often marks stress.
_TONE_NUMBER = re.compile("(?<=.)([0-9⁰¹²³⁴⁵⁶⁷⁸⁹]+|ɜ)$")
_TONE_MARK = re.compile("[˥˦˧˨˩\u0300\u0302\u0304\u030b\u030c\u030f]")
_VOICELESS_MARKS = frozenset("\u0325\u030a#")  # rings; eSpeak NG writes #
_SYLLABIC_MARKS = frozenset("\u0329\u030d")
_NOT_SYLLABIC = "\u032f"
_VOICED = "\u032c"
_UNRELEASED = "\u031a"
_IGNORED_MARKS = ':.‿-"#['


def ipa(label: str, kinds: Kinds) -> Match:
    """IPA in Unicode or in Praat's trigraphs, and what eSpeak NG leaves untranslated in it."""
    label = re.sub(r"\\..", lambda match: PRAAT_TRIGRAPHS.get(match[0], match[0]), label)
    stress = 1 if "ˈ" in label or label[0] == "'" else 2 if "ˌ" in label else None
    name = unicodedata.normalize("NFC", label.replace("ˈ", "").replace("ˌ", "").lstrip("'"))
    marks = unicodedata.normalize("NFD", name).replace("c\u0327", "ç")
    toneless = _TONE_NUMBER.sub("", marks)
    letters = "".join(
        c
        for c in toneless
        if unicodedata.category(c) not in ("Mn", "Lm", "Sk") and c not in _IGNORED_MARKS
    )
    symbols = ESPEAK_SYMBOLS.get(name) or _espeak_to_ipa(letters)
    kind = _kind_of_sequence(symbols, kinds)
    if kind == "unknown":
        return Match(Sound(name, kind, stress), UNKNOWN)
    tone = toneless != marks or bool(_TONE_MARK.search(marks))
    syllabic = not _SYLLABIC_MARKS.isdisjoint(marks) or (
        tone and kind == "nasal" and stress is not None
    )
    glide = _NOT_SYLLABIC in marks and len(symbols) == 1
    devoiced = False
    if not _VOICELESS_MARKS.isdisjoint(marks):
        kind, devoiced = "unvoiced", kind in NUCLEI and not glide
    elif syllabic and kind not in NUCLEI:
        kind = "reduced"
    elif glide:
        kind = "approximant"
    elif _VOICED in marks and kind == "unvoiced":
        kind = "voiced"
    tone = tone and (kind in NUCLEI or kind == "nasal")
    sound = Sound(name, kind, stress, devoiced, tone, closing=_UNRELEASED in marks)
    if name in kinds:
        return Match(sound, LISTED)
    return Match(sound, MODIFIED if letters in kinds or not label.isascii() else COMPOSED)


def _espeak_to_ipa(letters: str) -> str:
    """The IPA symbols for eSpeak NG's `tS`, `?a`, `onɡ`, `tɕh` and `t͡st͡s`."""
    if letters == "??":  # a vowel for which it has no symbol, such as that of German "durch"
        return "ʊ"
    letters = re.sub(r"(?<=[ts][sɕ])h$", "", letters.replace("nɡ", "ŋ"))
    letters = re.sub(r"^(..)\1$", r"\1", letters)
    return "".join(c if c.isdigit() else ESPEAK_SYMBOLS.get(c, c) for c in letters)
