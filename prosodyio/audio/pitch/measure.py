"""Measures the voice in a recording: its floor and ceiling, its F0, and its creak."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.contour import FRAME_S, Array, Spans, Track, runs, within
from ...core.limits import MAX_F0_HZ, MIN_F0_HZ
from ...core.recording import Recording
from ..voicing_mask import VoicingMask
from .creak import find_creak
from .postprocess import cleaned, with_weak_edges, without_strays
from .tracker import AUDIBLE, Limits, best_path, find_candidates, speech_peak

_WIDE = (50.0, 700.0)
_RINGING = 300.0  # Hz: a pitch above this may be a formant that rings between two slow pulses
_ISLAND = 0.08  # seconds: voicing that touches no sonorant and is shorter than this is an error
_CLEAR = 0.85  # the strength of a candidate that is a voice, and no ringing
_MUCH = 0.2  # of the voiced frames
SPILL = 0.15  # seconds from a voiced label, within which voicing is still that label's


class PitchAnalysis(NamedTuple):
    """What is measured in a recording.

    `track` is the F0 of the speaker whom the labels describe, and `unguided` all the F0 that is
    sure. `periodic` adds the weak edges of that. `audible` marks the frames that are not silent.
    """

    track: Track
    unguided: Track
    periodic: Array
    creak: Spans
    audible: Array


def find_limits(
    recordings: Sequence[tuple[Recording, VoicingMask | None]],
    floor: float | None = None,
    ceiling: float | None = None,
) -> Limits:
    """A speaker's floor and ceiling in Hz. What is not given comes from a coarse first pass."""
    if floor and ceiling:
        return floor, ceiling
    wide = (
        floor or min(_WIDE[0], (ceiling or MAX_F0_HZ) / 2),
        ceiling or max(_WIDE[1], 2 * (floor or 0)),
    )
    found = []
    for recording, voicing_mask in recordings:
        candidates = find_candidates(recording, wide, max(0.02, recording.duration / 3000))
        f0 = best_path(candidates)
        spoken = within(candidates.times, voicing_mask.sonorants) if voicing_mask else True
        found.append(f0[(f0 > 0) & spoken])
    f0 = np.sort(np.concatenate([[], *found]))
    if len(f0) < 5:
        return wide
    lower, upper = f0[len(f0) // 4], f0[3 * len(f0) // 4]
    upper = min(upper, 2 * lower)  # beyond that it is ringing, not the voice
    floor = floor or max(round(0.65 * lower), min(40, wide[0]), MIN_F0_HZ)
    return float(floor), float(ceiling or max(min(round(2.5 * upper), 1000), 2 * floor))


def voice_above(recording: Recording, track: Track, ceiling: float) -> float | None:
    """The median F0 of the voice above a ceiling, if the track has a fraction of much of that."""
    if ceiling >= _WIDE[1]:
        return None
    candidates = find_candidates(recording, _WIDE, max(0.02, recording.duration / 3000))
    free = best_path(candidates)
    tracked = track.f0[np.rint(candidates.times / FRAME_S).astype(int).clip(0, len(track.f0) - 1)]
    above = (tracked > 0) & (free > ceiling) & (free > 1.5 * tracked)
    above &= candidates.strength[:, 1] > _CLEAR
    if above.sum() < max(_MUCH * np.count_nonzero(tracked), 5):
        return None
    return float(np.median(free[above]))


def measure_pitch(
    recording: Recording, limits: Limits, voicing_mask: VoicingMask | None
) -> PitchAnalysis:
    """Track the pitch between a floor and a ceiling, with the help of the labels."""
    candidates = find_candidates(recording, limits)
    times, f0 = candidates.times, cleaned(best_path(candidates), candidates)
    sonorant = (
        within(times, voicing_mask.sonorants) if voicing_mask else np.ones(len(times), dtype=bool)
    )
    f0 = without_strays(f0, candidates, recording, limits[0], sonorant)
    audible = candidates.loudness > AUDIBLE
    suspect = ((f0 == 0) | (f0 > _RINGING)) & widened(audible, 0.03)  # slow pulses have gaps
    creak = find_creak(recording, suspect & sonorant, AUDIBLE * speech_peak(recording))
    creaky = within(times, creak)
    f0[creaky] = 0
    periodic = np.where(creaky, 0, with_weak_edges(f0, candidates))
    track = Track(times, _of_the_speaker(times, f0, voicing_mask) if voicing_mask else f0)
    return PitchAnalysis(track, Track(times, f0), periodic, creak, audible)


def from_corrected_f0(
    recording: Recording, track: Track, voicing_mask: VoicingMask | None
) -> PitchAnalysis:
    """Take a user's corrected F0 as it is. Only where that is unvoiced can there be creak."""
    suspect = track.f0 == 0
    if voicing_mask:
        suspect &= within(track.times, voicing_mask.sonorants)
    creak = find_creak(recording, suspect, AUDIBLE * speech_peak(recording))
    return PitchAnalysis(track, track, track.f0, creak, track.f0 > 0)


def _of_the_speaker(times: Array, f0: Array, voicing_mask: VoicingMask) -> Array:
    """The F0 without islands in closures and fricatives, and without other voices in the pauses."""
    sonorant = within(times, voicing_mask.sonorants)
    kept = np.where(widened(within(times, voicing_mask.speech), SPILL), f0, 0.0)
    for start, end in runs(kept > 0):
        if (end - start) * FRAME_S < _ISLAND and not sonorant[start:end].any():
            kept[start:end] = 0
    return kept


def widened(flags: Array, seconds: float) -> Array:
    """The flagged frames, and all within so many seconds of one."""
    reach = round(seconds / FRAME_S)
    counts = np.cumsum(np.pad(flags, (reach + 1, reach)))
    return counts[2 * reach + 1 :] > counts[: -2 * reach - 1]
