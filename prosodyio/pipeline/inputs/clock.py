"""Puts labels and pitch files on their recording's clock, which starts at 0.

Praat's "Extract part" can preserve times. A TextGrid or a Pitch then starts later than 0, but the
sound file that is saved with it cannot.
"""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...audio.files import Sound, read_sound
from ...audio.voicing_mask import BOUNDARY_ERROR_S, voicing_mask_of
from ...core.contour import Contour, Track, within
from ...core.diagnostics import collect_diagnostics, note, warn
from ...core.errors import ProsodyError
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ...core.utterance import Utterance

Pitch = TypeVar("Pitch", bound=Contour | Track)

SAME_TIME_S = 0.002  # an extract is cut at whole samples, and a file's times may be rounded
_SIMILAR_LENGTH_S = 0.1  # by which an MP3 may outlast its source
_POWER_FRAME_S = 0.01
_POWER_FLOOR_RATIO = 1e-3  # to the loud frames; what is quieter counts as silence
_MIN_CORRELATION_LEAD = 0.1  # of one clock over the other, to decide between them
_DIGITS = 9  # of a moved time, so that 0.3 - 0.2 is written as 0.1


def labels_start(utterance: Utterance) -> float:
    """Where labels start. A table has no start of its own, so its first interval stands for it."""
    starts = [t.extent()[0] for t in utterance.tiers if isinstance(t, IntervalTier) and t.items]
    return utterance.start or min(starts, default=0.0)


def clock_offset(utterance: Utterance, sound: Sound, sound_start: float, *, fits: bool) -> float:
    """The time in the labels at which their recording starts.

    Labels with preserved times are as long as the recording, and end as late as they start. If they
    also `fit` as they are, the sound decides. `sound_start` is that of a Praat Sound.
    """
    start, duration = labels_start(utterance), sound.frames / sound.rate
    difference = abs(utterance.end - start - duration)
    same_length = difference <= SAME_TIME_S
    if sound_start:
        return start if same_length else sound_start
    is_displaced = min(abs(start), abs(utterance.end - duration)) > max(difference, SAME_TIME_S)
    if difference > _SIMILAR_LENGTH_S or not is_displaced:
        return 0.0
    if not fits:
        return start
    lead = _lead_of_offset(utterance, sound, start)
    is_clear = abs(lead) >= _MIN_CORRELATION_LEAD
    preserved = lead > 0 if is_clear else same_length
    if abs(start) > BOUNDARY_ERROR_S and not (is_clear and preserved):
        choice = "moved to start at 0" if preserved else "left where they are"
        warn(
            "clock-unsure",
            f"the labels start at {start:g} s and are as long as the recording, as after Praat's "
            f'"preserve times", but the sound does not bear that out; they were {choice}, so '
            "check a picture, and save them with the recording's start and end",
        )
    return start if preserved else 0.0


def _lead_of_offset(utterance: Utterance, sound: Sound, offset: float) -> float:
    """How much better the sound's level correlates with the labels' sonorants, given an offset."""
    try:
        with collect_diagnostics():
            mask = voicing_mask_of(utterance)
    except ProsodyError:  # a dialogue, whose speaker has yet to be chosen
        return 0.0
    size = round(_POWER_FRAME_S * sound.rate)
    if mask is None or sound.frames < 2 * size:
        return 0.0
    samples = read_sound(sound, np.full((sound.channels, 1), 1 / sound.channels)).samples
    powers = samples[: len(samples) // size * size].reshape(-1, size).var(1)
    levels = np.log(powers + _POWER_FLOOR_RATIO * np.percentile(powers, 98) + 1e-20)
    times = (np.arange(len(levels)) + 0.5) * size / sound.rate

    def correlation(offset: float) -> float:
        sonorant = within(times + offset, mask.sonorants)
        varies = np.ptp(levels) and sonorant.any() and not sonorant.all()
        return float(np.corrcoef(levels, sonorant)[0, 1]) if varies else 0.0

    return correlation(offset) - correlation(0.0)


def moved_labels(utterance: Utterance, offset: float) -> Utterance:
    """The labels with `offset` seconds taken from all their times, as if their file had those."""

    def moved(time: float) -> float:
        return round(time - offset, _DIGITS)

    def moved_tier(tier: Tier) -> Tier:
        span = (moved(tier.span[0]), moved(tier.span[1])) if tier.span else None
        if isinstance(tier, PointTier):
            return PointTier(tier.name, [Point(moved(t), label) for t, label in tier.items], span)
        intervals = [Interval(moved(start), moved(end), label) for start, end, label in tier.items]
        return IntervalTier(tier.name, intervals, span)

    tiers = tuple(map(moved_tier, utterance.tiers))
    pitch = _moved_pitch(utterance.pitch, offset) if utterance.pitch else None
    source = utterance.source and replace(utterance.source, text=None, tiers=tiers, pitch=pitch)
    return replace(
        utterance,
        tiers=tiers,
        start=moved(labels_start(utterance)),
        end=moved(utterance.end),
        pitch=pitch,
        source=source,
        clock_offset=offset,
    )


def _moved_pitch(pitch: Pitch, offset: float) -> Pitch:
    return type(pitch)((pitch.times - offset).round(_DIGITS), pitch.f0)


def pitch_on_clock(
    pitch: Pitch, span: tuple[float, float] | None, duration: float, labels: Utterance | None
) -> Pitch:
    """A pitch from elsewhere on the clock of a recording of this duration.

    Praat's objects tell by their `span` whether their times were preserved. Any other pitch may be
    on the clock that the `labels` had.
    """
    if span and abs(span[1] - span[0] - duration) <= _SIMILAR_LENGTH_S:
        labels_are_late = labels is not None and abs(labels.start) > SAME_TIME_S
        offset = 0.0 if labels_are_late or span[1] <= duration + SAME_TIME_S else span[0]
    elif labels and labels.clock_offset and _has_old_clock(pitch, duration, labels):
        offset = labels.clock_offset
    else:
        offset = 0.0
    if abs(offset) <= SAME_TIME_S:
        return pitch
    note(
        "pitch-times-moved",
        f"the given pitch has preserved times, so its {offset:g} s was taken for the start of the "
        "recording",
    )
    return _moved_pitch(pitch, offset)


def _has_old_clock(pitch: Contour | Track, duration: float, labels: Utterance) -> bool:
    """Whether a pitch fits better on the clock that the labels had: in extent, or else in voice."""
    mask = voicing_mask_of(labels)
    voiced = pitch.times[pitch.f0 > 0]

    def fit(offset: float) -> tuple[bool, int]:
        first, last = pitch.times[0] - offset, pitch.times[-1] - offset
        is_inside = bool(first >= -_POWER_FRAME_S and last <= duration + _POWER_FRAME_S)
        return is_inside, int(within(voiced - offset, mask.voiced).sum()) if mask else 0

    return fit(labels.clock_offset) >= fit(0.0)
