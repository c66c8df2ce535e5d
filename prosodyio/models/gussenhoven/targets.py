"""From the narrow transcription to targets: each tone gets its times and its F0.

This applies sections 3 and 4 of `rules`. It also places the tones that only ToDI has, and heeds
our parameters `high`, `low`, `lead` and `floor`. All of that holds under `literal=yes` too.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..config.parameters import AUTO, Values
from . import rules
from .rules import HALF_COMPLETION, Register, Tones
from .transcription import Accent, Domain

_CALL_STEP_S = 0.06  # between the two levels of H*!H


class Target(NamedTuple):
    """A time and an F0. UNDERSHOOT leaves the `fixed` ones alone: those of T* and T%."""

    time: float
    f0: float
    name: str
    fixed: bool = False


def domain_targets(domain: Domain, stars: Sequence[float]) -> list[Target]:
    """Every target of an AD whose T*s lie at the times `stars`."""
    targets = initial_targets(domain, stars[0] if stars else None)
    for accent, star, next_star in zip(domain.accents, stars, [*stars[1:], None]):
        targets += accent_targets(domain, accent, star, next_star)
    if not stars and domain.closed:
        trange = register(domain, domain.values)
        targets.append(_boundary_target(domain, domain.values, trange, targets[-1].f0))
    return targets


def initial_targets(domain: Domain, star: float | None) -> list[Target]:
    """The targets of %T, before the first *. In an AD with no accent they reach to its end."""
    values = domain.accents[0].values if domain.accents else domain.values
    start = domain.phrase.start
    if star is None:
        totime = values["TOTIME"] / 1000 if domain.closed else 0.0
        times = rules.initial_tone_times(start, domain.end, totime) or [start]
    else:
        times = rules.initial_tone_times(start, star, lead_ms(values) / 1000)
    trange = register(domain, domain.values)
    first = rules.initial_target1_f0(domain.initial[0], trange, values["STARTSINK"])
    last = rules.initial_target1_f0(domain.initial[-1], trange, values["STARTSINK"])  # of %HL
    second = rules.initial_target2_f0(last, values["STARTSLOPE"])
    return [Target(time, f0, f"%{domain.initial}") for time, f0 in zip(times, (first, second))]


def accent_targets(
    domain: Domain, accent: Accent, star: float, next_star: float | None
) -> list[Target]:
    """The targets of an accent. The last one has no `next_star`, and brings T% with it."""
    is_final = next_star is None
    trange = register(domain, accent.values)
    all_times = tone_times(domain, accent, star, next_star)
    all_f0 = _tone_f0(domain, accent, trange, is_final=is_final)
    targets = []
    for place, (tone, times, f0) in enumerate(zip(accent.tones, all_times, all_f0)):
        trails = is_final and 0 < place == len(accent.tones) - 1
        name, fixed = str(tone), tone.accentual and not trails
        for time in times:
            targets.append(Target(time, f0, name, fixed))
    if is_final and domain.closed:
        targets.append(_boundary_target(domain, accent.values, trange, targets[-1].f0))
    return targets


def star_time(accent: Accent) -> float:
    """The time of an accent's T* by the paper's rule."""
    start, end = accent.syllable.vowel_start, accent.syllable.vowel_end
    shifted = start + (accent.vowel_shift or 0.0)
    return rules.star_time(shifted, end - start, accent.values["STARTIME"])


def lead_ms(values: Values) -> float:
    """The distance from Target2 of %T to the first *."""
    return float(values["TOTIME"] if values["lead"] == AUTO else values["lead"])


def tone_times(
    domain: Domain, accent: Accent, star: float, next_star: float | None
) -> list[list[float]]:
    """For each tone of an accent, the times of its targets."""
    limit = domain.end if next_star is None else next_star
    tones = accent.tones
    if accent.is_calling_contour:
        times = _calling_contour_times(accent, star, limit)
    else:
        times = nonfinal_times(tones, accent.values, star, limit)
        if next_star is None and len(tones) > 1:
            times[-1] = _final_tone_times(domain, accent, previous=times[-2][-1])
    if next_star is None and not domain.closed:
        stays_level = len(tones) == 1 or str(tones[-1]) == "!H"
        if stays_level and times[-1][-1] < domain.end:
            times[-1].append(domain.end)
    return times


def nonfinal_times(tones: Tones, values: Values, star: float, limit: float) -> list[list[float]]:
    """The times of each tone of a non-final accent. A final one differs only in its last T."""
    fromtime, totime = values["FROMTIME"] / 1000, values["TOTIME"] / 1000
    times: list[list[float]] = []
    for place, tone in enumerate(tones):
        is_last = place == len(tones) - 1
        if tone.starred:
            time = star
        elif is_last and not tone.spreads:
            time = rules.nonfinal_last_tone_time(times[-1][-1], limit, fromtime, totime)
        else:
            time = rules.inner_tone_time(times[-1][-1], limit, fromtime, totime)
        if tone.spreads and not is_last:  # only NARRATION leaves a tone after a plateau
            times.append(rules.spreading_times(time, limit, totime, values["SPREADTIME"]))
        elif tone.spreads or len(tones) == 1:  # ToDI's H* and L* are plateaus too
            times.append(rules.spreading_times(time, limit, totime))
        else:
            times.append([time])
    return times


def _final_tone_times(domain: Domain, accent: Accent, previous: float) -> list[float]:
    """The times of the last T of an AD. A half-completed one has only Target2."""
    fromtime, totime = accent.values["FROMTIME"] / 1000, accent.values["TOTIME"] / 1000
    walls = domain.phrase.start, domain.end
    first, second = rules.final_last_tone_times(
        previous, walls, fromtime, totime, closed=domain.closed
    )
    if HALF_COMPLETION in domain.marks and not domain.final:
        return [second]
    if domain.final == "%" and accent.tones[-1].name == "L":
        return [second]
    return rules.overlap_and_simplify(first, second, previous, domain.end)


def _calling_contour_times(accent: Accent, star: float, limit: float) -> list[list[float]]:
    """H*!H: one level to the end of the syllable, or half-way, and then a downstepped one."""
    totime = accent.values["TOTIME"] / 1000
    step_start = max(min(accent.syllable.end, (star + limit - _CALL_STEP_S) / 2), star)
    step_end = min(step_start + totime, (step_start + limit) / 2)
    high = [star, step_start] if step_start > star else [star]
    return [high, rules.spreading_times(step_end, limit, totime)]


def register(domain: Domain, values: Values, n: float = 1) -> Register:
    """TRANGE, or with `n` the !TRANGE of the `n`th accent. `floor` keeps H* from passing L*."""
    low = rules.f0_module(values, domain.m, n, -1, domain.phrasal_downstep)
    high = rules.f0_module(values, domain.m, n, +1, domain.phrasal_downstep)
    return Register(low, max(high, low) if values["floor"] == "yes" else high)


def high_f0(domain: Domain, accent: Accent, trange: Register, further_steps: int = 0) -> float:
    """The F0 of every H of an accent, at its own `high`. Only an accent with H* is downstepped."""
    n: float = 1 + further_steps
    if accent.n != 1 and any(tone.accentual and tone.name == "H" for tone in accent.tones):
        n = accent.n + further_steps
    downstepped_trange = trange if n == 1 else register(domain, accent.values, n)
    return downstepped_trange.at(accent.values["high"])


def low_f0(accent: Accent, trange: Register) -> float:
    """The F0 of L*, and of the L of a final accent, at the accent's own `low`."""
    raised_by = accent.values["low"] / 100 * (trange.high - trange.low)
    return rules.final_accent_low_f0(trange) + raised_by


def _tone_f0(domain: Domain, accent: Accent, trange: Register, *, is_final: bool) -> list[float]:
    """The F0 of each tone of an accent."""
    values, high = accent.values, high_f0(domain, accent, trange)
    if accent.is_calling_contour:
        return [high, high_f0(domain, accent, trange, further_steps=1)]
    f0 = []
    for tone in accent.tones:
        if tone.name == "H":
            f0.append(high)
        elif tone.accentual or is_final:
            f0.append(low_f0(accent, trange))
        else:
            f0.append(rules.nonfinal_accent_low_f0(Register(trange.low, high), values["SAG"]))
    if is_final and len(f0) > 1:
        if domain.final == "%":  # ToDI reckons from the accent's peak, which may be downstepped
            if accent.tones[-1].name == "L":
                high = register(domain, values, accent.n).at(values["high"])
            f0[-1] = rules.half_completion_f0(Register(trange.low, high), values["HALF"])
        elif HALF_COMPLETION in domain.marks and not domain.final:
            f0[-1] = rules.half_completion_f0(trange, values["HALF"])
    return f0


def _boundary_target(domain: Domain, values: Values, trange: Register, previous: float) -> Target:
    """L% or H%, on the last frame of the AD. `previous` is the F0 of the target before."""
    if domain.final == "L":
        f0 = rules.low_boundary_f0(trange, values["ENDSINK"])
    elif HALF_COMPLETION in domain.marks:
        f0 = rules.half_completion_f0(trange, values["HALF"])
    else:
        f0 = rules.high_boundary_f0(previous, trange, values["ENDRISE"])
    return Target(domain.end, f0, f"{domain.final}%", fixed=True)
