"""Stress marks in written words: `за́мок`, `зам+ок`, `ёлка`, `reˈcord` and `recórd`."""

import re
import unicodedata
from typing import NamedTuple

from ..language import Language

CYRILLIC_VOWELS = "аеёиоуыэюяіїє"
_LATIN_VOWELS = "aeiouyæøœ"
_GREEK_VOWELS = "αεηιουω"
_ACUTE, _GRAVE = "\u0301", "\u0300"
_CYRILLIC = re.compile("[\u0400-\u04ff]")
# Keyboards have no Cyrillic vowels with an accent, so people type the Latin ones that look alike.
_LOOK_ALIKES = str.maketrans("aeioyAEIO", "аеіоуАЕІО")
_WITH_STRESSED_YO = ("ru", "be", "")  # the last is an unknown language
_UNSTRESSED_YO = re.compile("(тр|четыр)ёх.")  # as in трёхэтажный
_FRENCH_ENDING = re.compile(r"ée?s?(['’]s)?\W*$")  # as in café and fiancée


class Spelling(NamedTuple):
    """A word without its stress marks, and the index in it of the vowel that they marked."""

    letters: str
    stressed: int | None


def is_vowel_letter(letter: str, language: Language) -> bool:
    """Whether a Latin, Greek or Cyrillic letter, with any accent, is a vowel."""
    letter = letter.lower()
    if letter == "ъ":
        return language.code == "bg"
    base = unicodedata.normalize("NFD", letter)[0]
    return letter in CYRILLIC_VOWELS or base in _LATIN_VOWELS + _GREEK_VOWELS


def read_stress_mark(word: str, language: Language) -> Spelling:
    """The stress that a word's spelling marks. Of several marks, the last counts.

    A + or an IPA stress mark counts in every language, and so does an accent on a Cyrillic vowel.
    An accent on a Latin one counts only if the language lists it: in Czech it is length.
    """
    if word.isascii() and "+" not in word:
        return Spelling(word, None)
    word = unicodedata.normalize("NFC", word)
    if _CYRILLIC.search(word):
        letters, accented = _without_cyrillic_accents(word)
    else:
        letters, accented = _without_latin_accents(word, language)
    if signed := _read_signs(letters, language):
        return signed
    if accented is None and language.code in _WITH_STRESSED_YO:
        accented = _stressed_yo(letters.lower())
    return Spelling(letters, accented)


def _without_cyrillic_accents(word: str) -> Spelling:
    """An acute marks the stress. With none a grave does, as in Bulgarian."""
    letters = ""
    marked: dict[str, int] = {}
    for character in word:
        parts = unicodedata.normalize("NFD", character)
        if parts[-1] not in (_ACUTE, _GRAVE) or character.lower() in "ѓќćńśź":
            letters += character
            continue
        letters += parts[:-1].translate(_LOOK_ALIKES)
        if letters:
            marked[parts[-1]] = len(letters) - 1
    return Spelling(letters, marked.get(_ACUTE, marked.get(_GRAVE)))


def _without_latin_accents(word: str, language: Language) -> Spelling:
    """Loanwords keep the accents of their own spelling: café, résumé and décor."""
    marked = [at for at, letter in enumerate(word) if letter.lower() in language.stress_marks]
    is_one_vowel = bool(marked) and marked[-1] - marked[0] <= 1  # Dutch has two in vóór
    if not is_one_vowel or _FRENCH_ENDING.search(word.lower()) or language.is_loanword(word):
        return Spelling(word, None)
    letters = (
        unicodedata.normalize("NFD", letter)[0] if at in marked else letter
        for at, letter in enumerate(word)
    )
    return Spelling("".join(letters), marked[0])


def _read_signs(word: str, language: Language) -> Spelling | None:
    """A ˈ marks the next vowel. A + marks the vowel after it, or else the one before it."""
    letters, stressed = "", None
    for character in word.replace("ˌ", ""):
        if character in "+ˈ":
            sign, stressed = character, len(letters)
        else:
            letters += character
    if stressed is None:
        return None
    places = range(stressed, len(letters)) if sign == "ˈ" else (stressed, stressed - 1)
    vowels = [at for at in places if 0 <= at < len(letters)]
    vowels = [at for at in vowels if is_vowel_letter(letters[at], language)]
    return Spelling(letters, vowels[0]) if vowels else None


def _stressed_yo(word: str) -> int | None:
    """Where the last ё stands, unless it is in the first part of a compound."""
    at = word.rfind("ё")
    prefix = _UNSTRESSED_YO.match(word)
    is_in_prefix = prefix and at < prefix.end() - 1
    return None if at < 0 or is_in_prefix or "-" in word[at:].rstrip("-") else at
