"""Finds syllable nuclei in a recording: voiced peaks of intensity with a dip between them."""

import numpy as np

from ...core.contour import FRAME_S, Track
from ...core.recording import Recording
from ..files import BLOCK

_BAND = (250, 2500)  # Hz: where vowels are stronger than nasals and fricatives
_DIP, _CORE, _QUIETEST = 2.5, 4.0, 30.0  # dB


def find_nuclei(recording: Recording, track: Track) -> list[tuple[float, float]]:
    """Start and end of each nucleus, which is the voiced part within 4 dB of its peak."""
    from scipy import ndimage, signal

    band = signal.butter(2, _BAND, "bandpass", fs=recording.rate, output="sos")
    state, power = np.zeros((len(band), 2)), np.zeros(len(track.times) + 1)
    for start in range(0, len(recording.samples), BLOCK):
        block, state = signal.sosfilt(band, recording.samples[start : start + BLOCK], zi=state)
        frames = np.rint(np.arange(start, start + len(block)) / recording.rate / FRAME_S).astype(
            int
        )
        power[frames[0] : frames[-1] + 1] += np.bincount(frames - frames[0], block**2)
    level = 10 * np.log10(ndimage.gaussian_filter1d(power[:-1], 3) + 1e-12)
    floor = np.percentile(level, 98) - _QUIETEST
    level = np.pad(
        np.where(track.f0 > 0, np.maximum(level, floor), floor), 1, constant_values=floor
    )
    peaks, _ = signal.find_peaks(level, prominence=_DIP, distance=round(0.08 / FRAME_S), wlen=201)
    nuclei = []
    for peak in peaks:
        edges = []
        for step in (-1, 1):
            at = peak
            while max(level[peak] - _CORE, floor) < level[at + step] <= level[at]:
                at += step
            edges.append((at - 1 + step / 2) * FRAME_S)
        nuclei.append((edges[0], edges[1]))
    return nuclei
