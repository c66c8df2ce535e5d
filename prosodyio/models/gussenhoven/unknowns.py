"""Which numbers analysis fits, within which bounds, and which of them are worth writing down."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ...core.contour import PitchRange
from ...core.errors import ProsodyError
from ..analysis.weighted_f0 import WeightedF0
from ..base import Example, Model
from ..config.parameters import Parameters, Values
from .numbers import Unknown, fit_accents, fit_utterance
from .phonology import Accent, Domain, is_downstepped, read_marks, transcribe
from .targets import lead_of, register, star_time

RANGE = ("Fr", "N", "W")
# For each number of an accent: its bounds, its spread, and the least change that is written.
_OF_ACCENTS = {
    "high": (5, 400, 100, 0),
    "low": (-80, 90, 30, 5),
    "STARTIME": (-30, 150, 30, 0),
    "FROMTIME": (50, 700, 60, 15),
    "TOTIME": (50, 900, 60, 15),
    "SAG": (-100, 85, 40, 5),
    "lead": (50, 400, 60, 0),
    "STARTSINK": (-40, 100, 40, 5),
    "STARTSLOPE": (0.6, 1.2, 0.15, 0.015),
    "HALF": (20, 100, 20, 5),
    "ENDSINK": (-80, 20, 20, 5),
    "ENDRISE": (10, 250, 60, 5),
}
OF_ACCENTS = (*_OF_ACCENTS, "steps")
_CLEAR_GAIN = 0.9  # a kind of downstep must cut the error to this share to be chosen
_LEAST_GAIN = 0.02  # semitones, which it must gain beyond that
_LEAST_WIDTH = 0.25  # of TRANGE: a narrower !TRANGE would leave `high` nothing to act on
_LAST_MOMENT = 0.02  # seconds before the end of its AD's voice after which no * stands


def utterance_values(
    model: Model,
    example: Example,
    start: Parameters,
    evidence: WeightedF0,
    users: Parameters,
    *,
    accentual: bool,
) -> Values:
    """The range and the downstep factors, under the kind of downstep that fits best.

    `accentual` says whether accentual downstep may be tried, which a found tune has as labels.
    """
    speech = example.speech
    marked = any(any(read_marks(phrase.label)) for phrase in speech.phrases)
    kinds: Sequence[str] = model.declared["downstep"].choices if accentual else ("none", "phrasal")
    if marked or "downstep" in users.given:
        kinds = [users["downstep"]]
    in_range = _in_range(model, users, evidence)
    own = [evidence.between(phrase.start, phrase.end) for phrase in speech.phrases]
    best: tuple[Values, float] | None = None
    refusal = None
    for kind in kinds:
        trial = start.updated(in_range | {"downstep": kind})
        try:
            domains = transcribe(speech, example.tune, replace(trial, given=trial.given | {"da"}))
        except ProsodyError as error:  # this downstep does not combine with the other settings
            refusal = refusal or error
            continue
        if best and kind in ("phrasal", "both") and all(domain.m == 1 for domain in domains):
            continue
        unknowns = [u for u in _of_utterance(domains, trial) if u.name not in users.given]
        values, error_size = fit_utterance(domains, trial, own, unknowns)
        if best is None or error_size < _CLEAR_GAIN * best[1] - _LEAST_GAIN:
            best = in_range | values | {"downstep": kind}, error_size
    if best is None:
        assert refusal
        raise refusal
    return {k: float(f"{v:.4g}") if isinstance(v, float) else v for k, v in best[0].items()}


def _in_range(model: Model, users: Parameters, evidence: WeightedF0) -> Values:
    """Fr, N and W that span the recording's range. The speaker's Fr stays if it lies under that."""
    heard = PitchRange.of(evidence.trusted().f0)
    fr = users["Fr"]
    if fr > 0.97 * heard.low and "Fr" not in users.given:
        fr = model.in_range(heard)["Fr"]
    low, high = (max(math.log(f0 / fr), 0.02) for f0 in (heard.low, heard.high))
    values = {"Fr": fr, "N": min(math.exp(math.sqrt(low * high)), 10), "W": math.sqrt(high / low)}
    values["W"] = min(values["W"], 4.0)
    return {name: float(value) for name, value in values.items() if name not in users.given}


def _of_utterance(domains: list[Domain], parameters: Parameters) -> list[Unknown]:
    fr, n, w = (parameters[name] for name in RANGE)
    unknowns = [Unknown("N", n, 1.01, 10, n, 10), Unknown("W", w, 1.05, 4, w, 1)]
    accents = [accent for domain in domains for accent in domain.accents]
    if any(tone.downstepped for accent in accents for tone in accent.tones):
        unknowns.append(Unknown("da", 0.8, 0.4, 0.97, 0.8, 0.3))
    if any(domain.phrasal_downstep and domain.m > 1 for domain in domains):
        unknowns.append(Unknown("dp", 0.9, 0.5, 1, 0.9, 0.3))
    if len(unknowns) > 2:
        unknowns.append(Unknown("Fr", fr, max(0.5 * fr, 10), min(1.3 * fr, 500), fr, 5 * fr))
    if not accents:  # there is no label to hold the numbers of the boundary tones
        names = ["STARTSINK", "STARTSLOPE"]
        names += {name for domain in domains for name in _of_final_tone(domain)}
        unknowns += [_unknown(name, parameters[name], parameters[name]) for name in sorted(names)]
    return unknowns


def accent_values(
    domains: list[Domain], parameters: Parameters, evidence: WeightedF0, users: Parameters
) -> dict[int, Values]:
    """Under each accent's syllable its own numbers, and under a phrase with no accent its Fr."""
    local: dict[int, Values] = {}
    for domain in domains:
        own = evidence.between(domain.phrase.start, domain.phrase.end)
        first = domain.phrase.syllables[0].index
        if domain.accents:
            local |= _of_domain(domain, parameters, own, users)
        elif len(domains) > 1 and len(own.times) and not _is_set("Fr", first, users):
            fr = domain.values["Fr"]
            unknown = Unknown("Fr", fr, max(fr / 2, 10), min(fr * 2, 500), fr, fr)
            fitted, _ = fit_utterance([domain], parameters, [own], [unknown])
            local[first] = {"Fr": round(fitted["Fr"], 1)}
    return local


def _of_domain(
    domain: Domain, parameters: Parameters, evidence: WeightedF0, users: Parameters
) -> dict[int, Values]:
    steps, unknowns = {}, []
    usual = parameters.values | {"lead": lead_of(parameters.values)}
    for place, accent in enumerate(domain.accents):
        index = accent.syllable.index
        if is_downstepped(accent.tones) and not _is_set("steps", index, users):
            steps[index] = _steps(domain, accent)
            domain.accents[place] = accent._replace(n=1 + steps[index])
        names = [name for name in _names(domain, place) if not _is_set(name, index, users)]
        start = accent.values | {"lead": lead_of(accent.values)}
        own = [_unknown(name, start[name], usual[name]) for name in names]
        unknowns.append([_in_order(u, domain, place) if u.name == "STARTIME" else u for u in own])
    local = {}
    for accent, values in zip(domain.accents, fit_accents(domain, parameters, evidence, unknowns)):
        index = accent.syllable.index
        local[index] = {
            name: round(value, 2) if name == "STARTSLOPE" else round(value)
            for name, value in values.items()
            if abs(value - usual[name]) >= _OF_ACCENTS[name][-1] or domain.neutral
        }
        if index in steps:
            local[index]["steps"] = steps[index]
    return local


def _is_set(name: str, index: int, users: Parameters) -> bool:
    return name in users.given or name in users.local.get(index, ())


def _unknown(name: str, start: float, usual: float) -> Unknown:
    low, high, spread, _ = _OF_ACCENTS[name]
    return Unknown(name, start, low, high, usual, spread)


def _steps(domain: Domain, accent: Accent) -> float:
    """The downsteps by the rules, or as many fewer as leave the accent a peak."""
    whole, steps = register(domain, accent.values), round(accent.n - 1, 2)
    while steps > 0.1:
        if register(domain, accent.values, 1 + steps).high >= whole.at(100 * _LEAST_WIDTH):
            break
        steps = steps - 1 if steps >= 2 else steps / 2
    return float(steps)


def _names(domain: Domain, place: int) -> list[str]:
    """The numbers that shape an accent. The first and the last also hold the boundary tones'."""
    tones, last = domain.accents[place].tones, place == len(domain.accents) - 1
    lows = [tone for tone in tones if tone.name == "L"]
    half_completed = last and (domain.final == "%" or "=" in domain.marks)
    wanted = {
        "high": len(lows) < len(tones),
        "low": any(tone.accentual or (last and not half_completed) for tone in lows),
        "STARTIME": True,
        "FROMTIME": len(tones) > (1 if last else 2),
        "TOTIME": not last or domain.final in ("L", "H"),
        "SAG": not last and any(not tone.accentual for tone in lows),
        "lead": place == 0,
        "STARTSINK": place == 0 and domain.initial != "H",
        "STARTSLOPE": place == 0,
        "HALF": half_completed and len(tones) > 1,
    }
    names = [name for name, counts in wanted.items() if counts]
    return names + _of_final_tone(domain) if last else names


def _of_final_tone(domain: Domain) -> list[str]:
    return {"L": ["ENDSINK"], "H": ["ENDRISE"]}.get(domain.final, [])


def _in_order(startime: Unknown, domain: Domain, place: int) -> Unknown:
    """STARTIME within bounds that keep a * in its AD, and clear of the stars beside it."""
    accent = domain.accents[place]
    star, earliest, latest = star_time(accent), domain.phrase.start, domain.end - _LAST_MOMENT
    if place:
        earliest = star - (star - star_time(domain.accents[place - 1])) / 3
    if place + 1 < len(domain.accents):
        latest = star + (star_time(domain.accents[place + 1]) - star) / 3
    a_second = 100 / max(accent.syllable.vowel_end - accent.syllable.vowel_start, 0.001)
    start = min(max(startime.start, -298), 298)  # within what the parameter takes
    low = max(startime.low, start + (earliest - star) * a_second)
    high = min(startime.high, start + (latest - star) * a_second)
    return startime._replace(start=start, low=min(low, start - 1), high=max(high, start + 1))
