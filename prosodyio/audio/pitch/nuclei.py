"""Finds syllable nuclei in a recording: voiced peaks of intensity with a dip between them.

The idea is that of de Jong and Wempe, "Praat script to detect syllable nuclei and measure speech
rate automatically", Behavior Research Methods, 2009. Here the intensity is that of one band.
"""

import numpy as np

from ...core.contour import FRAME_S, Array, Track
from ...core.recording import Recording
from ..files import BLOCK_SAMPLES

_VOWEL_BAND_HZ = (250, 2500)  # where vowels are stronger than nasals and fricatives
_SMOOTHING_FRAMES = 3  # the standard deviation of a Gaussian
_MIN_DIP_DB = 2.5
_DIP_WINDOW_FRAMES = 201  # around a peak, in which its dips are sought
_MIN_DISTANCE_S = 0.08  # between two peaks
_NUCLEUS_DEPTH_DB = 4.0  # under its peak, at which a nucleus ends
_DYNAMIC_RANGE_DB = 30.0  # under the loud frames; no weaker peak counts


def find_nuclei(recording: Recording, track: Track) -> list[tuple[float, float]]:
    """The start and end in seconds of each nucleus: the voiced part within 4 dB of its peak."""
    from scipy.signal import find_peaks

    level = _vowel_band_db(recording, len(track.times))
    floor = np.percentile(level, 98) - _DYNAMIC_RANGE_DB
    level = np.where(track.f0 > 0, np.maximum(level, floor), floor)
    level = np.pad(level, 1, constant_values=floor)  # so that an end frame can be a peak
    distance = round(_MIN_DISTANCE_S / FRAME_S)
    peaks, _ = find_peaks(level, prominence=_MIN_DIP_DB, distance=distance, wlen=_DIP_WINDOW_FRAMES)

    def edge(peak: int, step: int) -> float:
        at, lowest = peak, max(level[peak] - _NUCLEUS_DEPTH_DB, floor)
        while lowest < level[at + step] <= level[at]:
            at += step
        return (at - 1 + step / 2) * FRAME_S

    return [(edge(peak, -1), edge(peak, 1)) for peak in peaks]


def _vowel_band_db(recording: Recording, frame_count: int) -> Array:
    """The smoothed level of each frame after a Butterworth band-pass filter."""
    from scipy import ndimage, signal

    band = signal.butter(2, _VOWEL_BAND_HZ, "bandpass", fs=recording.rate, output="sos")
    state, power = np.zeros((len(band), 2)), np.zeros(frame_count + 1)
    for start in range(0, len(recording.samples), BLOCK_SAMPLES):
        samples = recording.samples[start : start + BLOCK_SAMPLES]
        block, state = signal.sosfilt(band, samples, zi=state)
        times = np.arange(start, start + len(block)) / recording.rate
        frames = np.rint(times / FRAME_S).astype(int)
        power[frames[0] : frames[-1] + 1] += np.bincount(frames - frames[0], block**2)
    return 10 * np.log10(ndimage.gaussian_filter1d(power[:-1], _SMOOTHING_FRAMES) + 1e-12)
