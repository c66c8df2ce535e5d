"""The picture of an utterance: waveform, original and generated F0, and tiers."""

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import cycle
from typing import IO, TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...adapters.common import pitch_of
from ...audio.analyzed_recording import AnalyzedRecording
from ...core.contour import Array, Track
from ...core.diagnostics import Diagnostic, collect_diagnostics, note, report
from ...core.errors import import_extra
from ...core.fields import read_fields
from ...core.phones.pauses import is_silence
from ...core.tiers import IntervalTier, Tier
from ...core.timing import Timing
from ...core.utterance import Utterance
from ..context import RenderContext

if TYPE_CHECKING:
    from matplotlib.figure import Figure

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
_UNDATED_METADATA = {
    "png": {"Software": None},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
_SHADES = {"creak": "#E69F00", "revoiced": "#56B4E9", "no-pitch": "#999999"}  # by their codes
_OTHER_SHADE = "#CC79A7"
_MAX_LABELS = 400
_WIDTH_INCHES = 7.0  # the width of a journal page


class Curve(NamedTuple):
    """A new contour to draw: its model's name, the utterance that holds it, and where it sounds."""

    model: str
    utterance: Utterance
    track: Track


@contextmanager
def _styled() -> Iterator[list[warnings.WarningMessage]]:
    """Our style, in which labels are plain text; and what matplotlib warns of meanwhile."""
    matplotlib = import_extra("matplotlib", "plot", "a picture")
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield caught


def draw(utterance: Utterance, curves: Sequence[Curve], context: RenderContext) -> "Figure":
    """The figure of an utterance under any number of new contours."""
    recording, timing = context.recording, context.timing
    rows = _rows(utterance, curves)
    heights = [2.3] + [0.24] * len(rows)
    if recording:
        heights.insert(0, 0.7)
    duration = max(utterance.end - utterance.start, 0.01)
    width = min(max(_WIDTH_INCHES, 1.8 * duration), 3 * _WIDTH_INCHES)
    with collect_diagnostics() as diagnostics, _styled():
        figure = _new_figure(width, sum(heights) + 0.75)
        grid = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)
        axes = list(grid[:, 0])
        axes[-1].set_xlim(utterance.start, max(utterance.end, utterance.start + 0.01))
        axes[-1].set_xlabel("Time (s)")
        for axis in axes[:-1]:
            axis.tick_params(bottom=False)
        if recording:
            _draw_waveform(axes.pop(0), recording, timing)
        revoiced = Diagnostic("revoiced", "info", "", context.treatment.revoiced)
        shade(axes[0], [revoiced], timing)
        _draw_pitch(axes[0], utterance, curves, recording, timing)
        for axis, (name, tier, colour) in zip(axes[1:], rows):
            _draw_tier(axis, name, tier, colour, inches_a_second=(width - 1) / duration)
    report(diagnostics)  # as warnings they would have been caught with matplotlib's
    return figure


def drawn_by(drawing: Callable[["Figure"], None]) -> "Figure":
    """A figure in our style, which someone else fills."""
    with _styled():
        figure = _new_figure(_WIDTH_INCHES, _WIDTH_INCHES)
        figure.set_layout_engine("constrained")
        drawing(figure)
    return figure


def _new_figure(width: float, height: float) -> "Figure":
    """A figure that needs no window. A notebook shows it without pyplot."""
    from matplotlib.figure import Figure
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    layout = ConstrainedLayoutEngine(h_pad=0.0, hspace=0.0, rect=(0, 0.01, 1, 0.98))
    figure: Any = Figure((width, height), layout=layout)
    figure._repr_png_ = partial(screen_png, figure)
    return figure


def save(figure: "Figure", file: IO[bytes], format: str, dpi: int = 300) -> None:
    """Write a figure as "png", "svg" or "pdf", with the same bytes every time."""
    with _styled() as caught:
        figure.savefig(file, format=format, dpi=dpi, metadata=_UNDATED_METADATA[format])
    if format != "svg" and any("missing from" in str(warning.message) for warning in caught):
        note(
            "font-lacks-letters",
            "the font lacks some letters of the labels; an .svg leaves the font to the viewer",
        )


def screen_png(figure: "Figure") -> bytes:
    """A figure at the size for a notebook."""
    png = io.BytesIO()
    save(figure, png, "png", dpi=110)
    return png.getvalue()


def _rows(utterance: Utterance, curves: Sequence[Curve]) -> list[tuple[str, Tier, str]]:
    """Each model's labels, then the words and phones; for a plain file, every tier."""
    if not curves:
        return [(tier.name, tier, "black") for tier in utterance.tiers[:12]]
    rows = []
    for curve, colour in zip(curves, cycle(COLOURS)):
        for suffix in ("tones", "intsint", "narrow"):
            if tier := curve.utterance.tier(f"{curve.model}-{suffix}"):
                rows.append((curve.model if suffix == "tones" else suffix, tier, colour))
    roles = ["words", "phones" if utterance.phones else "syllables"]
    if not rows:
        roles.insert(0, "tones")
    return rows + [(role, tier, "black") for role in roles if (tier := utterance.role(role))]


def _moved(times: Array, timing: Timing | None) -> Array:
    return np.array([timing.forward(time) for time in times.tolist()]) if timing else times


def _draw_waveform(axis: Any, recording: AnalyzedRecording, timing: Timing | None) -> None:
    samples = recording.waveform.samples
    size = max(len(samples) // 3000, 1)
    columns = samples[: len(samples) // size * size].reshape(-1, size)
    times = _moved((np.arange(len(columns)) + 0.5) * size / recording.rate, timing)
    axis.fill_between(times, columns.min(1), columns.max(1), color="0.3", linewidth=0.2)
    axis.set_yticks([])
    axis.spines[["top", "right", "left", "bottom"]].set_visible(False)


def _draw_pitch(
    axis: Any,
    utterance: Utterance,
    curves: Sequence[Curve],
    recording: AnalyzedRecording | None,
    timing: Timing | None,
) -> None:
    source = utterance.source
    original = utterance.pitch
    if curves:
        original = source.pitch if source else None
    if recording and recording.track.f0.any():
        original = recording.pitch
    if recording:
        shade(axis, recording.diagnostics, timing)
    if original:
        points = original.continuous()
        size = 1.6 if isinstance(original, Track) else 4
        axis.plot(
            _moved(points.times, timing), points.f0, ".", ms=size, color="0.55", label="original"
        )
    for curve, colour, dashes in zip(curves, cycle(COLOURS), cycle(_DASHES)):
        track, contour = curve.track, pitch_of(curve.utterance)
        axis.plot(contour.times, contour.f0, color=colour, linewidth=0.5, alpha=0.35)
        voiced = np.where(track.f0 > 0, track.f0, np.nan)
        axis.plot(
            track.times,
            voiced,
            color=colour,
            linewidth=1.5,
            linestyle=dashes,
            label=curve.model or "new",
        )
    if len(utterance.words) <= _MAX_LABELS:
        for time in sorted({time for word in utterance.words for time in word[:2]}):
            axis.axvline(time, color="0.9", linewidth=0.5, zorder=0)
    axis.set_ylabel("F0 (Hz)")
    axis.margins(y=0.14)
    axis.spines[["top", "right"]].set_visible(False)
    if axis.get_legend_handles_labels()[0]:
        axis.legend(loc="upper right", ncols=8, frameon=False, markerscale=2.5, borderaxespad=0)


def shade(axis: Any, diagnostics: Sequence[Diagnostic], timing: Timing | None) -> None:
    """Shade the spans of any diagnostics, and name each in the legend by its code."""
    for diagnostic in diagnostics:
        colour = _SHADES.get(diagnostic.code, _OTHER_SHADE)
        label = diagnostic.code.replace("-", " ")
        for span in diagnostic.spans:
            edges = _moved(np.array(span), timing)
            axis.axvspan(*edges, color=colour, alpha=0.3, linewidth=0, zorder=0, label=label)
            label = "_again"  # the legend passes over a leading underscore


def _draw_tier(axis: Any, name: str, tier: Tier, colour: str, inches_a_second: float) -> None:
    axis.set(ylim=(0, 1), yticks=[])
    axis.set_ylabel(" ".join(name.split())[:16], rotation=0, ha="right", va="center", color=colour)
    if len(tier.items) > _MAX_LABELS:
        note(
            "tier-not-drawn", f"the tier {name} has too many labels to draw; plot a shorter stretch"
        )
        return
    text = {"ha": "center", "va": "center", "color": colour, "clip_on": True}
    if isinstance(tier, IntervalTier):
        axis.vlines(
            sorted({t for item in tier.items for t in item[:2]}), 0, 1, color="0.4", linewidth=0.4
        )
        for start, end, label in tier.items:
            if not is_silence(label):
                label = _printable(label)
                points_wide = (end - start) * inches_a_second * 72
                size = points_wide / (0.62 * len(label))  # the font size that fits
                upright = size >= 4.5 or len(label) > 3
                axis.text(
                    (start + end) / 2,
                    0.47,
                    label,
                    size=min(max(size, 4.5), 8),
                    rotation=0 if upright else 90,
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
