"""The picture of an utterance: waveform, original and generated F0, and tiers."""

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from ..core.contour import Array, Track
from ..core.errors import import_extra, note
from ..core.fields import read_fields
from ..core.phones import is_silence
from ..core.tiers import IntervalTier, Tier
from ..core.timing import Timing
from ..core.utterance import Utterance
from .result import Result

if TYPE_CHECKING:
    from ..audio.take import Take

# Okabe and Ito's colours, which stay apart for colour-blind readers; the dashes do so in grey.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", (0, (5, 1)), (0, (1, 1)), (0, (4, 1, 1, 1)))
_STYLE = {
    "font.size": 8,
    "axes.linewidth": 0.6,
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "prosodyio",
    "pdf.fonttype": 42,
}
_UNDATED = {"png": {"Software": None}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_MOST_LABELS = 400
_WIDTH = 7.0  # inches: the width of a journal page


def plot(
    items: Sequence[Result | Utterance], file: BinaryIO, format: str, shown: "Take | None"
) -> None:
    """Draw one or several results over the same utterance."""
    matplotlib = import_extra("matplotlib", "plot", "a picture")
    from matplotlib.figure import Figure

    first = items[0]
    utterance = first.utterance if isinstance(first, Result) else first
    results = [item for item in items if isinstance(item, Result)]
    take = (results[0]._take if results else None) or shown
    timing = results[0]._timing if results else None
    rows = _rows(utterance, results)
    heights = [0.7] * bool(take) + [2.3] + [0.24] * len(rows)
    width = min(max(_WIDTH, 1.8 * (utterance.end - utterance.start)), 3 * _WIDTH)
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = Figure((width, sum(heights) + 0.75), layout="constrained")
        figure.get_layout_engine().set(h_pad=0.0, hspace=0.0, rect=(0, 0.01, 1, 0.98))  # type: ignore
        axes = list(
            figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
        )
        axes[-1].set_xlim(utterance.start, max(utterance.end, utterance.start + 0.01))
        axes[-1].set_xlabel("Time (s)")
        for axis in axes[:-1]:
            axis.tick_params(bottom=False)
        if take:
            _waveform(axes.pop(0), take, timing)
        _pitch(axes[0], utterance, results, take, timing)
        inches_a_second = (width - 1) / max(utterance.end - utterance.start, 0.01)
        for axis, (name, tier, colour) in zip(axes[1:], rows):
            _tier(axis, name, tier, colour, inches_a_second)
        figure.savefig(file, format=format, dpi=300, metadata=_UNDATED[format])
    if format != "svg" and any("missing from" in str(warning.message) for warning in caught):
        note("the font lacks some letters of the labels; an .svg leaves the font to the viewer")


def _rows(utterance: Utterance, results: Sequence[Result]) -> list[tuple[str, Tier, str]]:
    """Each model's labels, then the words and phones; for a plain file, every tier."""
    if not results:
        return [(tier.name, tier, "black") for tier in utterance.tiers[:12]]
    rows = []
    for result, colour in zip(results, COLOURS * len(results)):
        for suffix in ("tones", "intsint", "narrow"):
            if tier := result.utterance.tier(f"{result.model}-{suffix}"):
                rows.append((result.model if suffix == "tones" else suffix, tier, colour))
    roles = ["tones"] * (not rows) + ["words", "syllables" * (not utterance.phones), "phones"]
    return rows + [(role, tier, "black") for role in roles if (tier := utterance.role(role))]


def _moved(times: Array, timing: Timing | None) -> Array:
    return np.array([timing.forward(time) for time in times.tolist()]) if timing else times


def _waveform(axis: Any, take: "Take", timing: Timing | None) -> None:
    samples = take.recording.samples
    size = max(len(samples) // 3000, 1)
    columns = samples[: len(samples) // size * size].reshape(-1, size)
    times = _moved((np.arange(len(columns)) + 0.5) * size / take.rate, timing)
    axis.fill_between(times, columns.min(1), columns.max(1), color="0.3", linewidth=0.2)
    axis.set_yticks([])
    axis.spines[["top", "right", "left", "bottom"]].set_visible(False)


def _pitch(
    axis: Any,
    utterance: Utterance,
    results: Sequence[Result],
    take: "Take | None",
    timing: Timing | None,
) -> None:
    source = utterance.source
    original = (source.pitch if source else None) if results else utterance.pitch
    if take and take.track.f0.any():
        original = take.pitch
    if original:
        points = original.continuous()
        size = 1.6 if isinstance(original, Track) else 4
        axis.plot(
            _moved(points.times, timing), points.f0, ".", ms=size, color="0.55", label="original"
        )
    for count, result in enumerate(results):
        track, colour = result.track(), COLOURS[count % len(COLOURS)]
        axis.plot(result.contour.times, result.contour.f0, color=colour, linewidth=0.5, alpha=0.35)
        voiced = np.where(track.f0 > 0, track.f0, np.nan)
        dashes = _DASHES[count % len(_DASHES)]
        axis.plot(
            track.times,
            voiced,
            color=colour,
            linewidth=1.5,
            linestyle=dashes,
            label=result.model or "new",
        )
    if len(utterance.words) <= _MOST_LABELS:
        for time in sorted({time for word in utterance.words for time in word[:2]}):
            axis.axvline(time, color="0.9", linewidth=0.5, zorder=0)
    axis.set_ylabel("F0 (Hz)")
    axis.margins(y=0.14)
    axis.spines[["top", "right"]].set_visible(False)
    if original or results:
        axis.legend(loc="upper right", ncols=8, frameon=False, markerscale=2.5, borderaxespad=0)


def _tier(axis: Any, name: str, tier: Tier, colour: str, inches_a_second: float) -> None:
    axis.set(ylim=(0, 1), yticks=[])
    axis.set_ylabel(" ".join(name.split())[:16], rotation=0, ha="right", va="center", color=colour)
    if len(tier.items) > _MOST_LABELS:
        note(f"the tier {name} has too many labels to draw; plot a shorter stretch")
        return
    text = {"ha": "center", "va": "center", "color": colour, "clip_on": True}
    if isinstance(tier, IntervalTier):
        axis.vlines(
            sorted({t for item in tier.items for t in item[:2]}), 0, 1, color="0.4", linewidth=0.4
        )
        for start, end, label in tier.items:
            if not is_silence(label):
                label = _printable(label)
                size = (
                    (end - start) * inches_a_second * 72 / (0.62 * len(label))
                )  # the size that fits
                upright = size >= 4.5 or len(label) > 3
                axis.text(
                    (start + end) / 2,
                    0.47,
                    label,
                    size=min(max(size, 4.5), 8),
                    rotation=90 * (not upright),
                    **text,
                )
        return
    axis.vlines([point.time for point in tier.items], 0.8, 1, color=colour, linewidth=0.6)
    right = -np.inf
    for time, label in tier.items:
        label = _printable(" ".join(read_fields(label)[0]))
        half = 0.034 * len(label) / inches_a_second
        middle = max(time, right + half, axis.get_xlim()[0] + half)  # neighbours make way
        right = middle + half + 0.02 / inches_a_second
        axis.text(middle, 0.4, label, size=7, **text)


def _printable(label: str) -> str:
    return "".join(c for c in " ".join(label.split()) if c.isprintable())[:80] or " "
