"""Measures, in the finished sounds, where the steps of each factor differ and by how much."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..core.contour import Array, Spans, runs, within
from ..core.errors import listed, quoted
from ..core.phones.sets import is_silence
from ..core.scales import cents
from .factors import number_and_unit
from .measurement import Measurement, Trace
from .stimulus import Dimension, Plan, Stimulus

_STEP = 0.01
_HELD = 3  # frames for which a difference must last
_CENTS, _DECIBELS = 30.0, 2.0  # a difference of more than this marks a stretch
# About the least that a listener can tell in a sentence, under the best conditions.
_LEAST_CENTS, _LEAST_DECIBELS, _LEAST_SECONDS = 10.0, 0.5, 0.005
_QUIET = 35.0  # dB under the loudest frame, below which a level is not compared
_OF_LEVEL = ("gain", "random_gain")


class Sound(NamedTuple):
    """A stimulus with what was measured in it."""

    stimulus: Stimulus
    measurement: Measurement
    trace: Trace


class _Heard(NamedTuple):
    """A sound at the recording's times: its pitch in cents, which is NaN where it is in doubt."""

    pitch: Array
    level: Array
    treble: Array
    made_anew: Array


class Difference(NamedTuple):
    """How far two sounds lie apart at most, and at which of the recording's frames they differ."""

    cents: float
    decibels: float
    seconds: float
    peak_seconds: float
    where: Array


class Finding(NamedTuple):
    """A dimension's measured steps in words, and where in the recording they differ."""

    dimension: Dimension
    size: str
    spans: Spans
    where: str

    def __str__(self) -> str:
        return f"a step of {self.dimension.title} measures {self.size}, {self.where}"


def compare_steps(plan: Plan, sounds: Sequence[Sound]) -> Iterator[Finding]:
    """The finding for each dimension. Stimuli get a warning where a step strays or is too small."""
    cells = {sound.stimulus.steps: sound for sound in sounds if not sound.stimulus.control}
    first = sounds[0].stimulus.result
    ends = np.array([first.utterance.start, first.utterance.end])
    start, end = first.carrier.timing.backward(ends) if first.carrier.timing else ends
    times = np.arange(start, end, _STEP)
    heard = {sound.stimulus.name: _at(sound, times) for sound in cells.values()}
    for at, dimension in enumerate(plan.dimensions):
        steps, anywhere = [], np.zeros(len(times), dtype=bool)
        for cell, sound in cells.items():
            if cell[at] == 0:
                continue
            before, origin = (cells[(*cell[:at], n, *cell[at + 1 :])] for n in (cell[at] - 1, 0))
            steps.append(_difference(before, sound, times, heard, dimension))
            _warn_if_small(steps[-1], before, sound, dimension)
            _warn_if_misplaced(steps[-1], before, sound, dimension)
            # Small steps add up, so each is also held against the first.
            where = steps[-1].where | _difference(origin, sound, times, heard, dimension).where
            _warn_if_stray(where, times, sound, dimension)
            anywhere |= where
        if steps:
            spans = _spans(anywhere, times)
            yield Finding(dimension, _size(steps, dimension), spans, _in_words(spans, sounds[0]))


def _names(dimension: Dimension) -> set[str]:
    return {key.rpartition(":")[2] for key in dimension.keys}


def _difference(
    one: Sound, other: Sound, times: Array, heard: dict[str, _Heard], dimension: Dimension
) -> Difference:
    """Level counts only for factors of level, since a change of pitch moves it a little too."""
    first, second = heard[one.stimulus.name], heard[other.stimulus.name]
    apart = np.fmax(np.abs(first.pitch - second.pitch), 0.0)  # 0 where either is in doubt
    apart = _held(apart * (first.made_anew | second.made_anew))
    louder, level, level2 = np.zeros(len(times)), first.level, second.level
    if "lowpass" in _names(dimension):
        level, level2 = first.treble, second.treble
    if _names(dimension) & {"lowpass", *_OF_LEVEL} or _gains(one) != _gains(other):
        sounding = np.maximum(level, level2) > max(level.max(), level2.max()) - _QUIET
        louder = _held(np.where(sounding, np.abs(level - level2), 0.0))
    longer = np.diff(_new_times(other, times) - _new_times(one, times), prepend=0.0)
    peaks = one.measurement.measured_peak_s, other.measurement.measured_peak_s
    return Difference(
        float(apart.max(initial=0)),
        float(louder.max(initial=0)),
        float(np.abs(longer).sum()),
        0.0 if peaks[0] is None or peaks[1] is None else abs(peaks[1] - peaks[0]),
        (apart > _CENTS) | (louder > _DECIBELS) | (np.abs(longer) > 1e-5),
    )


def _made_anew(sound: Sound, times: Array) -> Array:
    """Elsewhere the samples are the recording's, and any difference in pitch is the tracker's."""
    zones = sound.stimulus.result.carrier.treatment.zones
    return np.ones(len(times), dtype=bool) if zones is None else within(times, zones)


def _gains(sound: Sound) -> object:
    return sound.stimulus.result.carrier.treatment.gains


def _new_times(sound: Sound, times: Array) -> Array:
    timing = sound.stimulus.result.carrier.timing
    if timing is None:
        return times
    return times + np.interp(times, timing.old, np.subtract(timing.new, timing.old))


def _at(sound: Sound, times: Array) -> _Heard:
    trace, new = sound.trace, _new_times(sound, times)
    intended = sound.stimulus.result.contour.at(trace.times)
    pitch = cents(np.where(trace.f0 > 0, trace.f0, np.nan))
    pitch[np.abs(pitch - cents(intended)) > 300] = np.nan  # the tracker's error, or warned of
    return _Heard(
        np.interp(new, trace.times, pitch),
        np.interp(new, trace.times, trace.level),
        np.interp(new, trace.times, trace.treble),
        _made_anew(sound, times),
    )


def _held(values: Array) -> Array:
    """At each frame, the greatest value that is kept up for _HELD frames around it."""
    edge, count = np.zeros(_HELD - 1), len(values)
    padded = np.concatenate([edge, values, edge])
    least = np.min([padded[at : at + count + len(edge)] for at in range(_HELD)], axis=0)
    return np.max([least[at : at + count] for at in range(_HELD)], axis=0)


def _warn_if_small(step: Difference, before: Sound, sound: Sound, dimension: Dimension) -> None:
    heard = step.cents >= _LEAST_CENTS or step.decibels >= _LEAST_DECIBELS
    said = any("the same as" in text or "MBROLA's" in text for text in sound.stimulus.warnings)
    if not heard and step.seconds < _LEAST_SECONDS and not said:
        sound.stimulus.warnings.append(
            f"the step of {dimension.title} from the stimulus before is too small to be heard"
        )


def _warn_if_misplaced(step: Difference, before: Sound, sound: Sound, dimension: Dimension) -> None:
    """A peak that is flat, or that a consonant outdoes, may not move as far as it was asked to."""
    for key in (key for key in dimension.keys if key.endswith("peak_time") and not step.seconds):
        levels = [each.stimulus.levels[key] for each in (before, sound)]
        numbers, unit = number_and_unit(levels)
        if not unit.startswith("ms"):
            continue
        asked = abs(float(numbers[levels[1]]) - float(numbers[levels[0]]))
        measured = 1000 * step.peak_seconds
        if abs(measured - asked) > max(2000 * _STEP + 1, 0.4 * asked):
            sound.stimulus.warnings.append(
                f"its peak lies {measured:.0f} ms from that of the step before, not {asked:g}; the "
                "place may have no clear peak, which `height` or `targets` can give it"
            )


def _warn_if_stray(where: Array, times: Array, sound: Sound, dimension: Dimension) -> None:
    if dimension.reach is None:
        return
    outside = _held((where & ~within(times, dimension.reach)).astype(float)) > 0
    if outside.any():
        remedy = ""
        if any(name.startswith("H.") and "_amp" in name for name in _names(dimension)):
            remedy = "; H.amp, or the edit height, moves an accent alone"
        sound.stimulus.warnings.append(
            f"{dimension.title} also changes the sound outside {dimension.place}, "
            f"{_in_words(_spans(outside, times), sound, with_times=False)}{remedy}"
        )


def _spans(flags: Array, times: Array) -> list[tuple[float, float]]:
    """The runs of flagged frames; gaps of up to 0.15 s, as a consonant makes them, are bridged."""
    spans: list[tuple[float, float]] = []
    for first, last in runs(flags):
        start, end = float(times[first]) - _STEP / 2, float(times[last - 1]) + _STEP / 2
        spans.append((spans.pop()[0] if spans and start - spans[-1][1] < 0.15 else start, end))
    return spans


def _in_words(spans: Spans, sound: Sound, *, with_times: bool = True) -> str:
    if not spans:
        return "and no stretch differs clearly"
    result, words = sound.stimulus.result, []
    for word in result.utterance.words:
        edges = np.array(word[:2])
        start, end = result.carrier.timing.backward(edges) if result.carrier.timing else edges
        shared = sum(max(min(end, b) - max(start, a), 0) for a, b in spans)
        if shared > 0.025 and not is_silence(word.label):
            words.append(quoted(word.label))
    times = "from " + listed((f"{max(a, 0):.2f} to {b:.2f} s" for a, b in spans), 4)
    if not words:
        return times
    return f"{times}, in {listed(words, 8)}" if with_times else f"in {listed(words, 8)}"


def _size(steps: Sequence[Difference], dimension: Dimension) -> str:
    """The median step in each quantity that changes, and its range if that is wide."""
    names = _names(dimension)
    quantities = []
    if not names <= {"duration", "lowpass", *_OF_LEVEL}:
        quantities.append(([step.cents / 100 for step in steps], "st", 2))
    if any(name.endswith(("peak_time", "peak_pos", "STARTIME", "Ta")) for name in names):
        quantities.append(([1000 * step.peak_seconds for step in steps], "ms of the peak", 0))
    if any(step.seconds for step in steps):
        quantities.append(([1000 * step.seconds for step in steps], "ms of duration", 0))
    if any(step.decibels for step in steps):
        unit = "dB of treble" if "lowpass" in names else "dB"
        quantities.append(([step.decibels for step in steps], unit, 1))
    parts = []
    for values, unit, digits in quantities:
        low, middle, high = (f"{x:.{digits}f}" for x in np.percentile(values, [0, 50, 100]))
        parts.append(f"{middle} {unit}" + ("" if low == high else f" ({low} to {high})"))
    return " and ".join(parts) or "nothing"
