"""Our additions to the paper's rules, as named steps.

`literal=yes` leaves out the steps of the first part. Those of the second part stay, since without
them some labels would have no contour, or an analysis could not be edited.
"""

import random
from collections.abc import Callable, Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

from ...core.scales import ratio_of, semitones
from ...structure.sentences import (
    TAG,
    default_accents,
    default_ending,
    group_into_sentences,
    is_focus,
    opens_sentence,
    phrase_type,
)
from ...structure.speech import Phrase, Speech, Syllable
from ...structure.tobi import Melody
from ...structure.voicing import PhraseVoicing, voice_needed_s
from ..base import Labels
from ..config.audibility import MIN_RISE_ST
from ..config.parameters import Parameters, Values
from ..default_scaling import (
    Downtrend,
    scaled_values,
    with_voice_speed,
)
from . import rules
from .rules import MIN_SEGMENT_S, Knot, Knots, Plan, PlannedAccent

RISE_LABELS = frozenset({"rise", "continuation"})

_TOBI_ENDINGS = {
    "L-H%": ("continuation",),
    "H-L%": ("high",),
    "!H-L%": ("high",),
    "H-H%": ("high", "rise"),
    "!H-H%": ("high", "rise"),
}
# Heights of ToBI's accents, as shares of the way from the prehead to the first peak.
_RAISED_HEIGHT = 1.25  # of L+H*
_DOWNSTEP_FLOOR = 0.3  # each !H* comes nearer to this
_DOWNSTEP_RATIO = 0.6  # and keeps this much of its distance
_MAX_PREHEAD_OVER_PEAK = 0.95

DOWNTREND = Downtrend(register=(1.6, 0.4), accent=(1.0, 1.3), focus=0.8)
_NUMBER_EXPONENT = 0.15  # a small ratio of prominences is a large one of peaks

_P1_RANGE_S = (0.1, 0.3)
_P2_RANGE_S = (0.12, 0.3)
_MIN_AUTO_RISE_ST = 1.5 * MIN_RISE_ST
_MAX_FALL_ST_PER_S = 90.0  # of the fall before a rise
_LATE_RISE_S = 0.2  # the length of a rise that comes only at the very end
_MIN_FALL_RISE_S = 0.2  # with less after the last peak, a question rises from the peak itself
_MAX_SAG = 0.9  # the F0 at the start of a late rise is at least this share of the foot's
_MIN_PEAK_ST = 1.0  # above its foot


# Part 1: left out by `literal=yes`


def sentence_type_labels(speech: Speech, parameters: Parameters) -> Labels:
    """A prominence on each default accent, and an ending that suits each kind of phrase.

    The paper has no rules for text. A yes/no question rises from its last accent, which has a
    peak only after text analysis, and a phrase that does not end its sentence gets
    `continuation`, or `high` where `default_ending` has no rise. A tag has no peak.
    """
    labels: Labels = {}
    numbers = _default_prominences(speech, parameters)
    for phrase in speech.phrases:
        kind, accents = phrase_type(speech, phrase), _default_accents(speech, phrase)
        if kind == TAG:
            continue
        labels |= {
            syllable.index: [f"{numbers.get(syllable.index, 1):.3g}"] for syllable in accents
        }
        if (
            speech.has_text_analysis
            and parameters["graded"] == "yes"
            and parameters.is_auto("style")
        ):
            # Only a sentence's first accent is a step: after a few more, none could be heard.
            for syllable in accents[opens_sentence(speech, phrase) : -1]:
                labels[syllable.index].append("peak")
        last = phrase.syllables[-1].index
        if kind == "yesno" and speech.has_text_analysis:
            labels.setdefault(last, []).extend(["high", "rise"])
        elif kind == "yesno":
            del labels[accents[-1].index]
            labels.setdefault(last, []).append("rise")
        elif kind == "nonterminal":
            has_focus = is_focus(speech.words[accents[-1].word])  # whose peak must fall
            rises = has_focus or default_ending(speech, phrase) == "L-H%"
            labels.setdefault(last, []).append("continuation" if rises else "high")
    return labels


def _default_accents(speech: Speech, phrase: Phrase) -> list[Syllable]:
    """From a phrase's first word in focus on, if it has one, since no peak passes the first."""
    accents = default_accents(phrase)
    in_focus = (at for at, s in enumerate(accents) if is_focus(speech.words[s.word]))
    return accents[next(in_focus, 0) :]


def _default_prominences(speech: Speech, parameters: Parameters) -> dict[int, float]:
    """The numbers for the graded accents of text analysis; without it, none.

    The first of a sentence is 1, so that it lies on `peak`. So is one in focus.
    """
    if not speech.has_text_analysis:
        return {}
    values, numbers = scaled_values(speech, parameters, DOWNTREND), {}
    for phrases in group_into_sentences(speech):
        accents = [syllable for phrase in phrases for syllable in default_accents(phrase)]
        first = values[accents[0].index]["prominence"]
        for syllable in accents:
            if not is_focus(speech.words[syllable.word]):
                ratio = values[syllable.index]["prominence"] / first
                numbers[syllable.index] = ratio**_NUMBER_EXPONENT
    return numbers


def default_values(speech: Speech, parameters: Parameters) -> dict[int, Values]:
    """The default tune's registers, and a `peak` of its own for each phrase with a focus."""
    scaled, values = scaled_values(speech, parameters, DOWNTREND), {}
    tail, peak = parameters["tail"], parameters["peak"]
    for phrase in speech.phrases:
        first = _default_accents(speech, phrase)[0]
        own = {"register_height": scaled[default_accents(phrase)[0].index]["register_height"]}
        if is_focus(speech.words[first.word]):
            own["peak"] = round(tail + scaled[first.index]["prominence"] * (peak - tail), 1)
        values[first.index] = own
    return with_voice_speed(values)


def with_register(values: Values, register: float) -> Values:
    """The values with the prehead so many times as far above the tail, but under the first peak."""
    if register == 1:
        return values
    tail, prehead = values["tail"], values["prehead"]
    highest = max(_MAX_PREHEAD_OVER_PEAK * values["peak"], prehead)
    return values | {"prehead": min(tail + register * (prehead - tail), highest)}


def tobi_labels(
    speech: Speech, tones: Labels, parameters: Parameters, say_nearest: Callable[[str, str], None]
) -> Labels:
    """The labels nearest to ToBI tones, so that downstep and the boundary tones can be heard."""
    labels: Labels = {}
    is_first = True
    for phrase in speech.phrases:
        melody, height = Melody.of(phrase, tones), 1.0
        values = parameters.at(phrase.syllables[0])
        if tobi_style(parameters) != values["style"]:
            labels[phrase.syllables[0].index] = ["spontaneous"]
        foot = min(values["prehead"] / values["peak"], _MAX_PREHEAD_OVER_PEAK)
        for syllable, tone in melody.accents:
            if tone.endswith("L*"):
                say_nearest(tone, "no accent")
                continue
            if tone not in ("H*", "!H*"):
                nearest = "a higher H*" if tone == "L+H*" else "H*"
                say_nearest(tone, "!H*" if "!" in tone else nearest)
            if "!" in tone and is_first:
                say_nearest(f"{tone} as the first accent", "H*")
            is_first = False
            height = _tobi_height(tone, height)
            prominence = foot + height * (1 - foot)
            labels.setdefault(syllable.index, []).append(f"{prominence:.3g}")
        if ending := _tobi_ending(melody, say_nearest):
            labels.setdefault(phrase.syllables[-1].index, []).extend(ending)
    return labels


def tobi_style(parameters: Parameters) -> str:
    """Resolves `style=auto` for a ToBI tune, whose accents are peaks and not steps."""
    return "spontaneous" if parameters.is_auto("style") else parameters["style"]


def _tobi_height(tone: str, previous: float) -> float:
    if "!" in tone:
        return _DOWNSTEP_FLOOR + _DOWNSTEP_RATIO * (previous - _DOWNSTEP_FLOOR)
    return _RAISED_HEIGHT if tone == "L+H*" else 1.0


def _tobi_ending(melody: Melody, say_nearest: Callable[[str, str], None]) -> Sequence[str]:
    ending = _TOBI_ENDINGS.get(melody.ending, ())
    ends_low = not melody.accents or melody.accents[-1][1].endswith("L*")
    if ends_low and "high" in ending:  # there is no peak to stay on
        if not melody.rises:
            say_nearest(f"{melody.ending} after a low pitch", "H-H%")
        return ("rise",)
    if melody.tail == "!H":
        say_nearest(melody.ending, melody.ending[1:])
    return ending


def lower_prehead(values: Values, first_peak: float, peak: float) -> Values:
    """In a later phrase of a sentence, the prehead sinks towards the tail as its `peak` has."""
    tail = values["tail"]
    if peak >= first_peak or first_peak <= tail:
        return values
    share = max(peak - tail, 0) / (first_peak - tail)
    return values | {"prehead": tail + share * (values["prehead"] - tail)}


def resolve_rise(values: Values, parameters: Parameters) -> float:
    """Resolves `rise=auto`: the rise of a narrow voice is made large enough to be heard."""
    if parameters.is_auto("rise"):
        return max(values["rise"], ratio_of(_MIN_AUTO_RISE_ST))
    return values["rise"]


def resolve_peak_time(
    time: float,
    syllable: Syllable,
    voice: PhraseVoicing,
    ending: Collection[str] | None,
    parameters: Parameters,
) -> float:
    """Resolves `peak_pos=auto`: a peak moves into its syllable's voice, where it can be heard.

    A phrase's last peak, which is given the labels of the `ending`, also leaves time for that.
    """
    if not parameters.is_auto("peak_pos"):
        return time
    time = voice.inside(syllable, time)
    if ending is None:
        return time
    falls, rises = "high" not in ending, not RISE_LABELS.isdisjoint(ending)
    return voice.squeezed(syllable, [time], voice_needed_s(falls + rises))[0]


def syllable_durations(speech: Speech, syllable: Syllable, peak: float) -> tuple[float, float]:
    """P1 starts with the accented syllable, and P2 ends in the middle of the next vowel.

    Segments of R would ignore the speech rate, and R could then move no peak.
    """
    following = speech.syllables[syllable.index + 1 : syllable.index + 2]
    runs_on = following and following[0].start - syllable.end < MIN_SEGMENT_S
    end = following[0].middle if runs_on else syllable.end
    p1 = min(max(peak - syllable.start, _P1_RANGE_S[0]), _P1_RANGE_S[1])
    p2 = min(max(end - peak, _P2_RANGE_S[0]), _P2_RANGE_S[1])
    return p1, p2


def lowest_audible_peak(plan: Plan, i: int, peaks: Sequence[float]) -> float:
    """The F0 to which a peak is raised, where the equation would make a dip of it."""
    return highest_foot(plan, i, peaks) * ratio_of(_MIN_PEAK_ST)


def highest_foot(plan: Plan, i: int, peaks: Sequence[float]) -> float:
    """The F0 that accent i must exceed to stand out.

    After a step it may go down, so only its right foot counts. A later step is level on its
    right, and must stay above the tail.
    """
    if i == len(plan.accents) - 1 or (i > 0 and plan.accents[i].is_step):
        _, right_foot = rules.tail(plan)[0]
    else:
        _, right_foot = rules.interaccentual_stretch(plan, i, peaks[i])[0]
    if i > 0 and plan.accents[i - 1].is_step:
        return right_foot
    _, left_foot = rules.pre_peak_context(plan, i, peaks)[1]
    return max(left_foot, right_foot)


def audible_ending(plan: Plan, last_peak: Knot, labels: Collection[str]) -> Knots:
    """The knots after the last peak, fitted into the voice that is left.

    The paper's tail may reach beyond the voicing, where a fall or a rise is lost. It also has no
    ending but those two, so `high` and `continuation` are ours.
    """
    (peak_time, peak), final_f0 = last_peak, plan.values["tail"]
    end = max(plan.voicing_end, peak_time + MIN_SEGMENT_S)
    rise_st = _rise_st(labels, plan.values)
    if "high" in labels or ("rise" in labels and end - peak_time < _MIN_FALL_RISE_S):
        if not rise_st:
            return [(end, peak)]
        rise_start = max(end - _LATE_RISE_S, peak_time + 0.001)
        return [(rise_start, peak), (end, peak * ratio_of(min(rise_st, MIN_RISE_ST)))]

    foot_time, foot = rules.tail(plan)[0]
    if not rise_st:
        return [(foot_time, foot), (end, final_f0)] if foot_time < end else [(end, final_f0)]

    halfway = (peak_time + end) / 2
    foot_time = min(foot_time, halfway)
    foot = max(foot, peak / ratio_of(_MAX_FALL_ST_PER_S * (foot_time - peak_time)))
    top = _top_of_rise(foot, rise_st, final_f0)
    rise_start = max(end - _LATE_RISE_S, halfway)
    if "rise" in labels or rise_start <= foot_time:
        return [(foot_time, foot), (end, top)]
    low = min(foot, max(final_f0, foot * _MAX_SAG))
    return [(foot_time, foot), (rise_start, low), (end, top)]


def audible_unaccented_phrase(plan: Plan, labels: Collection[str]) -> Knots:
    """A phrase with no accent sinks to the tail within its voice, and only then rises."""
    start, end = plan.start, plan.voicing_end
    prehead, final_f0 = plan.values["prehead"], plan.values["tail"]
    rise_st = _rise_st(labels, plan.values)
    if not rise_st:
        return [(start, prehead), (end, prehead if "high" in labels else final_f0)]
    foot_time = max(end - 1.5 * _LATE_RISE_S, start + (end - start) / 3)
    foot = max(final_f0, prehead / ratio_of(_MAX_FALL_ST_PER_S * (foot_time - start)))
    return [(start, prehead), (foot_time, foot), (end, _top_of_rise(foot, rise_st, final_f0))]


def _rise_st(labels: Collection[str], values: Values) -> float:
    """The size of the final rise, over the tail; 0 if there is none."""
    if "rise" in labels:
        return semitones(values["rise"])
    return semitones(values["continuation"]) if "continuation" in labels else 0.0


def _top_of_rise(foot: float, rise_st: float, final_f0: float) -> float:
    """A rise ends its own size above the tail, and far enough above its foot to be heard."""
    return max(final_f0 * ratio_of(rise_st), foot * ratio_of(min(rise_st, MIN_RISE_ST)))


# Part 2: kept under `literal=yes`


def vary_initial_conditions(values: Values, generator: random.Random) -> Values:
    """Prehead and first peak, each moved by up to `variation`, as the paper suggests (4)."""
    return values | {
        name: values[name] * ratio_of(values["variation"] * generator.uniform(-1, 1))
        for name in ("prehead", "peak")
    }


def shorten_crowded_segments(accents: Sequence[PlannedAccent]) -> None:
    """Between close peaks, P2 and P1 shorten in place, and leave 30 ms for the stretch.

    After a step, the next P1 keeps its length as long as it can, and the level P2 gives way.
    """
    for left, right in pairwise(accents):
        gap = right.time - left.time
        room = gap - min(MIN_SEGMENT_S, gap / 3)
        if left.is_step:
            right.p1 = min(right.p1, room)
            left.p2 = min(left.p2, (gap - right.p1) / 2)
        elif left.p2 + right.p1 > room:
            scale = room / (left.p2 + right.p1)
            left.p2 *= scale
            right.p1 *= scale


def straight_unaccented_phrase(plan: Plan, end: float) -> Knots:
    """The paper has no phrase without accents. It gets one line, from the prehead to its end."""
    final_f0 = plan.values["tail"] * (plan.values["rise"] if plan.rises else 1)
    return [(plan.start, plan.values["prehead"]), (end, final_f0)]


def peak_limits(values: Values, stored_f0: Sequence[float] = ()) -> tuple[float, float]:
    """Half an octave under the initial conditions and any stored peaks, and an octave over them.

    The equation itself has no bounds, and would give an F0 that no voice has.
    """
    known = values["prehead"], values["peak"], values["tail"], *stored_f0
    return min(known) / 2**0.5, 2 * max(known)


class StoredPeak(NamedTuple):
    """A peak that analysis measured: it has the F0 `f0` while its label is `prominence`.

    An `f0` of None stands for the parameter `peak` of its phrase.
    """

    time: float
    f0: float | None
    prominence: float


def rescale_stored_peak(
    plan: Plan,
    earlier_peaks: Sequence[float],
    stored: StoredPeak,
    prominence: float,
    limits: tuple[float, float],
) -> float | None:
    """The F0 of a stored peak whose label is `prominence`; None if that is beyond the limits.

    In the paper each peak follows from the one before, so an edit to one accent would run on to
    the end of the phrase. A stored peak is scaled against itself instead.
    """
    f0, r = stored.f0 or plan.values["peak"], plan.values["R"]
    accent = rules.pitch_accent(plan, len(earlier_peaks), [*earlier_peaks, f0])
    required = prominence / stored.prominence * accent.peak_prominence(f0, r)
    return rules.solve_peak(accent, required, limits, r, start=f0)
