"""Resynthesis with the WORLD vocoder, piece by piece so that an hour fits in memory."""

import math
from itertools import pairwise

import numpy as np
import pyworld
from numpy.lib.stride_tricks import sliding_window_view

from ..core.contour import FRAME, Array, Contour, Spans, Track, runs, within
from ..core.recording import Recording
from ..core.timing import Timing
from .level import at_level, fitted, resampled, rms

_LOWEST_RATE = 16_000  # under this WORLD loses voicing without a word
_LONGEST, _MARGIN = 4000, 20  # frames: of a piece, and analysed beyond its ends
_CROSSFADE = 0.005
_STEADY_BELOW, _STEADY_SIGMA = (800, 1500), 2.5  # Hz over which it fades out; frames


class World:
    """A recording, ready to be spoken on any contour. A short one is analysed only once."""

    def __init__(self, recording: Recording, track: Track) -> None:
        self._recording, self._f0 = recording, track.f0
        self._rate = recording.rate * math.ceil(_LOWEST_RATE / recording.rate)
        self._cuts = _cuts(track.f0)
        self._whole = self._analyse(0, len(track.f0)) if len(self._cuts) == 2 else None

    def _analyse(self, first: int, last: int) -> tuple[Array, Array]:
        """The spectral envelope and aperiodicity of some frames."""
        rate = self._recording.rate
        piece = self._recording.samples[round(first * FRAME * rate) : round(last * FRAME * rate)]
        samples = np.ascontiguousarray(resampled(piece.astype(float), rate, self._rate))
        samples = fitted(samples, max(len(samples), 64))
        f0, times = self._f0[first:last].copy(), np.arange(last - first) * FRAME
        # The smallest FFT that holds three periods of the lowest F0: synthesis time follows it.
        size = pyworld.get_cheaptrick_fft_size(
            self._rate, min(f0[f0 > 0].min(initial=100.0) - 1, 100)
        )
        envelope = pyworld.cheaptrick(samples, f0, times, self._rate, fft_size=size)
        _steady(envelope, f0 > 0, self._rate)
        # Threshold 0: voicing is settled by the track, and D4C must not decide it again.
        return envelope, pyworld.d4c(samples, f0, times, self._rate, threshold=0.0, fft_size=size)

    def speak(self, contour: Contour, voiced: Spans | None, timing: Timing | None) -> Recording:
        """The recording on a contour, at its own rate and level.

        F0 is zero where the recording is unvoiced, and outside `voiced` if that is given.
        """
        old, rate = self._recording, self._recording.rate
        moved = timing.forward if timing else float
        result = np.zeros(round(moved(old.duration) * rate), dtype=np.float32)
        fade, count = round(_CROSSFADE * rate), len(self._f0)
        for a, b in pairwise(self._cuts):
            first, last = max(a - _MARGIN, 0), min(b + _MARGIN, count)
            envelope, aperiodicity = self._whole or self._analyse(first, last)
            times = (
                np.arange(
                    round(moved(first * FRAME) / FRAME), round(moved(last * FRAME) / FRAME) + 1
                )
                * FRAME
            )
            frames = np.rint((timing.backward(times) if timing else times) / FRAME).astype(int)
            frames = frames.clip(first, last - 1)
            sounding = (self._f0[frames] > 0) & (voiced is None or within(times, voiced))
            f0 = np.where(sounding, contour.at(times), 0.0)
            piece = self._synthesise(f0, envelope[frames - first], aperiodicity[frames - first])
            start = max(round(moved(a * FRAME) * rate) - fade, 0) if a else 0
            end = min(round(moved(b * FRAME) * rate), len(result)) if b < count else len(result)
            piece = fitted(piece[max(start - round(times[0] * rate), 0) :], end - start)
            level = rms(old.samples[round(a * FRAME * rate) : round(b * FRAME * rate)])
            piece = at_level(piece, level, rate)
            if a:
                share = np.linspace(0, 1, fade)
                piece[:fade] = piece[:fade] * share + result[start : start + fade] * (1 - share)
            result[start:end] = piece
        return Recording(result, rate, old.bits)

    def _synthesise(self, f0: Array, envelope: Array, aperiodicity: Array) -> Array:
        # WORLD takes an F0 whose period outlasts its FFT for unvoiced, so a deep voice needs more.
        while f0[f0 > 0].min(initial=np.inf) < 1.2 * self._rate / (envelope.shape[1] - 1):
            envelope, aperiodicity = _finer(envelope), _finer(aperiodicity)
        samples = pyworld.synthesize(f0, envelope, aperiodicity, self._rate, FRAME * 1000)
        return resampled(samples, self._rate, self._recording.rate)


def _steady(envelope: Array, voiced: Array, rate: int) -> None:
    """Smooth the shape of the low spectrum over neighbouring voiced frames, in place.

    Its flutter from frame to frame moves each pulse's phase, which is heard and measured as
    jitter in the new F0. Each frame keeps its energy, and the higher formants are left alone.
    """
    share = np.interp(np.linspace(0, rate / 2, envelope.shape[1]), _STEADY_BELOW, (1, 0))
    share = share[share > 0]
    low = envelope[:, : len(share)]
    energy = (low @ share)[:, None]
    reach = round(3 * _STEADY_SIGMA)
    shapes = np.pad(low / energy * voiced[:, None], ((reach, reach), (0, 0)))
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / _STEADY_SIGMA) ** 2)
    mean = (sliding_window_view(shapes, len(kernel), axis=0) @ kernel)[voiced]
    low[voiced] *= (mean / (mean @ share)[:, None] * energy[voiced] / low[voiced]) ** share


def _finer(spectra: Array) -> Array:
    """Spectra for an FFT of twice the size."""
    finer = np.repeat(spectra, 2, axis=1)[:, :-1].copy()
    finer[:, 1::2] = np.sqrt(spectra[:, :-1] * spectra[:, 1:])
    return finer


def _cuts(f0: Array) -> list[int]:
    """Frames at which to cut: the middle of the longest unvoiced run in each half piece."""
    cuts = [0]
    while len(f0) - cuts[-1] > _LONGEST + _MARGIN:
        start = cuts[-1] + _LONGEST // 2
        gaps = runs(f0[start : cuts[-1] + _LONGEST] == 0) or [(0, _LONGEST)]
        cuts.append(start + sum(max(gaps, key=lambda gap: gap[1] - gap[0])) // 2)
    return [*cuts, len(f0)]
