"""A hum on a contour, for listening where there is no recording."""

import numpy as np

from ..core.contour import FRAME, Contour, Spans, frame_times, mask
from ..core.recording import Recording
from ..core.timing import Timing
from .files import BLOCK

RATE = 16_000
_HARMONICS = 10


def hum(contour: Contour, voiced: Spans, duration: float) -> Recording:
    """A harmonic tone over the voiced spans, faded over a frame at their edges."""
    gate = mask(contour, frame_times(0, duration), voiced)
    sounding = (gate.f0 > 0).astype(float)
    samples, phase = np.zeros(round(duration * RATE), dtype=np.float32), np.zeros(1)
    for start in range(0, len(samples), BLOCK):
        times = np.arange(start, min(start + BLOCK, len(samples))) / RATE
        f0 = contour.at(times)
        phase = phase[-1] % (2 * np.pi) + 2 * np.pi * np.cumsum(f0) / RATE
        tone = sum(
            np.sin(k * phase) * (k * f0 < RATE / 2) / k**1.5 for k in range(1, _HARMONICS + 1)
        )
        samples[start : start + BLOCK] = 0.2 * tone * np.interp(times, gate.times, sounding)
    return Recording(samples, RATE)


def with_loudness(hummed: Recording, recording: Recording, timing: Timing | None) -> Recording:
    """A hum whose level follows a recording's, over windows of 40 ms."""
    step = round(FRAME * recording.rate)
    samples = recording.samples[: len(recording.samples) // step * step]
    power = samples.reshape(-1, step).var(axis=1, dtype=float)
    level = np.sqrt(np.convolve(np.pad(power, 4), np.hanning(9), mode="valid"))
    times = np.arange(len(hummed.samples)) / RATE
    frames = (np.arange(len(level)) + 0.5) * step / recording.rate
    gains = np.interp(timing.backward(times) if timing else times, frames, level)
    return Recording((hummed.samples * gains / max(level.max(), 1e-9)).astype(np.float32), RATE)
