"""Stress by a language's rule: on the first syllable, the last, or the last but one."""

import re
from collections.abc import Sequence

from ..language import Language, bare
from ..speech import Syllable, Word
from .vowel_matching import Stresses, can_be_stressed, fit
from .vowels import Vowel, quality_of


def by_rule(word: Word, language: Language, phone_set: str) -> Stresses:
    """The stress of each syllable of a word."""
    spelling = bare(word.label)
    if language.stressed_letters and (vowels := spelt_vowels(spelling, language)):
        return fit(vowels, word.syllables, phone_set).stresses
    able = [syllable for syllable in word.syllables if can_be_stressed(syllable)] or word.syllables
    if language.rule == "initial":
        stressed = able[0]
    elif language.rule == "penultimate" and not spelling.endswith(tuple(language.final)):
        stressed = able[-2:][0]
    else:
        stressed = able[-2] if _ends_in_schwa(spelling, able, language) else able[-1]
    return [int(syllable is stressed) for syllable in word.syllables]


def _ends_in_schwa(spelling: str, syllables: Sequence[Syllable], language: Language) -> bool:
    """By the last vowel's label, or because a mute ending has a syllable of its own."""
    if len(syllables) < 2 or not language.mute:
        return False
    last = syllables[-1]
    if last.nucleus and last.nucleus.kind == "reduced":
        return True
    if last.phones and last.phones[-1] is not last.nucleus:
        return False
    letters = re.sub(r"(?<=[qg])u(?=e)", "", spelling)
    shape = "".join("V" if quality_of(letter) else "C" for letter in letters)
    mute = any(letters.endswith(end) and shape[: -len(end)].endswith("C") for end in language.mute)
    return mute and len(syllables) >= len(re.findall("V+", shape))


def spelt_vowels(spelling: str, language: Language) -> list[Vowel]:
    """The vowels of a word in a language whose spelling marks the exceptions to its rule."""
    places = _nuclei(spelling, language)
    if not places:
        return []
    marked = [at for mark in language.stressed_letters for at in places if spelling[at] == mark]
    if marked:
        stressed = marked[0]
    elif language.rule == "initial":
        stressed = places[0]
    elif language.rule == "final" or spelling.endswith(tuple(language.final)):
        stressed = places[-1]
    else:
        stressed = places[-2:][0]
    return [
        Vowel(quality_of(spelling[at]), int(at == stressed), (at + 0.5) / len(spelling))
        for at in places
    ]


def _nuclei(spelling: str, language: Language) -> list[int]:
    """The places of the vowel letters that make a syllable. A plain i, u or y after one is none."""
    places: list[int] = []
    for at, letter in enumerate(spelling):
        before_vowel = bool(quality_of(spelling[at + 1 : at + 2]))
        silent = letter == "u" and spelling[at - 1 : at] in ("q", "g")
        rising = before_vowel and (letter in language.glides or silent)
        falling = letter in "iuy" and places[-1:] == [at - 1]
        if quality_of(letter) and not rising and not falling:
            places.append(at)
    # In "mio" and "tua" the glide is all that the rule could stress.
    if len(places) == 1 and places[0] == len(spelling) - 1 and spelling[-1].isascii():
        places[:0] = [places[0] - 1] if spelling[-2:-1] in language.glides else []
    return places
