"""Speech: an utterance as linked phones, syllables, words and phrases, which is what models see."""

import math
from bisect import bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from ..core.contour import Spans, overlap
from ..core.phones.pauses import UNKNOWN_SPEECH, is_silence
from ..core.phones.sets import NUCLEI, PhoneSet
from ..core.tiers import Interval
from ..core.utterance import Utterance
from .language import Language

_WEAK_END = 0.02  # seconds


class Phone(NamedTuple):
    """A phone or pause; the fields from `name` to `closing` are those of its Sound.

    A `joined` vowel continues the nucleus that the vowel before it began.
    """

    start: float
    end: float
    label: str
    name: str
    kind: str
    stress: int | None
    devoiced: bool = False
    tone: bool = False
    closing: bool = False
    joined: bool = False

    @property
    def voiced(self) -> bool:
        return self.kind not in ("unvoiced", "silence")

    @property
    def is_nucleus(self) -> bool:
        """Whether it is a vowel, with or without voice, or a syllabic consonant."""
        return self.kind in NUCLEI or self.devoiced


@dataclass(slots=True)
class Syllable:
    """A syllable, with the times of its vowel or of whatever serves as its nucleus.

    `stress` is 1 (primary), 2 (secondary) or 0. `index` and `word` count from 0.
    """

    start: float
    end: float
    label: str
    phones: Sequence[Phone]
    vowel_start: float
    vowel_end: float
    nucleus: Phone | None = None
    stress: int | None = None
    index: int = 0
    word: int = 0

    @property
    def middle(self) -> float:
        """The middle of the vowel."""
        return (self.vowel_start + self.vowel_end) / 2

    @property
    def voicing(self) -> tuple[float, float]:
        """Where voicing starts and ends; the whole syllable if it has no voiced phone."""
        voiced = [phone for phone in self.phones if phone.voiced]
        return (voiced[0].start, voiced[-1].end) if voiced else (self.start, self.end)


@dataclass(slots=True)
class Word:
    """A word and the punctuation after it. With no word tier, each syllable is a nameless one."""

    label: str
    syllables: list[Syllable]
    punctuation: str = ""
    pos: str = ""
    content: bool = True
    index: int = 0
    closes_paragraph: bool = False

    @property
    def start(self) -> float:
        return self.syllables[0].start

    @property
    def end(self) -> float:
        return self.syllables[-1].end

    @property
    def stressed(self) -> Syllable:
        """The syllable that takes the word's accent: the first with the strongest stress."""
        return min(self.syllables, key=lambda syllable: syllable.stress or 3)

    @property
    def ends_sentence(self) -> bool:
        return self.closes_paragraph or any(mark in self.punctuation for mark in ".?!…")


@dataclass(slots=True)
class Phrase:
    """A run of words under one melody; `label` is what the phrase tier says of it."""

    words: list[Word]
    label: str = ""
    syllables: list[Syllable] = field(init=False)

    def __post_init__(self) -> None:
        self.syllables = [syllable for word in self.words for syllable in word.syllables]

    @property
    def start(self) -> float:
        return self.syllables[0].start

    @property
    def end(self) -> float:
        return self.syllables[-1].end

    @property
    def punctuation(self) -> str:
        return self.words[-1].punctuation

    @property
    def ends_sentence(self) -> bool:
        return self.words[-1].ends_sentence


@dataclass(frozen=True)
class Speech:
    """The structure of an utterance. `guessed` names the parts that came from rules.

    `voiced` is what the labels say. Where there is a recording, `recorded` is where that has a
    pitch, and `creak` where it creaks.
    """

    utterance: Utterance
    phone_set: PhoneSet
    language: Language
    phones: list[Phone]
    syllables: list[Syllable]
    words: list[Word]
    phrases: list[Phrase]
    voiced: Spans
    guessed: Sequence[str] = ()
    recorded: Spans | None = None
    creak: Spans = ()

    def rephrased(self, starts: Collection[int]) -> "Speech":
        """The same speech with phrases that start at the first word and at these."""
        labels = [phrase.label for phrase in self.phrases for _ in phrase.words]
        edges = sorted({0, *starts, len(self.words)})
        phrases = [Phrase(self.words[a:b], labels[a]) for a, b in pairwise(edges)]
        return replace(self, phrases=phrases)

    def with_breaks(self, words: Collection[int]) -> "Speech":
        """The same speech, in which a phrase also ends after each of these words."""
        starts = {phrase.words[0].index for phrase in self.phrases}
        more = {index + 1 for index in words} - starts - {len(self.words)}
        return self.rephrased(starts | more) if more else self

    def syllable_at(self, time: float, *, closing: bool = False) -> Syllable:
        """The syllable that holds a time, or else the nearest.

        A `closing` tone, set at or just past a boundary, belongs to the syllable before it.
        """
        index = max(bisect_right(self._starts, time) - 1, 0)
        syllable, *following = self.syllables[index : index + 2]
        if closing:
            early = time < syllable.start + min(0.03, (syllable.end - syllable.start) / 4)
            return self.syllables[index - 1] if early and index else syllable
        if following and following[0].start - time < time - syllable.end:
            return following[0]
        return syllable

    def words_between(self, start: float, end: float) -> list[Word]:
        """The words whose middle lies in a stretch of time."""
        first, last = self.syllable_at(start).word, self.syllable_at(end).word
        return [w for w in self.words[first : last + 1] if start <= (w.start + w.end) / 2 < end]

    def place(self, syllable: Syllable) -> str:
        """A syllable as a message names it."""
        name = self.words[syllable.word].label or syllable.label
        return f"@{syllable.index + 1} ({name!r} at {syllable.start:.2f} s)"

    @cached_property
    def heard(self) -> Spans:
        """Where both the labels and any recording have voice.

        The last pulses of a recording's stretch are too weak to carry a pitch, and are left out.
        """
        if self.recorded is None:
            return self.voiced
        strong = [(a, b - _WEAK_END) for a, b in self.recorded if b - a > _WEAK_END]
        return overlap(self.voiced, strong)

    @cached_property
    def has_question(self) -> bool:
        """Whether any word has a question mark."""
        return any("?" in word.punctuation for word in self.words)

    @cached_property
    def _starts(self) -> list[float]:
        return [syllable.start for syllable in self.syllables]


class Finder:
    """Finds the interval of a tier that holds the middle of a stretch."""

    def __init__(self, intervals: Sequence[Interval]) -> None:
        self.intervals = intervals
        self.starts = [interval.start for interval in intervals]

    def index(self, start: float, end: float) -> int:
        """The interval's index, or -1."""
        middle = (start + end) / 2
        index = bisect_right(self.starts, middle) - 1
        return index if index >= 0 and middle <= self.intervals[index].end else -1

    def indices(self, stretches: Sequence[Interval] | Sequence[Phone]) -> list[int]:
        """The `index` of each stretch, in fewer steps."""
        starts, ends = self.starts, [*(interval.end for interval in self.intervals), -math.inf]
        middles = [(stretch[0] + stretch[1]) / 2 for stretch in stretches]
        found = [bisect_right(starts, middle) - 1 for middle in middles]
        return [at if middle <= ends[at] else -1 for at, middle in zip(found, middles)]

    def label(self, start: float, end: float) -> str:
        index = self.index(start, end)
        return self.intervals[index].label.strip() if index >= 0 else ""


def flush_times(utterance: Utterance) -> list[float]:
    """Where a .pho ends one utterance and starts the next."""
    flush = utterance.tier("flush")
    return [item[0] for item in flush.items] if flush else []


def spoken(intervals: Sequence[Interval], phones: Sequence[Phone] = ()) -> list[Interval]:
    """The intervals that are no pauses.

    With `phones`, a label such as Portuguese "pau" or Czech "br" is speech if its phones are.
    """
    return [item for item in intervals if not is_silence(item.label) or _is_said(item, phones)]


def _is_said(interval: Interval, phones: Sequence[Phone]) -> bool:
    start, end, label = interval
    if not label.strip().isalpha() and label.strip() != "@@":  # a vowel in Festival's mrpa
        return False
    first, last = (bisect_right(phones, at, key=_middle) for at in (start, end))
    inside = phones[first:last]
    return bool(inside) and not any(p.kind == "silence" or p.name in UNKNOWN_SPEECH for p in inside)


def _middle(phone: Phone) -> float:
    return (phone.start + phone.end) / 2
