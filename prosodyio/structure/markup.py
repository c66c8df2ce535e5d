"""What a text's author or its synthesizer asks of single words, as SSML and SABLE can.

Every way in writes it into one interval tier, so that it is saved and read like any other label.
A label holds `key=value` fields, and counts for each word whose middle lies in its interval.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..core.errors import UsageError, listed, quoted
from ..core.fields import interval_rows, read_fields, write_fields
from ..core.tiers import Interval, IntervalTier
from ..core.utterance import Utterance

MARKUP_TIER = "prosody-markup"
MAX_PITCH_ST = 24.0
MAX_RANGE = 10.0
EMPHASES = ("strong", "moderate", "reduced", "none")

_CHOICES = {
    "emphasis": EMPHASES,
    "accent": ("yes", "no"),
    "boundary": ("none", "phrase", "sentence"),
}
_LIMITS = {"pitch": (-MAX_PITCH_ST, MAX_PITCH_ST), "range": (0.0, MAX_RANGE)}


class Markup(NamedTuple):
    """The requests on one word. An empty string leaves the choice to the rules.

    Attributes:
        emphasis: "strong" or "moderate" puts the word in narrow focus. "reduced" takes its accent
            away, and "none" keeps the rules from making it stand out.
        accent: Whether the word has an ordinary accent: "yes" or "no".
        boundary: What ends after the word: "none", "phrase" or "sentence".
        pitch: Semitones by which its F0 is raised.
        range: The factor by which its F0 movements are widened.
    """

    emphasis: str = ""
    accent: str = ""
    boundary: str = ""
    pitch: float = 0.0
    range: float = 1.0

    @property
    def is_focus(self) -> bool:
        return self.emphasis in ("strong", "moderate")


PLAIN = Markup()
MarkedSpan = tuple[float, float, Markup]  # from a start to an end in seconds


def markup_tier(spans: Iterable[MarkedSpan]) -> IntervalTier:
    """The tier of those spans that ask for anything."""
    intervals = []
    for start, end, markup in spans:
        if markup != PLAIN:
            asked = {k: v for k, v in markup._asdict().items() if v != getattr(PLAIN, k)}
            intervals.append(Interval(start, end, write_fields("", asked)))
    return IntervalTier(MARKUP_TIER, intervals)


def read_markup(utterance: Utterance) -> list[MarkedSpan]:
    """The checked labels of the utterance's markup tier, if it has one."""
    spans = []
    for row in interval_rows(utterance.tier(MARKUP_TIER)):
        if words := read_fields(row.label)[0]:
            raise row.error(f"cannot read {quoted(words[0])}; write KEY=VALUE")
        spans.append((row.start, row.end, Markup(**row.parsed(_parse_field))))
    return spans


def _parse_field(key: str, text: str) -> Any:
    if key in _CHOICES:
        if text not in _CHOICES[key]:
            raise UsageError(f"{key} cannot be {quoted(text)}; it takes: {listed(_CHOICES[key])}")
        return text
    if key not in _LIMITS:
        raise UsageError(f"no key {quoted(key)}; the keys are: {listed(Markup._fields)}")
    low, high = _LIMITS[key]
    try:
        number = float(text.removesuffix("st") if key == "pitch" else text)
    except ValueError:
        number = math.nan
    if not low <= number <= high:
        raise UsageError(f"{key} cannot be {quoted(text)}; it takes {low:g} to {high:g}")
    return number
