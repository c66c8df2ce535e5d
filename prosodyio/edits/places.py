"""The stretch that an edit names, where it has voice, and its landmarks."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from ..core.contour import Spans, overlap
from ..core.errors import ProsodyError, UsageError, listed, quoted
from ..core.timing import Timing
from ..structure.places import find_place
from ..structure.speech import Phrase, Speech, Syllable, Word
from ..structure.voicing import Audible
from .parse import read_amount
from .timing import moved_spans

FADE_S = 0.1  # seconds beyond its place in which a change of pitch fades out
_TIME = re.compile(r"(\d+\.?\d*|\.\d+)(m?s)")
_LANDMARK = re.compile(r"([a-z_]+|\d+\.?\d*%)\s*(?:([-+])\s*(\S.*))?")


@dataclass(frozen=True)
class Place:
    """A stretch in seconds. Its `name` is "" for the whole utterance.

    `stressed` is the name, such as `@4`, of the syllable that the landmarks are of, if any.
    """

    name: str
    start: float
    end: float
    voice: Spans
    landmarks: Mapping[str, float]
    stressed: str = ""

    @property
    def title(self) -> str:
        """The place as a message names it."""
        return quoted(self.name) if self.name else "the utterance"

    def voiced(self) -> Spans:
        """Its voiced stretches, of which an edit needs at least one."""
        if not self.voice:
            raise ProsodyError(
                f"{self.title} ({self.start:.2f} to {self.end:.2f} s) has no pitch to change, "
                "being voiceless or creaky; name another place"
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

    def moved(self, timing: Timing | None) -> "Place":
        """The place in the new times."""
        if timing is None:
            return self
        return Place(
            self.name,
            timing.forward(self.start, after_pause=True),
            timing.forward(self.end),
            moved_spans(self.voice, timing),
            {name: timing.forward(time) for name, time in self.landmarks.items()},
            self.stressed,
        )


@dataclass(frozen=True)
class Scene:
    """An utterance as edits see it. With no labels there is no `speech`, but there are times."""

    speech: Speech | None
    heard: Spans
    start: float
    end: float

    def place(self, text: str) -> Place:
        """A word, a syllable, `FROM..TO` of those, `0.5s..0.9s`, or with no text everything."""
        first, dots, last = (part.strip() for part in text.partition(".."))
        times = [_TIME.fullmatch(part) for part in (first, last)]
        if not text:
            syllables = self.speech.syllables if self.speech else []
            return self._place("", self.start, self.end, syllables)
        if times[0] and times[1]:
            start, end = (float(m[1]) / (1000 if m[2] == "ms" else 1) for m in times if m)
            return self._stretch(text, start, end)
        if self.speech is None:
            raise ProsodyError(
                f"has no labels in which to find {quoted(text)}; name times, as in 0.5s..0.9s"
            )
        units = [find_place(self.speech, part) for part in ([first, last] if dots else [text])]
        if units[-1].end <= units[0].start:
            raise ProsodyError(f"{quoted(text)} runs backwards; name the earlier place first")
        start, end = units[0].start, units[-1].end
        return self._place(text, start, end, self._syllables(start, end), units[0])

    def _stretch(self, text: str, start: float, end: float) -> Place:
        if not self.start <= start < end <= self.end + 0.005:
            raise ProsodyError(
                f"{quoted(text)} is no stretch of this utterance; give rising times from "
                f"{self.start:g}s to {self.end:.2f}s"
            )
        voice = overlap(self.heard, [(start, end)])
        return Place(text, start, end, voice, _edges(voice, start, end))

    def _syllables(self, start: float, end: float) -> list[Syllable]:
        assert self.speech
        return [s for s in self.speech.syllables if start <= s.middle <= end]

    def _place(
        self,
        name: str,
        start: float,
        end: float,
        syllables: list[Syllable],
        unit: Word | Syllable | None = None,
    ) -> Place:
        """Its vowel is the stressed one of its first word."""
        if not self.speech or not syllables:
            return Place(name, start, end, self.heard, _edges(self.heard, start, end))
        words = self.speech.words[syllables[0].word : syllables[-1].word + 1]
        audible = Audible.of(self.speech, Phrase(words))
        voice = [] if audible.silent else overlap(audible.stretches, [(start, end)])
        stressed = unit if isinstance(unit, Syllable) else words[0].stressed
        landmarks = {
            "syllable": stressed.start,
            "vowel": stressed.vowel_start,
            "middle": stressed.middle,
            "vowel_end": stressed.vowel_end,
            "syllable_end": stressed.end,
        }
        landmarks = _edges(voice, start, end) | landmarks
        return Place(name, start, end, voice, landmarks, f"@{stressed.index + 1}")


def _edges(voice: Spans, start: float, end: float) -> dict[str, float]:
    """A place starts and ends, as a landmark, where its voice does."""
    return {"start": voice[0][0] if voice else start, "end": voice[-1][1] if voice else end}
