"""index.html: the contours, a player for each stimulus, the warnings and a methods paragraph."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any
from urllib.parse import quote

import numpy as np

from ...core.contour import frame_times, runs
from ...core.phones import is_silence
from ...pipeline.options import SoundOptions
from ...pipeline.sound import sounding_spans
from .checking import audible
from .design import Design
from .methods import methods
from .planning import Stimulus

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 70rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; width: 100%; font-size: 14px }
th, td { padding: .2rem .6rem; text-align: left; border-bottom: 1px solid #ddd }
audio { height: 2rem; width: 14rem; vertical-align: middle }
svg { width: 100%; font-size: 13px } path { fill: none } path:hover { stroke-width: 4 }
.warning { color: #a03000 }
.key { display: inline-block; width: 1rem; height: .3rem; margin: .2rem .5rem .2rem 0 }
"""
_WIDTH, _HEIGHT, _LEFT, _BOTTOM = 1000, 340, 55, 60


def page(
    design: Design,
    sound_options: SoundOptions,
    groups: Sequence[Sequence[Stimulus]],
    rows: Sequence[Mapping[str, Any]],
    rate: int,
) -> str:
    """The whole page. It needs no network and runs no script."""
    warnings = [f"{s.name}: {warning}" for group in groups for s in group for warning in s.warnings]
    parts = [
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>Stimuli</title>\n<style>{_STYLE}</style>\n<h1>{len(rows)} stimuli</h1>",
        f"<h2>Methods</h2>\n<p>{escape(methods(design, groups, rows, rate))}</p>",
        "<h2>Warnings</h2>",
        "<ul>" + "".join(f'<li class="warning">{escape(w)}</li>' for w in warnings) + "</ul>"
        if warnings
        else "<p>None.</p>",
    ]
    remaining = iter(rows)
    for group in groups:
        parts += [f"<h2>{escape(group[0].recording)}</h2>", _picture(group, sound_options)]
        parts.append(_table(group, [next(remaining) for _ in group]))
    return "\n".join([*parts, "</html>\n"])


def _colour(group: Sequence[Stimulus], number: int) -> str:
    if group[number].control:
        return "#777"
    steps = len(group) - 1 if group[-1].control else len(group)
    share = number / max(steps - 1, 1)
    return f"hsl({240 + 150 * share:.0f} 70% {35 + 15 * share:.0f}%)"


def _table(group: Sequence[Stimulus], rows: Sequence[Mapping[str, Any]]) -> str:
    keys = list(group[0].levels)
    headings = ["File", "Sound", *keys, "Error (cents)", "Intended peak", "Measured peak"]
    lines = ["<table>\n<tr>" + "".join(f"<th>{escape(text)}</th>" for text in headings) + "</tr>"]
    for number, (stimulus, row) in enumerate(zip(group, rows)):
        peaks = [
            (row[f"{kind}_peak_hz"], row[f"{kind}_peak_s"]) for kind in ("intended", "measured")
        ]
        texts = [*(stimulus.levels.get(key, "") for key in keys), str(row["f0_error_cents"])]
        texts += [f"{hz} Hz at {time} s" if hz else "none" for hz, time in peaks]
        style = " class=warning" if stimulus.warnings else ""
        lines.append(
            f"<tr{style}>"
            f'<td><span class="key" style="background:{_colour(group, number)}"></span>'
            f"{escape(row['file'])}</td>"
            f'<td><audio controls preload="none" src="{quote(row["file"])}"></audio></td>'
            + "".join(f"<td>{escape(text)}</td>" for text in texts)
            + "</tr>"
        )
    return "\n".join([*lines, "</table>"])


def _picture(group: Sequence[Stimulus], sound_options: SoundOptions) -> str:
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
        moves = ("M" + " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(*run)) for run in points)
        return f'<path d="{" ".join(moves)}" {style}><title>{escape(title)}</title></path>'

    parts = [f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="F0 of each stimulus">']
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
        result, colour = stimulus.result, _colour(group, number)
        times = frame_times(result.utterance.start, result.utterance.end)
        times = times[:: len(times) // 600 + 1]
        sounds = audible(
            stimulus,
            sounding_spans(result.carrier, sound_options),
            times,
            from_recording=sound_options.needs_recording,
        )
        xs, ys = x(times), y(result.contour.at(times))
        parts.append(path([(xs[::2], ys[::2])], f'stroke="{colour}" opacity=".2"', stimulus.name))
        heard = [(xs[a:b], ys[a:b]) for a, b in runs(sounds)]
        parts.append(path(heard, f'stroke="{colour}" stroke-width="1.8"', stimulus.name))
    caption = (
        "<p>Intended F0, faint where unvoiced. Times leave out any padding, "
        "and the words are those of the first stimulus.</p>"
    )
    return "\n".join([*parts, "</svg>", caption])


def _ticks(low: float, high: float) -> list[float]:
    rough = max(high - low, 1e-3) / 7
    power = 10 ** np.floor(np.log10(rough))
    step = next(k * power for k in (1, 2, 5, 10) if k * power >= rough)
    return [round(float(k * step), 6) + 0.0 for k in np.arange(np.ceil(low / step), high / step)]
