"""Measures the voice in a recording with the help of its labels, and checks the result.

A coarse first pass finds the speaker's floor and ceiling, and a second tracks the F0 between them.
The quality checks then say where that F0 is not to be trusted.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.contour import FRAME_S, Array, Spans, Track, runs, within
from ...core.diagnostics import Diagnostic, format_spans
from ...core.limits import MAX_F0_HZ, MIN_F0_HZ
from ...core.recording import Recording
from ..voicing_mask import BOUNDARY_ERROR_S, MAX_SPILL_S, VoicingMask, dilate
from .creak import drop_whisper, find_creak
from .postprocess import (
    correct_jumps,
    correct_outliers,
    correct_subharmonics,
    drop_rumble,
    extend_voicing,
    find_leaps,
)
from .recovery import fill_gaps, find_cut_glides, flag_unsure, follow_quiet_ends
from .tracker import (
    CLEAR_STRENGTH,
    MIN_AUDIBLE_SHARE,
    Candidates,
    Limits,
    add_low_band,
    best_path,
    find_candidates,
    strength_at,
)

# The first pass.
_WIDE_FLOOR_HZ = 50.0
_WIDE_CEILING_HZ = 700.0
_COARSE_STEP_S = 0.02
_MAX_COARSE_FRAMES = 3000
_MIN_QUARTILE_RATIO = 2 / 3  # of the lower one to the median; less is creak or a subharmonic
_FLOOR_RATIO = 0.65  # to the lower quartile of its F0
_CEILING_RATIO = 2.5  # to the upper quartile

# The second pass.
_HIGHEST_HZ = 1200.0  # to which clear voice is followed above an automatic ceiling
_LOWEST_RATIO = 2 / 3  # of the F0 to which it is followed under an automatic floor, to that floor
_LOWEST_RANGE_HZ = (40.0, 65.0)  # in which that F0 is kept; women's regular creak goes so low too
_GLIDE_FLOOR_RATIO = 1.25  # to the floor; a higher floor has a shorter window
_MIN_GLIDE_FLOOR_HZ = 80.0
_LOW_CEILING_RATIO = 1.3  # to the floor, up to which the voice under it is sought
_RINGING_HZ = 300.0  # a pitch above this may be a formant that rings between two slow pulses
_PULSE_GAP_S = 0.03  # creak is sought so far from audible frames, since slow pulses have gaps
_MIN_ISLAND_S = 0.08  # shorter voicing that touches no sonorant is an error

# The quality checks.
_MIN_PITCHED_PHONES_SHARE = 0.6
_MIN_PITCHED_FRAMES_SHARE = 0.2  # of the audible ones, if there are no labels
_MIN_PHONE_S = 0.04  # a shorter one may well lose its voicing
_MIN_MEDIAN_HZ = 55.0  # a deep man's
_MAX_MEDIAN_HZ = 450.0  # a small child's
_MAX_RANGE_RATIO = 5.0  # the 95th percentile over the 5th; a lively sentence can pass two octaves
_MAX_ABOVE_CEILING_SHARE = 0.2  # of the voiced frames
_VOICE_STRENGTH = 0.85  # a stronger candidate is a voice, and no ringing
_MIN_TRUE_LEAP_STRENGTH = 0.75
MIN_CREAK_S = 0.1  # less is a glottal stop, which a plot marks but no note names
_MIN_CREAK_FLOOR_HZ = 30  # the lowest floor to suggest; its window lasts 100 ms
_LIMIT_FLAGS = "--pitch-floor and --pitch-ceiling"


class PitchAnalysis(NamedTuple):
    """What is measured in a recording, a frame every 5 ms.

    Attributes:
        track: The F0 of the speaker whom the labels describe.
        unmasked: All the F0 that is reliable, also where the labels have no speech.
        periodic: Those F0s in Hz, extended into the weak voicing that a resynthesis must cover.
        creak: The creaky stretches, which have no F0.
        audible: Flags the frames that are not silent.
        strength: How periodic each frame is at its F0, up to 1.
    """

    track: Track
    unmasked: Track
    periodic: Array
    creak: Spans
    audible: Array
    strength: Array


def find_limits(
    recordings: Sequence[tuple[Recording, VoicingMask | None]],
    floor: float | None = None,
    ceiling: float | None = None,
    *,
    plain: bool = False,
) -> Limits:
    """A speaker's floor and ceiling in Hz. What is not given comes from a coarse first pass.

    Unless that is `plain`, creak and subharmonics do not pull the floor down.
    """
    if floor and ceiling:
        return floor, ceiling
    wide_floor = floor or min(_WIDE_FLOOR_HZ, (ceiling or MAX_F0_HZ) / 2)
    wide_ceiling = ceiling or max(_WIDE_CEILING_HZ, 2 * (floor or 0))
    voiced = []
    for recording, mask in recordings:
        candidates = _coarse_candidates(recording, (wide_floor, wide_ceiling))
        f0 = best_path(candidates)
        voiced.append(f0[(f0 > 0) & _sonorant_frames(candidates.times, mask)])
    f0 = np.sort(np.concatenate([[], *voiced]))
    if len(f0) < 5:
        return wide_floor, wide_ceiling
    lower, upper = f0[len(f0) // 4], f0[3 * len(f0) // 4]
    if not plain:
        lower = max(lower, _MIN_QUARTILE_RATIO * f0[len(f0) // 2])
    upper = min(upper, 2 * lower)  # beyond that it is ringing, not the voice
    floor = floor or max(round(_FLOOR_RATIO * lower), min(40, wide_floor), MIN_F0_HZ)
    ceiling = ceiling or max(min(round(_CEILING_RATIO * upper), 1000), 2 * floor)
    return float(floor), float(ceiling)


def find_outer_limits(limits: Limits, floor: float | None, ceiling: float | None) -> Limits:
    """How far clear voice is followed beyond `limits`. The user's `floor` and `ceiling` hold."""
    lowest = min(float(np.clip(_LOWEST_RATIO * limits[0], *_LOWEST_RANGE_HZ)), limits[0])
    return floor or lowest, ceiling or max(_HIGHEST_HZ, limits[1])


def measure_pitch(
    recording: Recording, limits: Limits, mask: VoicingMask | None, outer: Limits | None
) -> PitchAnalysis:
    """Track the F0 between a floor and a ceiling, correct it, and take the creak out of it.

    With `outer` limits, steep glides, quiet ends and clear voice up to those limits are sought too.
    """
    floor, ceiling = limits
    candidates = find_candidates(recording, limits, highest=outer[1] if outer else ceiling)
    times = candidates.times
    sonorant = _sonorant_frames(times, mask)
    audible = candidates.loudness > MIN_AUDIBLE_SHARE

    if outer:
        unclear = audible & (candidates.strength[:, 1] < CLEAR_STRENGTH)
        glide_floor = max(_GLIDE_FLOOR_RATIO * floor, _MIN_GLIDE_FLOOR_HZ)
        glide_limits = min(glide_floor, (floor + ceiling) / 2), ceiling
        candidates = add_low_band(candidates, recording, glide_limits, unclear)
    f0 = correct_jumps(best_path(candidates), candidates)
    f0 = correct_outliers(f0, candidates, recording, floor, sonorant)
    if outer:
        f0 = correct_subharmonics(f0, candidates, recording)
        may_be_voice = dilate(sonorant, BOUNDARY_ERROR_S) & dilate(audible, _PULSE_GAP_S)
        gaps = flag_unsure(f0, candidates) & may_be_voice
        if outer[0] < floor:
            low_limits = outer[0], _LOW_CEILING_RATIO * floor
            candidates = add_low_band(candidates, recording, low_limits, gaps)
        f0 = drop_rumble(fill_gaps(f0, candidates, gaps, floor), candidates, recording)
        f0 = drop_whisper(f0, strength_at(f0, candidates), recording)
        f0 = follow_quiet_ends(f0, candidates)

    suspect = ((f0 == 0) | (f0 > _RINGING_HZ)) & dilate(audible, _PULSE_GAP_S)
    creak = find_creak(recording, suspect & sonorant)
    creaky = within(times, creak)
    f0[creaky] = 0

    periodic = np.where(creaky, 0, extend_voicing(f0, candidates))
    track = Track(times, _apply_mask(times, f0, mask) if mask else f0)
    return PitchAnalysis(
        track, Track(times, f0), periodic, creak, audible, strength_at(f0, candidates)
    )


def adopt_corrected_f0(
    recording: Recording, track: Track, mask: VoicingMask | None
) -> PitchAnalysis:
    """Use a user's corrected F0 as it is. Only where that is unvoiced can there be creak."""
    creak = find_creak(recording, (track.f0 == 0) & _sonorant_frames(track.times, mask))
    return PitchAnalysis(track, track, track.f0, creak, track.f0 > 0, np.sign(track.f0))


def _coarse_candidates(recording: Recording, limits: Limits) -> Candidates:
    step = max(_COARSE_STEP_S, recording.duration / _MAX_COARSE_FRAMES)
    return find_candidates(recording, limits, step)


def _sonorant_frames(times: Array, mask: VoicingMask | None) -> Array:
    """Flags the frames in which the labels expect a clear voice; all, if there are no labels."""
    return within(times, mask.sonorants) if mask else np.ones(len(times), dtype=bool)


def _apply_mask(times: Array, f0: Array, mask: VoicingMask) -> Array:
    """The F0 without islands in closures and fricatives, and without other voices in the pauses."""
    sonorant = within(times, mask.sonorants)
    masked = np.where(dilate(within(times, mask.speech), MAX_SPILL_S), f0, 0.0)
    for start, end in runs(masked > 0):
        if (end - start) * FRAME_S < _MIN_ISLAND_S and not sonorant[start:end].any():
            masked[start:end] = 0
    return masked


def check_voicing(lack: str, spans: Spans) -> list[Diagnostic]:
    """A warning if too little of the speech has pitch, as in whisper: see `lack_of_pitch`."""
    if not lack:
        return []
    text = (
        f"{lack}, so the recording's F0 is not to be trusted, and a WAV keeps those parts as "
        f"they are; check the labels and the channel, or give {_LIMIT_FLAGS}"
    )
    return [Diagnostic("no-pitch", "warning", text, spans)]


def lack_of_pitch(
    analysis: PitchAnalysis, mask: VoicingMask | None, creak: Spans = ()
) -> tuple[str, Spans]:
    """In words, how little of the speech has pitch, and where it has none; empty if enough has.

    The `creak` counts as having one, since it can be given one.
    """
    times = analysis.track.times
    voiced = (analysis.track.f0 > 0) | within(times, creak)
    if mask is None:
        if voiced.sum() > _MIN_PITCHED_FRAMES_SHARE * analysis.audible.sum():
            return "", ()
        share = voiced.sum() / max(analysis.audible.sum(), 1)
        spans = [(times[a], times[b - 1]) for a, b in runs(analysis.audible & ~voiced)]
        return f"only {share:.0%} of the sound has pitch", spans
    phones = [(a, b) for a, b in mask.sonorants if b - a >= _MIN_PHONE_S] or mask.sonorants
    pitchless = []
    for start, end in phones:
        frames = voiced[slice(*np.searchsorted(times, [start, end]))]
        if frames.sum() <= len(frames) / 5:
            pitchless.append((start, end))
    pitched = len(phones) - len(pitchless)
    if pitched >= _MIN_PITCHED_PHONES_SHARE * len(phones):
        return "", ()
    return f"only {pitched} of {len(phones)} {mask.unit} have pitch", pitchless


def check_range(track: Track) -> list[Diagnostic]:
    """A warning for an F0 range that no speaker has."""
    f0 = track.f0[track.f0 > 0]
    if not len(f0):
        return []
    low, median, high = np.percentile(f0, [5, 50, 95])
    if _MIN_MEDIAN_HZ <= median <= _MAX_MEDIAN_HZ and high <= _MAX_RANGE_RATIO * low:
        return []
    text = (
        f"the recording's F0 runs from {low:.0f} to {high:.0f} Hz, which is implausible "
        f"for one speaker and not to be trusted; look at a plot, and give {_LIMIT_FLAGS}"
    )
    return [Diagnostic("implausible-range", "warning", text, track.voiced_spans())]


def check_ceiling(recording: Recording, track: Track, ceiling: float) -> list[Diagnostic]:
    """A warning if much of the voice lies above a ceiling, so that the track has a subharmonic."""
    if ceiling >= _WIDE_CEILING_HZ:
        return []
    candidates = _coarse_candidates(recording, (_WIDE_FLOOR_HZ, _WIDE_CEILING_HZ))
    free = best_path(candidates)
    tracked = track.f0[np.rint(candidates.times / FRAME_S).astype(int).clip(0, len(track.f0) - 1)]
    above = (tracked > 0) & (free > ceiling) & (free > 1.5 * tracked)
    above &= candidates.strength[:, 1] > _VOICE_STRENGTH
    if above.sum() < max(_MAX_ABOVE_CEILING_SHARE * np.count_nonzero(tracked), 5):
        return []
    text = (
        f"much of the voice lies near {np.median(free[above]):.0f} Hz, above the ceiling of "
        f"{float(ceiling):g} Hz, so its F0 is tracked an octave or more too low; raise "
        "--pitch-ceiling"
    )
    return [Diagnostic("ceiling-too-low", "warning", text)]


def check_leaps(track: Track, strength: Array) -> list[Diagnostic]:
    """Short pieces that lie about an octave from the voice around them.

    Those that are clearly periodic get a note, and the others a warning.
    """
    clear: list[tuple[float, float]] = []
    doubtful: list[tuple[float, float]] = []
    for frames in find_leaps(track.f0):
        span = frames.start * FRAME_S, frames.stop * FRAME_S
        (clear if np.median(strength[frames]) > _MIN_TRUE_LEAP_STRENGTH else doubtful).append(span)
    if doubtful:
        text = (
            f"the F0 leaps by about an octave or more at {format_spans(doubtful)}, which may be "
            f"the tracker's error; look at a plot, and give {_LIMIT_FLAGS}, or a corrected F0 "
            "with --f0"
        )
        return [Diagnostic("octave-leap", "warning", text, doubtful)]
    if clear:
        text = f"the voice leaps by about an octave or more at {format_spans(clear)}"
        return [Diagnostic("octave-leap", "note", text, clear)]
    return []


def check_cut_off(analysis: PitchAnalysis, outer: Limits) -> list[Diagnostic]:
    """A warning where a glide runs into the lowest or the highest F0 that was sought."""
    found, (lowest, highest) = [], outer
    if spans := find_cut_glides(analysis.track.f0, analysis.audible, lowest):
        text = (
            f"the voice falls under the floor of {lowest:.0f} Hz at {format_spans(spans)}, so its "
            "F0 is missing there; give a lower --pitch-floor"
        )
        found.append(Diagnostic("floor-too-high", "warning", text, spans))
    if spans := find_cut_glides(analysis.track.f0, analysis.audible, highest):
        text = (
            f"the voice rises above the ceiling of {highest:.0f} Hz at {format_spans(spans)}, so "
            "its F0 is too low or missing there; give a higher --pitch-ceiling"
        )
        found.append(Diagnostic("ceiling-too-low", "warning", text, spans))
    return found


def check_creak(analysis: PitchAnalysis, limits: Limits | None) -> list[Diagnostic]:
    """A note on creak. `limits` are the tracker's, and None if the F0 is the user's."""
    if not analysis.creak:
        return []
    lasting = [(a, b) for a, b in analysis.creak if b - a >= MIN_CREAK_S]
    if not lasting:
        return [Diagnostic("creak", "info", "the voice has glottal stops", analysis.creak)]
    text = (
        f"the voice is creaky at {format_spans(lasting)}, so it has no F0 of its own there; "
        f"{_creak_advice(analysis.track, limits)}"
    )
    return [Diagnostic("creak", "note", text, analysis.creak)]


def _creak_advice(track: Track, limits: Limits | None) -> str:
    """Limits that hold both the creak and the speaker's other F0s, unless such have been tried."""
    if limits is None:
        return "to track it, give it an F0 in the file of --f0"
    floor, ceiling = _MIN_CREAK_FLOOR_HZ, limits[1]
    if track.f0.any():
        low, high = np.percentile(track.f0[track.f0 > 0], [25, 95])
        floor = max(5 * math.floor(low / 25), floor)  # creak may lie over two octaves down
        ceiling = 10 * math.ceil(1.5 * high / 10)
    if limits[0] <= 1.2 * floor:
        return "the floor is low already, so to track it, give a corrected F0 with --f0"
    return f"to track it, give {_LIMIT_FLAGS}, such as {floor:g} and {ceiling:g}"
