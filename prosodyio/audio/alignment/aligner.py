"""Chooses how to align a stretch of a recording, and finds the speech that no word explains."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ...core.contour import Spans, runs
from ...core.progress import Show
from ...core.recording import Recording
from ...core.tiers import Interval
from .espeak import align_by_espeak
from .features import STEP, Spectra
from .sphinx import align_by_sphinx, arpabet_of, pronunciations
from .words import Found

Span = tuple[float, float]

_SHORT = 20.0  # seconds that PocketSphinx is given at once
_MARGIN = 0.25  # seconds of a pause that go with the words on each side
_LEAST_SPEECH = 10  # loud frames that make a gap hold speech, and not a click or a breath
_BRIDGED = 50  # frames of quiet across which such speech counts as one stretch


class Aligner:
    """Aligns texts with one recording. `voice` is eSpeak's code of their language."""

    def __init__(self, recording: Recording, voice: str, show: Show) -> None:
        self._recording, self._voice, self._show = recording, voice, show
        self._spectra = Spectra(recording)
        self.english = voice.partition("-")[0] == "en"

    def align(self, span: Span, words: Sequence[str]) -> list[Found]:
        """Each word with its phones within a span of seconds: ARPAbet for English, else IPA."""
        if self.english:
            found = self._align_english(span, words)
        else:
            found = align_by_espeak(self._spectra, span, words, self._voice, self._reached)
        self._reached(span[1])
        return found

    def unexplained(self, span: Span, found: Sequence[Found]) -> Spans:
        """The stretches of speech within a span that lie in none of the words."""
        first = round(span[0] / STEP)
        loud = self._spectra.loud[first : round(span[1] / STEP)].copy()
        for word in _heard(found):
            loud[max(round(word.start / STEP) - first, 0) : round(word.end / STEP) - first] = False
        starts = [round(word.start / STEP) - first for word in _heard(found)]
        stretches: list[list[int]] = []
        for start, end in runs(loud):
            last_end = stretches[-1][1] if stretches else -_BRIDGED
            no_word_between = bisect_left(starts, last_end) == bisect_left(starts, start)
            if start - last_end < _BRIDGED and no_word_between:
                stretches[-1][1] = end
            else:
                stretches.append([start, end])
        return [
            ((first + start) * STEP, (first + end) * STEP)
            for start, end in stretches
            if loud[start:end].sum() >= _LEAST_SPEECH
        ]

    def _reached(self, time: float) -> None:
        self._show(time / self._recording.duration)

    def _align_english(self, span: Span, words: Sequence[str]) -> list[Found]:
        """PocketSphinx takes a short text whole. Any other is cut up by a rough warp first."""
        ways = pronunciations(words)
        whole = None
        if span[1] - span[0] <= _SHORT:
            whole = align_by_sphinx(self._recording, span, words, ways)
            if whole and all(w.misfit <= 1 for w in whole) and not self.unexplained(span, whole):
                return whole

        def first_half(time: float) -> None:
            self._reached((span[0] + time) / 2)

        rough = align_by_espeak(self._spectra, span, words, self._voice, first_half)
        extra = self.unexplained(span, rough)
        if whole and not extra and all(word.phones for word in rough):
            return whole
        found = [_in_arpabet(word) for word in rough]
        for piece, numbers in _pieces(span, rough, extra):
            exact = align_by_sphinx(self._recording, piece, [words[n] for n in numbers], ways)
            for index, number in enumerate(numbers):
                found[number] = exact[index] if exact else found[number]._replace(misfit=math.inf)
            self._reached((piece[1] + span[1]) / 2)
        return found


def _heard(found: Sequence[Found]) -> list[Found]:
    return [word for word in found if word.phones]


def _pieces(span: Span, rough: Sequence[Found], extra: Spans) -> Iterator[tuple[Span, list[int]]]:
    """Short spans, each with the numbers of its words. They keep clear of `extra` speech."""
    numbers = [number for number, word in enumerate(rough) if word.phones]
    words = _heard(rough)
    starts = [word.start for word in words]
    forced = {bisect_left(starts, start) for start, _ in extra}
    for first, last in pairwise(sorted({0, *forced, len(words)})):
        for a, b in _cut_at_pauses(words, first, last):
            start, end = words[a].start, words[b - 1].end
            before = [(words[a - 1].end + start) / 2] if a else []
            after = [(end + words[b].start) / 2] if b < len(words) else []
            before += [other_end for _, other_end in extra if other_end <= start]
            after += [other_start for other_start, _ in extra if other_start >= end]
            piece = max(span[0], start - _MARGIN, *before), min(span[1], end + _MARGIN, *after)
            yield piece, numbers[a:b]


def _cut_at_pauses(words: Sequence[Found], first: int, last: int) -> Iterator[tuple[int, int]]:
    """Ranges of words that last no longer than _SHORT, cut at the longest pause within reach."""
    while first + 1 < last and words[last - 1].end - words[first].start > _SHORT:
        limit = words[first].start + _SHORT
        cuts = [n for n in range(first + 1, last) if n == first + 1 or words[n - 1].end <= limit]
        cut = max(cuts, key=lambda n: (words[n].start - words[n - 1].end, n))
        yield first, cut
        first = cut
    yield first, last


def _in_arpabet(word: Found) -> Found:
    """A word that eSpeak aligned, in the phones of the words around it."""
    phones: list[Interval] = []
    for start, end, label in word.phones:
        names = arpabet_of(label) or ["AH"]
        share = (end - start) / len(names)
        edges = [*(start + n * share for n in range(len(names))), end]
        phones += [Interval(a, b, name) for (a, b), name in zip(pairwise(edges), names)]
    return word._replace(phones=phones)
