"""Alignment frames, one every 10 ms: their features, and how well they fit the aligned words.

The features are mel-frequency cepstral coefficients (MFCCs) and their deltas, with mean and
variance normalisation. See Davis and Mermelstein, "Comparison of parametric representations for
monosyllabic word recognition in continuously spoken sentences", IEEE Transactions on Acoustics,
Speech, and Signal Processing, 1980.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.contour import Array, runs
from ...core.errors import ProsodyError
from ...core.recording import Recording
from ...core.tiers import Interval

HOP_S = 0.01  # frame n stands for the time from n to n + 1 hops

# MFCCs.
_WINDOW_S = 0.025
_MEL_BANDS = 40
_LOWEST_HZ = 60.0
_HIGHEST_HZ = 7000.0
_COEFFICIENTS = 16
_LIFTER_EXPONENT = -0.8  # higher coefficients count less, as they tell voices apart, not phones
_FLOOR_RATIO = 10**-2.5  # to the power of speech; what lies under it counts as silence
_ENERGY_WEIGHT = 0.3  # of the coefficient 0
_DELTA_FRAMES = 3  # on each side
_DELTA_WEIGHT = 1.4
_BLOCK_FRAMES = 1000

# Voice activity detection.
_LOUD_RANGE_DB = 15.0  # under the loudest frames
_SPEECH_RANGE_DB = 35.0
_DIGITAL_SILENCE_DB = -110.0
_MIN_SILENCE_FRAMES = 25  # less may be a stop's closure
_SILENCE_MARGIN_FRAMES = 8

# A breath is weak and has no voice. So are consonants, but those lie close to a vowel.
_VOICE_BANDS = 12  # up to about 900 Hz
_BREATH_VOICE_RANGE_DB = 20.0  # in those bands, under the loudest frames
_BREATH_RANGE_DB = 14.0  # in all bands
_CODA_FRAMES = 18
_ONSET_FRAMES = 8

# A misfit is a mean over at least so many frames. Any that are lacking count as fitting well.
_MIN_WORD_FRAMES = 30
_MIN_STRETCH_FRAMES = 150


def mel_spectrograms(
    recording: Recording, top_hz: float, warp_factors: Sequence[float] = (1.0,)
) -> list[Array]:
    """The power of each frame in each mel band, once for each factor on the bands' frequencies."""
    samples, rate = recording.samples, recording.rate
    size = round(_WINDOW_S * rate)
    fft_size = 1 << (size - 1).bit_length()
    frequencies = np.fft.rfftfreq(fft_size, 1 / rate)
    banks = [_mel_filter_bank(frequencies, top_hz, factor) for factor in warp_factors]
    count = max(int(recording.duration / HOP_S), 1)
    powers = [np.empty((count, _MEL_BANDS), dtype=np.float32) for _ in warp_factors]
    for first in range(0, count, _BLOCK_FRAMES):
        numbers = np.arange(first, min(first + _BLOCK_FRAMES, count))
        starts = np.rint((numbers + 0.5) * HOP_S * rate).astype(int) - size // 2
        frames = samples.take(starts[:, None] + np.arange(size), mode="clip")
        frames = (frames - frames.mean(1, keepdims=True)) * np.hanning(size)
        spectra = np.abs(np.fft.rfft(frames, fft_size)) ** 2
        for power, bank in zip(powers, banks):
            power[numbers] = spectra @ bank + 1e-12
    return powers


def _mel_filter_bank(frequencies: Array, top_hz: float, warp_factor: float) -> Array:
    """A column for each triangular filter."""
    mels = np.linspace(np.log1p(_LOWEST_HZ / 700), np.log1p(top_hz / 700), _MEL_BANDS + 2)
    edges = warp_factor * 700 * np.expm1(mels)
    filters = [np.interp(frequencies, edges[n : n + 3], [0, 1, 0]) for n in range(_MEL_BANDS)]
    return np.stack(filters, 1)


def _mfcc(powers: Array, speech: Array) -> Array:
    """MFCCs and their deltas, standardised over the `speech` frames."""
    bands, orders = np.arange(_MEL_BANDS), np.arange(_COEFFICIENTS)
    dct = np.cos(np.pi / _MEL_BANDS * np.outer(bands + 0.5, orders))
    cepstra = np.log(powers) @ dct.astype(np.float32)
    cepstra -= cepstra[speech].mean(0)
    padded = np.pad(cepstra, ((_DELTA_FRAMES, _DELTA_FRAMES), (0, 0)), "edge")
    slope = np.arange(-_DELTA_FRAMES, _DELTA_FRAMES + 1, dtype=np.float32)
    deltas = np.lib.stride_tricks.sliding_window_view(padded, len(slope), axis=0) @ slope
    features = np.stack([cepstra, deltas], 1)
    features /= features[speech].std(0) + 1e-6
    features *= (orders + 1) ** _LIFTER_EXPONENT
    features[:, 1] *= _DELTA_WEIGHT
    features[:, :, 0] *= _ENERGY_WEIGHT
    return features.reshape(len(powers), -1)


class RecordingFeatures:
    """A recording's `mfcc`, and flags for its frames: `loud`, `silent`, or perhaps `breath`."""

    def __init__(self, recording: Recording) -> None:
        self.top_hz = min(_HIGHEST_HZ, 0.47 * recording.rate)
        (powers,) = mel_spectrograms(recording, self.top_hz)
        level = 10 * np.log10(powers).mean(1)
        # Digital silence, as an editor pads a file with, tells nothing of the room.
        sounding = level > _DIGITAL_SILENCE_DB
        if not sounding.any():
            raise ProsodyError("the recording is silent; check the file, or give --channel")
        quiet, loud = np.percentile(level[sounding], [3, 97])
        speech = level >= max(quiet + 0.25 * (loud - quiet), loud - _SPEECH_RANGE_DB)
        self.breath = _flag_breath(powers, sounding)
        self.loud = speech & ~self.breath & (level > max(loud - _LOUD_RANGE_DB, (quiet + loud) / 2))
        self.silent = _inside_silences(~speech)
        average = powers[speech].mean(0)
        self._noise = powers[sounding & (level <= quiet)].mean(0)
        self._voice_spectrum = np.maximum(average - self._noise, 0.1 * average)
        self._floor = self._noise + _FLOOR_RATIO * average
        self.mfcc = _mfcc(powers + self._floor, speech)

    def match_channel(self, powers: Array, speech: Array) -> tuple[Array, Array]:
        """The MFCCs of another voice's `speech` frames, and of silence, as if recorded here.

        That voice gets this recording's long-term spectrum and its background noise.
        """
        equalized = powers * self._voice_spectrum / powers[speech].mean(0)
        with_silence = np.pad(equalized, ((0, 3), (0, 0)))
        features = _mfcc(with_silence + self._noise + self._floor, speech)
        return features[speech], features[-1]


def _inside_silences(quiet: Array) -> Array:
    """The frames of long quiet runs, less their edges."""
    inside = np.zeros(len(quiet), dtype=bool)
    for start, end in runs(quiet):
        if end - start >= _MIN_SILENCE_FRAMES:
            inside[start + _SILENCE_MARGIN_FRAMES : end - _SILENCE_MARGIN_FRAMES] = True
    return inside


def _flag_breath(powers: Array, sounding: Array) -> Array:
    """The weak and voiceless frames that are too far from any vowel to be its consonants."""
    weak = np.ones(len(powers), dtype=bool)
    for bands, range_db in ((_VOICE_BANDS, _BREATH_VOICE_RANGE_DB), (_MEL_BANDS, _BREATH_RANGE_DB)):
        level = 10 * np.log10(powers[:, :bands].sum(1))
        weak &= level < np.percentile(level[sounding], 97) - range_db
    breath = np.zeros(len(powers), dtype=bool)
    for start, end in runs(weak):
        if end - start >= _MIN_SILENCE_FRAMES:
            breath[start + _CODA_FRAMES if start else 0 : end - _ONSET_FRAMES] = True
    return breath


class AlignedWord(NamedTuple):
    """One word of a text with its phones, which are none if it is not in the recording.

    `misfit` tells how unlike the word the recording is there. Over 1, the user is warned.
    """

    label: str
    phones: Sequence[Interval] = ()
    misfit: float = 0.0

    @property
    def start(self) -> float:
        return self.phones[0].start

    @property
    def end(self) -> float:
        return self.phones[-1].end


class MisfitThresholds(NamedTuple):
    """Limits for a frame's excess cost, in the unit of one aligner's costs.

    That is how much worse the frame fits its aligned sound than the sounds that fit it best, as in
    the goodness-of-pronunciation score.

    Attributes:
        usual: The excess cost in a clear recording of the right text.
        stretch: The mean over a second or two that gives a misfit of 1.
        word: By how much a word's mean must pass the recording's own usual excess cost, for a
            misfit of 1. An accent or a room raises that throughout.
    """

    usual: float
    stretch: float
    word: float

    def misfits(self, excess: Array, words: Sequence[tuple[int, int]]) -> list[float]:
        """The misfit of the word over each range of frames. Frames outside all words are NaN."""
        spoken = excess[~np.isnan(excess)]
        own_usual = max(float(np.percentile(spoken, 40)), self.usual) if len(spoken) else self.usual
        misfits, reach = [], _MIN_STRETCH_FRAMES // 2
        for first, last in words:
            around = excess[max(first - reach, 0) : last + reach]
            of_stretch = _padded_mean(around - self.usual, _MIN_STRETCH_FRAMES)
            of_word = _padded_mean(excess[first:last] - own_usual, _MIN_WORD_FRAMES)
            misfits.append(max(of_stretch / (self.stretch - self.usual), of_word / self.word))
        return misfits


def _padded_mean(values: Array, min_count: int) -> float:
    """The mean of those that are numbers, with zeros added to make up a count."""
    numbers = values[~np.isnan(values)]
    return float(numbers.sum() / max(len(numbers), min_count))
