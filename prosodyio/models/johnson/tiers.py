"""The model's own tiers: the peaks that an analysis stores, and the report of prominence in ppu."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from ...core.diagnostics import note
from ...core.errors import quoted
from ...core.fields import Row, point_rows, read_fields, write_fields
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ...structure.speech import Speech
from ..base import Tune
from ..config.parameters import Parameter, Parameters
from . import rules
from .contour import WORD_LABELS, PhraseContour, StoredPeaks
from .extensions import StoredPeak
from .rules import Knots, Plan

PEAK_TIER = "johnson-peaks"
PPU_TIER = "johnson-ppu"
SEGMENT_TIER = "johnson-segments"
_SETTINGS_TIER = "johnson-settings"
_PPU_DECIMALS = 3
_MIN_INTERVAL_S = 0.001
# The fields of a stored peak are parsed, and refused, as parameters are.
_PEAK_FIELDS = {
    "f0": Parameter(
        "f0", "peak", unit="Hz", origin="ours", about="", low=20, high=1500, choices=("peak",)
    ),
    "prominence": Parameter(
        "prominence", 1.0, unit="", origin="ours", about="", low=0.001, high=1000
    ),
}


def peak_tier(peaks: StoredPeaks) -> PointTier:
    """The tier that `read_peaks` reads."""
    points = [
        Point(time, write_fields("", {"f0": f0 or "peak", "prominence": prominence}))
        for time, f0, prominence in peaks.values()
    ]
    return PointTier(PEAK_TIER, sorted(points))


def read_peaks(speech: Speech, tune: Tune) -> StoredPeaks:
    """The stored peak of each accent that has one. None count without their analysis's settings."""
    if not speech.utterance.tier(_SETTINGS_TIER):
        return {}
    peaks: dict[int, StoredPeak] = {}
    for row in point_rows(speech.utterance.tier(PEAK_TIER)):
        syllable = speech.syllable_at(row.start)
        labels = tune.labels.get(syllable.index, ())
        prominences = [float(label) for label in labels if label not in WORD_LABELS]
        if not prominences:
            note(
                "peak-without-accent",
                f"tier {row.tier} at {row.start:.3f} s: {speech.place(syllable)} has no accent, "
                "so this peak was left out",
            )
        elif syllable.index in peaks:
            raise row.error(f"{speech.place(syllable)} has two peaks; keep one")
        else:
            peaks[syllable.index] = _read_peak(row, prominences[0])
    return peaks


def _read_peak(row: Row, labelled_prominence: float) -> StoredPeak:
    """A peak that names no prominence has its F0 at whatever its accent's label is."""
    words, texts = read_fields(row.label)
    if words or "f0" not in texts or texts.keys() - _PEAK_FIELDS.keys():
        raise row.error(f"cannot read {quoted(row.label)}; write it as in f0=180 prominence=1.2")
    fields = row.parsed(_parse_field)
    f0 = None if fields["f0"] == "peak" else fields["f0"]
    return StoredPeak(row.start, f0, fields.get("prominence", labelled_prominence))


def _parse_field(key: str, text: str) -> Any:
    return _PEAK_FIELDS[key].parse(text)


def ppu_tiers(
    speech: Speech, phrases: Sequence[PhraseContour], parameters: Parameters
) -> list[Tier]:
    """A point for each accent and an interval for each segment, cut off at its phrase's ends.

    The stretch between two accents is C2 of the one and C1 of the other, and has both values.
    """
    points: list[Point] = []
    spans: dict[tuple[float, float], dict[str, float]] = {}
    for phrase, plan, knots in phrases:
        for accent in _accent_knots(plan, knots, ends_with_voice=parameters.adapted):
            segments = rules.accent_segments(accent, parameters["R"])
            times = [min(max(time, phrase.start), phrase.end) for time, _ in accent]
            points.append(Point(times[2], f"{round(sum(segments.values()), _PPU_DECIMALS):g}"))
            for (start, end), (name, ppu) in zip(pairwise(times), segments.items()):
                if end - start > _MIN_INTERVAL_S:
                    spans.setdefault((start, end), {})[name] = round(ppu, _PPU_DECIMALS)
    if not points and not speech.utterance.tier(PPU_TIER):
        return []
    intervals = [Interval(*span, write_fields("", values)) for span, values in spans.items()]
    return [PointTier(PPU_TIER, sorted(points)), IntervalTier(SEGMENT_TIER, sorted(intervals))]


def _accent_knots(plan: Plan, knots: Knots, *, ends_with_voice: bool) -> Iterator[Knots]:
    """The five knots of each accent, between which lie C1, P1, P2 and C2.

    The last C2 ends with the contour, and is level if P2 already reaches that far. After a rise it
    ends in the paper's trough, which a contour that `ends_with_voice` lacks.
    """
    if not plan.accents:
        return
    last_peak = 3 * len(plan.accents) - 1
    end = knots[-1]
    if plan.rises and ends_with_voice:
        end = end[0] + plan.values["R"], plan.values["tail"]
    corners = [*knots[: last_peak + 2], end]
    for peak in range(2, last_peak + 1, 3):
        yield corners[peak - 2 : peak + 3]
