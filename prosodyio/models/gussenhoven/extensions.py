"""Our additions to the paper, as named steps. The first three functions apply them in order.

`literal=yes` leaves out the steps that fit a tune to the voice: `_fit_to_voice`,
`_keep_final_rise_audible`, `_extend_to_last_star` and `_audible_star_times`. It also leaves out
`labels_by_sentence_type`. The steps that a user asks for by name stay: those of the label
`neutral`, and those of the parameter `measure`.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ...core.contour import check_f0
from ...core.diagnostics import Diagnostic, report
from ...core.scales import ratio_of
from ...core.timing import Timing
from ...structure.sentences import (
    TAG,
    default_accents,
    default_ending,
    group_into_sentences,
    is_focus,
    opens_sentence,
    phrase_type,
)
from ...structure.speech import Speech
from ...structure.voicing import PhraseVoicing
from ..base import Labels, Tune
from ..config.audibility import MIN_RISE_ST
from ..config.parameters import Parameters, Values
from ..continuity import VOICE_SPEED_ST_PER_S
from ..default_scaling import Downtrend, scaled_values
from . import rules
from .labels import NEUTRAL, PHRASAL, phrase_marks
from .rules import HALF_COMPLETION, NARRATION
from .targets import Target, accent_targets, domain_targets, initial_targets, register, star_time
from .transcription import Domain, downstep_places, numbered, transcribe

# The voice that the last * leaves after it for 0, 1, 2 and 3 movements. The paper's example (6)
# makes two in 120 ms.
ROOM_FOR_MOVEMENTS_S = (0.03, 0.09, 0.12, 0.2)
DOWNTREND = Downtrend(register=(2.0, 0.6), accent=(0.95, 0.75), focus=0.9)
_NEUTRAL_ROOM_FACTOR = 2.3  # a neutral phrase moves more slowly
_PHRASAL_DOWNSTEPS = 1.5  # in all, over a sentence of the default tune
_NEUTRAL_DOWNSTEPS = 1.4  # in all, however many accents the phrase has
# The spline is steepest half-way, at twice its mean slope; this turns a relative change of F0
# into semitones at that slope.
_STEEPEST_ST = 2 * 12 / math.log(2)
_SHIFT_STEP_S = 0.005
_MAX_SHIFT_STEPS = 100
_SPEED_TOLERANCE_S = 0.001


def transcribe_speech(speech: Speech, tune: Tune, parameters: Parameters) -> list[Domain]:
    """The narrow transcription of each AD, with our additions to it."""
    domains = []
    for domain in transcribe(speech, tune, parameters):
        domain = _scale_heights(domain)
        if domain.neutral and domain.accents:
            domain = _decline_gently(domain, parameters)
        if parameters.adapted:
            domain = _fit_to_voice(domain, speech, tune)
        domains.append(domain)
    return domains


def _scale_heights(domain: Domain) -> Domain:
    """`prominence` scales `high`, and `register_height` lifts %L and each non-final L."""

    def scaled(values: Values) -> Values:
        changed = {"high": values["high"] * values["prominence"]}
        if (factor := values["register_height"]) != 1:
            changed["STARTSINK"] = max(100 - (100 - values["STARTSINK"]) / factor, 0.0)
            # Lifted as far, a dip would leave no rise to the next accent.
            changed["SAG"] = max(100 - (100 - values["SAG"]) / factor**0.5, 0.0)
        return changed

    accents = [accent.updated(scaled(accent.values)) for accent in domain.accents]
    return domain._replace(values=domain.values | scaled(domain.values), accents=accents)


def adapt_values(domain: Domain, parameters: Parameters) -> Domain:
    """The AD with the values and the end that its targets are made from."""
    if domain.neutral and parameters["measure"] == "none":
        domain = _slow_down(domain, parameters)
    if domain.audible:
        domain = _keep_final_rise_audible(domain, parameters)
        domain = _extend_to_last_star(domain, parameters)
    return domain


def place_targets(domain: Domain, parameters: Parameters) -> list[Target]:
    """Every target of an AD that has been through `adapt_values`, within the speed limit."""
    measure, limit = parameters["measure"], parameters["speed_limit"]
    stars = star_times(domain, parameters)
    targets = domain_targets(domain, stars)
    check_f0([target.time for target in targets], [target.f0 for target in targets])
    if measure == "shift":
        targets = domain_targets(domain, _shift(domain, stars, limit))
    elif measure == "undershoot":
        targets = _undershoot(targets, limit)
    elif measure == "none" and domain.neutral:
        targets = _soften_movements(targets, domain, _neutral_speed(parameters))
    if measure in ("shift", "undershoot"):
        report(_check_speed_limit(domain, targets, measure, limit))
    return targets


# Fitting a tune to the voice. The paper's rules would put targets on voiceless consonants, where
# nobody hears them.


def _fit_to_voice(domain: Domain, speech: Speech, tune: Tune) -> Domain:
    """End an AD where its voice ends.

    In a file without phones the vowels are guesses. There, a transcriber knows better where each
    accent lies and where the phrase ends, so the times of the tier's points count.
    """
    audible, accents = PhraseVoicing.of(speech, domain.phrase), list(domain.accents)
    if not speech.phones:
        audible = audible.until(tune.end_times.get(domain.phrase.words[-1].index, audible.end))
        for place, accent in enumerate(accents):
            if (marked := tune.times.get(accent.syllable.index)) is not None:
                accents[place] = accent._replace(vowel_shift=marked - accent.syllable.middle)
    return domain._replace(end=audible.end, accents=accents, audible=audible)


def _keep_final_rise_audible(domain: Domain, parameters: Parameters) -> Domain:
    """ENDRISE=auto: in a narrow range it grows, until H% after the first AD's L rises MIN_RISE_ST.

    A user who changes N or W has chosen the range, and gets the rise that goes with it.
    """
    range_is_chosen = parameters.is_changed("N") or parameters.is_changed("W")
    if range_is_chosen or not parameters.is_auto("ENDRISE"):
        return domain
    low, high = (rules.f0_module(domain.values, m=1, n=1, t=t, sp=False) for t in (-1, 1))
    endrise = 100 * low * (ratio_of(MIN_RISE_ST) - 1) / max(high - low, 1e-6)
    if endrise <= domain.values["ENDRISE"]:
        return domain
    raised = {"ENDRISE": endrise}
    accents = [accent.updated(raised) for accent in domain.accents]
    return domain._replace(values=domain.values | raised, accents=accents)


def _extend_to_last_star(domain: Domain, parameters: Parameters) -> Domain:
    """A * whose STARTIME is set stays where it is, so the end of the AD may have to give way."""
    if parameters.is_auto("STARTIME") or not domain.accents:
        return domain
    needed = min(star_time(domain.accents[-1]) + ROOM_FOR_MOVEMENTS_S[0], domain.phrase.end)
    return domain._replace(end=needed) if needed > domain.end else domain


def star_times(domain: Domain, parameters: Parameters) -> list[float]:
    """The time of each * of an AD."""
    if domain.audible and domain.accents and parameters.is_auto("STARTIME"):
        return _audible_star_times(domain, domain.audible)
    return [star_time(accent) for accent in domain.accents]


def _audible_star_times(domain: Domain, audible: PhraseVoicing) -> list[float]:
    """STARTIME=auto: each * lies in its syllable's voice, and the last leaves room after it."""
    stars = []
    for accent in domain.accents:
        time = star_time(accent)
        placed_by_transcriber = accent.vowel_shift is not None
        stars.append(time if placed_by_transcriber else audible.inside(accent.syllable, time))
    last = domain.accents[-1]
    names = [tone.name for tone in last.tones]
    movements = sum(left != right for left, right in pairwise(names))
    if domain.final == "H" or (domain.final == "L" and names[-1] == "H"):
        movements += 1
    room = ROOM_FOR_MOVEMENTS_S[min(movements, 3)]
    if domain.neutral:
        room *= _NEUTRAL_ROOM_FACTOR
    return stars[:-1] + audible.squeezed(last.syllable, stars[-1:], room)


# The neutral reading. With the paper's defaults, a list ends like a statement, all peaks are
# equal, and the pitch moves faster than a voice can.


def labels_by_sentence_type(speech: Speech, parameters: Parameters) -> Labels:
    """The default tune: HL throughout, in a neutral reading, with phrasal downstep.

    A phrase that goes on ends in HLH, and one that asks for yes or no in LH H%. Where
    `default_ending` has no rise, it ends in % instead. A tag has L* L%.
    """
    labels: Labels = {}
    for phrase in speech.phrases:
        kind, accents = phrase_type(speech, phrase), default_accents(phrase)
        marks = phrase_marks(phrase, parameters.at(phrase.syllables[0]))
        morphemes = [NEUTRAL]
        if not opens_sentence(speech, phrase) and parameters.is_auto("downstep"):
            morphemes.append(PHRASAL)
        names = ["HL"] * len(accents)
        final = ""
        if kind == "yesno":
            names[-1] = "LH"
            final = "" if NARRATION in marks or HALF_COMPLETION in marks else "H%"
        elif kind == TAG and not marks:
            names, final = ["L*"] * len(accents), "L%"
        elif default_ending(speech, phrase) == "!H-L%" and not marks:
            final = "%"
        elif kind == "nonterminal" and NARRATION not in marks:
            names[-1] = "HLH"
        labels[phrase.syllables[0].index] = morphemes
        for syllable, name in zip(accents, names):
            labels.setdefault(syllable.index, []).append(name)
        if final:
            labels.setdefault(phrase.syllables[-1].index, []).append(final)
    return labels


def default_values(speech: Speech, parameters: Parameters) -> dict[int, Values]:
    """The heights of the default tune. Neither a focus nor a question's rise is downstepped.

    A sentence of many phrases takes smaller phrasal steps, so that the voice keeps its floor.
    """
    values = scaled_values(speech, parameters, DOWNTREND)
    for phrases in group_into_sentences(speech):
        step_size = min(_PHRASAL_DOWNSTEPS / max(len(phrases) - 1, 1), 1.0)
        for phrase in phrases:
            accents = default_accents(phrase)
            in_focus = [syllable for syllable in accents if is_focus(speech.words[syllable.word])]
            for syllable in in_focus:
                values[syllable.index]["steps"] = 0.0
            size = 0.0 if in_focus or phrase.words[-1].ending == "yesno" else step_size
            if size < 1 and phrase is not phrases[0]:
                values[accents[0].index]["dp"] = round(parameters["dp"] ** size, 3)
    return values


def _neutral_may_adapt(parameters: Parameters, name: str) -> bool:
    """Whether a neutral phrase may adapt a parameter: it is auto, or would be but for `literal`.

    Under `literal=yes` a phrase is neutral only if the tune says so, and that request is met.
    """
    return parameters.updated({"literal": "no"}).is_auto(name)


def _decline_gently(domain: Domain, parameters: Parameters) -> Domain:
    """downstep=auto and da=auto: the accents step down, by so little that the last is a peak.

    Accents whose labels have morphemes or downsteps of their own get no further ones.
    """
    accents = domain.accents
    has_own = any(tone.downstepped or tone.spreads for accent in accents for tone in accent.tones)
    if _neutral_may_adapt(parameters, "downstep") and not domain.marks and not has_own:
        stepped = rules.accentual_downstep([accent.tones for accent in accents])
        accents = [accent._replace(tones=tones) for accent, tones in zip(accents, stepped)]
    step_size, steps = 1.0, max(downstep_places(accents)) - 1
    if _neutral_may_adapt(parameters, "da") and steps > _NEUTRAL_DOWNSTEPS:
        step_size = _NEUTRAL_DOWNSTEPS / steps
    return domain._replace(accents=numbered(accents, step_size))


def _neutral_speed(parameters: Parameters) -> float:
    """speed_limit=auto: a neutral phrase keeps to the speed of a voice, in semitones a second."""
    if _neutral_may_adapt(parameters, "speed_limit"):
        return VOICE_SPEED_ST_PER_S
    return float(parameters["speed_limit"])


def _slow_down(domain: Domain, parameters: Parameters) -> Domain:
    """FROMTIME=auto and TOTIME=auto: they grow to the time that each accent needs."""
    names = [name for name in ("FROMTIME", "TOTIME") if _neutral_may_adapt(parameters, name)]
    limit, accents = _neutral_speed(parameters), []
    for at, accent in enumerate(domain.accents):
        low, high = register(domain, accent.values, accent.n)
        # Its TOTIME is also the time in which the next accent rises.
        prominence = max(near.values["prominence"] for near in domain.accents[at : at + 2])
        if prominence > 1:
            low, high = register(domain, accent.values)
            high += (prominence - 1) * (high - low)
        needed_ms = 1000 * _time_needed(low, high, limit)
        accents.append(accent.updated({n: max(accent.values[n], needed_ms) for n in names}))
    return domain._replace(accents=accents)


def _soften_movements(targets: list[Target], domain: Domain, limit: float) -> list[Target]:
    """Keep to the limit where time is short: a peak is lowered, and a dip before H% raised."""
    result = list(targets)
    if len(result) > 2 and result[-2].name == "L":
        is_plateau = result[-3].name == "L"
        if domain.final == "L" and not is_plateau:
            del result[-2]  # one fall, to L%
        elif domain.final == "H":
            dip = -3 if is_plateau else -2
            peak = result[dip - 1]._replace(fixed=True)
            lift = _undershoot([peak, result[dip]], limit)[1].f0 / result[dip].f0
            # The dip rises by half of that, and the peak is lowered for the rest.
            result[dip:] = [target._replace(f0=target.f0 * lift**0.5) for target in result[dip:]]
    for neighbour, place in _forward_and_back(len(result)):
        highest = result[neighbour].f0 * _max_ratio(result[neighbour], result[place], limit)
        if result[place].f0 > highest:
            result[place] = result[place]._replace(f0=highest)
    return result


# The speed limit. Section 5 of the paper proposes UNDERSHOOT, SHIFT and STRETCH as future work,
# in a sentence each; the details are ours. `limit` is in semitones a second.


def _undershoot(targets: Sequence[Target], limit: float) -> list[Target]:
    """UNDERSHOOT: bring each target but those of T* and T% within reach of its neighbours."""
    result = list(targets)
    for neighbour, place in _forward_and_back(len(result)):
        target = result[place]
        if not target.fixed:
            ratio, f0 = _max_ratio(result[neighbour], target, limit), result[neighbour].f0
            result[place] = target._replace(f0=min(max(target.f0, f0 / ratio), f0 * ratio))
    return result


def _shift(domain: Domain, stars: Sequence[float], limit: float) -> list[float]:
    """SHIFT: move each * within its syllable, as little as will make the most room around it."""
    moved = list(stars)
    for place, (star, accent) in enumerate(zip(stars, domain.accents)):
        first = math.floor((accent.syllable.start - star) / _SHIFT_STEP_S) + 1
        last = math.ceil((accent.syllable.end - star) / _SHIFT_STEP_S) - 1
        steps = {0, *range(max(first, -_MAX_SHIFT_STEPS), min(last, _MAX_SHIFT_STEPS) + 1)}
        trials = []
        for step in sorted(steps, key=abs):
            moved[place] = star + step * _SHIFT_STEP_S
            lacking = round(_time_lacking(_targets_around(domain, moved, place), limit), 6)
            trials.append((lacking, abs(step), moved[place]))
            if not lacking:
                break
        _, _, moved[place] = min(trials)
    return moved


def _targets_around(domain: Domain, stars: Sequence[float], place: int) -> list[Target]:
    """The targets from the * before one accent to the * after it."""
    next_stars = [*stars[1:], None]

    def targets_of(at: int) -> list[Target]:
        return accent_targets(domain, domain.accents[at], stars[at], next_stars[at])

    before = targets_of(place - 1) if place else initial_targets(domain, stars[0])
    after = targets_of(place + 1)[:1] if place + 1 < len(stars) else []
    return before + targets_of(place) + after


def stretch(targets: Sequence[Sequence[Target]], limit: float) -> Timing | None:
    """STRETCH: lengthen the time between two targets of an AD wherever it is too short."""
    changes = []
    for own in targets:
        for left, right in pairwise(own):
            needed = _time_needed(left.f0, right.f0, limit)
            if 0 < right.time - left.time < needed:
                changes.append((left.time, right.time, needed))
    return Timing.of(changes)


def _check_speed_limit(
    domain: Domain, targets: Sequence[Target], measure: str, limit: float
) -> list[Diagnostic]:
    if _time_lacking(targets, limit) <= _SPEED_TOLERANCE_S:
        return []
    text = f"{measure} cannot keep the speed limit in the AD at {domain.phrase.start:.2f} s"
    return [Diagnostic("speed-limit-missed", "note", text)]


def _time_needed(from_hz: float, to_hz: float, limit: float) -> float:
    """The seconds that the spline needs for a movement, to stay within the limit."""
    return _STEEPEST_ST * abs(to_hz - from_hz) / ((to_hz + from_hz) / 2) / limit


def _time_lacking(targets: Sequence[Target], limit: float) -> float:
    """The seconds by which the movements between the targets fall short of that, in all."""
    return sum(
        max(0.0, _time_needed(left.f0, right.f0, limit) - (right.time - left.time))
        for left, right in pairwise(targets)
    )


def _max_ratio(left: Target, right: Target, limit: float) -> float:
    """The greatest ratio that the F0s of two targets can have within the limit."""
    change = min(limit * abs(right.time - left.time) / _STEEPEST_ST, 1.99)
    return (2 + change) / (2 - change)


def _forward_and_back(count: int) -> Iterator[tuple[int, int]]:
    """Each index with the one before it, and then backwards with the one after it."""
    yield from pairwise(range(count))
    yield from pairwise(reversed(range(count)))
