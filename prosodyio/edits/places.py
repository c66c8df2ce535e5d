"""Places: the stretch that an edit names, where it has voice, and its landmarks."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..core.contour import Spans, overlap
from ..core.diagnostics import report
from ..core.errors import ProsodyError, UsageError, listed, quoted
from ..core.timing import Timing
from ..structure.speech import Phrase, Speech, Syllable, Word, find_place, find_syllable
from ..structure.voicing import PhraseVoicing
from .parse import check_milliseconds, read_amount
from .timing import moved_spans

FADE_S = 0.1  # beyond its place, in which a change of pitch fades out
_MAX_SPILL_S = 0.14  # by which a place's voice may outlast its label, in a pause
_WEAK_EDGE_S = 0.04  # of voice that may follow what was tracked
_VOWEL_SUFFIX = ".vowel"
_TIME = re.compile(r"(\d+\.?\d*|\.\d+)(m?s)")
_LANDMARK = re.compile(r"([a-z_]+|\d+\.?\d*%)\s*(?:([-+])\s*(\S.*))?")


class Place(NamedTuple):
    """A stretch in seconds. Its `name` is "" for the whole utterance.

    Attributes:
        voice: Its voiced stretches.
        landmarks: Times under names such as "vowel".
        stressed: The name, such as `@4`, of the syllable that the landmarks are of, if any.
        last_word: When its last word starts, if it has words.
        pause_s: The length of the pause between it and the next word.
        spill_s: For so long its voice goes on in a pause after it, as labels are not exact.
    """

    name: str
    start: float
    end: float
    voice: Spans
    landmarks: Mapping[str, float]
    stressed: str = ""
    last_word: float | None = None
    pause_s: float = 0.0
    spill_s: float = 0.0

    @property
    def voice_end(self) -> float:
        """Its end, or later if its voice spills into a pause."""
        return self.end + self.spill_s

    @property
    def title(self) -> str:
        """The place as a message names it."""
        return quoted(self.name) if self.name else "the utterance"

    def require_voice(self) -> Spans:
        """Its voiced stretches, of which an edit of F0 needs at least one."""
        if not self.voice:
            raise ProsodyError(
                f"{self.title} ({self.start:.2f} to {self.end:.2f} s) has no pitch to change, "
                "being voiceless or creaky; name another place, or for creak add --set "
                "creak=revoice"
            )
        return self.voice

    def time_of(self, text: str) -> float | None:
        """The time of `vowel+60ms`, `end` or `40%`; None if the text names no landmark."""
        match = _LANDMARK.fullmatch(text.strip())
        if not match:
            return None
        name, sign, offset = match.groups()
        amount = read_amount(offset or "0", ("ms", "s"))
        if amount is None:
            return None
        report(check_milliseconds(f"the offset from {name}", offset or ""))
        if name.endswith("%"):
            first, last = self.landmarks["start"], self.landmarks["end"]
            time = first + float(name[:-1]) / 100 * (last - first)
        elif name in self.landmarks:
            time = self.landmarks[name]
        else:
            raise UsageError(
                f"{self.title} has no landmark {quoted(name)}; it has: {listed(self.landmarks)}, "
                "and shares such as 50%"
            )
        return time - amount.number if sign == "-" else time + amount.number

    def even_times(self, count: int) -> list[float]:
        """Times that are spread evenly from the start of its voice to the end."""
        return np.linspace(self.landmarks["start"], self.landmarks["end"], count).tolist()

    def moved(self, timing: Timing | None) -> "Place":
        """The place in the new times."""
        if timing is None:
            return self
        return self._replace(
            start=timing.forward(self.start, after_pause=True),
            end=timing.forward(self.end),
            voice=moved_spans(self.voice, timing),
            landmarks={name: timing.forward(time) for name, time in self.landmarks.items()},
            last_word=None if self.last_word is None else timing.forward(self.last_word),
        )


class PlaceFinder(NamedTuple):
    """The places of an utterance. With no labels there is no `speech`, but there are times."""

    speech: Speech | None
    voice: Spans
    start: float
    end: float

    def find(self, text: str) -> Place:
        """A word, a syllable, the vowel of either, `FROM..TO` of those, or `0.5s..0.9s`.

        With no text, it is everything.
        """
        if not text:
            syllables = self.speech.syllables if self.speech else []
            return self._over_syllables("", self.start, self.end, syllables)
        first, dots, last = (part.strip() for part in text.partition(".."))
        start, end = _read_time(first), _read_time(last)
        if start is not None and end is not None:
            return self._between_times(text, start, end)
        if self.speech is None:
            raise ProsodyError(
                f"has no labels in which to find {quoted(text)}; name times, as in 0.5s..0.9s"
            )
        units = [_find_unit(self.speech, part) for part in ([first, last] if dots else [text])]
        start, end = units[0].start, units[-1].end
        if end <= start:
            raise ProsodyError(f"{quoted(text)} runs backwards; name the earlier place first")
        syllables = [s for s in self.speech.syllables if start <= s.middle <= end]
        place = self._over_syllables(text, start, end, syllables, units[0].named)
        return _with_following_pause(place, self.speech)

    def _between_times(self, name: str, start: float, end: float) -> Place:
        if not self.start <= start < end <= self.end + 0.005:
            raise ProsodyError(
                f"{quoted(name)} is no stretch of this utterance; give rising times from "
                f"{self.start:g}s to {self.end:.2f}s"
            )
        voice = overlap(self.voice, [(start, end)])
        return Place(name, start, end, voice, _edge_landmarks(voice, start, end))

    def _over_syllables(
        self,
        name: str,
        start: float,
        end: float,
        syllables: list[Syllable],
        first_named: Word | Syllable | None = None,
    ) -> Place:
        """Its landmarks are of the syllable that was named, else of its first word's stress."""
        if not self.speech or not syllables:
            return Place(name, start, end, self.voice, _edge_landmarks(self.voice, start, end))
        words = self.speech.words[syllables[0].word : syllables[-1].word + 1]
        voicing = PhraseVoicing.of(self.speech, Phrase(words))
        voice = [] if voicing.silent else overlap(voicing.stretches, [(start, end)])
        stressed = first_named if isinstance(first_named, Syllable) else words[0].stressed
        landmarks = _edge_landmarks(voice, start, end) | {
            "syllable": stressed.start,
            "vowel": stressed.vowel_start,
            "middle": stressed.middle,
            "vowel_end": stressed.vowel_end,
            "syllable_end": stressed.end,
        }
        return Place(name, start, end, voice, landmarks, f"@{stressed.number}", words[-1].start)


class _Unit(NamedTuple):
    """A word or a syllable, and the times of it or of its stressed vowel."""

    named: Word | Syllable
    start: float
    end: float


def _find_unit(speech: Speech, text: str) -> _Unit:
    if text.endswith(_VOWEL_SUFFIX):
        syllable = find_syllable(speech, text.removesuffix(_VOWEL_SUFFIX))
        return _Unit(syllable, syllable.vowel_start, syllable.vowel_end)
    found = find_place(speech, text)
    return _Unit(found, found.start, found.end)


def _with_following_pause(place: Place, speech: Speech) -> Place:
    """The place with the length of any pause after it, and of its voice in that pause."""
    following = next((word for word in speech.words if word.end > place.end + 1e-6), None)
    pause_s = max(following.start - place.end, 0.0) if following else math.inf
    spill_s = 0.0
    if not speech.utterance.compatibility.tracked_voice_only:
        for start, end in speech.recorded or ():
            if start < place.end < end + _WEAK_EDGE_S:
                spill_s = min(end + _WEAK_EDGE_S - place.end, _MAX_SPILL_S, pause_s / 2)
    return place._replace(pause_s=pause_s if following else 0.0, spill_s=spill_s)


def _read_time(text: str) -> float | None:
    """The seconds of `0.5s` or `500ms`; None for any other text."""
    match = _TIME.fullmatch(text)
    if not match:
        return None
    return float(match[1]) / (1000 if match[2] == "ms" else 1)


def _edge_landmarks(voice: Spans, start: float, end: float) -> dict[str, float]:
    """A place starts and ends, as a landmark, where its voice does."""
    return {"start": voice[0][0] if voice else start, "end": voice[-1][1] if voice else end}
