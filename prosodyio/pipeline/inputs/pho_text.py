"""Puts the words of a text on the phones of a .pho.

eSpeak NG pronounces the words, and a weighted edit distance pairs its phones with the file's. The
two may be spelt in different alphabets, so phones are compared by their class.
"""

import math
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate, groupby, takewhile
from typing import NamedTuple

import numpy as np

from ...core.diagnostics import Diagnostic, report, warn
from ...core.errors import ProsodyError, in_file, quoted
from ...core.files import PathLike, decode, read_bytes
from ...core.phones.diacritics import Sound
from ...core.phones.sets import load_phone_set
from ...core.tiers import Interval, IntervalTier
from ...core.utterance import Utterance
from ...structure.espeak.client import pronounce
from ...structure.phones import read_phones
from ...structure.punctuation import trailing_punctuation, without_punctuation
from ...structure.speech import Phone
from ...structure.stress.dictionaries import VOWEL_CHART, vowel_quality
from ..options import ReadOptions
from .alignment import text_file
from .transcripts import language_of, voice_of, words_in

_WINDOW_PHONES = 400  # that are aligned at once, so that a long file needs no more memory
_GAP_COST = 0.7  # of a phone that only one side has; two unlike phones cost 1
_PAUSE_IN_WORD_COST = 1.0
_MAX_COST = 0.42  # for each phone; over that, the text is not what the phones say
_NEAR_WORDS, _MAX_ODD_PHONES = 3, 4  # so many words may have so many phones too many or too few
# The Latin letter with which SAMPA and ARPAbet start the name of an IPA consonant.
_LATIN = str.maketrans("ʃɕʂʒʑʐθðβɣɡɲŋɾɹʀʁʎɫʝɦχçʋ", "ssszzztdbggnnrrrrlljhxcv")


class _PhoneClass(NamedTuple):
    """What can be compared across alphabets: a kind, and an IPA vowel or a consonant's letter."""

    kind: str
    letter: str


class _Mismatch(ProsodyError):
    """The text is not what the phones say."""


class PhoText:
    """A text whose words are handed out in order, to one .pho or to the utterances of a stream."""

    def __init__(self, text: PathLike, reading: ReadOptions, path: str | None = None) -> None:
        self.file = text_file(text, path)
        if self.file:
            with in_file(self.file):
                text = decode(read_bytes(self.file), reading.encoding)
        named = os.fspath(reading.language) if reading.language else None
        self.words = words_in(str(text), voice_of(named) if named else "")
        if not self.words:
            raise ProsodyError("the text has no words; give --text what the phones say")
        self.language = named or language_of(self.words)
        spellings = [without_punctuation(word) for word in self.words]
        said, ipa = pronounce(spellings, voice_of(self.language)), load_phone_set("ipa")
        self._sounds = [[_class_of(ipa.sound(p), "ipa") for p in said[each]] for each in spellings]
        self._used = 0
        self._unmatched_phones = 0  # of a stream, whose words the text may or may not have

    def on_phones(self, utterance: Utterance) -> Utterance:
        """The utterance with a tier of the next words. If those do not fit, none is used up."""
        phone_set, phones = read_phones(utterance)
        used, skippable, intervals = self._used, 2 * self._unmatched_phones, list[Interval]()
        for window in _windows(phones):
            spoken = [phone for phone in window if phone.kind != "silence"]
            if used == len(self.words):
                raise _Mismatch(
                    f"the text ends before the phones at {spoken[0].start:.2f} s; give all of it"
                )
            offered = _first_words(self._sounds[used:], skippable + 2 * len(spoken))
            owners, cost = _align(spoken, phone_set.name, offered, skippable)
            if cost > _MAX_COST * len(spoken):
                raise _Mismatch(
                    f"the phones from {spoken[0].start:.2f} s on do not say "
                    f"{quoted(' '.join(self.words[used : used + 6]))}; check --text and --language"
                )
            report(_check_phone_counts(spoken, owners, offered, self.words[used:]))
            intervals += _word_intervals(spoken, owners, self.words[used:])
            used, skippable = used + owners[-1] + 1, 0
        self._used, self._unmatched_phones = used, 0
        worded = utterance.with_tiers([IntervalTier("words", intervals)])
        return replace(worded, language=self.language)

    def on_phones_if_fit(self, utterance: Utterance) -> Utterance:
        """As `on_phones`, for a stream, which must go on speaking."""
        try:
            return self.on_phones(utterance)
        except _Mismatch as error:
            warn("text-mismatch", f"an utterance goes without its words: {error.message}")
            unmatched = self._unmatched_phones + len(utterance.phones)
            self._unmatched_phones = min(unmatched, _WINDOW_PHONES)
            return utterance

    def check_all_said(self) -> None:
        """Warn of the words that were left over."""
        if any(self._sounds[self._used :]):
            rest = quoted(" ".join(self.words[self._used : self._used + 6]))
            warn("text-left-over", f"the phones end before {rest}, so the rest was left out")


def _check_phone_counts(
    phones: Sequence[Phone],
    owners: Sequence[int],
    expected: Sequence[list[_PhoneClass]],
    words: Sequence[str],
) -> list[Diagnostic]:
    """A warning for the first place where a few words have far more or fewer phones than theirs.

    A short sentence that only one side has costs too little to fail a long alignment.
    """
    counts = Counter(owners)
    for first in range(owners[0], owners[-1] + 1):
        near = range(first, min(first + _NEAR_WORDS, owners[-1] + 1))
        if abs(sum(counts[number] - len(expected[number]) for number in near)) > _MAX_ODD_PHONES:
            time = next(phone.start for phone, own in zip(phones, owners) if own >= first)
            text = (
                f"the text and the phones differ near {quoted(' '.join(words[first : near.stop]))} "
                f"at {time:.2f} s, so a tune may lie on the wrong words; check --text"
            )
            return [Diagnostic("text-differs", "warning", text)]
    return []


def _windows(phones: Sequence[Phone]) -> Iterator[list[Phone]]:
    """The phones in parts that have speech, each cut at its longest late pause."""
    rest = [phone for phone in phones if phone.end > phone.start]
    while rest:
        cut = len(rest)
        if cut > 2 * _WINDOW_PHONES:
            late = range(_WINDOW_PHONES, 2 * _WINDOW_PHONES)
            cut = max(late, key=lambda n: (rest[n].kind == "silence", rest[n].end - rest[n].start))
        if any(phone.kind != "silence" for phone in rest[:cut]):
            yield rest[:cut]
        rest = rest[cut:]


def _first_words(words: Sequence[list[_PhoneClass]], phones: int) -> Sequence[list[_PhoneClass]]:
    """As many words as it takes to have so many phones."""
    fewer = takewhile(lambda total: total < phones, accumulate(map(len, words)))
    return words[: len(list(fewer)) + 1]


def _class_of(sound: Sound | Phone, phone_set: str) -> _PhoneClass:
    if sound.is_nucleus:
        return _PhoneClass("vowel", vowel_quality(sound.name, phone_set))
    return _PhoneClass(sound.kind, sound.name[:1].lower().translate(_LATIN))


@cache
def _pairing_cost(one: _PhoneClass, other: _PhoneClass) -> float:
    if one.kind == other.kind == "vowel":
        if not one.letter or not other.letter:
            return 0.3
        return min(0.3 * math.dist(VOWEL_CHART[one.letter], VOWEL_CHART[other.letter]), 0.7)
    if "vowel" in (one.kind, other.kind):
        is_glide = {one.letter, other.letter} in ({"i", "j"}, {"u", "w"})
        return 0.1 if is_glide else 1.5
    if one.letter == other.letter:
        return 0.0
    return 0.6 if one.kind == other.kind else 1.0


def _align(
    phones: Sequence[Phone], phone_set: str, words: Sequence[list[_PhoneClass]], skippable: int
) -> tuple[list[int], float]:
    """The number of each phone's word, and the cost.

    The phones may end after any word, and start at any within the first `skippable` sounds.
    """
    expected = [sound for word in words for sound in word]
    if not expected:
        return [], math.inf
    word_of = [number for number, word in enumerate(words) for _ in word]
    is_word_edge = np.diff(word_of, prepend=-1, append=-1) != 0
    heard = [_class_of(phone, phone_set) for phone in phones]
    pairing = {h: np.array([_pairing_cost(h, each) for each in expected]) for h in set(heard)}
    gaps = _GAP_COST * np.arange(len(expected) + 1)

    # Cell n of a row is the cost of the phones so far against the first n that were expected.
    is_start = is_word_edge & (np.arange(len(gaps)) <= skippable)
    row = gaps - np.maximum.accumulate(np.where(is_start, gaps, 0.0))
    steps = []
    for at, sound in enumerate(heard):
        after_pause = at > 0 and phones[at].start > phones[at - 1].end
        above = row + (_PAUSE_IN_WORD_COST * ~is_word_edge if after_pause else 0.0)
        paired = np.append(np.inf, above[:-1] + pairing[sound])
        best = np.minimum(paired, above + _GAP_COST)
        row = np.minimum.accumulate(best - gaps) + gaps
        steps.append((paired <= best, best <= row + 1e-9, after_pause))

    column = int(np.where(is_word_edge, row, np.inf)[1:].argmin()) + 1
    cost, owners = float(row[column]), list[int]()
    for is_paired, is_reached, after_pause in reversed(steps):
        while not is_reached[column]:
            column -= 1
        opens_word = after_pause and not is_paired[column] and owners
        owners.append(owners[-1] if opens_word else word_of[max(column - 1, 0)])
        column -= bool(is_paired[column])
    return owners[::-1], cost


def _word_intervals(
    phones: Sequence[Phone], owners: Sequence[int], words: Sequence[str]
) -> list[Interval]:
    """Each word over its phones. One that has none leaves its punctuation to the word before."""
    intervals: list[Interval] = []
    previous = -1
    for number, group in groupby(zip(owners, phones), lambda pair: pair[0]):
        own = [phone for _, phone in group]
        if intervals and number > previous + 1 and not trailing_punctuation(intervals[-1].label):
            marks = trailing_punctuation(words[number - 1])
            intervals[-1] = intervals[-1]._replace(label=intervals[-1].label + marks)
        intervals.append(Interval(own[0].start, own[-1].end, words[number]))
        previous = number
    return intervals
