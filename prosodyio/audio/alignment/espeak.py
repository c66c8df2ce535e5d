"""Aligns any language of eSpeak NG, by dynamic time warping of its speech onto the recording.

eSpeak's speech is first adapted to the speaker: by vocal tract length normalisation (VTLN), in
pace, and then by a linear map of its features. A long recording is aligned half a minute at a time,
so the memory does not grow with it.
"""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ...core.contour import Array
from ...core.tiers import Interval
from ..synthesizers import speak_words
from .dtw import Frames, Reference, WarpingPath, excess_costs, warp
from .features import HOP_S, AlignedWord, MisfitThresholds, RecordingFeatures, mel_spectrograms

_WINDOW_FRAMES = 3000  # that are warped at once
_KEPT_FRAMES = 2000  # of those, in which a word must start to be kept
_WINDOW_LETTERS = 1100  # of the text for a window: twice what a quick speaker says in it
_VTLN_FACTORS = (0.7, 0.8, 0.9, 1.0, 1.1)  # eSpeak's formants over those of the speaker
_QUICK_PACE = 1.1  # of the speaker over eSpeak, from which eSpeak's speech is made quicker too
_MAX_PACE = 2.0
_RIDGE_FRAMES = 50.0  # the weight of the prior that eSpeak sounds like the speaker as it is
# To leave out a run of words. Quick speech swallows words, so those that pass the first limit are
# only put in doubt, and keep their place unless they pass the second too.
_DOUBT_SKIP_COST = 5.0
_DROP_SKIP_COST = 12.0
_THRESHOLDS = MisfitThresholds(usual=0.0, stretch=0.085, word=0.18)  # in cosine distance


class _Trial(NamedTuple):
    """One form of eSpeak's speech, with the edges of each word's phones, and its best path."""

    powers: Array
    reference: Reference
    edges: list[list[int]]
    path: WarpingPath


def align_by_espeak(
    features: RecordingFeatures,
    span: tuple[float, float],
    words: Sequence[str],
    language: str,
    on_progress: Callable[[float], None] = lambda time: None,
    *,
    optional: Sequence[bool] = (),
) -> list[AlignedWord]:
    """Each word with its IPA phones, within a span of seconds.

    `on_progress` is called with the time that has been reached. The words that are flagged as
    `optional` get phones only if the recording fits better with them than without.
    """
    start, stop = round(span[0] / HOP_S), min(round(span[1] / HOP_S), len(features.mfcc))
    optional = optional or [False] * len(words)
    aligned: list[AlignedWord] = []
    while len(aligned) < len(words) and start < stop:
        end = min(start + _WINDOW_FRAMES, stop)
        offered = _next_words(words, len(aligned))
        open_end = end < stop or len(aligned) + len(offered) < len(words)
        flags = optional[len(aligned) : len(aligned) + len(offered)]
        window = _align_window(features, start, end, offered, flags, language, open_end=open_end)
        if end == stop:
            aligned += window
            break
        kept, start = _words_before(window, start + _KEPT_FRAMES)
        aligned += kept
        on_progress(start * HOP_S)
    return aligned + [AlignedWord(word) for word in words[len(aligned) :]]


def _next_words(words: Sequence[str], first: int) -> Sequence[str]:
    """The words for one window, from the `first` on."""
    ahead = words[first : first + _WINDOW_LETTERS]
    # A digit or a Chinese character takes far longer to say than a letter.
    sizes = (sum(6 if c.isdigit() or c > "\u2e7f" else 1 for c in word) + 1 for word in ahead)
    return ahead[: max(sum(total <= _WINDOW_LETTERS for total in accumulate(sizes)), 1)]


def _words_before(window: list[AlignedWord], frame: int) -> tuple[list[AlignedWord], int]:
    """The words that start before a frame, and the frame from which the next window goes on."""
    early = [n for n, word in enumerate(window) if word.phones and word.start < frame * HOP_S]
    if not early:
        return [], frame
    kept = window[: early[-1] + 1]
    return kept, round(kept[-1].end / HOP_S)


def _align_window(
    features: RecordingFeatures,
    start: int,
    end: int,
    words: Sequence[str],
    optional: Sequence[bool],
    language: str,
    *,
    open_end: bool,
) -> list[AlignedWord]:
    aligned = [AlignedWord(word) for word in words]
    phones, sound = speak_words(words, language)
    if not any(phones):
        return aligned
    flags = np.array([flag for flag, own in zip(optional, phones) if own])
    recorded = Frames(
        features.mfcc[start:end], features.silent[start:end], features.breath[start:end]
    )

    def try_voice(powers: Array, pace: float) -> _Trial:
        speech_frames, edges = _reference_frames(phones, pace)
        kept = ((np.arange(len(powers) / pace) + 0.5) * pace).astype(int)
        mfcc, silence = features.match_channel(powers.take(kept, 0, mode="clip"), speech_frames)
        reference = Reference(mfcc, silence, np.array([own[0] for own in edges if own]), flags)
        path = warp(recorded, reference, open_end=open_end, skip_cost=_DOUBT_SKIP_COST)
        return _Trial(powers, reference, edges, path)

    voices = mel_spectrograms(sound, features.top_hz, _VTLN_FACTORS)
    best = min((try_voice(powers, 1.0) for powers in voices), key=lambda trial: trial.path.cost)
    if (pace := _pace_of(best)) > _QUICK_PACE:
        best = try_voice(best.powers, min(pace, _MAX_PACE))
    _, reference, edges, first_path = best
    adapted = _adapt_to_speaker(reference, first_path, recorded.features)
    path = warp(recorded, adapted, open_end=open_end, skip_cost=_DROP_SKIP_COST)

    ranges, heard_at_first = _word_ranges(path, edges), _word_ranges(first_path, edges)
    # The mapping flatters a short text that is wrong, so the fit is measured without it.
    excess = excess_costs(recorded.features, reference.features, first_path)
    misfits = _THRESHOLDS.misfits(excess, list(ranges.values()))
    for (n, (first, last)), misfit in zip(ranges.items(), misfits):
        times = (start + first + _phone_boundaries(path.frames[first:last], edges[n])) * HOP_S
        spans = pairwise(round(float(time), 4) for time in times)
        own = [Interval(*span, phone.label) for span, phone in zip(spans, phones[n])]
        aligned[n] = AlignedWord(words[n], own, misfit if n in heard_at_first else math.inf)
    return aligned


def _pace_of(trial: _Trial) -> float:
    """How many times quicker than eSpeak the speaker says the words that were heard."""
    ranges = _word_ranges(trial.path, trial.edges)
    synthesised = sum(trial.edges[n][-1] - trial.edges[n][0] for n in ranges)
    return synthesised / max(sum(last - first for first, last in ranges.values()), 1)


def _reference_frames(
    phones: Sequence[Sequence[Interval]], pace: float
) -> tuple[Array, list[list[int]]]:
    """The frames of eSpeak's speech without its pauses, and each word's phone edges among them.

    The speech is made quicker by the factor `pace`.
    """
    frames: list[int] = []
    edges = []
    for own in phones:
        edges.append([len(frames)] if own else [])
        for start, end, _ in own:
            first = round(start / pace / HOP_S)
            frames += range(first, max(round(end / pace / HOP_S), first + 1))
            edges[-1].append(len(frames))
    return np.array(frames), edges


def _adapt_to_speaker(reference: Reference, path: WarpingPath, recorded: Array) -> Reference:
    """eSpeak's features, mapped linearly to the speaker's along a path by ridge regression."""
    paired = np.vstack([reference.features, reference.silence])[path.frames]  # a gap's is -1
    prior = _RIDGE_FRAMES * np.eye(paired.shape[1])
    mapping = np.linalg.solve(paired.T @ paired + prior, paired.T @ recorded + prior / 2)
    return reference._replace(
        features=reference.features @ mapping, silence=reference.silence @ mapping
    )


def _word_ranges(path: WarpingPath, edges: list[list[int]]) -> dict[int, tuple[int, int]]:
    """The range of recorded frames of each word that is on the path, under its number."""
    ranges = {}
    for number, own in enumerate(edges):
        if own:
            frames = np.flatnonzero((path.frames >= own[0]) & (path.frames < own[-1]))
            if len(frames):
                ranges[number] = int(frames[0]), int(frames[-1]) + 1
    return ranges


def _phone_boundaries(frames: Array, edges: list[int]) -> Array:
    """Where a word's part of the path passes each of its phone edges."""
    cuts = np.searchsorted(frames, edges).astype(float)
    # A path that hurries may step over a phone, which then takes a little from its neighbours.
    least = np.arange(len(cuts)) * min(1.0, len(frames) / (len(cuts) - 1))
    return np.minimum(np.maximum.accumulate(cuts - least), len(frames) - least[-1]) + least
