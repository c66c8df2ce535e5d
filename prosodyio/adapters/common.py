"""What readers and writers share: numbers and labels as text, and choosing pitch and tiers."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..core.contour import Contour, Track, frame_times, mask
from ..core.diagnostics import note
from ..core.errors import ProsodyError, quoted
from ..core.roles import role_by_content
from ..core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ..core.utterance import Utterance
from ..structure.phones import read_phones, voiced_spans
from .times import has_overlap

PITCH_TIER = "f0"
_MIN_FRAME_STEP_S = 2e-6  # times are written with six decimals


def parse_number(text: str, line: int) -> float:
    """The finite number that a field on `line` spells."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ProsodyError(
            f"line {line}: {quoted(text)} is not a finite number; write one such as 0.25"
        )
    return value


def number_text(value: float) -> str:
    """A number with all its digits and no needless `.0`."""
    return repr(float(value) + 0.0).removesuffix(".0")


def joined_label(label: str, joiner: str, extension: str) -> str:
    """A label with `joiner` for each run of white space, which would end it in this format."""
    joined = joiner.join(label.split())
    if joined != label.strip():
        note(
            "white-space-replaced",
            f"white space inside labels became {joiner!r}, since a {extension} cannot hold it",
        )
    return joined


def pitch_of(utterance: Utterance) -> Contour | Track:
    """The utterance's pitch, for a format that needs one. An utterance with none is refused."""
    if utterance.pitch is None:
        raise ProsodyError("holds no pitch; give some with --pitch, or use `prosodyio generate`")
    return utterance.pitch


def track_of(utterance: Utterance) -> Track:
    """A track as it is; a contour every 5 ms, with zeros over unvoiced phones and pauses."""
    pitch = pitch_of(utterance)
    if isinstance(pitch, Track):
        if (pitch.times[1:] - pitch.times[:-1] < _MIN_FRAME_STEP_S).any():
            raise ProsodyError("its frames are too close to be written; check the unit of time")
        return pitch
    times = frame_times(utterance.start, utterance.end)
    phones = read_phones(utterance)[1]
    return mask(pitch, times, voiced_spans(phones)) if phones else Track(times, pitch.at(times))


def pitch_in(tiers: Sequence[Tier]) -> Contour | None:
    """The contour in a point tier named `f0`, if all its labels are frequencies."""
    for tier in tiers:
        if tier.name == PITCH_TIER and isinstance(tier, PointTier):
            try:
                return Contour([p.time for p in tier.items], [float(p.label) for p in tier.items])
            except (ValueError, ProsodyError):
                continue
    return None


def without_pitch_tiers(tiers: Sequence[Tier]) -> list[Tier]:
    """The tiers but those in which `pitch_in` finds a contour."""
    return [tier for tier in tiers if pitch_in([tier]) is None]


def tiers_with_pitch(utterance: Utterance) -> list[Tier]:
    """The tiers, and the pitch as the point tier `f0` unless it was read from there."""
    source, tiers = utterance.source, list(utterance.tiers)
    stored = pitch_in(tiers)
    if utterance.pitch is None or (stored and source and source.pitch is utterance.pitch):
        return tiers
    contour = utterance.pitch.continuous()
    points = [Point(time, f"{f0:.6g}") for time, f0 in zip(contour.times.tolist(), contour.f0)]
    return [*without_pitch_tiers(tiers), PointTier(PITCH_TIER, points)]


def without_overlaps(utterance: Utterance) -> Utterance:
    """Tiers that were made in Python may overlap, which those in a file may not."""
    if not any(map(has_overlap, utterance.tiers)):
        return utterance
    from .annotation.timed import cut_overlaps

    tiers = [
        replace(tier, items=cut_overlaps(tier.name, tier.items))
        if isinstance(tier, IntervalTier) and has_overlap(tier)
        else tier
        for tier in utterance.tiers
    ]
    return replace(utterance, tiers=tiers)


def without_returns(utterance: Utterance) -> Utterance:
    """Any reader takes a carriage return for a line end, so labels and names get that instead."""
    note("white-space-replaced", "carriage returns inside labels became plain line breaks")
    tiers = []
    for tier in utterance.tiers:
        items: list[Any] = [
            item._replace(label=re.sub("\r\n?", "\n", item.label)) for item in tier.items
        ]
        tiers.append(type(tier)(tier.name.replace("\r", "\n"), items, tier.span))
    return replace(utterance, tiers=tiers)


def note_joined_points(tier: Tier, extension: str) -> None:
    """Say that points at one time became one, unless they are tones, which mean the same so."""
    if role_by_content([item.label for item in tier.items]) != "tones":
        note(
            "points-joined",
            f"{extension} has one point at a time, so some of {quoted(tier.name)} were joined",
        )


def single_tier(utterance: Utterance) -> Tier:
    """The tier for a format that holds one: the first that was chosen, else the phones."""
    for role in (*utterance.roles, "phones", "words", "syllables", "tones"):
        if tier := utterance.role(role):
            return tier
    if not utterance.tiers:
        raise ProsodyError("holds no labels; write it to a .PitchTier, .csv or .f0 instead")
    return utterance.tiers[0]


def as_intervals(tier: Tier) -> Sequence[Interval]:
    """A tier's items; a point is an interval of no length."""
    if isinstance(tier, PointTier):
        return [Interval(time, time, label) for time, label in tier.items]
    return tier.items


def labelled_intervals(tier: Tier) -> list[Interval]:
    """Those of `as_intervals` that bear a label."""
    return [interval for interval in as_intervals(tier) if interval.label.strip()]


def single_tier_labels(utterance: Utterance) -> list[Interval]:
    """The `labelled_intervals` of the `single_tier`, which must have some."""
    tier = single_tier(utterance)
    intervals = labelled_intervals(tier)
    if not intervals:
        raise ProsodyError(f"tier {quoted(tier.name)} has no labels; choose another with --tier")
    return intervals
