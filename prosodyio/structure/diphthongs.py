"""Diphthongs that are labelled as two vowels, as in Spanish `b a i l a`, and hiatus (`p a i s`).

The word's spelling tells the two apart, by the lists of its language. No dictionary is asked, so
that a file has the same syllables on every machine.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from .language import Language
from .punctuation import bare
from .speech import Phone, Word
from .stress.dictionaries import vowel_quality
from .stress.written import is_vowel_letter, read_stress_mark

_CLOSE_VOWELS = frozenset("iyuɪʏʊ")  # only these can be glides
_SYMBOL = re.compile(r"[^\W\d_ː]")
_UNLIKE_COST = 0.25  # in word lengths, for pairing a close vowel with the letter of another


def with_diphthongs(
    phones: list[Phone], words: Sequence[Word], language: Language, phone_set: str
) -> list[Phone]:
    """The phones, with each glide `joined` to its vowel."""
    glides: dict[Phone, Phone] = {}
    for word in words:
        if word.label and len(word.syllables) > 1:
            glides.update(_glides_in(word, language, phone_set))
    return [glides.get(phone, phone) for phone in phones] if glides else phones


def _glides_in(word: Word, language: Language, phone_set: str) -> Iterator[tuple[Phone, Phone]]:
    """Each vowel of a word that is only a glide, and the same phone as such."""
    phones = [phone for syllable in word.syllables for phone in syllable.phones]
    letters, marked = read_stress_mark(bare(word.label), language)
    off_glide = None
    for at, (first, second) in enumerate(pairwise(phones), 1):
        if first is off_glide or not _are_two_vowels(first, second):
            continue
        close = [vowel_quality(p.name, phone_set) in _CLOSE_VOWELS for p in (first, second)]
        falls, rises = close[1] and not second.stress, close[0] and not first.stress
        if not falls and not rises:
            continue
        pair = _letter_pair(letters, at / len(phones), close, language)
        if pair is None:  # one letter spells both, as in Portuguese "bem"
            is_diphthong = falls and not close[0]
        else:
            is_diphthong = marked != pair[falls] and _spells_diphthong(letters, pair, language)
        if is_diphthong and falls:
            off_glide = second
            yield second, second._replace(joined=True)
        elif is_diphthong:
            yield first, first._replace(kind="approximant", joined=True)


def _are_two_vowels(first: Phone, second: Phone) -> bool:
    """Whether two phones touch, and each is a single vowel."""
    return second.start - first.end < 0.001 and all(
        phone.is_nucleus and len(_SYMBOL.findall(phone.name)) <= 1 for phone in (first, second)
    )


def _letter_pair(
    letters: str, position: float, close: Sequence[bool], language: Language
) -> tuple[int, int] | None:
    """The indices of the two vowel letters that spell two vowels; an h may stand between them.

    `position` is where the vowels meet in the word, from 0 to 1, and `close` says which are close.
    """

    def cost(pair: tuple[int, int]) -> float:
        spelt_close = [vowel_quality(letters[at]) in _CLOSE_VOWELS for at in pair]
        unlike = sum(spelt != said for spelt, said in zip(spelt_close, close))
        return abs(pair[1] / len(letters) - position) + _UNLIKE_COST * unlike

    vowels = [at for at, letter in enumerate(letters) if is_vowel_letter(letter, language)]
    pairs = [(a, b) for a, b in pairwise(vowels) if letters[a + 1 : b] in ("", "h")]
    return min(pairs, key=cost, default=None)


def _spells_diphthong(letters: str, pair: tuple[int, int], language: Language) -> bool:
    """Whether the longest listed spelling around a pair of letters is one of a diphthong."""
    word = f"#{letters}#"
    first, last = pair[0] + 1, pair[1] + 1

    def longest(spellings: frozenset[str]) -> int:
        around = (s for s in spellings if s in word[max(last + 1 - len(s), 0) : first + len(s)])
        return max(map(len, around), default=0)

    return longest(language.diphthongs) > longest(language.hiatus)
