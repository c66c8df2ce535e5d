"""Tones become targets: the timing rules (section 3) and the F0 rules (section 4)."""

from typing import NamedTuple

from ..config.parameters import Values
from .phonology import Accent, Domain, Tone

_FRAME = 0.01  # the paper's: targets closer than this share a frame


class Target(NamedTuple):
    """A time and an F0. UNDERSHOOT leaves the `fixed` ones alone: those of T* and T%."""

    time: float
    f0: float
    name: str
    fixed: bool = False


def f0_module(values: Values, m: int, n: int, t: int, sp: bool, sa: bool) -> float:
    """F0(m,n) of section 4.3: the `n`th T* in the `m`th AD, with `t` +1 for H and -1 for L."""
    da = (0.8 if sp else 0.7) if values["da"] == "auto" else values["da"]
    exponent = (
        values["dp"] ** (sp * (m - 1)) * values["W"] ** t * da ** (0.5 * sa * (1 + t) * (n - 1))
    )
    return float(values["Fr"] * values["N"] ** exponent)


class Register(NamedTuple):
    """The low reference, and the high one or the latest downstepped H*."""

    low: float
    high: float

    def at(self, percent: float) -> float:
        """A percentage of TRANGE, or of !TRANGE, counted from the low reference."""
        return self.low + percent / 100 * (self.high - self.low)


def register(domain: Domain, values: Values, n: int = 1) -> Register:
    """The register at the `n`th accent; at the first, its width is TRANGE."""
    low, high = (
        f0_module(values, domain.m, n, t, domain.phrasal_downstep, "!" in domain.marks)
        for t in (-1, 1)
    )
    return Register(low, max(high, low) if values["floor"] == "yes" else high)


def star_time(accent: Accent) -> float:
    """T* stands STARTIME into the vowel."""
    start, end = accent.syllable.vowel_start, accent.syllable.vowel_end
    return start + accent.values["STARTIME"] / 100 * (end - start)


def initial_targets(domain: Domain, star: float | None) -> list[Target]:
    """%T: Target1 on the first frame, Target2 TOTIME before the first *, if there is room."""
    values = domain.accents[0].values if domain.accents else domain.values
    start, name = domain.phrase.start, f"%{domain.initial}"
    f0 = register(domain, domain.values).at(100 if domain.initial == "H" else values["STARTSINK"])
    second = domain.phrase.end if star is None else star - values["TOTIME"] / 1000
    if second < start + _FRAME - 1e-9:
        return [Target(start, f0, name)] if star is None or star > start else []
    return [Target(start, f0, name), Target(second, values["STARTSLOPE"] * f0, name)]


def accent_targets(domain: Domain, n: int, star: float, next_star: float | None) -> list[Target]:
    """The targets of the `n`th accent; for the last, which has no `next_star`, T% as well."""
    _, tones, values = domain.accents[n - 1]
    fromtime, totime = values["FROMTIME"] / 1000, values["TOTIME"] / 1000
    final = next_star is None
    limit = domain.phrase.end if next_star is None else next_star
    targets: list[Target] = []
    for tone in tones[:-1] if final else tones:
        previous = targets[-1].time if targets else star
        if tone.starred:
            time = star
        elif limit - previous < fromtime + totime:
            time = (previous + limit) / 2
        elif tone is tones[-1] and not tone.spreads:
            time = limit - totime
        else:
            time = previous + fromtime
        targets.append(Target(time, _f0(domain, n, tone, final), str(tone), tone.accentual))
        plateau_end = limit - totime * (values["SPREADTIME"] if "&" in domain.marks else 1)
        if tone.spreads and plateau_end > time:
            targets.append(targets[-1]._replace(time=plateau_end))
    return targets + _final_targets(domain, targets[-1].time) if final else targets


def _f0(domain: Domain, n: int, tone: Tone, final: bool) -> float:
    values = domain.accents[n - 1].values
    high_star = any(other.accentual and other.name == "H" for other in domain.accents[n - 1].tones)
    current = register(domain, values, n if high_star else 1)
    if tone.name == "H":
        return current.high
    return current.low if tone.accentual or final else current.at(values["SAG"])


def _final_targets(domain: Domain, previous: float) -> list[Target]:
    """The two targets of the last T, with OVERLAP and SIMPLIFY, and then T%."""
    _, tones, values = domain.accents[-1]
    start, end = domain.phrase.start, domain.phrase.end
    trange, half = register(domain, values), "=" in domain.marks
    f0 = _f0(domain, len(domain.accents), tones[-1], final=True)
    first = min(previous + values["FROMTIME"] / 1000, end)
    second = max(end - values["TOTIME"] / 1000, start) if domain.final else end
    if half and not domain.final:
        times, f0 = [second], trange.at(values["HALF"])
    elif second > first:
        times = [first, second]
    else:
        times = [(first + second) / 2]
        if times[0] < previous + (end - previous) / 3:  # the walls pushed it onto the tone before
            times = [(previous + end) / 2]
    targets = [Target(time, f0, str(tones[-1])) for time in times]
    if domain.final == "L":
        targets.append(Target(end, trange.at(values["ENDSINK"]), "L%", True))
    elif domain.final == "H":
        rise = trange.at(values["ENDRISE"]) - trange.low
        targets.append(Target(end, trange.at(values["HALF"]) if half else f0 + rise, "H%", True))
    return targets


def domain_targets(domain: Domain, stars: list[float]) -> list[Target]:
    """Every target of an AD whose T*s stand at `stars`."""
    targets = initial_targets(domain, stars[0] if stars else None)
    for n, (star, following) in enumerate(zip(stars, [*stars[1:], None]), 1):
        targets += accent_targets(domain, n, star, following)
    return targets
