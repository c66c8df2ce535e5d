"""Finds the voice that has no usable pitch, and the pitch that it would have if it were modal.

That is creak, and any other sonorant that the glottis excites but the tracker could not follow.
Whisper, aspiration and friction are noise, and are never found.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.contour import FRAME_S, Array, Spans, Track, overlap, runs, within
from ...core.recording import Recording
from ...core.scales import semitones
from ..voicing_mask import BOUNDARY_ERROR_S, MAX_SPILL_S, VoicingMask, dilate
from .creak import glottal_excitation
from .measure import PitchAnalysis
from .recovery import modal_voice
from .tracker import find_candidates, speech_peak

_MIN_EXCITATION = 0.35  # see `glottal_excitation`
_MIN_PULSE_SHARE = 0.04  # of the speech's peak amplitude
_VOICE_LIMITS_HZ = (75.0, 500.0)  # a formant of whisper may ring above
_MIN_PERIODICITY = 0.75
_MAX_PULSE_GAP_S = 0.09
_MAX_PERIOD_S = 0.025  # a longer gap beside steady voice is a glottal stop
_RECOVERY_S = 0.06  # after that, within which the voice is steady again
_MAX_SPILL_INTO_PHONE_S = 0.03  # by which creak may outlast a sonorant, as labels are not exact
_MARGIN_S = 0.05  # of sound on each side, that the measure of excitation needs
_MAX_BLOCK_FRAMES = 200  # that are measured at once
_MIN_STEADY_S = 0.05
_MAX_STEADY_STEP_ST = 1.2  # from one frame to the next
_MIN_UNTRACKED_S = 0.025
_MIN_VOICE_SHARE = 0.3  # of a stretch's frames, that have pulses or are periodic
_MIN_DOUBTFUL_FRAMES = 4
_MAX_EDGE_FRAMES = 10
_MAX_CLOSURE_S = 0.15
_MIN_ALONE_S = 0.045  # that touches no steady voice; a burst or a sudden onset is shorter

_LOW_PERCENTILE = 10  # of the modal F0, which stands for the bottom of the talker's range
_DESCENT_S = 0.06  # from modal voice, in which the pitch of creak is taken to reach that bottom


class UnpitchedVoice(NamedTuple):
    """Where a recording's voice has no usable pitch, and its `modal` F0, which is 0 there."""

    spans: Spans
    modal: Track

    def with_guess(self, own: Track, revoiced: Spans) -> Track:
        """An F0 track of the recording, with a guess in the `revoiced` spans.

        Talkers creak where their pitch is low. So the guess leaves the modal voice on each side
        for the bottom of its range.
        """
        guessed = within(own.times, revoiced)
        if not guessed.any():
            return own
        known = np.where(within(own.times, self.spans), 0, own.f0)
        bottom = np.percentile(self.modal.f0[self.modal.f0 > 0], _LOW_PERCENTILE)
        far = guessed & ~dilate(known > 0, _DESCENT_S)
        known[far] = bottom
        guess = Track(own.times, known).continuous().at(own.times)
        return Track(own.times, np.where(guessed, guess, own.f0))


def find_unpitched_voice(
    recording: Recording, analysis: PitchAnalysis, mask: VoicingMask | None, *, is_corrected: bool
) -> UnpitchedVoice:
    """The sonorants that could be re-voiced. Without any modal voice to go by, there are none.

    If the F0 `is_corrected`, the user's word stands on all that is periodic.
    """
    times, f0 = analysis.track.times, analysis.track.f0
    tracked = f0 > 0 if is_corrected else modal_voice(f0, analysis.strength, math.inf) > 0
    steady = tracked if is_corrected else _flag_steady(f0 * tracked)
    if not steady.any():
        return UnpitchedVoice((), analysis.track)
    sonorant = _sonorant_frames(analysis, mask)
    near = dilate(sonorant, BOUNDARY_ERROR_S) & ~steady
    in_doubt = sonorant & ~tracked & analysis.audible
    for first, last in runs(near):  # most are the edge of a consonant, and not worth measuring
        near[first:last] = in_doubt[first:last].sum() >= _MIN_DOUBTFUL_FRAMES
    has_pulses, is_periodic = _flag_voice(recording, near)
    if is_corrected:
        candidates = sonorant & ~steady & ~dilate(is_periodic, _MAX_PERIOD_S)
    else:  # clear voice counts, whatever its label
        candidates = (sonorant | is_periodic | (analysis.periodic > 0)) & near
    is_voice = has_pulses | is_periodic
    pulsed = candidates & (is_voice | (analysis.periodic > 0))
    found = candidates & _with_gaps_closed(pulsed, steady, candidates)

    has_phones = mask is not None and mask.unit == "voiced phones"
    spans = []
    for first, last in runs(found):
        frames = slice(first, last)
        is_noise = is_voice[frames].mean() < _MIN_VOICE_SHARE  # in which the tracker erred
        if not is_noise and _is_worth_revoicing(frames, analysis.periodic, tracked, steady):
            span = (first - 0.5) * FRAME_S, (last - 0.5) * FRAME_S
            may_be_closure = not has_phones and _lies_within_voice(first, last, tracked)
            if not may_be_closure or overlap([span], analysis.creak):
                spans.append(span)
    return UnpitchedVoice(tuple(spans), Track(times, f0 * (tracked & ~within(times, spans))))


def _is_worth_revoicing(frames: slice, periodic: Array, modal: Array, steady: Array) -> bool:
    """Whether some frames are more than a burst, or than the weak edge of steady voice."""
    seconds = (frames.stop - frames.start) * FRAME_S
    untracked_s = int(np.count_nonzero(periodic[frames] == 0)) * FRAME_S
    lacking = int(np.count_nonzero(~modal[frames]))
    if steady[max(frames.start - 1, 0) : frames.stop + 1].any():
        return untracked_s >= _MIN_UNTRACKED_S - 1e-9 or lacking > _MAX_EDGE_FRAMES
    return seconds >= _MIN_ALONE_S and lacking * FRAME_S >= _MIN_UNTRACKED_S - 1e-9


def _lies_within_voice(first: int, last: int, tracked: Array) -> bool:
    """Whether some frames are as short as a voiced stop, and have tracked voice on both sides."""
    reach = round(_RECOVERY_S / FRAME_S)
    is_flanked = tracked[max(first - reach, 0) : first].any() and tracked[last : last + reach].any()
    return bool(is_flanked) and (last - first) * FRAME_S <= _MAX_CLOSURE_S


def _flag_steady(f0: Array) -> Array:
    """The frames of each long and smooth piece of F0. A shorter one may be a part of creak."""
    steps = np.abs(np.diff(semitones(np.maximum(f0, 1))))
    flags = np.zeros(len(f0), dtype=bool)
    for first, last in runs((f0[1:] > 0) & (steps <= _MAX_STEADY_STEP_ST)):
        flags[first : last + 1] |= (last - first) * FRAME_S >= _MIN_STEADY_S
    return flags


def _sonorant_frames(analysis: PitchAnalysis, mask: VoicingMask | None) -> Array:
    """Where the labels allow for creak: in a sonorant, and just after, unless that is voiceless."""
    times = analysis.track.times
    if mask is None:
        return dilate(analysis.audible, _MAX_PULSE_GAP_S)
    flags, in_pause = within(times, mask.sonorants), ~within(times, mask.speech)
    voiced = within(times, mask.voiced)
    for _, end in runs(flags):
        for allowed, seconds in ((voiced, _MAX_SPILL_INTO_PHONE_S), (in_pause, MAX_SPILL_S)):
            after = slice(end, end + round(seconds / FRAME_S))
            flags[after] |= np.logical_and.accumulate(allowed[after])
    return flags


def _flag_voice(recording: Recording, wanted: Array) -> tuple[Array, Array]:
    """Of the `wanted` frames, those with audible glottal pulses, and those that are periodic."""
    flags, rate = np.zeros((2, len(wanted)), dtype=bool), recording.rate
    min_amplitude = _MIN_PULSE_SHARE * speech_peak(recording)
    margin = round(_MARGIN_S / FRAME_S)
    for start, end in runs(wanted):
        for first in range(start, end, _MAX_BLOCK_FRAMES):
            last, origin = min(first + _MAX_BLOCK_FRAMES, end), max(first - margin, 0)
            edges = (round(frame * FRAME_S * rate) for frame in (origin, last + margin))
            excerpt = Recording(recording.samples[slice(*edges)], rate)
            excitation, amplitude = glottal_excitation(excerpt.samples, rate)
            periodicity = find_candidates(excerpt, _VOICE_LIMITS_HZ).strength[: len(amplitude), 1]
            found = np.array([excitation > _MIN_EXCITATION, periodicity > _MIN_PERIODICITY])
            found = (found & (amplitude > min_amplitude))[:, first - origin : last - origin]
            flags[:, first : first + found.shape[1]] = found
    return flags[0], flags[1]


def _with_gaps_closed(pulsed: Array, steady: Array, candidates: Array) -> Array:
    """The `pulsed` frames, and the gaps from one to the next or to the `steady` voice.

    A long gap stays if it is a glottal stop: steady voice ends in it, or follows soon after.
    """
    closed, reach = pulsed.copy(), round(_RECOVERY_S / FRAME_S)
    for (_, start), (end, _) in pairwise(runs(pulsed | steady)):
        is_stop = steady[start - 1] or steady[end : end + reach].any()
        longest_s = _MAX_PERIOD_S if is_stop else _MAX_PULSE_GAP_S
        if (end - start) * FRAME_S <= longest_s and candidates[start:end].all():
            closed[start:end] = pulsed[start - 1] or pulsed[end]
    return closed
