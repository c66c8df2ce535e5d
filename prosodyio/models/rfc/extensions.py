"""Our additions to Taylor's rules, as named steps that `synthesis` applies.

The first part holds under `literal=yes` too: what a user asks for by name (our labels, `H.amp`),
and two limits without which a contour could not be spoken. The second part adapts a tune to the
speech, so that it can be heard; `literal=yes` leaves it out. Times are in seconds.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, NamedTuple

from ...core.scales import ratio_of, shift
from ...structure.speech import Syllable
from ...structure.voicing import PhraseVoicing, voice_needed_s
from ..config.audibility import MIN_RISE_ST
from ..config.parameters import AUTO, Parameters, Values
from ..default_scaling import Downtrend
from . import rules
from .parameters import entry_names
from .rules import Anchor, Breakpoint, Element, Layout, RangedPhrase

_MAX_MEAN_SPEED_ST_PER_S = 220.0  # of one element
_MAX_MOVEMENT_ST = 120.0  # keeps the reach of a very long element finite
_LEVEL_CHANGE_S = 0.1  # the length of a movement to a level, for which the table has none
_SCOOP_LEAD_S = 0.02  # the low of Hs comes at least so long before the vowel
_UNACCENTED_TAIL_S = 0.35  # the tail of a phrase with no accent
_LEVEL_TAIL_ENTRY_S = 0.02  # the movement into a tail that is already on its level
_MIN_FALL_S = 0.05  # is left after a last peak whose place the user set
_MAX_LOW_TAIL_ST = 1.5  # above the bottom of the range, where a low tail starts
_UPPER_LEVEL_SHARE = 0.6  # of an H: the height of a high tail after a low accent
_DOWNSTEP_LIMIT_SHARE = 0.3  # of an H: the height that a series of downsteps approaches
_MAX_DOWNSTEP_RATIO = 0.99  # of an Hd's F0 to that of the peak before

DOWNTREND = Downtrend(register=(2.2, 0.1), accent=(0.55, 0.6), focus=0.95)

Level = Literal["bottom", "middle", "upper", "last peak", "same"]
TAIL_LEVELS: dict[str, Level] = {"Cl": "bottom", "Cm": "middle", "Ch": "upper"}


@dataclass(slots=True, eq=False)
class LevelElement(Element):
    """An element of one of our labels, which ends on a level instead of having an amplitude."""

    level: Level = "same"


class Peak(NamedTuple):
    """The F0 of a high accent, and its height above the baseline."""

    f0: float
    height_hz: float


class Scaling:
    """How far the F0 of a phrase has got, from left to right, and what our steps remember of it.

    The paper knows only the end of the element before. We also keep a *baseline*: the declining
    line on which the accents stand.

    Attributes:
        time, f0: Where the next element starts.
        breakpoints: The ends of the elements so far.
        last_peak: What the next Hd steps down from.
        first_peak: What the first Hd of the next phrase steps down from.
        foot_hz: Where the latest H began to rise.
        at_bottom: Whether F0 has left the baseline for the bottom of the range.
    """

    def __init__(
        self,
        layout: Layout,
        phrase: RangedPhrase,
        parameters: Parameters,
        start_hz: float,
        last_peak: Peak | None,
    ) -> None:
        self.layout, self.phrase, self.parameters = layout, phrase, parameters
        self.table = with_register(parameters.at(layout.phrase.syllables[0]))
        self.time, self.f0 = layout.anchors[0].time, start_hz
        self.breakpoints = [Breakpoint(layout.phrase.start, start_hz, straight=True)]
        self.last_peak = last_peak
        self.first_peak: Peak | None = None
        self.foot_hz = start_hz
        self.at_bottom = False
        self._baseline_time, self._baseline_hz = self.time, start_hz

    def baseline(self, time: float) -> float:
        """The F0 of the baseline at a time."""
        seconds = time - self._baseline_time
        hz = rules.decline(self._baseline_hz, seconds, self.phrase, self.table)
        return max(hz, self.phrase.min_hz)

    def hold_until(self, time: float) -> None:
        """Keep F0 level, as at the unvoiced edges of the phrase."""
        self._add_breakpoint(Breakpoint(time, self.f0, straight=True))

    def advance(self, element: Element, end_hz: float) -> None:
        """Move on to the end of an element."""
        if _falls_to_bottom(element, self.layout):
            self.at_bottom = True
        elif element.label != "C" and not isinstance(element, LevelElement):
            self._remember(element, end_hz)
        self._add_breakpoint(Breakpoint(element.end, end_hz, element.kind == "connection"))

    def _add_breakpoint(self, point: Breakpoint) -> None:
        if point.time > self.breakpoints[-1].time + rules.EPSILON_S:
            self.breakpoints.append(point)
        self.time, self.f0 = max(self.time, point.time), point.f0

    def _remember(self, element: Element, end_hz: float) -> None:
        """Note each peak, and move the baseline with each element that leaves it for good."""
        if _rises_to_peak(element):
            self.at_bottom, self.foot_hz = False, self.f0
            self.last_peak = self._peak_for_downstep(element, end_hz)
            self.first_peak = self.first_peak or self.last_peak
        elif element.label[0] == "L" and element.kind == "fall":
            self.at_bottom = False
        elif not (_steps_down_by_ratio(element, self.parameters) or _is_sized_by_h_amp(element)):
            self._baseline_time, self._baseline_hz = element.end, end_hz
            if element.label[0] in "HL":  # the baseline goes on declining under an accent
                self._baseline_time = self.breakpoints[-2:][0].time

    def _peak_for_downstep(self, rise: Element, peak_hz: float) -> Peak:
        """A size that is set on one accent does not carry over to the Hd accents after it."""
        baseline = self.baseline(rise.end)
        if _has_own_size(rise, self.parameters):
            usual = replace(rise, table=with_h_amp(self.parameters.values))
            peak_hz = rules.add_amplitude(baseline, usual)
        height_hz = (peak_hz - baseline) / _prominence(rise, self.parameters)
        return Peak(baseline + height_hz, height_hz)


# A scaling step is given the F0 at which an element would end, and returns the F0 that it wants.
ScalingStep = Callable[[float, Element, Scaling], float]


def _rises_to_peak(element: Element) -> bool:
    is_rise_of_h = element.label[0] == "H" and element.kind == "rise"
    return is_rise_of_h and not isinstance(element, LevelElement)


def _falls_from_peak(element: Element, layout: Layout) -> bool:
    is_fall_of_h = element.label[0] == "H" and element.kind == "fall"
    return is_fall_of_h and not _falls_to_bottom(element, layout)


def _falls_to_bottom(element: Element, layout: Layout) -> bool:
    if isinstance(element, LevelElement):
        return element.level == "bottom"
    return rules.has_final_lowering(element, layout)


def _height(element: Element, label: str, foot_hz: float) -> float:
    """The Hz by which the table would make `label` rise, in the place of an element."""
    rise = Element("rise", label, element.syllable, element.table, element.duration)
    return rules.add_amplitude(foot_hz, rise) - foot_hz


# Part 1: with literal=yes too


def with_h_amp(table: Values) -> Values:
    """`H.amp`, if set, stands for both amplitudes of H, so that one number sizes an accent."""
    size = table["H.amp"]
    return table if size == AUTO else table | {"H.rise_amp": size, "H.fall_amp": size}


def with_register(table: Values) -> Values:
    """`register_height` scales how high the baseline starts, and how far it declines."""
    factor = table["register_height"]
    if factor == 1:
        return table
    names = ("start", "C.fall_amp")
    return table | {
        name: table[name]._replace(amount=factor * table[name].amount) for name in names
    }


def add_leading_targets(layout: Layout) -> None:
    """The features s, t, p and f put a target before the accent's own.

    The paper's accents have one target each, so they cannot keep ToBI's L+H*, L*+H and H+!H*
    apart from H*, nor hold an L* low.
    """
    accents = layout.anchors[1:]
    del layout.anchors[1:]
    for accent in accents:
        layout.nucleus = _with_leading_target(accent)
        layout.anchors += layout.nucleus


def _with_leading_target(accent: Anchor) -> list[Anchor]:
    first = accent.before[0]
    label, syllable = first.label, first.syllable
    vowel, rise_start = syllable.vowel_start, accent.time - first.duration

    def to_level(kind: rules.Kind, level: Level) -> list[Element]:
        seconds = 0.0 if kind == "connection" else _LEVEL_CHANGE_S
        return [LevelElement(kind, label, syllable, first.table, seconds, level=level)]

    if "f" in label:  # flat: low through the vowel, in the place of the fall and the rise
        low = Anchor(vowel, to_level("fall", "bottom"), to_level("connection", "same"))
        return [low, Anchor(syllable.vowel_end, after=accent.after[1:])]
    if "t" in label:  # trailing: low up to the middle of the syllable
        trough = min(syllable.middle, accent.time)
        low = Anchor(min(vowel, trough), to_level("fall", "bottom"), to_level("connection", "same"))
        lead = [low, Anchor(trough)]
    elif "s" in label:  # scooped: low just before the vowel
        lead = [Anchor(min(vowel - _SCOOP_LEAD_S, rise_start), to_level("fall", "bottom"))]
    elif "p" in label:  # plateau: as high as the last peak, up to the syllable
        lead = [Anchor(min(syllable.start, rise_start), to_level("rise", "last peak"))]
    else:
        return [accent]
    first.duration = accent.time - lead[-1].time
    return [*lead, accent]


def tail_element(label: str, syllable: Syllable, table: Values) -> LevelElement:
    """The movement to the level of Cl, Cm or Ch."""
    return LevelElement("rise", label, syllable, table, _LEVEL_CHANGE_S, level=TAIL_LEVELS[label])


def add_tail(layout: Layout, tail: LevelElement, latest_start: float) -> None:
    """Cl, Cm or Ch takes the place of the last accent's second half, and holds its level.

    They say ToBI's phrase accents; in the paper only an Hd ends low, and nothing stays high. In a
    phrase with no accent, the tail starts shortly before the end, and by `latest_start`.
    """
    if not layout.nucleus:
        start = min(latest_start, max(layout.phrase.end - _UNACCENTED_TAIL_S, layout.phrase.start))
        layout.anchors.append(Anchor(max(start, layout.anchors[-1].time)))
    last = layout.anchors[-1]
    if last.after and last.after[0].kind == "fall":
        tail.kind, tail.duration = "fall", last.after[0].duration
    last.after = [tail]
    if tail.level != "bottom":
        last.after.append(replace(tail, kind="connection", duration=0.0, level="same"))


def keep_anchors_in_order(layout: Layout) -> list[Anchor]:
    """No anchor may pass the one before it, or the end of its phrase. Returns those that moved."""
    moved = []
    for left, anchor in pairwise(layout.anchors):
        time = min(max(anchor.time, left.time), layout.closing.time)
        if abs(time - anchor.time) > 0.001:
            moved.append(anchor)
        anchor.time = time
    return moved


def reach_level(end_hz: float, element: Element, scaling: Scaling) -> float:
    """The elements of our labels end on their levels."""
    if not isinstance(element, LevelElement):
        return end_hz
    if element.level == "bottom":
        return scaling.phrase.min_hz
    baseline = scaling.baseline(element.end)
    height = _height(element, "H", baseline)
    falls = element.kind == "fall"
    if element.level == "last peak":
        return scaling.last_peak.f0 if scaling.last_peak else baseline + height
    if element.level == "upper" and not falls:
        return max(scaling.f0, baseline + _UPPER_LEVEL_SHARE * height)
    if element.level == "middle":  # halfway to the bottom, in semitones
        top = scaling.f0 if falls else baseline + height
        return (scaling.phrase.min_hz * top) ** 0.5
    return scaling.f0


def stand_peak_on_baseline(end_hz: float, element: Element, scaling: Scaling) -> float:
    """A peak is no lower for rising from the bottom, and no higher for following a plateau."""
    if _rises_to_peak(element) and _starts_off_baseline(element, scaling):
        return rules.add_amplitude(scaling.baseline(element.end), element)
    return end_hz


def _starts_off_baseline(rise: Element, scaling: Scaling) -> bool:
    return scaling.at_bottom or not {"s", "t", "p"}.isdisjoint(rise.label)


def _foot_of(rise: Element, scaling: Scaling) -> float:
    """The F0 from which the height of a peak counts."""
    return scaling.baseline(rise.end) if _starts_off_baseline(rise, scaling) else scaling.f0


def size_one_accent(end_hz: float, element: Element, scaling: Scaling) -> float:
    """`H.amp` on one word is that accent's size whatever its features, as a continuum needs."""
    own = scaling.parameters.local.get(element.syllable.index, {})
    if _rises_to_peak(element) and "H.amp" in own:
        foot = _foot_of(element, scaling)
        return foot + _height(element, "H", foot)
    return end_hz


def fall_back_to_foot(end_hz: float, element: Element, scaling: Scaling) -> float:
    """An accent that `H.amp` sizes falls to where it began, so that its size moves nothing else."""
    if _is_sized_by_h_amp(element) and _falls_from_peak(element, scaling.layout):
        return min(scaling.foot_hz, scaling.f0)
    return end_hz


def _is_sized_by_h_amp(element: Element) -> bool:
    return element.label[0] == "H" and element.table["H.amp"] != AUTO


def _has_own_size(element: Element, parameters: Parameters) -> bool:
    own = parameters.local.get(element.syllable.index, {})
    return "H.rise_amp" in own or "H.amp" in own


def scale_by_prominence(end_hz: float, element: Element, scaling: Scaling) -> float:
    """`prominence` scales the height of a peak, which then falls back to the baseline."""
    prominence = _prominence(element, scaling.parameters)
    if prominence != 1 and _rises_to_peak(element):
        foot = _foot_of(element, scaling)
        return foot + prominence * (end_hz - foot)
    if prominence != 1 and _falls_from_peak(element, scaling.layout):
        return min(scaling.baseline(element.end), scaling.f0)
    return end_hz


def _prominence(element: Element, parameters: Parameters) -> float:
    """An accent whose size the user has set, by `H.amp` or on its own word, keeps that size."""
    is_sized = _is_sized_by_h_amp(element) or _has_own_size(element, parameters)
    return 1.0 if is_sized else float(element.table["prominence"])


def limit_speed(start_hz: float, end_hz: float, seconds: float) -> float:
    """An element that crowding has shortened stops short of its end, rather than jump there."""
    reach = ratio_of(min(_MAX_MEAN_SPEED_ST_PER_S * seconds, _MAX_MOVEMENT_ST))
    return min(max(end_hz, start_hz / reach), start_hz * reach)


_SIZING: tuple[ScalingStep, ...] = (
    reach_level,
    stand_peak_on_baseline,
    size_one_accent,
    fall_back_to_foot,
)
LITERAL_SCALING = (*_SIZING, scale_by_prominence)


# Part 2: left out with literal=yes


def fit_timing_to_voice(
    layout: Layout, tail: LevelElement | None, voicing: PhraseVoicing, parameters: Parameters
) -> None:
    """Lay a phrase out over its voiced part, since a movement elsewhere cannot be heard."""
    move_edges_into_voice(layout, voicing)
    move_peaks_into_voice(layout, voicing, parameters)
    add_leading_targets(layout)
    if tail:
        add_tail(layout, tail, latest_start=voicing.before_end(_UNACCENTED_TAIL_S))
    if layout.nucleus:
        leave_time_for_ending(layout, voicing, parameters)


def move_edges_into_voice(layout: Layout, voicing: PhraseVoicing) -> None:
    """Bi starts where the voice does, and the ending is over by the end of the last sonorant."""
    opening = layout.anchors[0]
    if any(element.label == "Bi" for element in opening.after):
        opening.time = voicing.start
    layout.closing.time = voicing.end


def move_peaks_into_voice(layout: Layout, voicing: PhraseVoicing, parameters: Parameters) -> None:
    """A peak or trough keeps within the voice of its syllable, unless it is meant to be late."""
    for accent in layout.anchors[1:]:
        label, syllable = accent.before[0].label, accent.before[0].syllable
        is_late = "l" in label or "t" in label
        if not is_late and _may_move_peak(label, parameters):
            accent.time = voicing.inside(syllable, accent.time)


def leave_time_for_ending(layout: Layout, voicing: PhraseVoicing, parameters: Parameters) -> None:
    """The last accent comes earlier, if the movements after it would not fit into the voice."""
    accent, last = layout.nucleus[0].before[0], layout.nucleus[-1]
    if not _may_move_peak(accent.label, parameters):
        fall_end = min(last.time + _MIN_FALL_S, layout.phrase.end)
        layout.closing.time = max(layout.closing.time, fall_end)
        return
    level_tail = "Ch" if accent.label[0] == "H" else "Cl"  # it stays on the accent's own level
    movements = [
        element
        for element in last.after + layout.closing.before
        if element.label != level_tail and not _holds_level(element)
    ]
    times = [anchor.time for anchor in layout.nucleus]
    times = voicing.squeezed(accent.syllable, times, voice_needed_s(len(movements)))
    for anchor, time in zip(layout.nucleus, times):
        anchor.time = time
    if last.after and last.after[0].label == level_tail:  # leave its time to a final rise
        last.after[0].duration = min(last.after[0].duration, _LEVEL_TAIL_ENTRY_S)


def _holds_level(element: Element) -> bool:
    return isinstance(element, LevelElement) and element.level == "same"


def _may_move_peak(label: str, parameters: Parameters) -> bool:
    """Resolves `*.peak_pos=auto`: a peak stays put once an entry that places it is set."""
    return all(map(parameters.is_auto, entry_names(label, "peak_pos")))


def raise_start(
    start_hz: float, phrase: RangedPhrase, first_labels: Collection[str], table: Values
) -> float:
    """A marked phrase starts `start` above the minimum, unless its first word has Bi or Bb.

    The paper leaves that to Bi. Without one, a phrase lies on the bottom, with no room to fall.
    """
    if not phrase.marked or "Bi" in first_labels or "Bb" in first_labels:
        return start_hz
    amount, unit, _ = with_register(table)["start"]
    return min(shift(start_hz, amount, unit), phrase.max_hz)


def downstep_by_ratio(end_hz: float, element: Element, scaling: Scaling) -> float:
    """Each Hd shrinks from the peak before by the ratio `downstep`, towards a limit above zero.

    By the table, every Hd is as large as the last and ends lower, so a series runs out of room.
    """
    before = scaling.last_peak
    if not (
        before and _rises_to_peak(element) and _steps_down_by_ratio(element, scaling.parameters)
    ):
        return end_hz
    foot = _foot_of(element, scaling)
    limit = min(_DOWNSTEP_LIMIT_SHARE * _height(element, "H", foot), before.height_hz)
    height = limit + element.table["downstep"] * (before.height_hz - limit)
    peak_hz = min(foot + height, _MAX_DOWNSTEP_RATIO * before.f0)
    if element.label != "Hd":  # its other features add what they would add in the table
        peak_hz += _height(element, element.label, foot) - _height(element, "Hd", foot)
    return peak_hz


def _steps_down_by_ratio(element: Element, parameters: Parameters) -> bool:
    """Resolves `downstepped.rise_amp=auto`. An Hd whose size is set has that size instead."""
    return (
        element.label.startswith("Hd")
        and parameters.is_auto("downstepped.rise_amp")
        and not _has_own_size(element, parameters)
    )


def fall_back_to_baseline(end_hz: float, element: Element, scaling: Scaling) -> float:
    """Resolves `downstepped.fall_amp=auto`: an Hd that shrinks by ratio falls to the baseline.

    So does an accent that `H.amp` sizes. Neither then moves what follows it.
    """
    if not _falls_from_peak(element, scaling.layout):
        return end_hz
    by_ratio = _steps_down_by_ratio(element, scaling.parameters)
    if _is_sized_by_h_amp(element) or (
        by_ratio and scaling.parameters.is_auto("downstepped.fall_amp")
    ):
        return min(scaling.baseline(element.end), scaling.f0)
    return end_hz


def connect_to_baseline(end_hz: float, element: Element, scaling: Scaling) -> float:
    """A plain connection regains the baseline after a low target, unless the phrase ends low."""
    if element.label != "C":
        return end_hz
    ends_low = scaling.at_bottom and scaling.time >= scaling.layout.anchors[-1].time
    return scaling.phrase.min_hz if ends_low else scaling.baseline(element.end)


def leave_room_to_decline(end_hz: float, element: Element, scaling: Scaling) -> float:
    """Final lowering stops as far above the bottom as the rest will decline: no tail is flat."""
    layout, bottom = scaling.layout, scaling.phrase.min_hz
    if not (element in layout.anchors[-1].after and _falls_to_bottom(element, layout)):
        return end_hz
    final_rise_s = sum(rise.duration for rise in layout.closing.before)
    rest_s = max(layout.closing.time - element.end - final_rise_s, 0.0)
    declination_hz = bottom - rules.decline(bottom, rest_s, scaling.phrase, scaling.table)
    highest = min(bottom * ratio_of(_MAX_LOW_TAIL_ST), max(scaling.f0, bottom))
    return min(bottom + declination_hz, highest)


def widen_final_rise(end_hz: float, element: Element, scaling: Scaling) -> float:
    """Resolves `B.rise_amp=auto`: B is large enough to be heard, however high it starts."""
    if element.label == "B" and scaling.parameters.is_auto("B.rise_amp"):
        return max(end_hz, scaling.f0 * ratio_of(MIN_RISE_ST))
    return end_hz


ADAPTED_SCALING: tuple[ScalingStep, ...] = (
    *_SIZING,
    downstep_by_ratio,
    fall_back_to_baseline,
    scale_by_prominence,
    connect_to_baseline,
    leave_room_to_decline,
    widen_final_rise,
)
