"""Speech: an utterance as linked phones, syllables, words and phrases, which is what models see.

Times are in seconds. Users name a word or a syllable by its place: `made`, `the#2` or `@4`.
"""

import math
import re
from bisect import bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from ..core.contour import Spans, overlap
from ..core.diagnostics import note
from ..core.errors import ProsodyError, listed, quoted
from ..core.phones.diacritics import NUCLEI
from ..core.phones.pauses import UNKNOWN_SPEECH, is_silence
from ..core.phones.sets import PhoneSet
from ..core.tiers import Interval
from ..core.utterance import Utterance
from .language import Language
from .markup import PLAIN, Markup
from .punctuation import bare, without_punctuation
from .stress.written import Spelling, read_stress_mark

_WEAK_END_S = 0.02  # at the end of a voiced stretch, where the pulses are too weak for a pitch
_CLOSING_SLACK_S = 0.03  # by which an edge tone may lie past the end of its syllable


class Phone(NamedTuple):
    """A phone or a pause. The fields from `name` to `closing` are those of its label's `Sound`.

    Attributes:
        label: As the file spells it.
        name: The label without marks of stress and position.
        kind: Its class in the phone set, such as "vowel", "nasal", "unvoiced" or "silence".
        stress: 1 (primary), 2 (secondary), 0 (marked as unstressed) or None (no mark).
        devoiced: It is a voiceless vowel, of the kind "unvoiced", but still a nucleus.
        tone: Its label has a lexical tone.
        closing: It stands only in a coda, as an unreleased stop does.
        joined: It is a vowel that continues the nucleus which the vowel before it began; or, as
            an approximant, a vowel label that is only the glide into the next.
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

    `stress` is 1 (primary), 2 (secondary) or 0. `index` is its position in `Speech.syllables`, and
    `word` that of its word in `Speech.words`. One that was found in a recording has no `phones`
    and no `nucleus`. `number` is its N in the place `@N`.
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
    number: int = 0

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
    """A word and the punctuation after it. With no word tier, each syllable is a nameless word.

    Attributes:
        pos: Its part of speech, if a tier gives that.
        content: It is no function word.
        index: Its position in `Speech.words`.
        written: The token that it comes from, such as "(Mr." for "Mister", or else its label.
        markup: What the text's author asks of it.
        prominence: The size of its default accent: 1 is ordinary, and 0 is none. It is None
            until `structure.text` has analysed the text.
        ending: The type of the phrase that it ends, from the same analysis; or "".
    """

    label: str
    syllables: list[Syllable]
    punctuation: str = ""
    pos: str = ""
    content: bool = True
    index: int = 0
    closes_paragraph: bool = False
    written: str = ""
    markup: Markup = PLAIN
    prominence: float | None = None
    ending: str = ""

    @property
    def spelling(self) -> str:
        """The word as it is written, without the punctuation around it."""
        return without_punctuation(self.written)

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
    """An intonational phrase. `label` is that of its interval in the phrase tier, if any."""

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
    """The linguistic structure of an utterance.

    Attributes:
        phones: They tile the utterance, pauses included. Without a phone tier there are none.
        voiced: Where the labels say that there is voice.
        guessed: The parts that came from rules, in words for the user.
        recorded: Where the recording has a pitch; None if there is no recording.
        creak: Where the recording is creaky.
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
        """The same speech with phrases that start at the first word and at these word indices."""
        labels = [phrase.label for phrase in self.phrases for _ in phrase.words]
        edges = sorted({0, *starts, len(self.words)})
        phrases = [Phrase(self.words[a:b], labels[a]) for a, b in pairwise(edges)]
        return replace(self, phrases=phrases)

    def with_breaks(self, words: Collection[int]) -> "Speech":
        """The same speech, in which a phrase also ends after each of these words."""
        starts = self.phrase_starts
        more = {index + 1 for index in words} - starts - {len(self.words)}
        return self.rephrased(starts | more) if more else self

    def syllable_at(self, time: float, *, closing: bool = False) -> Syllable:
        """The syllable that holds a time, or else the nearest.

        A `closing` tone, set at or just past a boundary, belongs to the syllable before it.
        """
        index = max(bisect_right(self._starts, time) - 1, 0)
        syllable, *following = self.syllables[index : index + 2]
        if closing:
            slack = min(_CLOSING_SLACK_S, (syllable.end - syllable.start) / 4)
            is_early = time < syllable.start + slack
            return self.syllables[index - 1] if is_early and index else syllable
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
        return f"@{syllable.number} ({name!r} at {syllable.start:.2f} s)"

    @cached_property
    def heard(self) -> Spans:
        """Where a pitch is audible: both the labels and any recording have voice there.

        The last pulses of a recording's stretch are too weak to carry a pitch, and are left out.
        """
        if self.recorded is None:
            return self.voiced
        strong = [(a, b - _WEAK_END_S) for a, b in self.recorded if b - a > _WEAK_END_S]
        return overlap(self.voiced, strong)

    @cached_property
    def has_question(self) -> bool:
        """Whether any word has a question mark."""
        return any("?" in word.punctuation for word in self.words)

    @cached_property
    def has_punctuation(self) -> bool:
        """Whether any word has punctuation."""
        return any(word.punctuation for word in self.words)

    @property
    def has_text_analysis(self) -> bool:
        """Whether `structure.text` has given the words their prominence."""
        return bool(self.words) and self.words[0].prominence is not None

    @cached_property
    def phrase_starts(self) -> frozenset[int]:
        """The index of each phrase's first word."""
        return frozenset(phrase.words[0].index for phrase in self.phrases)

    @cached_property
    def _starts(self) -> list[float]:
        return [syllable.start for syllable in self.syllables]


def find_place(speech: Speech, place: str) -> Word | Syllable:
    """The word that `made` or `the#2` names, or the syllable that `@4` does. Both count from 1.

    `@first` and `@last` are words too.
    """
    if place in ("@first", "@last") and speech.words:
        return speech.words[0 if place == "@first" else -1]
    if numbered := re.fullmatch(r"@([0-9]{1,9})", place):
        if not 1 <= int(numbered[1]) <= len(speech.syllables):
            raise ProsodyError(
                f"no syllable {place}; they run from @1 to @{len(speech.syllables)}, "
                "and `prosodyio info` lists them"
            )
        return next(s for s in speech.syllables if s.number == int(numbered[1]))
    counted = re.fullmatch(r"(.+)#([0-9]{1,9})", place)
    name, use = (counted[1], int(counted[2])) if counted else (place, 1)
    uses = _words_called(speech, name)
    if not uses:
        spellings = (without_punctuation(word.label) for word in speech.words if word.label)
        words = listed(dict.fromkeys(spellings), 40)
        raise ProsodyError(
            f"no word {quoted(name)}; name a syllable, @1 to @{len(speech.syllables)}, "
            + (f"or one of: {words}" if words else "since the file has no words")
        )
    if not 1 <= use <= len(uses):
        raise ProsodyError(f"no {quoted(place)}; the word's uses run from #1 to #{len(uses)}")
    if len(uses) > 1 and not counted:
        note(
            "place-ambiguous",
            f"{quoted(name)} occurs {len(uses)} times; took the first ({name}#2 is the second)",
        )
    return uses[use - 1]


def _words_called(speech: Speech, name: str) -> list[Word]:
    """The words that are spelt so; else those with its letters and stress; else its letters."""

    def spelling(label: str) -> Spelling:
        return read_stress_mark(bare(label), speech.language)

    def letters(label: str) -> str:
        return spelling(label).letters.replace("ё", "е")

    for key in (bare, spelling, letters):
        if found := [word for word in speech.words if word.label and key(word.label) == key(name)]:
            return found
    return []


def find_syllable(speech: Speech, place: str) -> Syllable:
    """The syllable that a place names; for a word, the stressed one."""
    found = find_place(speech, place)
    return found.stressed if isinstance(found, Word) else found


class IntervalFinder:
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
        """The `index` of each stretch. This is faster than a call for each."""
        starts = self.starts
        ends = [*(interval.end for interval in self.intervals), -math.inf]  # the last is for -1
        middles = [(stretch[0] + stretch[1]) / 2 for stretch in stretches]
        found = [bisect_right(starts, middle) - 1 for middle in middles]
        return [at if middle <= ends[at] else -1 for at, middle in zip(found, middles)]

    def label(self, start: float, end: float) -> str:
        """The interval's label, or ""."""
        index = self.index(start, end)
        return self.intervals[index].label.strip() if index >= 0 else ""


def flush_times(utterance: Utterance) -> list[float]:
    """The times of MBROLA's flush symbol, at which a .pho starts another utterance."""
    flush = utterance.tier("flush")
    return [item[0] for item in flush.items] if flush else []


def spoken(intervals: Sequence[Interval], phones: Sequence[Phone] = ()) -> list[Interval]:
    """The intervals that are no pauses.

    With `phones`, a label such as Portuguese "pau" or Czech "br" is speech if its phones are.
    """
    return [
        item for item in intervals if not is_silence(item.label) or _has_spoken_phones(item, phones)
    ]


def _has_spoken_phones(interval: Interval, phones: Sequence[Phone]) -> bool:
    start, end, label = interval
    if not label.strip().isalpha() and label.strip() != "@@":  # a vowel in Festival's mrpa
        return False
    first, last = (bisect_right(phones, at, key=_middle) for at in (start, end))
    inside = phones[first:last]
    has_noise = any(phone.kind == "silence" or phone.name in UNKNOWN_SPEECH for phone in inside)
    return bool(inside) and not has_noise


def _middle(phone: Phone) -> float:
    return (phone.start + phone.end) / 2
