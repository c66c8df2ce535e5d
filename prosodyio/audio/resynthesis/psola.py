"""One voiced stretch, resynthesised by Praat's time-domain pitch-synchronous overlap-add.

TD-PSOLA is from Moulines and Charpentier, "Pitch-synchronous waveform processing techniques for
text-to-speech synthesis using diphones", Speech Communication, 1990.
"""

import math
from typing import Any

import numpy as np

from ...core.contour import FRAME_S, Array
from ...core.errors import ProsodyError, import_extra

_MIN_F0_HZ = 50.0  # Praat leaves a longer period than 20 ms as it was
_SAFE_F0_HZ = 60.0  # at this F0 even an irregular period stays under those 20 ms
_MAX_GROWTH_RATIO = 2.9  # Praat gives a sound room to become three times as long


class Psola:
    """The pitch marks of some samples, whose F0 is known for every frame."""

    def __init__(self, samples: Array, rate: int, f0: Array) -> None:
        self._samples = samples
        self._rate = rate
        self._f0 = f0
        # Praat is told that a deep voice runs so many times as fast, or it would find no pulses.
        self._speedup = math.ceil(_SAFE_F0_HZ / f0.min())
        self._manipulation = self._analyze(0)

    def __reduce__(self) -> tuple[Any, ...]:
        """Praat's objects cannot travel to another process."""
        return Psola, (self._samples, self._rate, self._f0)

    def _analyze(self, padding: int) -> Any:
        """A Manipulation whose pulses follow our F0, with so many samples of silence after it."""
        parselmouth = import_extra("parselmouth", "psola", "--engine psola")
        call = parselmouth.praat.call
        sound = parselmouth.Sound(np.pad(self._samples, (0, padding)), self._rate * self._speedup)
        try:
            return call([sound, self._as_pitch(self._f0, sound.xmax)], "To Manipulation")
        except parselmouth.PraatError as error:
            raise ProsodyError(
                f"Praat cannot analyse the recording: {error}; use --engine world"
            ) from None

    def _as_pitch(self, f0: Array, end: float) -> Any:
        """A Praat Pitch with an F0 for each of our frames."""
        from parselmouth.praat import call

        grid = (0, end, len(f0), FRAME_S / self._speedup, 0, 1, 1, 1, 1, 1)
        frames = call("Create Matrix", "f0", *grid, "0")
        frames.values[0] = f0 * self._speedup
        return call(frames, "To Pitch")

    def _duration_tier(self, old_times: Array, end: float) -> Any:
        """A Praat DurationTier with a step wherever the ratio of new to old time changes."""
        from parselmouth.praat import call

        tier = call("Create DurationTier", "durations", 0.0, end)
        times, ratios = old_times / self._speedup, (FRAME_S / np.diff(old_times)).round(6)
        for frame in np.flatnonzero(np.diff(ratios, prepend=1.0)):
            before = ratios[frame - 1] if frame else ratios[0]
            call(tier, "Add point", float(times[frame]) - 1e-6, float(before))
            call(tier, "Add point", float(times[frame]) + 1e-6, float(ratios[frame]))
        return tier

    def synthesize(self, old_times: Array, f0: Array) -> Array:
        """The samples of new frames, each with the sound of an old time and a new F0 in Hz."""
        from parselmouth.praat import call, run

        if f0.min() < _MIN_F0_HZ:
            raise ProsodyError(
                f"the new F0 falls to {f0.min():.1f} Hz, and overlap-add cannot go under "
                f"{_MIN_F0_HZ:g} Hz; use --engine world"
            )
        manipulation, length = self._manipulation, len(f0) * FRAME_S * self._rate
        if length > _MAX_GROWTH_RATIO * len(self._samples):
            manipulation = self._analyze(round(length))
        end = len(self._samples) / self._rate / self._speedup
        # All points go over in one call, since each call to Praat takes a tenth of a millisecond.
        on_old_frames = np.interp(np.arange(len(self._f0)) * FRAME_S, old_times, f0)
        pitch = call(self._as_pitch(on_old_frames, end), "Down to PitchTier")
        call([manipulation, pitch], "Replace pitch tier")
        call([manipulation, self._duration_tier(old_times, end)], "Replace duration tier")
        # Praat cuts stretched noise at random places, which would change the bytes of each run.
        run("random_initializeWithSeedUnsafelyButPredictably (1)")
        samples = call(manipulation, "Get resynthesis (overlap-add)").values[0]
        return samples - _local_dc(samples, self._rate, f0)


def _local_dc(samples: Array, rate: int, f0: Array) -> Array:
    """What lies under the fundamental. A windowed pulse has a mean, and overlap-add sums those.

    A mean over exactly one period holds none of the harmonics. It is taken twice, to be smooth.
    """
    edges = np.arange(len(samples) + 1)
    centres = edges[:-1] + 0.5
    periods = rate / np.interp(centres, np.arange(len(f0)) * FRAME_S * rate, f0)
    for _ in range(2):
        sums = np.r_[0, samples.cumsum()]
        starts, ends = (np.interp(centres + side * periods, edges, sums) for side in (-0.5, 0.5))
        samples = (ends - starts) / periods
    return samples
