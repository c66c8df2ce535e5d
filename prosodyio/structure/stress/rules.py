"""Stress without a pronunciation: by a written mark, the language's rule, or vowel length."""

import re
from collections.abc import Sequence

from ..language import Language
from ..punctuation import bare
from ..speech import Syllable, Word
from .dictionaries import Vowel, vowel_quality
from .matching import Stresses, can_be_stressed, match_vowels
from .written import CYRILLIC_VOWELS, is_vowel_letter, read_stress_mark

# The share of its length that a weak vowel counts for.
_REDUCED_WEIGHT = 0.1
_OFTEN_WEAK_WEIGHTS = {"ah": 0.5, "er": 0.5, "ih": 0.8, "iy": 0.8}  # ARPAbet without stress digits
_FINAL_WEIGHT = 0.5  # a word's last vowel is long with or without stress
_SOUND_OF_CYRILLIC = str.maketrans(CYRILLIC_VOWELS, "aeoiouɨeuaiie")


def stress_as_written(word: Word, language: Language, phone_set: str) -> Stresses | None:
    """The stress of a word's syllables, if its spelling has a stress mark."""
    return _stress_of_spelling(bare(word.label), word, language, phone_set)


def stress_of_exception(word: Word, language: Language, phone_set: str) -> Stresses | None:
    """The stress of a word's syllables, if its language lists it as an exception."""
    spelling = bare(word.label)
    for entry in sorted(language.exceptions):
        stem = entry.replace("+", "")
        ending = spelling[len(stem) :]
        if spelling.startswith(stem) and (not ending or ending in language.inflections):
            return _stress_of_spelling(entry + ending, word, language, phone_set)
    return None


def _stress_of_spelling(
    spelling: str, word: Word, language: Language, phone_set: str
) -> Stresses | None:
    letters, marked = read_stress_mark(spelling, language)
    if marked is None:
        return None
    vowels = [at for at, letter in enumerate(letters) if is_vowel_letter(letter, language)]
    if marked not in vowels:
        vowels = sorted([*vowels, marked])  # a syllabic consonant
    last_phones = word.syllables[-1].phones
    if letters.endswith("e") and vowels[-1] != marked and last_phones:
        vowels = vowels if last_phones[-1].is_nucleus else vowels[:-1]  # that e is silent
    # A syllable is spelt by one vowel letter, or else by a run of them.
    for starts in (vowels, [at for at in vowels if at - 1 not in vowels]):
        if len(starts) == len(word.syllables):
            stressed = max(at for at in starts if at <= marked)
            return [int(at == stressed) for at in starts]
    sounds = letters.translate(_SOUND_OF_CYRILLIC)
    spelt = [
        Vowel(vowel_quality(sounds[at]), int(at == marked), (at + 0.5) / len(letters))
        for at in vowels
    ]
    return match_vowels(spelt, word.syllables, phone_set).stresses


def stress_by_rule(word: Word, language: Language, phone_set: str) -> Stresses:
    """The stress of a word's syllables, in a language with initial, penultimate or final stress."""
    spelling = bare(word.label)
    if language.stressed_letters and (vowels := _spelt_vowels(spelling, language)):
        return match_vowels(vowels, word.syllables, phone_set).stresses
    stressable = list(filter(can_be_stressed, word.syllables)) or word.syllables
    if language.rule == "initial":
        stressed = stressable[0]
    elif language.rule == "penultimate" and not spelling.endswith(tuple(language.final)):
        stressed = stressable[-2:][0]
    else:
        stressed = stressable[-2 if _ends_in_schwa(spelling, stressable, language) else -1]
    return [int(syllable is stressed) for syllable in word.syllables]


def _ends_in_schwa(spelling: str, syllables: Sequence[Syllable], language: Language) -> bool:
    """Whether the last syllable is a schwa: by its label, or as a mute ending that is said."""
    if len(syllables) < 2 or not language.mute:
        return False
    last = syllables[-1]
    if last.nucleus and last.nucleus.kind == "reduced":
        return True
    if last.phones and last.phones[-1] is not last.nucleus:
        return False
    letters = re.sub(r"(?<=[qg])u(?=e)", "", spelling)  # the u of "que" is no vowel
    skeleton = "".join("V" if vowel_quality(letter) else "C" for letter in letters)
    has_mute_ending = any(
        letters.endswith(ending) and skeleton[: -len(ending)].endswith("C")
        for ending in language.mute
    )
    return has_mute_ending and len(syllables) >= len(re.findall("V+", skeleton))


def _spelt_vowels(spelling: str, language: Language) -> list[Vowel]:
    """The vowels of a word in a language whose spelling marks the exceptions to its rule."""
    nuclei = _syllabic_letters(spelling, language)
    if not nuclei:
        return []
    marked = [at for mark in language.stressed_letters for at in nuclei if spelling[at] == mark]
    if marked:
        stressed = marked[0]
    elif language.rule == "initial":
        stressed = nuclei[0]
    elif language.rule == "final" or spelling.endswith(tuple(language.final)):
        stressed = nuclei[-1]
    else:
        stressed = nuclei[-2:][0]
    return [
        Vowel(vowel_quality(spelling[at]), int(at == stressed), (at + 0.5) / len(spelling))
        for at in nuclei
    ]


def _syllabic_letters(spelling: str, language: Language) -> list[int]:
    """Where the vowel letters stand that make a syllable. A plain i, u or y after one does not."""
    nuclei: list[int] = []
    for at, letter in enumerate(spelling):
        before_vowel = bool(vowel_quality(spelling[at + 1 : at + 2]))
        silent = letter == "u" and spelling[at - 1 : at] in ("q", "g")
        rising = before_vowel and (letter in language.glides or silent)
        falling = letter in "iuy" and nuclei[-1:] == [at - 1]
        if vowel_quality(letter) and not rising and not falling:
            nuclei.append(at)
    # In "mio" and "tua" the glide is all that the rule could stress.
    only_last = nuclei == [len(spelling) - 1] and spelling[-1].isascii()
    if only_last and spelling[-2:-1] in language.glides:
        nuclei.insert(0, nuclei[0] - 1)
    return nuclei


def stress_by_length(word: Word) -> list[int]:
    """The stress of a word's syllables, with the primary on the longest vowel, as weighted."""
    weights = [_weighted_length(syllable) for syllable in word.syllables]
    weights[-1] *= _FINAL_WEIGHT
    longest = weights.index(max(weights))
    return [int(at == longest) for at in range(len(weights))]


def stress_at_length_peaks(syllables: Sequence[Syllable]) -> list[int]:
    """With no words to go by, stress each syllable whose vowel outweighs its neighbours'."""
    weights = [0.0, *map(_weighted_length, syllables), 0.0]
    neighbours = zip(weights, weights[1:], weights[2:])
    return [int(before < weight >= after) for before, weight, after in neighbours]


def _weighted_length(syllable: Syllable) -> float:
    """The seconds that a syllable's vowel lasts, discounted if the vowel is weak."""
    length, nucleus = syllable.vowel_end - syllable.vowel_start, syllable.nucleus
    if nucleus is None:
        return length
    if nucleus.kind != "vowel":
        return length * _REDUCED_WEIGHT
    return length * _OFTEN_WEAK_WEIGHTS.get(nucleus.name, 1.0)
