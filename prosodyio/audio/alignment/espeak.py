"""Aligns any language of eSpeak NG, by dynamic time warping of its speech onto the recording.

eSpeak's speech is first adapted to the speaker: by vocal tract length normalisation (VTLN), and
then by a linear map of its features. A long recording is aligned half a minute at a time, so the
memory does not grow with it.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise

import numpy as np

from ...core.contour import Array
from ...core.tiers import Interval
from ..synthesizers import speak_words
from .dtw import WarpingPath, excess_costs, warp
from .features import HOP_S, AlignedWord, MisfitThresholds, RecordingFeatures, mel_spectrograms

_WINDOW_FRAMES = 3000  # that are warped at once
_KEPT_FRAMES = 2000  # of those, in which a word must start to be kept
_WINDOW_LETTERS = 1100  # of the text for a window: twice what a quick speaker says in it
_VTLN_FACTORS = (0.8, 0.9, 1.0, 1.1)  # eSpeak's formants over those of the speaker
_RIDGE_FRAMES = 50.0  # the weight of the prior that eSpeak sounds like the speaker as it is
_THRESHOLDS = MisfitThresholds(usual=0.0, stretch=0.09, word=0.19)  # in cosine distance


def align_by_espeak(
    features: RecordingFeatures,
    span: tuple[float, float],
    words: Sequence[str],
    language: str,
    on_progress: Callable[[float], None],
) -> list[AlignedWord]:
    """Each word with its IPA phones, within a span of seconds.

    `on_progress` is called with the time that has been reached.
    """
    start, stop = round(span[0] / HOP_S), min(round(span[1] / HOP_S), len(features.mfcc))
    aligned: list[AlignedWord] = []
    while len(aligned) < len(words) and start < stop:
        end = min(start + _WINDOW_FRAMES, stop)
        offered = _next_words(words, len(aligned))
        open_end = end < stop or len(aligned) + len(offered) < len(words)
        window = _align_window(features, start, end, offered, language, open_end=open_end)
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
    language: str,
    *,
    open_end: bool,
) -> list[AlignedWord]:
    aligned = [AlignedWord(word) for word in words]
    phones, sound = speak_words(words, language)
    if not any(phones):
        return aligned
    speech_frames, edges = _reference_frames(phones)
    word_starts = np.array([own[0] for own in edges if own])
    recorded, silent = features.mfcc[start:end], features.silent[start:end]

    def warp_onto(reference: Array, silence: Array) -> WarpingPath:
        return warp(recorded, silent, reference, word_starts, silence, open_end=open_end)

    trials = []
    for powers in mel_spectrograms(sound, features.top_hz, _VTLN_FACTORS):
        reference, silence = features.match_channel(powers, speech_frames)
        trials.append((warp_onto(reference, silence), reference, silence))
    first_path, reference, silence = min(trials, key=lambda trial: trial[0].cost)
    mapping = _adapt_to_speaker(first_path, reference, silence, recorded)
    path = warp_onto(reference @ mapping, silence @ mapping)

    ranges = _word_ranges(path, edges)
    # The mapping flatters a short text that is wrong, so the fit is measured without it.
    excess = excess_costs(recorded, reference, first_path)
    misfits = _THRESHOLDS.misfits(excess, list(ranges.values()))
    for (n, (first, last)), misfit in zip(ranges.items(), misfits):
        times = (start + first + _phone_boundaries(path.frames[first:last], edges[n])) * HOP_S
        spans = pairwise(round(float(time), 4) for time in times)
        own = [Interval(*span, phone.label) for span, phone in zip(spans, phones[n])]
        aligned[n] = AlignedWord(words[n], own, misfit)
    return aligned


def _reference_frames(phones: Sequence[Sequence[Interval]]) -> tuple[Array, list[list[int]]]:
    """The frames of eSpeak's speech without its pauses, and each word's phone edges among them."""
    frames: list[int] = []
    edges = []
    for own in phones:
        edges.append([len(frames)] if own else [])
        for start, end, _ in own:
            first = round(start / HOP_S)
            frames += range(first, max(round(end / HOP_S), first + 1))
            edges[-1].append(len(frames))
    return np.array(frames), edges


def _adapt_to_speaker(
    path: WarpingPath, reference: Array, silence: Array, recorded: Array
) -> Array:
    """The linear map from eSpeak's features to the speaker's along a path, by ridge regression."""
    paired = np.vstack([reference, silence])[path.frames]  # a gap's -1 takes the silence
    prior = _RIDGE_FRAMES * np.eye(reference.shape[1])
    return np.linalg.solve(paired.T @ paired + prior, paired.T @ recorded + prior / 2)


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
