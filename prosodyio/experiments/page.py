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
from ..core.errors import listed
from ..core.notebook import player
from ..core.phones.sets import is_silence
from ..edits.timing import moved_spans
from ..pipeline.options import SoundOptions
from ..pipeline.outputs.sound import sounding_spans
from .measurement import audible
from .steps import Finding, Sound

_WIDTH, _HEIGHT, _LEFT, _BOTTOM = 1000, 340, 55, 60


def colour(sounds: Sequence[Sound], number: int) -> str:
    """From blue to orange over the steps, and grey for the control."""
    if sounds[number].stimulus.control:
        return "#777"
    steps = len(sounds) - 1 if sounds[-1].stimulus.control else len(sounds)
    share = number / max(steps - 1, 1)
    return f"hsl({240 + 150 * share:.0f} 70% {35 + 15 * share:.0f}%)"


def picture(sounds: Sequence[Sound], differing: Spans, sound_options: SoundOptions) -> str:
    """The SVG of a recording's stimuli; `differing` is in the recording's own times."""
    group = [sound.stimulus for sound in sounds]
    start, end = group[0].result.utterance.start, max(s.result.utterance.end for s in group)
    low = 0.95 * min(s.result.contour.f0.min() for s in group)
    high = 1.03 * max(s.result.contour.f0.max() for s in group)
    floor = _HEIGHT - _BOTTOM

    def x(time: Any) -> Any:
        return _LEFT + (time - start) / max(end - start, 0.01) * (_WIDTH - _LEFT - 10)

    def y(f0: Any) -> Any:
        return floor - (f0 - low) / (high - low) * (floor - 10)

    def text(left: float, top: float, label: str, anchor: str = "middle") -> str:
        return f'<text x="{left:.0f}" y="{top:.0f}" text-anchor="{anchor}">{escape(label)}</text>'

    def path(points: Sequence[tuple[Any, Any]], style: str, title: str = "") -> str:
        moves = ("M" + _spelt(xs, ys, "%.1f,%.1f ").rstrip() for xs, ys in points)
        return f'<path d="{" ".join(moves)}" {style}><title>{escape(title)}</title></path>'

    parts = [f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="F0 of each stimulus">']
    for first, last in moved_spans(differing, group[0].result.carrier.timing):
        size = f'width="{x(last) - x(first):.1f}" height="{floor - 10}"'
        parts.append(f'<rect class="differs" x="{x(first):.1f}" y="10" {size}/>')
    for hz in _ticks(low, high):
        parts += [
            path([([_LEFT, _WIDTH - 10], [y(hz)] * 2)], 'stroke="#eee"'),
            text(_LEFT - 5, y(hz) + 4, f"{hz:g} Hz", "end"),
        ]
    parts += [text(x(time), _HEIGHT - 10, f"{time:g} s") for time in _ticks(start, end)]
    utterance = group[0].result.utterance
    for first, last, label in utterance.words or utterance.phones:
        if not is_silence(label):
            parts.append(
                path([([x(t)] * 2, [10, floor + 25]) for t in (first, last)], 'stroke="#ddd"')
            )
            parts.append(text(x((first + last) / 2), floor + 20, label))
    for number, stimulus in enumerate(group):
        result, stroke = stimulus.result, f'stroke="{colour(sounds, number)}"'
        times = frame_times(result.utterance.start, result.utterance.end)
        times = times[:: len(times) // 600 + 1]
        sounding = audible(
            stimulus,
            sounding_spans(result.carrier, sound_options),
            times,
            from_recording=sound_options.needs_recording,
        )
        xs, ys = x(times), y(result.contour.at(times))
        parts.append(path([(xs[::2], ys[::2])], f'{stroke} opacity=".2"', stimulus.name))
        heard = [(xs[a:b], ys[a:b]) for a, b in runs(sounding)]
        parts.append(path(heard, f'{stroke} stroke-width="1.2"', stimulus.name))
        trace = sounds[number].trace
        shown = np.flatnonzero((trace.f0 > low) & (trace.f0 < high))[:: len(trace.f0) // 400 + 1]
        dots = _spelt(x(trace.times[shown]), y(trace.f0[shown]), "M%.1f,%.1fh0")
        parts.append(f'<path class="measured" d="{dots}" {stroke}/>')
    return "\n".join([*parts, "</svg>"])


def _spelt(xs: Any, ys: Any, form: str) -> str:
    """Every point in one form. Formatting them all at once is several times as fast."""
    return form * len(xs) % tuple(np.column_stack([xs, ys]).ravel().tolist())


def _ticks(low: float, high: float) -> list[float]:
    rough = max(high - low, 1e-3) / 7
    power = 10 ** np.floor(np.log10(rough))
    step = next(k * power for k in (1, 2, 5, 10) if k * power >= rough)
    return [round(float(k * step), 6) + 0.0 for k in np.arange(np.ceil(low / step), high / step)]


_TEMPLATE = Path(__file__).with_name("page.html")


class Section(NamedTuple):
    """The sounds of one recording, what was found of their steps, and the notes on it."""

    sounds: Sequence[Sound]
    findings: Sequence[Finding]
    notes: Sequence[str]


def warnings_of(sections: Sequence[Section]) -> list[str]:
    """Each warning once, after the names of the stimuli that have it."""
    named: dict[str, list[str]] = {}
    for sound in (sound for section in sections for sound in section.sounds):
        for warning in sound.stimulus.warnings:
            named.setdefault(warning, []).append(sound.stimulus.name)
    return [f"{listed(names, 6)}: {warning}" for warning, names in named.items()]


def page(methods: str, options: SoundOptions, sections: Sequence[Section]) -> str:
    """The whole page. It needs no network and runs no script."""
    head, each, foot = re.split(r"<!--.*-->\n", _TEMPLATE.read_text(encoding="utf-8"))
    opening = Template(head).substitute(
        count=sum(len(section.sounds) for section in sections),
        methods=escape(methods),
        warnings=_items(warnings_of(sections), ' class="warning"') or "<p>None.</p>",
    )
    return "".join([opening, *(_filled(each, section, options) for section in sections), foot])


def _items(texts: Sequence[object], attributes: str = "") -> str:
    items = "".join(f"<li{attributes}>{escape(str(text))}</li>" for text in texts)
    return f"<ul>{items}</ul>" if items else ""


def _filled(template: str, section: Section, options: SoundOptions) -> str:
    sounds, first = section.sounds, section.sounds[0].stimulus
    spans = [span for finding in section.findings for span in finding.spans]
    return Template(template).substitute(
        recording=escape(first.recording),
        findings=_items(section.findings),
        notes=_items(section.notes, ' class="caption"'),
        picture=picture(sounds, spans, options),
        factors="".join(f"<th>{escape(key)}</th>" for key in first.levels),
        rows="\n".join(_row(sounds, number) for number in range(len(sounds))),
        original=_original(sounds),
    )


def _row(sounds: Sequence[Sound], number: int) -> str:
    stimulus, found, _ = sounds[number]
    peaks = (
        (found.intended_peak_hz, found.intended_peak_s),
        (found.measured_peak_hz, found.measured_peak_s),
    )
    texts = [stimulus.levels.get(key, "") for key in sounds[0].stimulus.levels]
    texts.append(str(found.f0_error_cents))
    texts += [f"{hz} Hz at {time} s" if hz else "none" for hz, time in peaks]
    file, style = f"{stimulus.name}.wav", ' class="warning"' if stimulus.warnings else ""
    return (
        f'<tr{style}><td><span class="key" style="background:{colour(sounds, number)}"></span>'
        f'{escape(file)}</td><td><audio controls preload="none" src="{quote(file)}"></audio></td>'
        + "".join(f"<td>{escape(text)}</td>" for text in texts)
        + "</tr>"
    )


def _original(sounds: Sequence[Sound]) -> str:
    """The recording is held in the page itself, so that the folder's WAVs are all stimuli."""
    recording = next(
        filter(None, (sound.stimulus.result.carrier.recording for sound in sounds)), None
    )
    if recording is None:
        return ""
    html = player(recording.waveform.samples, recording.rate)
    recording.release()
    return f"<tr><td>the original, at its own level</td><td>{html}</td></tr>"
