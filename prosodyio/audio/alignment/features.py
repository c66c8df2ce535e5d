"""The features by which a recording and eSpeak's speech are compared, a frame every 10 ms."""

from collections.abc import Sequence

import numpy as np

from ...core.contour import Array, runs
from ...core.errors import ProsodyError
from ...core.recording import Recording

STEP = 0.01  # seconds; frame n stands for the time from n to n + 1 steps
_WINDOW = 0.025  # seconds
_BANDS, _LOWEST, _HIGHEST = 40, 60.0, 7000.0  # mel bands, and their ends in Hz
_CEPSTRA = 9  # more would tell the two voices apart, and not their phones
_FLOOR = 10**-2.5  # of the power of speech; what lies under it counts as silence
_LEVEL_WEIGHT, _SLOPE_WEIGHT = 0.8, 1.4
_LOUD, _SPEECH = 15.0, 35.0  # dB under the loud frames, down to which each reaches
_DIGITAL_SILENCE = -110.0  # dB
_LONG_SILENCE, _SILENCE_MARGIN = 25, 8  # frames
_BLOCK = 1000  # frames


def band_powers(recording: Recording, top: float, scales: Sequence[float] = (1.0,)) -> list[Array]:
    """The power of each frame in mel bands up to `top` Hz, with the bands' edges at each scale."""
    samples, rate = recording.samples, recording.rate
    size = round(_WINDOW * rate)
    length = 1 << (size - 1).bit_length()
    banks = [_mel_bank(np.fft.rfftfreq(length, 1 / rate), top, scale) for scale in scales]
    count = max(int(recording.duration / STEP), 1)
    powers = [np.empty((count, _BANDS), dtype=np.float32) for _ in scales]
    for first in range(0, count, _BLOCK):
        numbers = np.arange(first, min(first + _BLOCK, count))
        starts = np.rint((numbers + 0.5) * STEP * rate).astype(int) - size // 2
        frames = samples.take(starts[:, None] + np.arange(size), mode="clip")
        frames = (frames - frames.mean(1, keepdims=True)) * np.hanning(size)
        spectra = np.abs(np.fft.rfft(frames, length)) ** 2
        for power, bank in zip(powers, banks):
            power[numbers] = spectra @ bank + 1e-12
    return powers


def _mel_bank(frequencies: Array, top: float, scale: float) -> Array:
    mels = np.linspace(np.log1p(_LOWEST / 700), np.log1p(top / 700), _BANDS + 2)
    edges = scale * 700 * np.expm1(mels)
    return np.stack([np.interp(frequencies, edges[n : n + 3], [0, 1, 0]) for n in range(_BANDS)], 1)


class Spectra:
    """A recording's `features`, which frames are `loud`, and which lie well inside a silence."""

    def __init__(self, recording: Recording) -> None:
        self.top = min(_HIGHEST, 0.47 * recording.rate)
        (powers,) = band_powers(recording, self.top)
        level = 10 * np.log10(powers).mean(1)
        # Digital silence, as an editor pads a file with, tells nothing of the room.
        sounding = level > _DIGITAL_SILENCE
        if not sounding.any():
            raise ProsodyError("the recording is silent; check the file, or give --channel")
        quiet, loud = np.percentile(level[sounding], [3, 97])
        speech = level >= max(quiet + 0.25 * (loud - quiet), loud - _SPEECH)
        self.loud = speech & (level > max(loud - _LOUD, (quiet + loud) / 2))
        self.silent = _well_inside(~speech)
        average, noise = powers[speech].mean(0), powers[sounding & (level <= quiet)].mean(0)
        self._voice = np.maximum(average - noise, 0.1 * average)
        self._noise, self._floor = noise, noise + _FLOOR * average
        self.features = _features(powers + self._floor, speech)

    def like_this(self, powers: Array, speech: Array) -> tuple[Array, Array]:
        """The features of another voice's `speech` frames, and of silence, as if recorded here."""
        coloured = powers * self._voice / powers[speech].mean(0)
        padded = np.pad(coloured, ((0, 3), (0, 0)))
        features = _features(padded + self._noise + self._floor, speech)
        return features[speech], features[-1]


def _well_inside(quiet: Array) -> Array:
    """The frames of quiet runs that are too long for a stop's closure, less their edges."""
    inside = np.zeros(len(quiet), dtype=bool)
    for start, end in runs(quiet):
        if end - start >= _LONG_SILENCE:
            inside[start + _SILENCE_MARGIN : end - _SILENCE_MARGIN] = True
    return inside


def _features(powers: Array, speech: Array) -> Array:
    """Cepstra and their slopes, standardised over the `speech` frames."""
    cosines = np.cos(np.pi / _BANDS * np.outer(np.arange(_BANDS) + 0.5, np.arange(_CEPSTRA)))
    cepstra = np.log(powers) @ cosines.astype(np.float32)
    cepstra -= cepstra[speech].mean(0)
    edged = np.pad(cepstra, ((2, 2), (0, 0)), "edge")
    slopes = edged[3:-1] - edged[1:-3] + 2 * (edged[4:] - edged[:-4])
    features = np.stack([cepstra, slopes], 1)
    features /= features[speech].std(0) + 1e-6
    features[:, 1] *= _SLOPE_WEIGHT
    features[:, :, 0] *= _LEVEL_WEIGHT
    return features.reshape(len(powers), -1)
