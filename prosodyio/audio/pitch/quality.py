"""Checks a recording's F0 against its labels, and says where it is not to be trusted."""

import math

import numpy as np

from ...core.contour import Array, Spans, runs
from ...core.diagnostics import Diagnostic, format_spans
from ..voicing_mask import VoicingMask
from .measure import PitchAnalysis
from .postprocess import leaps
from .tracker import Limits

_PLAUSIBLE = (55.0, 450.0)  # Hz: the median F0 of speech, from a deep man's to a small child's
_WIDEST = 4.0  # the 95th percentile over the 5th: two octaves
_SHORTEST_PHONE = 0.04  # seconds: a shorter one may well lose its voicing
_SHORTEST_CREAK = 0.1  # seconds: less is a glottal stop, which a plot marks but no note names
_CREAK_FLOOR = 30  # Hz: the lowest floor to suggest; its window lasts 100 ms
_ENOUGH_PHONES, _ENOUGH_FRAMES = 0.6, 0.2
_LIMITS = "--pitch-floor and --pitch-ceiling"


def check_pitch(
    pitch_analysis: PitchAnalysis,
    voicing_mask: VoicingMask | None,
    limits: Limits | None,
    *,
    limits_given: bool,
    above: float | None = None,
) -> list[Diagnostic]:
    """Too little pitch, a range that no speaker has, leaps, too low a ceiling, and creak.

    `limits` are the tracker's, and None if the F0 is the user's. `above` is the F0 of the voice
    that passes the ceiling, if much of it does.
    """
    found = []
    lack, pitchless = lack_of_pitch(pitch_analysis, voicing_mask)
    if lack:
        text = (
            f"{lack}, so the recording's F0 is not to be trusted, and a WAV keeps those parts as "
            f"they are; check the labels and the channel, or give {_LIMITS}"
        )
        found.append(Diagnostic("no-pitch", "warning", text, pitchless))
    f0 = pitch_analysis.track.f0[pitch_analysis.track.f0 > 0]
    if len(f0) and not limits_given:
        low, middle, high = np.percentile(f0, [5, 50, 95])
        if not _PLAUSIBLE[0] <= middle <= _PLAUSIBLE[1] or high > _WIDEST * low:
            text = (
                f"the recording's F0 runs from {low:.0f} to {high:.0f} Hz, which is implausible "
                f"for one speaker and not to be trusted; look at a plot, and give {_LIMITS}"
            )
            spans = pitch_analysis.track.voiced_spans()
            found.append(Diagnostic("implausible-range", "warning", text, spans))
    if limits and above:
        text = (
            f"much of the voice lies near {above:.0f} Hz, above the ceiling of {limits[1]:g} Hz, "
            "so its F0 is tracked an octave or more too low; raise --pitch-ceiling"
        )
        found.append(Diagnostic("ceiling-too-low", "warning", text))
    if limits and not found and (leaping := leaps(pitch_analysis.track.f0)):
        text = (
            f"the F0 leaps by about an octave or more at {format_spans(leaping)}, which may be the "
            f"tracker's error; look at a plot, and give {_LIMITS}, or a corrected F0 with --f0"
        )
        found.append(Diagnostic("octave-leap", "warning", text, leaping))
    if creak := [(a, b) for a, b in pitch_analysis.creak if b - a >= _SHORTEST_CREAK]:
        text = (
            f"the voice is creaky at {format_spans(creak)}, so its F0 is unsure there and a WAV "
            f"keeps the creak, with no new pitch; {_creak_advice(f0, limits)}"
        )
        found.append(Diagnostic("creak", "warning", text, pitch_analysis.creak))
    elif pitch_analysis.creak:
        found.append(
            Diagnostic("creak", "info", "the voice has glottal stops", pitch_analysis.creak)
        )
    return found


def _creak_advice(f0: Array, limits: Limits | None) -> str:
    """Limits that hold both the creak and the speaker's other F0s, unless such have been tried."""
    if limits is None:
        return "to track it, give it an F0 in the file of --f0"
    floor, ceiling = _CREAK_FLOOR, limits[1]
    if len(f0):
        low, high = np.percentile(f0, [25, 95])
        floor = max(5 * math.floor(low / 25), floor)  # creak may lie over two octaves down
        ceiling = 10 * math.ceil(1.5 * high / 10)
    if limits[0] <= 1.2 * floor:
        return "the floor is low already, so to track it, give a corrected F0 with --f0"
    return f"to track it, give {_LIMITS}, such as {floor:g} and {ceiling:g}"


def lack_of_pitch(
    pitch_analysis: PitchAnalysis, voicing_mask: VoicingMask | None
) -> tuple[str, Spans]:
    """How little of the speech has pitch, and where it has none; nothing if enough has."""
    times, voiced = pitch_analysis.track.times, pitch_analysis.track.f0 > 0
    if voicing_mask is None:
        if voiced.sum() > _ENOUGH_FRAMES * pitch_analysis.audible.sum():
            return "", ()
        share = voiced.sum() / max(pitch_analysis.audible.sum(), 1)
        spans = [(times[a], times[b - 1]) for a, b in runs(pitch_analysis.audible & ~voiced)]
        return f"only {share:.0%} of the sound has pitch", spans
    phones = [
        (a, b) for a, b in voicing_mask.sonorants if b - a >= _SHORTEST_PHONE
    ] or voicing_mask.sonorants
    pitchless = []
    for start, end in phones:
        frames = voiced[slice(*np.searchsorted(times, [start, end]))]
        if frames.sum() <= len(frames) / 5:
            pitchless.append((start, end))
    having = len(phones) - len(pitchless)
    if having >= _ENOUGH_PHONES * len(phones):
        return "", ()
    return f"only {having} of {len(phones)} {voicing_mask.unit} have pitch", pitchless
