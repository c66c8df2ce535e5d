"""index.html: the methods, warnings, pictures and players of a set."""

import re
from collections.abc import Sequence
from html import escape
from pathlib import Path
from string import Template
from typing import Any, NamedTuple
from urllib.parse import quote

import numpy as np

from ..core.contour import Spans, frame_times, runs
from ..core.diagnostics import Diagnostic
from ..core.display import player
from ..core.phones.pauses import is_silence
from ..edits.timing import moved_spans
from ..pipeline.options import SoundOptions
from .measurement import IntendedVoicing, MeasuredStimulus
from .stimulus import Stimulus, merge_warnings

# Two comments cut it into a head, a part that is repeated for each recording, and a foot.
_TEMPLATE = Path(__file__).with_name("page.html")


class Section(NamedTuple):
    """The sounds of one recording, the notes on their measured steps, and its other notes."""

    sounds: Sequence[MeasuredStimulus]
    steps: Sequence[Diagnostic]
    notes: Sequence[Diagnostic]

    @property
    def recording(self) -> str:
        return self.sounds[0].stimulus.recording


def page_html(methods: str, options: SoundOptions, sections: Sequence[Section]) -> str:
    """The whole page. It needs no network and runs no script."""
    head, body, foot = re.split(r"<!--.*-->\n", _TEMPLATE.read_text(encoding="utf-8"))
    stimuli = [sound.stimulus for section in sections for sound in section.sounds]
    opening = Template(head).substitute(
        count=len(stimuli),
        methods=escape(methods),
        warnings=_list_html(merge_warnings(stimuli), ' class="warning"') or "<p>None.</p>",
    )
    return opening + "".join(_section_html(body, section, options) for section in sections) + foot


def _list_html(diagnostics: Sequence[Diagnostic], attributes: str = "") -> str:
    items = "".join(f"<li{attributes}>{escape(each.text)}</li>" for each in diagnostics)
    return f"<ul>{items}</ul>" if items else ""


def _section_html(template: str, section: Section, options: SoundOptions) -> str:
    sounds = section.sounds
    factors, colours = list(sounds[0].stimulus.levels), _colours(sounds)
    differing = [span for step in section.steps for span in step.spans]
    return Template(template).substitute(
        recording=escape(section.recording),
        steps=_list_html(section.steps),
        notes=_list_html(section.notes, ' class="caption"'),
        picture=_picture_svg(sounds, differing, options),
        factors="".join(f"<th>{escape(key)}</th>" for key in factors),
        rows="\n".join(_row_html(sound, factors, colour) for sound, colour in zip(sounds, colours)),
        original=_original_html(sounds),
    )


def _colours(sounds: Sequence[MeasuredStimulus]) -> list[str]:
    """From blue to orange over the steps, and grey for the control, which comes last."""
    count = sum(not sound.stimulus.control for sound in sounds)
    shares = (number / max(count - 1, 1) for number in range(count))
    colours = [f"hsl({240 + 150 * share:.0f} 70% {35 + 15 * share:.0f}%)" for share in shares]
    return colours + ["#777"] * (len(sounds) - count)


def _row_html(sound: MeasuredStimulus, factors: Sequence[str], colour: str) -> str:
    stimulus, measurement = sound.stimulus, sound.measurement
    peaks = (
        (measurement.intended_peak_hz, measurement.intended_peak_s),
        (measurement.measured_peak_hz, measurement.measured_peak_s),
    )
    texts = [stimulus.levels.get(key, "") for key in factors]
    texts.append(str(measurement.f0_error_cents))
    texts += [f"{hz} Hz at {time} s" if hz else "none" for hz, time in peaks]
    file = f"{stimulus.name}.wav"
    style = ' class="warning"' if stimulus.warnings else ""
    return (
        f'<tr{style}><td><span class="key" style="background:{colour}"></span>'
        f'{escape(file)}</td><td><audio controls preload="none" src="{quote(file)}"></audio></td>'
        + "".join(f"<td>{escape(text)}</td>" for text in texts)
        + "</tr>"
    )


def _original_html(sounds: Sequence[MeasuredStimulus]) -> str:
    """The recording is held in the page itself, so that the folder's WAVs are all stimuli."""
    recordings = (sound.stimulus.result.carrier.recording for sound in sounds)
    recording = next(filter(None, recordings), None)
    if recording is None:
        return ""
    html = player(recording.waveform.samples, recording.rate)
    recording.release()
    return f"<tr><td>the original, at its own level</td><td>{html}</td></tr>"


# The picture. Its lengths are in the units of the SVG, counted from the top left.

_WIDTH = 1000
_HEIGHT = 340
_LEFT = 55  # the edges of the area in which the contours are drawn
_RIGHT = 990
_TOP = 10
_BOTTOM = 280
_MAX_LINE_POINTS = 600
_MAX_DOTS = 400


class _Axes(NamedTuple):
    """The seconds and the Hz that the picture spans, and where a number or an array lies in it."""

    start: float
    end: float
    low: float
    high: float

    def x(self, time: Any) -> Any:
        return _LEFT + (time - self.start) / max(self.end - self.start, 0.01) * (_RIGHT - _LEFT)

    def y(self, f0: Any) -> Any:
        return _BOTTOM - (f0 - self.low) / (self.high - self.low) * (_BOTTOM - _TOP)


def _picture_svg(
    sounds: Sequence[MeasuredStimulus], differing: Spans, options: SoundOptions
) -> str:
    """The F0 of a recording's stimuli. The `differing` spans, in its own times, are shaded."""
    results = [sound.stimulus.result for sound in sounds]
    axes = _Axes(
        start=results[0].utterance.start,
        end=max(result.utterance.end for result in results),
        low=0.95 * min(result.contour.f0.min() for result in results),
        high=1.03 * max(result.contour.f0.max() for result in results),
    )
    parts = [f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="F0 of each stimulus">']
    for start, end in moved_spans(differing, results[0].carrier.timing):
        size = f'width="{axes.x(end) - axes.x(start):.1f}" height="{_BOTTOM - _TOP}"'
        parts.append(f'<rect class="differs" x="{axes.x(start):.1f}" y="{_TOP}" {size}/>')
    parts += _draw_axes(axes) + _draw_words(axes, sounds[0].stimulus)
    for sound, colour in zip(sounds, _colours(sounds)):
        parts += _draw_intended_f0(axes, sound.stimulus, colour, options)
        parts.append(_draw_measured_f0(axes, sound, colour))
    return "\n".join([*parts, "</svg>"])


def _draw_axes(axes: _Axes) -> list[str]:
    parts = []
    for hz in _ticks(axes.low, axes.high):
        parts.append(_svg_path([([_LEFT, _RIGHT], [axes.y(hz)] * 2)], 'stroke="#eee"'))
        parts.append(_svg_text(_LEFT - 5, axes.y(hz) + 4, f"{hz:g} Hz", "end"))
    for time in _ticks(axes.start, axes.end):
        parts.append(_svg_text(axes.x(time), _HEIGHT - 10, f"{time:g} s"))
    return parts


def _draw_words(axes: _Axes, stimulus: Stimulus) -> list[str]:
    """The words, or else the phones, under the contours and with a line at each boundary."""
    utterance, parts = stimulus.result.utterance, []
    for start, end, label in utterance.words or utterance.phones:
        if not is_silence(label):
            lines = [([axes.x(time)] * 2, [_TOP, _BOTTOM + 25]) for time in (start, end)]
            parts.append(_svg_path(lines, 'stroke="#ddd"'))
            parts.append(_svg_text(axes.x((start + end) / 2), _BOTTOM + 20, label))
    return parts


def _draw_intended_f0(
    axes: _Axes, stimulus: Stimulus, colour: str, options: SoundOptions
) -> list[str]:
    """A faint line all along, and a full one where it is voiced."""
    result = stimulus.result
    times = frame_times(result.utterance.start, result.utterance.end)
    times = times[:: len(times) // _MAX_LINE_POINTS + 1]
    xs, ys = axes.x(times), axes.y(result.contour.at(times))
    voiced = [(xs[a:b], ys[a:b]) for a, b in runs(IntendedVoicing(stimulus, options).at(times))]
    return [
        _svg_path([(xs[::2], ys[::2])], f'stroke="{colour}" opacity=".2"', stimulus.name),
        _svg_path(voiced, f'stroke="{colour}" stroke-width="1.2"', stimulus.name),
    ]


def _draw_measured_f0(axes: _Axes, sound: MeasuredStimulus, colour: str) -> str:
    """Dots, as lines of no length with round ends."""
    times, f0 = sound.frames.times, sound.frames.f0
    shown = np.flatnonzero((f0 > axes.low) & (f0 < axes.high))[:: len(f0) // _MAX_DOTS + 1]
    dots = _format_points(axes.x(times[shown]), axes.y(f0[shown]), "M%.1f,%.1fh0")
    return f'<path class="measured" d="{dots}" stroke="{colour}"/>'


def _svg_text(x: float, y: float, label: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(label)}</text>'


def _svg_path(lines: Sequence[tuple[Any, Any]], style: str, title: str = "") -> str:
    """One path of several lines, each given by the x and the y of its points."""
    moves = ("M" + _format_points(xs, ys, "%.1f,%.1f ").rstrip() for xs, ys in lines)
    return f'<path d="{" ".join(moves)}" {style}><title>{escape(title)}</title></path>'


def _format_points(xs: Any, ys: Any, form: str) -> str:
    """Every point in one form. Formatting them all at once is several times as fast."""
    return form * len(xs) % tuple(np.column_stack([xs, ys]).ravel().tolist())


def _ticks(low: float, high: float) -> list[float]:
    """Up to about seven round values between two limits."""
    rough = max(high - low, 1e-3) / 7
    power = 10 ** np.floor(np.log10(rough))
    step = next(k * power for k in (1, 2, 5, 10) if k * power >= rough)
    return [round(float(k * step), 6) + 0.0 for k in np.arange(np.ceil(low / step), high / step)]
