"""Tilt event files of the Edinburgh Speech Tools, and Tilt features in a Festival utterance."""

from collections.abc import Mapping, Sequence

from ...core.errors import ProsodyError
from ...core.tilt import EVENT_TIER, TILT_TIER, Event, event_tier, read_events
from ...core.utterance import Utterance, from_file
from ..common import parse_number
from .est_graph import Graph
from .lab import xlabel_rows

_HEADER = "separator ;\nnfields 2\nname intevents\ntiming_style event\nintonation_style tilt\n#\n"


_RFC_FEATURES = ("rise_amp", "rise_dur", "fall_amp", "fall_dur")
_TILT_FEATURES = ("amp", "dur", "tilt")
_OLDER_TILT_FEATURES = ("amplitude", "duration", "tilt")
_NUMERIC_FEATURES = {
    "end",
    "time",
    "f0",
    "start_f0",
    *_RFC_FEATURES,
    *_TILT_FEATURES,
    *_OLDER_TILT_FEATURES,
}


def loads(text: str) -> Utterance:
    """Read events with Tilt or RFC parameters."""
    items = []
    for row in xlabel_rows(text):
        pairs = (field.partition(" ") for field in row.fields)
        features = {key: value for key, _, value in pairs}
        items.append((row.line, {"end": str(row.time), **features, "name": row.label}))
    return from_file("tilt", text, [event_tier(_events(items), TILT_TIER)])


def _events(items: Sequence[tuple[int, Mapping[str, str]]]) -> list[Event]:
    """Features name the peak (`ev.f0`, `tilt.amp`) or, in the older scheme, the start."""
    events: list[Event] = []
    start, speaking = 0.0, False
    for line, features in items:
        name = features.get("name", "")
        values = _numbers(features, line)
        end = values.get("time", values.get("end", start))
        if "rise_amp" in values and "f0" in values:
            shape = [abs(values.get(key, 0.0)) for key in _RFC_FEATURES]
            events.append(Event(name, end, values["f0"], *shape))
        elif "f0" in values:
            shape = [values.get(key, 0.0) for key in _TILT_FEATURES]
            events.append(Event.from_tilt(name, end, values["f0"], *shape))
        elif "start_f0" in values:
            f0 = values["start_f0"]
            if speaking == (name == "sil"):  # speech starts or stops here
                events.append(Event("phrase_end" if speaking else "phrase_start", start, f0))
                speaking = not speaking
            if "amplitude" in values:
                shape = [values.get(key, 0.0) for key in _OLDER_TILT_FEATURES]
                event = Event.from_tilt(name, start, f0, *shape)
                events.append(event._replace(time=start + event.rise_dur, f0=f0 + event.rise_amp))
        start = end
    return events


def _numbers(features: Mapping[str, str], line: int) -> dict[str, float]:
    """The numeric features by their bare names: `amp` for `tilt.amp` and for `tilt_amp`."""
    numbers = {}
    for key, value in features.items():
        name = key.rpartition(".")[2].removeprefix("tilt_")
        if name in _NUMERIC_FEATURES:
            numbers[name] = parse_number(value, line)
    return numbers


def dumps(utterance: Utterance) -> str:
    """Write the events, as `tilt_synthesis` reads them."""
    source, events = utterance.source, []
    tier = utterance.tier(EVENT_TIER) or utterance.tier(TILT_TIER)
    if tier:
        events = read_events(tier)
    elif source and isinstance(graph := source.document, Graph):
        events = _events([(item, graph.features(item)) for item, _ in graph.tree("IntEvent")])
    if not events:
        raise ProsodyError("holds no Tilt events; find them with `prosodyio analyze --model rfc`")
    lines = []
    for event in events:
        line = f"\t{event.time:.6f} 26\t{event.name or 'a'} ; ev.f0 {event.f0:g} ; "
        line += f"time {event.time:.6f} ; "
        amp, dur, tilt = event.tilt()
        if dur:
            line += f"int_event 1 ; tilt.amp {amp:g} ; tilt.dur {dur:g} ; tilt.tilt {tilt:g} ; "
        lines.append(line + "\n")
    return _HEADER + "".join(lines)
