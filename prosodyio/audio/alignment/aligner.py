"""Chooses how to align a stretch of a recording, and finds the speech that no word explains."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from ...core.contour import Spans, runs
from ...core.diagnostics import note
from ...core.errors import missing_wheel
from ...core.jobs import Show
from ...core.recording import Recording
from ...core.tiers import Interval
from .espeak import align_by_espeak
from .features import HOP_S, AlignedWord, RecordingFeatures
from .sphinx import Pronunciation, align_by_sphinx, arpabet_of, has_sphinx, pronunciations

Span = tuple[float, float]

_MAX_CHUNK_S = 20.0  # that PocketSphinx is given at once
_CHUNK_MARGIN_S = 0.25  # of the pause on each side, that go with a chunk
_CHILD_FORMANT_RATIO = 1.35  # a child's formants over an adult's
_MIN_CHILD_MISFIT = 0.6  # of each word, if the voice and not the text is to blame
_MIN_SPEECH_FRAMES = 10  # loud ones, that make a gap hold speech and not a click or a breath
_MAX_QUIET_FRAMES = 50  # across which such speech counts as one stretch


class Aligner:
    """Aligns texts with one recording. `voice` is eSpeak's code of their language."""

    def __init__(self, recording: Recording, voice: str, show: Show) -> None:
        self._recording = recording
        self._voice = voice
        self._show = show
        self._features = RecordingFeatures(recording)
        self.english = voice.partition("-")[0] == "en"
        self.uses_sphinx = self.english and has_sphinx()
        if self.english and not self.uses_sphinx:
            remedy = missing_wheel("pocketsphinx") or 'the extra "align" has it'
            note(
                "aligned-without-sphinx",
                "English is aligned through eSpeak NG, which is a little less exact, since "
                f"PocketSphinx is not installed; {remedy}",
            )

    def align(self, span: Span, words: Sequence[str]) -> list[AlignedWord]:
        """Each word with its phones within a span of seconds: ARPAbet for English, else IPA."""
        if self.uses_sphinx:
            aligned = self._align_english(span, words)
        else:
            aligned = align_by_espeak(self._features, span, words, self._voice, self._show_progress)
            if self.english:
                aligned = [_to_arpabet(word) for word in aligned]
        self._show_progress(span[1])
        return aligned

    def are_said(
        self, span: Span, phrases: Sequence[Sequence[str]], optional: Sequence[bool]
    ) -> list[bool]:
        """Whether each phrase is said within a span. Only the `optional` ones are in question."""
        words = [word for phrase in phrases for word in phrase]
        flags = [flag for phrase, flag in zip(phrases, optional) for _ in phrase]
        found = iter(align_by_espeak(self._features, span, words, self._voice, optional=flags))
        said = []
        for phrase, is_optional in zip(phrases, optional):
            own = [next(found) for _ in phrase]
            heard = sum(len(word.label) for word in own if word.phones)
            said.append(not is_optional or heard > sum(map(len, phrase)) / 2)
        return said

    def unexplained(self, span: Span, aligned: Sequence[AlignedWord]) -> Spans:
        """The stretches of speech within a span that lie in none of the words."""
        first = round(span[0] / HOP_S)
        loud = self._features.loud[first : round(span[1] / HOP_S)].copy()
        word_starts = []
        for word in aligned:
            if word.phones:
                start, end = round(word.start / HOP_S) - first, round(word.end / HOP_S) - first
                loud[max(start, 0) : end] = False
                word_starts.append(start)
        stretches: list[list[int]] = []
        for start, end in runs(loud):
            last_end = stretches[-1][1] if stretches else -_MAX_QUIET_FRAMES
            no_word_between = bisect_left(word_starts, last_end) == bisect_left(word_starts, start)
            if start - last_end < _MAX_QUIET_FRAMES and no_word_between:
                stretches[-1][1] = end
            else:
                stretches.append([start, end])
        return [
            ((first + start) * HOP_S, (first + end) * HOP_S)
            for start, end in stretches
            if loud[start:end].sum() >= _MIN_SPEECH_FRAMES
        ]

    def _show_progress(self, time: float) -> None:
        self._show(time / self._recording.duration)

    def _align_english(self, span: Span, words: Sequence[str]) -> list[AlignedWord]:
        """PocketSphinx takes a short text whole. Any other is first cut into chunks by DTW."""
        lexicon = pronunciations(words)
        whole = None
        if span[1] - span[0] <= _MAX_CHUNK_S:
            whole = self._by_sphinx(span, words, lexicon)
            if whole and self._fits(span, whole):
                return whole

        def show_first_half(time: float) -> None:
            self._show_progress((span[0] + time) / 2)

        rough = align_by_espeak(self._features, span, words, self._voice, show_first_half)
        extra = self.unexplained(span, rough)
        if whole and not extra and all(word.phones for word in rough):
            return whole
        aligned = [_to_arpabet(word) for word in rough]
        for chunk, numbers in _chunks(span, rough, extra):
            exact = self._by_sphinx(chunk, [words[n] for n in numbers], lexicon)
            for index, n in enumerate(numbers):
                aligned[n] = exact[index] if exact else aligned[n]._replace(misfit=math.inf)
            self._show_progress((chunk[1] + span[1]) / 2)
        return aligned

    def _by_sphinx(
        self, span: Span, words: Sequence[str], lexicon: Mapping[str, Sequence[Pronunciation]]
    ) -> list[AlignedWord] | None:
        """The model is of adults, so a voice that does not fit it is tried as a child's."""
        as_adult = align_by_sphinx(self._recording, span, words, lexicon)
        if as_adult and self._fits(span, as_adult):
            return as_adult
        # Slower speech flatters a wrong text, but with that, some words at least fit well.
        if as_adult and min(word.misfit for word in as_adult) < _MIN_CHILD_MISFIT:
            return as_adult
        as_child = align_by_sphinx(self._recording, span, words, lexicon, _CHILD_FORMANT_RATIO)
        return as_child if as_child and self._fits(span, as_child) else as_adult

    def _fits(self, span: Span, aligned: Sequence[AlignedWord]) -> bool:
        return all(word.misfit <= 1 for word in aligned) and not self.unexplained(span, aligned)


def _chunks(
    span: Span, rough: Sequence[AlignedWord], extra: Spans
) -> Iterator[tuple[Span, list[int]]]:
    """Short spans, each with the numbers of its words. They keep clear of `extra` speech."""
    numbers = [number for number, word in enumerate(rough) if word.phones]
    words = [rough[number] for number in numbers]
    starts = [word.start for word in words]
    forced_cuts = {bisect_left(starts, start) for start, _ in extra}
    for first, last in pairwise(sorted({0, *forced_cuts, len(words)})):
        for a, b in _cut_at_pauses(words, first, last):
            start, end = words[a].start, words[b - 1].end
            earliest = [span[0], start - _CHUNK_MARGIN_S]
            latest = [span[1], end + _CHUNK_MARGIN_S]
            if a > 0:
                earliest.append((words[a - 1].end + start) / 2)
            if b < len(words):
                latest.append((end + words[b].start) / 2)
            earliest += [extra_end for _, extra_end in extra if extra_end <= start]
            latest += [extra_start for extra_start, _ in extra if extra_start >= end]
            yield (max(earliest), min(latest)), numbers[a:b]


def _cut_at_pauses(
    words: Sequence[AlignedWord], first: int, last: int
) -> Iterator[tuple[int, int]]:
    """Ranges of words that fit in a chunk, each cut at the longest pause within reach."""
    while first + 1 < last and words[last - 1].end - words[first].start > _MAX_CHUNK_S:
        limit = words[first].start + _MAX_CHUNK_S
        cuts = [n for n in range(first + 1, last) if n == first + 1 or words[n - 1].end <= limit]
        cut = max(cuts, key=lambda n: (words[n].start - words[n - 1].end, n))
        yield first, cut
        first = cut
    yield first, last


def _to_arpabet(word: AlignedWord) -> AlignedWord:
    """A word that eSpeak aligned, in the phones that PocketSphinx gives the words around it."""
    phones: list[Interval] = []
    for start, end, label in word.phones:
        names = arpabet_of(label) or ["AH"]
        duration = (end - start) / len(names)
        edges = [*(start + n * duration for n in range(len(names))), end]
        phones += [Interval(a, b, name) for (a, b), name in zip(pairwise(edges), names)]
    return word._replace(phones=phones)
