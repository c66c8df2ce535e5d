"""The peaks that an analysis keeps, so that an edit to one accent leaves the others alone.

In the paper each peak follows from the one before, so a change runs on to the end of the phrase.
A kept peak is scaled against itself instead, by its label over the prominence that it had.
"""

from collections.abc import Mapping
from typing import NamedTuple

from ...core.diagnostics import note
from ...core.errors import ProsodyError, UsageError, quoted
from ...core.fields import read_fields, write_fields
from ...core.tiers import Point, PointTier, labelled_points
from ...structure.speech import Speech
from ..base import Tune
from ..config.parameters import Parameter, Parameters
from .lookahead import WORDS, Plan, peak_limits
from .prominence import required, solve_peak
from .sentence import Vector, out_of_reach

TIER = "johnson-peaks"
_SETTINGS_TIER = "johnson-settings"
_F0 = Parameter(
    "f0", "peak", unit="Hz", origin="ours", about="", low=20, high=1500, choices=("peak",)
)
_PROMINENCE = Parameter("prominence", 1.0, unit="", origin="ours", about="", low=0.001, high=1000)


class Peak(NamedTuple):
    """A peak has the F0 `f0` while its label is `prominence`. None is its phrase's `peak`."""

    time: float
    f0: float | None
    prominence: float


def tier(peaks: Mapping[int, Peak]) -> PointTier:
    """The tier that `read` reads."""
    points = [
        Point(time, write_fields("", {"f0": f0 or "peak", "prominence": prominence}))
        for time, f0, prominence in peaks.values()
    ]
    return PointTier(TIER, sorted(points))


def read(speech: Speech, tune: Tune) -> dict[int, Peak]:
    """The kept peak of each accented syllable that has one. They need their analysis's settings."""
    held = speech.utterance.tier(TIER)
    if held is None or not speech.utterance.tier(_SETTINGS_TIER):
        return {}
    peaks: dict[int, Peak] = {}
    for time, label in labelled_points(held):
        where, syllable = f"tier {TIER} at {time:.3f} s", speech.syllable_at(time)
        accents = [given for given in tune.labels.get(syllable.index, ()) if given not in WORDS]
        if not accents:
            note(
                "peak-without-accent",
                f"{where}: {speech.place(syllable)} has no accent, so this peak was left out",
            )
        elif syllable.index in peaks:
            raise ProsodyError(f"{where}: {speech.place(syllable)} has two peaks; keep one")
        else:
            peaks[syllable.index] = _peak(time, label, float(accents[0]), where)
    return peaks


def times_of(kept: Mapping[int, Peak], parameters: Parameters) -> dict[int, float]:
    """The times of the kept peaks, except those for which the user has set `peak_pos`."""
    placed = {index for index, values in parameters.local.items() if "peak_pos" in values}
    if "peak_pos" in parameters.given and not placed:
        return {}
    return {index: peak.time for index, peak in kept.items() if index not in placed}


def _peak(time: float, label: str, prominence: float, where: str) -> Peak:
    words, fields = read_fields(label)
    if words or not {"f0"} <= fields.keys() <= {"f0", "prominence"}:
        raise ProsodyError(
            f"{where}: cannot read {quoted(label)}; write it as in f0=180 prominence=1.2"
        )
    try:
        f0 = _F0.parse(fields["f0"])
        prominence = _PROMINENCE.parse(fields.get("prominence", prominence))
    except UsageError as error:
        raise ProsodyError(f"{where}: {error.message}") from None
    return Peak(time, None if f0 == "peak" else f0, prominence)


def solve_peaks(
    speech: Speech, plan: Plan, vector: Vector, kept: Mapping[int, Peak]
) -> list[float]:
    """The peaks of a phrase. One that was not kept follows from the accent before, or if there is
    none from `peak`, which then stands for the prominence of the phrase's first kept peak."""
    own = [kept[syllable.index] for syllable, _ in vector if syllable.index in kept]
    heights = [peak.f0 for peak in own if peak.f0]
    low, high = peak_limits(plan.own)
    limits = min([low, *(f0 / 2**0.5 for f0 in heights)]), max([high, *(2 * f0 for f0 in heights)])
    peaks: list[float] = []
    for i, (syllable, wanted) in enumerate(vector):
        if i and syllable.index not in kept:
            accent, f0 = plan.accent(i, peaks), 0.0
            s = wanted / vector[i - 1][1]
            needed = required(plan.accent(i - 1, peaks), peaks[-1], accent, s, plan.r)
            peaks.append(f0)
        else:
            peak = kept.get(syllable.index, Peak(0.0, None, own[0].prominence if own else 1.0))
            f0 = peak.f0 or plan.own["peak"]
            peaks.append(f0)
            accent = plan.accent(i, peaks)
            needed = wanted / peak.prominence * accent.peak_prominence(f0, plan.r)
        found = solve_peak(accent, needed, limits, plan.r, start=f0)
        if found is None:
            raise out_of_reach(speech, syllable, wanted, limits)
        peaks[i] = found
    return peaks
