"""From F0 to RFC events and HLCB labels."""

from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.contour import Array, Contour
from ...core.scales import ratio_of, semitones
from ...core.shapes import s_curve
from ...core.tilt import EVENT_TIER, TILT_TIER, Event, event_tier
from ...structure.speech import Phrase, Speech
from ..base import Example, Findings, Labels, Tune
from ..learning.fitting import least_squares
from ..learning.measuring import breath_groups

_STEP = 0.01
_SHORTEST, _LONGEST, _LONGEST_CONNECTION = 5, 40, 300  # in steps
_EVENT_COST = 8.0  # the squared error, in semitones over steps, that an event must save
_MOST_REFINED = 60  # knots; a longer stretch keeps the times of the search
# A stretch is a list of kinds, "rise", "fall" or "connection", and one more knot time.
Shape = tuple[list[str], Array]


def analyze(example: Example) -> Findings:
    """Fit the labelled events if a person gave labels; else find the events, and label them."""
    speech, tune = example.speech, example.tune
    events: list[Event] = []
    labels: Labels = {}
    for phrase, measured in breath_groups(example):
        if tune.chosen:
            kinds, knots = _labelled(phrase, tune, measured)
        else:
            most_events = max(len(phrase.syllables) - 2, 1)  # the edges count too
            kinds, knots = _search(measured, most_events)
        found = _events(kinds, *_refined(kinds, knots, measured))
        events += found
        labels |= _hlcb(speech, found)
    tiers = [event_tier(events, EVENT_TIER), event_tier(events, TILT_TIER)]
    return Findings(tune if tune.chosen else Tune(labels, "tier"), tiers=tiers)


def _search(measured: Contour, most_events: int) -> Shape:
    """The cheapest run of elements through points of the contour, by dynamic programming."""
    steps = max(round((measured.times[-1] - measured.times[0]) / _STEP), 1)
    grid = np.linspace(measured.times[0], measured.times[-1], steps + 1)
    pitch = semitones(measured.at(grid))
    nearest = np.minimum(np.searchsorted(measured.times, grid), len(measured.times) - 1)
    weight = np.where(measured.times[nearest] - grid < _STEP, 1.0, 0.05)
    # costs[kind, end, length - 1]
    costs = np.full((3, steps + 1, min(steps, _LONGEST_CONNECTION)), np.inf)
    for length in range(1, costs.shape[2] + 1):
        windows = sliding_window_view(pitch, length + 1)
        weights = sliding_window_view(weight, length + 1)
        change, x = windows[:, -1] - windows[:, 0], np.linspace(0, 1, length + 1)
        rest = windows - windows[:, :1]
        costs[2, length:, length - 1] = (weights * (rest - np.outer(change, x)) ** 2).sum(1)
        if _SHORTEST <= length <= _LONGEST:
            error = (weights * (rest - np.outer(change, s_curve(x))) ** 2).sum(1)
            costs[0, length:, length - 1] = np.where(change >= 0, error, np.inf)
            costs[1, length:, length - 1] = np.where(change <= 0, error, np.inf)
    penalty = _EVENT_COST
    while True:
        kinds, knots = _cheapest(costs, penalty)
        count = sum(k == "rise" or (k == "fall" and j != "rise") for j, k in pairwise(["", *kinds]))
        if count <= most_events or penalty > 1e6:
            return kinds, grid[knots]
        penalty *= 2


def _cheapest(costs: Array, penalty: float) -> tuple[list[str], list[int]]:
    # Rows: the kind that comes; columns: the kind before. A fall after a rise is the same event.
    small = penalty / 4
    moves = np.array([[penalty] * 3, [small, penalty, penalty], [small, small, np.inf]])
    count = costs.shape[1]
    best, lengths = np.zeros((3, count)), np.zeros((3, count), dtype=int)
    entry = np.empty((3, count))
    entry[:, 0] = penalty, penalty, 0.0
    for end in range(1, count):
        reach = min(end, costs.shape[2])
        totals = costs[:, end, :reach] + entry[:, end - reach : end][:, ::-1]
        best[:, end], lengths[:, end] = totals.min(1), totals.argmin(1) + 1
        entry[:, end] = (moves + best[:, end]).min(1)
    kinds, knots = [], [count - 1]
    kind = int(best[:, -1].argmin())
    while knots[-1]:
        kinds.append(("rise", "fall", "connection")[kind])
        knots.append(knots[-1] - int(lengths[kind, knots[-1]]))
        kind = int((moves[kind] + best[:, knots[-1]]).argmin())
    return kinds[::-1], knots[::-1]


def _labelled(phrase: Phrase, tune: Tune, measured: Contour) -> Shape:
    """The elements that the labels rewrite to, each peak at its syllable's F0 extreme."""
    start, end = measured.times[0], measured.times[-1]
    anchors: list[tuple[float, str, str]] = []
    for syllable in phrase.syllables:
        for label in tune.labels.get(syllable.index, ()):
            near = np.linspace(syllable.start, syllable.end, 21)[1:-1]
            if label[0] == "H":
                anchors.append((near[measured.at(near).argmax()], "rise", "fall"))
            elif label[0] == "L":
                anchors.append((near[measured.at(near).argmin()], "fall", "rise"))
            elif label == "Bi":
                anchors.append((syllable.start, "", "rise"))
            elif label == "B":
                anchors.append((syllable.end, "rise", ""))
    inside = [(min(max(time, start), end), to, away) for time, to, away in sorted(anchors)]
    kinds, knots = list[str](), [start]
    for (left, _, after), (right, before, _) in pairwise([(start, "", ""), *inside, (end, "", "")]):
        share = min(0.14, (right - left) / 2.5)
        connection_end = right - share if before else right
        steps = (after, left + share), ("connection", connection_end), (before, right)
        for kind, time in steps:
            if kind and time > knots[-1] + 1e-4:
                if kind == "connection" and kinds[-1:] == [kind]:
                    del kinds[-1], knots[-1]
                kinds.append(kind)
                knots.append(time)
    return kinds, np.array(knots)


def _refined(kinds: list[str], knots: Array, measured: Contour) -> tuple[Array, Array]:
    """Knot times and F0s that fit best. For given times the F0s are a linear problem."""
    from scipy.linalg import solveh_banded

    straight = np.array([kind == "connection" for kind in kinds])
    count = len(knots)

    def solve(times: Array) -> tuple[Array, Array]:
        position = np.interp(measured.times, times, np.arange(count))
        left = np.minimum(position.astype(int), count - 2)
        share = np.where(straight[left], position - left, s_curve(position - left))

        def total(of_left: Array, of_right: Array) -> Array:
            return np.bincount(left, of_left, count) + np.bincount(left + 1, of_right, count)

        pull = 0.05  # towards the measured F0, for a knot in an unvoiced gap
        bands = [total(0 * share, share * (1 - share)), total((1 - share) ** 2, share**2) + pull]
        sums = total((1 - share) * measured.f0, share * measured.f0) + pull * measured.at(times)
        f0 = solveh_banded(np.array(bands), sums)
        f0 = np.clip(f0, 0.9 * measured.f0.min(), 1.1 * measured.f0.max())
        return f0, f0[left] * (1 - share) + f0[left + 1] * share - measured.f0

    for _ in range(2 if 2 < count <= _MOST_REFINED else 0):
        gaps = np.diff(knots)
        bounds = list(zip(knots[1:-1] - 0.4 * gaps[:-1], knots[1:-1] + 0.4 * gaps[1:]))
        first, last = knots[0], knots[-1]
        inner = least_squares(
            lambda x: solve(np.r_[first, x, last])[1],  # noqa: B023
            knots[1:-1],
            bounds,
            steps=8,
        )
        knots = np.r_[first, inner, last]
    return knots, solve(knots)[0]


def _events(kinds: list[str], times: Array, f0: Array) -> list[Event]:
    """A rise and the fall after it are one event; Tilt's names mark the edges of the phrase."""
    times, f0 = times.round(4), f0.round(1)
    events = []
    for at, (before, after) in enumerate(pairwise(["", *kinds, ""])):
        rises, falls = before == "rise", after == "fall"
        rise = (f0[at] - f0[at - 1], times[at] - times[at - 1]) if rises else (0, 0)
        fall = (f0[at] - f0[at + 1], times[at + 1] - times[at]) if falls else (0, 0)
        time = float(times[at])
        if not before:  # a point tier holds one label at a time, so an edge stands just outside
            start = time - 0.0005 if falls else time
            events.append(Event("phrase_start", round(start, 4), float(f0[at])))
        if rises or falls:
            events.append(
                Event("a", time, float(f0[at]), *(round(float(x), 4) for x in rise + fall))
            )
        if not after:
            end = time + 0.0005 if rises else time
            events.append(Event("phrase_end", round(end, 4), float(f0[at])))
    return events


def _semitones(event: Event, amplitude: float) -> float:
    return semitones(event.f0 / (event.f0 - amplitude))


def _hlcb(speech: Speech, events: list[Event]) -> Labels:
    """Name each movement of over a semitone by its shape, height and place."""
    start, end = events[0].time, events[-1].time
    labels: Labels = {}
    previous_peak, trough = 0.0, None
    moving = [event for event in events if event.name == "a"]
    for event, following in pairwise([*moving, None]):
        assert event
        rise, fall = _semitones(event, event.rise_amp), _semitones(event, event.fall_amp)
        syllable, label = speech.syllable_at(event.time), "H"
        if max(rise, fall) < 1 or event is trough:
            continue
        if not event.fall_dur and end - event.time < 0.03:
            syllable, label = speech.syllable_at(end, closing=True), "B"
        elif not event.fall_dur and event.time - event.rise_dur - start < 0.03:
            syllable, label = speech.syllable_at(start), "Bi"
        elif (
            not event.rise_dur
            and following
            and not following.fall_dur
            and following.time - following.rise_dur - event.time - event.fall_dur < 0.03
        ):
            syllable, label = (
                speech.syllable_at(event.time + event.fall_dur),
                "La" if fall > 4 else "L",
            )
            trough = following
        else:
            late = event.time > syllable.start + 0.8 * (syllable.end - syllable.start)
            lower = event.f0 < previous_peak * ratio_of(-1)
            if lower:
                label += "d"
            if late and rise >= 1:
                label += "l"
            if rise > 9:
                label += "e"
            previous_peak = event.f0
        held = labels.setdefault(syllable.index, [])
        if label[0] == "B" or not any(other[0] in "HL" for other in held):
            held.append(label)
    return labels
