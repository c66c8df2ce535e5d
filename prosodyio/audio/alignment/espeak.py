"""Aligns any language of eSpeak NG, by warping its speech onto the recording.

A long recording is taken half a minute at a time, so the memory does not grow with it.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise

import numpy as np

from ...core.contour import Array
from ...core.tiers import Interval
from ..synthesizers import speak_words
from .dtw import Path, regrets, warp
from .features import STEP, Spectra, band_powers
from .words import Found, Tolerance

_WINDOW, _KEPT = 3000, 2000  # frames that are warped at once, and of those the ones that count
_LETTERS = 1100  # of the text that a window is compared with: twice what a quick speaker says
_VOCAL_TRACTS = (0.8, 0.9, 1.0, 1.1)  # eSpeak's formants over those of the speaker
_RIDGE = 50.0  # frames' worth of trust that eSpeak sounds like the speaker as it is
_TOLERANCE = Tolerance(usual=0.0, stretch=0.09, word=0.19)


def align_by_espeak(
    spectra: Spectra,
    span: tuple[float, float],
    words: Sequence[str],
    language: str,
    reached: Callable[[float], None],
) -> list[Found]:
    """Each word with its IPA phones, within a span of seconds. `reached` hears of the progress."""
    start, stop = round(span[0] / STEP), min(round(span[1] / STEP), len(spectra.features))
    found: list[Found] = []
    while len(found) < len(words) and start < stop:
        end = min(start + _WINDOW, stop)
        offered = _next_words(words, len(found))
        open_end = end < stop or len(found) + len(offered) < len(words)
        window = _align_window(spectra, start, end, offered, language, open_end=open_end)
        if end == stop:
            found += window
            break
        kept, start = _settled(window, start + _KEPT)
        found += kept
        reached(start * STEP)
    return found + [Found(word) for word in words[len(found) :]]


def _next_words(words: Sequence[str], first: int) -> Sequence[str]:
    ahead = words[first : first + _LETTERS]
    # A digit or a Chinese character takes far longer to say than a letter.
    sizes = (sum(6 if c.isdigit() or c > "\u2e7f" else 1 for c in word) + 1 for word in ahead)
    return ahead[: max(sum(total <= _LETTERS for total in accumulate(sizes)), 1)]


def _settled(window: list[Found], limit: int) -> tuple[list[Found], int]:
    """The words that start before a frame, and the frame from which the next window goes on."""
    early = [n for n, word in enumerate(window) if word.phones and word.start < limit * STEP]
    if not early:
        return [], limit
    kept = window[: early[-1] + 1]
    return kept, round(kept[-1].end / STEP)


def _align_window(
    spectra: Spectra, start: int, end: int, words: Sequence[str], language: str, *, open_end: bool
) -> list[Found]:
    phones, sound = speak_words(words, language)
    if not any(phones):
        return [Found(word) for word in words]
    frames, edges = _frames_of(phones)
    firsts = np.array([own[0] for own in edges if own])
    heard, silent = spectra.features[start:end], spectra.silent[start:end]
    trials = []
    for powers in band_powers(sound, spectra.top, _VOCAL_TRACTS):
        spoken, silence = spectra.like_this(powers, frames)
        path = warp(heard, silent, spoken, firsts, silence, open_end=open_end)
        trials.append((path, spoken, silence))
    plain, spoken, silence = min(trials, key=lambda trial: trial[0].cost)
    mapping = _towards_speaker(plain, spoken, silence, heard)
    path = warp(heard, silent, spoken @ mapping, firsts, silence @ mapping, open_end=open_end)
    taken = {n: _taken_by(own, path) for n, own in enumerate(edges) if own}
    ranges = {n: (int(own[0]), int(own[-1]) + 1) for n, own in taken.items() if len(own)}
    # The mapping flatters a short text that is wrong, so the fit is judged without it.
    misfits = _TOLERANCE.misfits(regrets(heard, spoken, plain), list(ranges.values()))
    found = [Found(word) for word in words]
    for (n, (first, last)), misfit in zip(ranges.items(), misfits):
        times = (start + first + _cuts(path.frames[first:last], edges[n])) * STEP
        spans = pairwise(round(float(time), 4) for time in times)
        own = [Interval(*span, phone.label) for span, phone in zip(spans, phones[n])]
        found[n] = Found(words[n], own, misfit)
    return found


def _frames_of(phones: Sequence[Sequence[Interval]]) -> tuple[Array, list[list[int]]]:
    """The frames of eSpeak's speech without its pauses, and each word's phone edges among them."""
    frames: list[int] = []
    edges = []
    for own in phones:
        edges.append([len(frames)] if own else [])
        for start, end, _ in own:
            first = round(start / STEP)
            frames += range(first, max(round(end / STEP), first + 1))
            edges[-1].append(len(frames))
    return np.array(frames), edges


def _towards_speaker(path: Path, spoken: Array, silence: Array, heard: Array) -> Array:
    """The linear map that best turns eSpeak's features into the speaker's along a path."""
    paired = np.vstack([spoken, silence])[path.frames]
    prior = _RIDGE * np.eye(spoken.shape[1])
    return np.linalg.solve(paired.T @ paired + prior, paired.T @ heard + prior / 2)


def _taken_by(edges: list[int], path: Path) -> Array:
    """The frames of the recording that a path gives to the word with these edges."""
    return np.flatnonzero((path.frames >= edges[0]) & (path.frames < edges[-1]))


def _cuts(frames: Array, edges: list[int]) -> Array:
    """Where a word's part of the path passes each of its phone edges."""
    cuts = np.searchsorted(frames, edges).astype(float)
    # A path that hurries may step over a phone, which then takes a little from its neighbours.
    least = np.arange(len(cuts)) * min(1.0, len(frames) / (len(cuts) - 1))
    return np.minimum(np.maximum.accumulate(cuts - least), len(frames) - least[-1]) + least
