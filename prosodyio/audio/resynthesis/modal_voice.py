"""What WORLD needs in order to turn creak into modal voice.

The envelope of creak follows each glottal pulse, its level drops between them, and its
aperiodicity is that of noise. So the envelope is smoothed, the level is made steady, and the
aperiodicity is taken from one of the talker's modal vowels.
"""

from typing import NamedTuple

import numpy as np

from ...core.contour import FRAME_S, Array, runs
from ...core.recording import Recording

_VOWEL_FRAMES = 30  # the most that are taken of the modal vowel
_VOWEL_RUNS = 5  # the longest of modal voice, in which it is sought
_BLEND_FRAMES = 3  # of the voice on each side, in which the treatment fades out
_SMOOTHING_S = 0.010  # in which a frame's weight in the envelope falls to 1/e
_CLEAR_PERCENTILE = 25  # of the aperiodicity in the vowel's frames
_PULSE_GAP_FRAMES = 19  # the longest between two pulses
_LEVEL_WINDOW_FRAMES = 7
_MIN_LEVEL_DB = -18.0  # against the modal vowel; a pitch is hardly heard in fainter voice
_MAX_GAIN_DB = 9.0  # to reach that
_DECAY_FRAMES = 4  # at an end of the voice, in which that gain fades out


class ModalVowel(NamedTuple):
    """Some samples of a talker's loudest modal voice, and their F0 in each frame."""

    samples: Array
    f0: Array

    @staticmethod
    def of(recording: Recording, modal_f0: Array) -> "ModalVowel":
        """`modal_f0` is 0 in each frame that is not modal."""
        longest = sorted(runs(modal_f0 > 0), key=lambda run: run[0] - run[1])[:_VOWEL_RUNS]
        vowels = []
        for first, last in longest:
            for start in range(first, max(last - _VOWEL_FRAMES, first) + 1, _VOWEL_FRAMES // 3):
                end = min(start + _VOWEL_FRAMES, last)
                edges = (round(frame * FRAME_S * recording.rate) for frame in (start, end))
                samples = recording.samples[slice(*edges)].astype(float)
                vowels.append(ModalVowel(samples - samples.mean(), modal_f0[start:end]))
        return max(vowels, key=lambda vowel: vowel.samples @ vowel.samples)


class Revoicing(NamedTuple):
    """Flags for the frames of a recording that are to be re-voiced, and the vowel to go by."""

    creaky: Array
    vowel: ModalVowel

    def of_excerpt(self, frames: slice, is_voice: Array, samples: Array, rate: int) -> "Creak":
        """The creak in some `frames`, whose `samples` these are."""
        from scipy.ndimage import distance_transform_cdt, grey_closing

        creaky = self.creaky[frames] & is_voice
        share = 1 - distance_transform_cdt(~creaky) / (_BLEND_FRAMES + 1)

        power = _smooth(_frame_power(samples, rate, len(creaky)) * is_voice)
        gap = _PULSE_GAP_FRAMES
        steady = grey_closing(np.pad(power, gap), gap)[gap:-gap] + 1e-20
        lack_db = _MIN_LEVEL_DB - 10 * np.log10(steady / np.mean(self.vowel.samples**2))
        inside = np.minimum(distance_transform_cdt(np.pad(is_voice, 1))[1:-1] / _DECAY_FRAMES, 1)
        gain = 10 ** (inside * lack_db.clip(0, _MAX_GAIN_DB) / 10)
        return Creak(share.clip(0), is_voice, _smooth(steady * gain) + 1e-20, self.vowel)


class Creak(NamedTuple):
    """The creak in an excerpt, frame by frame.

    Attributes:
        share: From 0 where the voice is modal to 1 where it is creaky.
        is_voice: Flags the frames that are either. The rest may hold other sounds.
        power: What the re-voiced sound is to have.
    """

    share: Array
    is_voice: Array
    power: Array
    vowel: ModalVowel

    def modal_envelope(self, envelope: Array) -> Array:
        """The excerpt's power spectra; in creak a running mean, in which pulses outweigh gaps."""
        reach = _PULSE_GAP_FRAMES // 2 + 1
        weights = np.exp(-np.abs(np.arange(-reach, reach + 1)) * FRAME_S / _SMOOTHING_S)
        padded = np.pad(envelope * self.is_voice[:, None], ((reach, reach), (0, 0)))
        smoothed = 1e-9 * envelope
        for offset, weight in enumerate(weights):
            smoothed += weight * padded[offset : offset + len(envelope)]
        return self._blend(envelope, smoothed * (self.power / smoothed.mean(1))[:, None])

    def modal_aperiodicity(self, aperiodicity: Array, of_vowel: Array) -> Array:
        """The excerpt's aperiodicity, but in the creak that of the vowel's clearer frames."""
        return self._blend(aperiodicity, np.percentile(of_vowel, _CLEAR_PERCENTILE, axis=0))

    def _blend(self, own: Array, modal: Array) -> Array:
        """Spectra that are `modal` in the creak, and elsewhere the excerpt's `own`."""
        share = self.share[:, None]
        return own ** (1 - share) * modal**share

    def level_reference(self, samples: Array, rate: int) -> Array:
        """Amplitudes for `match_envelope`: those of the excerpt's samples, but steady in creak."""
        frames, at = np.arange(len(self.share)), np.arange(len(samples)) / (rate * FRAME_S)
        share = np.interp(at, frames, self.share)
        return np.sqrt((1 - share) * samples**2 + share * np.interp(at, frames, self.power))


def _frame_power(samples: Array, rate: int, count: int) -> Array:
    """The variance of the samples within half a frame of each frame's time."""
    edges = np.rint((np.arange(count + 1) - 0.5) * FRAME_S * rate).astype(int)
    energy = np.r_[0, np.cumsum((samples - samples.mean()) ** 2, dtype=float)]
    return np.diff(energy[edges.clip(0, len(samples))]) / (FRAME_S * rate)


def _smooth(values: Array) -> Array:
    window = np.hanning(_LEVEL_WINDOW_FRAMES + 2)
    half = len(window) // 2
    return np.convolve(values, window / window.sum())[half:-half]
