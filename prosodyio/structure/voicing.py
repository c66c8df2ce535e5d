"""The voiced stretches of a phrase, and how its tones are fitted into that time."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple

from ..core.contour import Spans
from .speech import Phrase, Speech, Syllable

MIN_VOICE_S = 0.03  # the least voice in which a pitch can be told
MOVEMENT_S = 0.09  # that a rise or a fall needs
_VERY_SHORT_S = 0.14  # of voice from a last accent's syllable on; with less, the accent is early
_PEAK_MARGIN_S = 0.02  # by which a peak keeps within its syllable's voice

_START = itemgetter(0)
_END = itemgetter(1)


class PhraseVoicing(NamedTuple):
    """The voiced stretches of a phrase, up to the end of its last sonorant.

    A final obstruent is left out, since even a voiced one is too weak to carry a tune. A phrase
    with no voice at all is `silent`, and has its whole length as its one stretch.
    """

    stretches: Spans
    silent: bool = False

    @staticmethod
    def of(speech: Speech, phrase: Phrase) -> "PhraseVoicing":
        """A phrase's voicing by its labels, and by the recording where there is one."""
        spans = _clip_spans(speech.heard, phrase.start, _sonorant_end(phrase))
        stretches = [(start, end) for start, end in spans if end - start >= MIN_VOICE_S - 1e-9]
        return PhraseVoicing(stretches or [(phrase.start, phrase.end)], silent=not stretches)

    @property
    def start(self) -> float:
        return self.stretches[0][0]

    @property
    def end(self) -> float:
        return self.stretches[-1][1]

    def until(self, time: float) -> "PhraseVoicing":
        """The same voice, cut off at a time; all of it, if nothing would be left."""
        return self._replace(
            stretches=_clip_spans(self.stretches, self.start, time) or self.stretches
        )

    def seconds(self, start: float, end: float) -> float:
        """How much voice there is between two times."""
        return (
            0.0 if self.silent else sum(b - a for a, b in _clip_spans(self.stretches, start, end))
        )

    def before_end(self, seconds: float) -> float:
        """The time after which so many seconds of voice are left; the start, if there are fewer."""
        for start, end in reversed(self.stretches):
            if end - start >= seconds:
                return end - seconds
            seconds -= end - start
        return self.start

    def span_of(self, syllable: Syllable) -> tuple[float, float]:
        """Where a syllable's voice starts and ends; its vowel, if it has none."""
        spans = _clip_spans(self.stretches, syllable.start, syllable.end)
        return (spans[0][0], spans[-1][1]) if spans else (syllable.vowel_start, syllable.vowel_end)

    def inside(self, syllable: Syllable, time: float) -> float:
        """The time, or the nearest to it that lies well within a syllable's voice."""
        start, end = self.span_of(syllable)
        margin = min(_PEAK_MARGIN_S, (end - start) / 2)
        return min(max(time, start + margin), end - margin)

    def squeezed(self, syllable: Syllable, times: Sequence[float], needed: float) -> list[float]:
        """The times of a phrase's last accent, drawn forward to leave `needed` seconds of voice.

        They stay on their syllable, whose voice accent and ending share if it is short. Where it
        is very short, the accent comes up to a few hundredths of a second before it.
        """
        latest = self.before_end(needed)
        onset = min(self.span_of(syllable)[0], self.end)
        if times[-1] <= latest + 1e-9 or times[-1] <= onset:
            return list(times)
        available = self.end - onset
        # The accent needs a whole movement between its points, and 0.3 of one before the first.
        for_accent = MOVEMENT_S * (len(times) - 0.7)
        fair_share = onset + available * for_accent / (for_accent + needed)
        scale = min((max(latest, fair_share) - onset) / (times[-1] - onset), 1.0)
        shortfall = max(min(needed, _VERY_SHORT_S) - available, 0.0)
        lead = min(shortfall / 2, MIN_VOICE_S) if self.start < onset else 0.0
        return [min(time, onset + (time - onset) * scale) - lead for time in times]


def voice_needed_s(movements: int) -> float:
    """The seconds of voice that must follow a last accent, for so many rises and falls."""
    return MIN_VOICE_S + MOVEMENT_S * movements


def voiceless_reason(speech: Speech, start: float, end: float) -> str:
    """Why a stretch of speech cannot carry a pitch, as a clause for a warning."""
    if speech.recorded is None or not _clip_spans(speech.voiced, start, end):
        return "the labels give it too little voice"
    if _clip_spans(speech.creak, start, end):
        return "the recording is creaky there"
    return "the recording has too little voice there"


def _clip_spans(spans: Spans, start: float, end: float) -> list[tuple[float, float]]:
    """The parts of ordered spans that lie between two times."""
    found = list(spans[bisect_right(spans, start, key=_END) : bisect_left(spans, end, key=_START)])
    if not found or end <= start:
        return []
    found[0] = max(found[0][0], start), found[0][1]
    found[-1] = found[-1][0], min(found[-1][1], end)
    return found


def _sonorant_end(phrase: Phrase) -> float:
    """The end of the last phone that is no obstruent."""
    for syllable in reversed(phrase.syllables):
        for phone in reversed(syllable.phones):
            if phone.kind not in ("voiced", "unvoiced"):
                return phone.end
    return phrase.end
