"""Showing values to a person: as text in a terminal, or as an SVG or a player in a notebook.

None of it needs matplotlib. The command imports this module at start-up, so numpy is not imported.
"""

import io
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import NDArray

_WIDTH_PX = 720
_LEFT_MARGIN_PX = 70
_RIGHT_MARGIN_PX = 15
_PITCH_HEIGHT_PX = 130
_TIER_HEIGHT_PX = 24
_AXIS_HEIGHT_PX = 18
_MAX_DRAWN_LABELS = 300
_MAX_DRAWN_POINTS = 3000
_MAX_PLAYER_S = 120  # a player's sound is stored inside the notebook


class Report(str):
    """Text of several lines, which a notebook shows as lines."""

    def __repr__(self) -> str:
        return str(self)


def printable(text: str) -> str:
    """Text with its control characters escaped, so that it is safe to print on one line."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def columns(rows: Iterable[Sequence[object]]) -> str:
    """Rows in aligned columns."""
    cells = [[printable(str(value)) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells)]
    lines = ("  ".join(cell.ljust(width) for cell, width in zip(row, widths)) for row in cells)
    return "\n".join(line.rstrip() for line in lines)


def counted(count: int, noun: str) -> str:
    """`1 tier`, `3 tiers`."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


class SvgFigure:
    """An SVG of pitch and tiers, one below the other, from `start` to `end` seconds."""

    def __init__(self, start: float, end: float) -> None:
        self._start, self._end = start, max(end, start + 0.01)
        self._parts: list[str] = []
        self._top = 0

    def add_pitch(self, times: "NDArray[Any]", f0: "NDArray[Any]") -> None:
        """A line, with gaps where F0 is zero."""
        step = len(times) // _MAX_DRAWN_POINTS + 1
        times, f0 = times[::step], f0[::step]
        low, high = (f0[f0 > 0].min(), f0.max()) if f0.any() else (0.0, 0.0)
        top, bottom = self._top + 10, self._top + _PITCH_HEIGHT_PX - 10
        heights = bottom - (f0 - low) / max(high - low, 1) * (bottom - top)
        moves, drawing = [], False
        for time, height, value in zip(times, heights, f0):
            if value > 0:
                moves.append(f"{'L' if drawing else 'M'}{self._x(time):.1f},{height:.1f}h0")
            drawing = value > 0
        style = 'fill="none" stroke="#0072B2" stroke-width="2" stroke-linecap="round"'
        self._parts.append(f'<path d="{"".join(moves)}" {style}/>')
        self._text(_LEFT_MARGIN_PX - 6, top + 4, f"{high:.0f} Hz", "end")
        self._text(_LEFT_MARGIN_PX - 6, bottom + 4, f"{low:.0f} Hz", "end")
        self._top += _PITCH_HEIGHT_PX

    def add_tier(self, name: str, items: Sequence[Sequence[Any]]) -> None:
        """A row of intervals or points: each item is its times and then its label."""
        baseline = self._top + _TIER_HEIGHT_PX - 8
        self._text(_LEFT_MARGIN_PX - 6, baseline, name[:10], "end")
        if len(items) > _MAX_DRAWN_LABELS:
            self._text(_WIDTH_PX / 2, baseline, f"{len(items)} labels", "middle")
            items = ()
        for *times, label in items:
            length = _TIER_HEIGHT_PX - 2 if len(times) == 2 else 5
            for time in times:
                line = f"M{self._x(time):.1f},{self._top}v{length}"
                self._parts.append(f'<path d="{line}" stroke="#aaa"/>')
            self._text(self._x(sum(times) / len(times)), baseline, label[:12], "middle")
        self._top += _TIER_HEIGHT_PX

    def svg(self) -> str:
        """The finished picture."""
        self._text(_LEFT_MARGIN_PX, self._top + 12, f"{self._start:g} s", "start")
        self._text(_WIDTH_PX - _RIGHT_MARGIN_PX, self._top + 12, f"{self._end:g} s", "end")
        size = f'width="{_WIDTH_PX}" height="{self._top + _AXIS_HEIGHT_PX}"'
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" '
            f'font-size="11"><rect {size} fill="white"/>{"".join(self._parts)}</svg>'
        )

    def _x(self, time: float) -> float:
        share = (time - self._start) / (self._end - self._start)
        return _LEFT_MARGIN_PX + share * (_WIDTH_PX - _LEFT_MARGIN_PX - _RIGHT_MARGIN_PX)

    def _text(self, x: float, y: float, text: str, anchor: str) -> None:
        from html import escape

        text = escape("".join(c for c in text if c.isprintable()))
        self._parts.append(f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{text}</text>')


def data_url(kind: str, content: bytes) -> str:
    """Content as a `data:` URL. `kind` is its media type."""
    from base64 import b64encode

    return f"data:{kind};base64,{b64encode(content).decode()}"


def player(samples: "NDArray[Any]", rate: int) -> str:
    """The HTML of a player for the sound, or for its start if it is long."""
    import soundfile

    wav = io.BytesIO()
    played = samples[: _MAX_PLAYER_S * rate]
    soundfile.write(wav, played / max(abs(played).max(initial=0), 1), rate, "PCM_16", format="WAV")
    html = f'<audio controls src="{data_url("audio/wav", wav.getvalue())}"></audio>'
    if len(samples) > _MAX_PLAYER_S * rate:
        html += f"<p>The player holds the first {_MAX_PLAYER_S} s.</p>"
    return html
