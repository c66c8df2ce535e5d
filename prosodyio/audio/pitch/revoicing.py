"""Finds the voice that has no usable pitch, and the pitch that it would have if it were modal.

That is creak, and any other sonorant that the glottis excites but the tracker could not follow.
Whisper, aspiration and friction are noise, and are never found.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.contour import FRAME_S, Array, Spans, Track, runs, within
from ...core.recording import Recording
from ..voicing_mask import MAX_SPILL_S, VoicingMask, dilate
from .creak import glottal_excitation
from .measure import PitchAnalysis
from .tracker import speech_peak

_MIN_EXCITATION = 0.35  # see `glottal_excitation`
_MIN_PULSE_SHARE = 0.04  # of the speech's peak amplitude
_MAX_PULSE_GAP_S = 0.09
_MAX_SPILL_INTO_PHONE_S = 0.03  # by which creak may outlast a sonorant, as labels are not exact
_MARGIN_S = 0.05  # of sound on each side, that the measure of excitation needs
_MAX_BLOCK_FRAMES = 200  # that are measured at once
_MIN_UNTRACKED_S = 0.025
_MIN_ALONE_S = 0.045  # that touches no tracked voice; a burst or a sudden onset is shorter

# Creak that is regular enough to be tracked lies under both a frequency and a share of the median.
_CREAK_LIMITS = ((125.0, 0.58), (65.0, 0.75))
_LOW_PERCENTILE = 10  # of the modal F0, which stands for the bottom of the talker's range
_DESCENT_S = 0.06  # from modal voice, in which the pitch of creak is taken to reach that bottom


class UnpitchedVoice(NamedTuple):
    """Where a recording's voice has no usable pitch, and its `modal` F0, which is 0 there."""

    spans: Spans
    modal: Track

    def with_guess(self, own: Track, revoiced: Spans) -> Track:
        """An F0 track of the recording, with a guess in the `revoiced` spans.

        Talkers creak where their pitch is low. So the guess leaves the modal voice on each side
        for the bottom of its range, unless it is lower already.
        """
        guessed = within(own.times, revoiced)
        if not guessed.any():
            return own
        known = np.where(within(own.times, self.spans), 0, own.f0)
        bottom = np.percentile(self.modal.f0[self.modal.f0 > 0], _LOW_PERCENTILE)
        far = guessed & ~dilate(known > 0, _DESCENT_S)
        bridged = Track(own.times, known).continuous().at(own.times)
        known[far] = np.minimum(bridged[far], bottom)
        guess = Track(own.times, known).continuous().at(own.times)
        return Track(own.times, np.where(guessed, guess, own.f0))


def find_unpitched_voice(
    recording: Recording, analysis: PitchAnalysis, mask: VoicingMask | None
) -> UnpitchedVoice:
    """The sonorants that could be re-voiced. Without any modal voice to go by, there are none."""
    times, f0 = analysis.track.times, analysis.track.f0
    tracked_creak = _flag_tracked_creak(f0)
    modal = (f0 > 0) & ~tracked_creak
    if not modal.any():
        return UnpitchedVoice((), analysis.track)
    candidates = _sonorant_frames(analysis, mask) & ~modal
    pulsed = candidates & (tracked_creak | _flag_pulses(recording, candidates))
    found = candidates & _with_gaps_closed(pulsed, modal, candidates)

    untracked = tracked_creak | (analysis.periodic == 0)
    spans = []
    for first, last in runs(found):
        touches_voice = modal[max(first - 1, 0) : last + 1].any()
        least_s = _MIN_UNTRACKED_S if touches_voice else _MIN_ALONE_S
        if untracked[first:last].sum() * FRAME_S >= least_s - 1e-9:
            spans.append(((first - 0.5) * FRAME_S, (last - 0.5) * FRAME_S))
    return UnpitchedVoice(tuple(spans), Track(times, np.where(modal, f0, 0)))


def _flag_tracked_creak(f0: Array) -> Array:
    flags = np.zeros(len(f0), dtype=bool)
    if f0.any():
        median = np.median(f0[f0 > 0])
        for hz, share in _CREAK_LIMITS:
            flags |= (f0 > 0) & (f0 < min(hz, share * median))
    return flags


def _sonorant_frames(analysis: PitchAnalysis, mask: VoicingMask | None) -> Array:
    """Where the labels allow for creak: in a sonorant, and for a while after it."""
    times = analysis.track.times
    if mask is None:
        return dilate(analysis.audible, _MAX_PULSE_GAP_S)
    flags, in_pause = within(times, mask.sonorants), ~within(times, mask.speech)
    for _, end in runs(flags):
        flags[end : end + round(_MAX_SPILL_INTO_PHONE_S / FRAME_S)] = True
        after = slice(end, end + round(MAX_SPILL_S / FRAME_S))
        flags[after] |= np.logical_and.accumulate(in_pause[after])
    return flags


def _flag_pulses(recording: Recording, candidates: Array) -> Array:
    """Of the `candidates`, the frames in which glottal pulses are heard."""
    flags, rate = np.zeros(len(candidates), dtype=bool), recording.rate
    min_amplitude = _MIN_PULSE_SHARE * speech_peak(recording)
    margin = round(_MARGIN_S / FRAME_S)
    for start, end in runs(candidates):
        if (end - start) * FRAME_S < _MIN_UNTRACKED_S - 1e-9:
            continue
        for first in range(start, end, _MAX_BLOCK_FRAMES):
            last, origin = min(first + _MAX_BLOCK_FRAMES, end), max(first - margin, 0)
            edges = (round(frame * FRAME_S * rate) for frame in (origin, last + margin))
            excitation, amplitude = glottal_excitation(recording.samples[slice(*edges)], rate)
            heard = (excitation > _MIN_EXCITATION) & (amplitude > min_amplitude)
            heard = heard[first - origin : last - origin]
            flags[first : first + len(heard)] = heard
    return flags


def _with_gaps_closed(pulsed: Array, modal: Array, candidates: Array) -> Array:
    """The `pulsed` frames, and the gaps from one to the next or to the `modal` voice."""
    closed = pulsed.copy()
    for (_, start), (end, _) in pairwise(runs(pulsed | modal)):
        is_short = (end - start) * FRAME_S <= _MAX_PULSE_GAP_S
        if is_short and candidates[start:end].all() and (pulsed[start - 1] or pulsed[end]):
            closed[start:end] = True
    return closed
