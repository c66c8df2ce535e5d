"""Rise-fall events, in RFC and in Tilt parameters, and the tiers that hold them.

The model `rfc` and the `.tilt` format share them. The conversion is that of Taylor, "Analysis and
synthesis of intonation using the Tilt model", Journal of the Acoustical Society of America, 2000.
"""

from collections.abc import Sequence
from typing import NamedTuple

from .fields import point_rows, write_fields
from .tiers import Point, PointTier, Tier

EVENT_TIER = "rfc-events"
TILT_TIER = "rfc-tilt"
INTONATION_TIER = "intonation"

ACCENT = "a"
INITIAL_RISE = "ri"
FINAL_RISE = "rb"
PHRASE_START = "phrase_start"
PHRASE_END = "phrase_end"
# Tilt's labels for accents, which may hold a falling or rising boundary, and for all else.
ACCENT_NAMES = ("a", "m", "l", "afb", "arb", "mfb", "mrb")
_OTHER_NAMES = ("fb", "rb", "c", "sil")

_RFC_KEYS = ("rise_amp", "rise_dur", "fall_amp", "fall_dur")
_TILT_KEYS = ("amp", "dur", "tilt")


class Event(NamedTuple):
    """A rise to `f0` at `time` and a fall from it, in Hz and seconds.

    With neither it is a plain point, such as a phrase's start. Negative amplitudes make a trough.
    """

    name: str
    time: float
    f0: float
    rise_amp: float = 0.0
    rise_dur: float = 0.0
    fall_amp: float = 0.0
    fall_dur: float = 0.0

    @property
    def start(self) -> tuple[float, float]:
        """The time and F0 at which the rise begins."""
        return self.time - self.rise_dur, self.f0 - self.rise_amp

    @property
    def end(self) -> tuple[float, float]:
        """The time and F0 at which the fall ends."""
        return self.time + self.fall_dur, self.f0 - self.fall_amp

    def peaking_at(self, f0: float) -> "Event":
        """The event with another F0 at its peak, and the same F0 at its start and end."""
        return self._replace(
            f0=f0,
            rise_amp=f0 - self.start[1] if self.rise_dur else 0.0,
            fall_amp=f0 - self.end[1] if self.fall_dur else 0.0,
        )

    def starting_at(self, f0: float) -> "Event":
        """The event with another F0 at its start, which with no rise is its peak."""
        return self._replace(rise_amp=self.f0 - f0) if self.rise_dur else self.peaking_at(f0)

    def ending_at(self, f0: float) -> "Event":
        """The event with another F0 at its end, which with no fall is its peak."""
        return self._replace(fall_amp=self.f0 - f0) if self.fall_dur else self.peaking_at(f0)

    def tilt(self) -> tuple[float, float, float]:
        """Amplitude, duration and tilt, as the Edinburgh Speech Tools define them."""
        amp, dur = abs(self.rise_amp) + abs(self.fall_amp), self.rise_dur + self.fall_dur
        by_amp = (abs(self.rise_amp) - abs(self.fall_amp)) / amp if amp else 0.0
        by_dur = (self.rise_dur - self.fall_dur) / dur if dur else 0.0
        if self.rise_amp + self.fall_amp < 0:
            amp = -amp
        return amp, dur, (by_amp + by_dur) / 2

    @classmethod
    def from_tilt(
        cls, name: str, time: float, f0: float, amp: float, dur: float, tilt: float
    ) -> "Event":
        """The event that three Tilt parameters stand for."""
        rise, fall = (1 + tilt) / 2, (1 - tilt) / 2
        return cls(name, time, f0, amp * rise, dur * rise, amp * fall, dur * fall)


def event_tier(events: Sequence[Event], name: str) -> PointTier:
    """Events as the tier EVENT_TIER or TILT_TIER, with durations in ms."""
    points = []
    for event in events:
        values = {"f0": event.f0}
        if event.rise_dur or event.fall_dur:
            if name == TILT_TIER:
                values |= zip(_TILT_KEYS, event.tilt())
            else:
                values |= {key: getattr(event, key) for key in _RFC_KEYS}
        values = {key: value * 1000 if "dur" in key else value for key, value in values.items()}
        points.append(Point(event.time, write_fields(event.name, values)))
    return PointTier(name, points)


def read_events(tier: Tier) -> list[Event]:
    """The inverse of `event_tier`."""
    keys = _TILT_KEYS if tier.name == TILT_TIER else _RFC_KEYS
    events = []
    for row in point_rows(tier):
        name, values = row.numbers(["f0"], keys)
        numbers = [values[key] / 1000 if "dur" in key else values[key] for key in keys]
        make = Event.from_tilt if keys is _TILT_KEYS else Event
        event = make(name, row.start, values["f0"], *numbers)
        if min(event.rise_dur, event.fall_dur) < 0:
            raise row.error("keep durations above 0 and tilt between -1 and 1")
        events.append(event)
    return events


def are_event_names(labels: Sequence[str]) -> bool:
    """Whether labels are Tilt's. As `a`, `m` and `l` are phones too, some must be Tilt's alone."""
    names = {label.strip() for label in labels} - {"", "sil"}
    is_tilt = any(len(name) > 1 for name in names) or names == {"a", "c"}
    return is_tilt and names <= {*ACCENT_NAMES, *_OTHER_NAMES}
