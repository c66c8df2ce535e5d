"""Tones become targets: the timing rules (section 3) and the F0 rules (section 4)."""

from typing import NamedTuple

from ..config.parameters import Values
from .phonology import Accent, Domain, Tone

_FRAME = 0.01  # the paper's: targets closer than this share a frame
_CALL_STEP = 0.06  # seconds between the two levels of H*!H


class Target(NamedTuple):
    """A time and an F0. UNDERSHOOT leaves the `fixed` ones alone: those of T* and T%."""

    time: float
    f0: float
    name: str
    fixed: bool = False


def f0_module(values: Values, m: int, n: float, t: int, sp: bool, sa: bool) -> float:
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


def register(domain: Domain, values: Values, n: float = 1) -> Register:
    """The register at the `n`th accent; at the first, its width is TRANGE."""
    low, high = (
        f0_module(values, domain.m, n, t, domain.phrasal_downstep, sa=True) for t in (-1, 1)
    )
    return Register(low, max(high, low) if values["floor"] == "yes" else high)


def own_register(domain: Domain, accent: Accent, further_steps: int = 0) -> Register:
    """The low reference and an accent's H, which stands at the accent's own `high`."""
    high_star = any(tone.accentual and tone.name == "H" for tone in accent.tones)
    usual = register(domain, accent.values, (accent.n if high_star else 1) + further_steps)
    return Register(usual.low, usual.at(accent.values["high"]))


def own_low(domain: Domain, accent: Accent) -> float:
    """The F0 of L*, and of the L of an AD's last accent."""
    return register(domain, accent.values).at(accent.values["low"])


def star_time(accent: Accent) -> float:
    """T* stands STARTIME into the vowel, whose middle a transcriber may have marked."""
    start, end = accent.syllable.vowel_start, accent.syllable.vowel_end
    moved = 0.0 if accent.marked is None else accent.marked - accent.syllable.middle
    return start + moved + accent.values["STARTIME"] / 100 * (end - start)


def lead_of(values: Values) -> float:
    """The milliseconds from Target2 of %T to the first *."""
    return float(values["TOTIME"] if values["lead"] == "auto" else values["lead"])


def initial_targets(domain: Domain, star: float | None) -> list[Target]:
    """%T: Target1 on the first frame, Target2 TOTIME before the first *, if there is room."""
    values = domain.accents[0].values if domain.accents else domain.values
    start, name = domain.phrase.start, f"%{domain.initial}"
    levels = {"H": 100, "L": values["STARTSINK"]}
    first, last = (register(domain, domain.values).at(levels[domain.initial[i]]) for i in (0, -1))
    if star is None:
        second = domain.end - values["TOTIME"] / 1000 if domain.final in ("L", "H") else domain.end
    else:
        second = star - lead_of(values) / 1000
    if second < start + _FRAME - 1e-9:
        return [Target(start, first, name)] if star is None or star > start else []
    return [Target(start, first, name), Target(second, values["STARTSLOPE"] * last, name)]


def accent_targets(domain: Domain, n: int, star: float, next_star: float | None) -> list[Target]:
    """The targets of the `n`th accent; for the last, which has no `next_star`, T% as well."""
    accent = domain.accents[n - 1]
    tones, values = accent.tones, accent.values
    fromtime, totime = values["FROMTIME"] / 1000, values["TOTIME"] / 1000
    final = next_star is None
    limit = domain.end if next_star is None else next_star
    if [str(tone) for tone in tones[1:]] == ["!H"] and tones[0].name == "H":
        return _calling_targets(domain, accent, star, next_star)
    targets: list[Target] = []
    for tone in tones[:-1] if final and len(tones) > 1 else tones:
        previous = targets[-1].time if targets else star
        if tone.starred:
            time = star
        elif limit - previous < fromtime + totime:
            time = (previous + limit) / 2
        elif tone is tones[-1] and not tone.spreads:
            time = limit - totime
        else:
            time = previous + fromtime
        targets.append(Target(time, _f0(domain, accent, tone, final), str(tone), tone.accentual))
        narrated = tone.spreads and tone is not tones[-1]
        plateau_end = limit - totime * (values["SPREADTIME"] if narrated else 1)
        if (tone.spreads or len(tones) == 1) and plateau_end > time:
            targets.append(targets[-1]._replace(time=plateau_end))
    if not final:
        return targets
    if len(tones) > 1:
        targets += _last_tone_targets(domain, targets[-1].time)
    return targets + boundary_targets(domain, targets[-1])


def _calling_targets(
    domain: Domain, accent: Accent, star: float, next_star: float | None
) -> list[Target]:
    """H*!H: one level to the end of the syllable, or half-way, and then a downstepped one."""
    totime = accent.values["TOTIME"] / 1000
    limit = domain.end if next_star is None else next_star
    high, mid = (own_register(domain, accent, step).high for step in (0, 1))
    step = max(min(accent.syllable.end, (star + limit - _CALL_STEP) / 2), star)
    reached = min(step + totime, (step + limit) / 2)
    targets = [Target(star, high, str(accent.tones[0]), True)]
    if step > star:
        targets.append(targets[0]._replace(time=step))
    targets.append(Target(reached, mid, "!H"))
    if limit - totime > reached:
        targets.append(Target(limit - totime, mid, "!H"))
    return targets + boundary_targets(domain, targets[-1]) if next_star is None else targets


def _f0(domain: Domain, accent: Accent, tone: Tone, final: bool) -> float:
    if tone.name == "H":
        return own_register(domain, accent).high
    if tone.accentual or final:
        return own_low(domain, accent)
    return own_register(domain, accent).at(accent.values["SAG"])


def _last_tone_targets(domain: Domain, previous: float) -> list[Target]:
    """The two targets of the last T, with OVERLAP and SIMPLIFY."""
    accent = domain.accents[-1]
    tone, values = accent.tones[-1], accent.values
    start, end, closed = domain.phrase.start, domain.end, domain.final in ("L", "H")
    f0 = _f0(domain, accent, tone, final=True)
    first = min(previous + values["FROMTIME"] / 1000, end)
    second = max(end - values["TOTIME"] / 1000, start) if closed else end
    if domain.final == "%":  # half-way from the tone before, which may be downstepped
        low, high = register(domain, values).low, register(domain, values, accent.n).high
        high = Register(low, high).at(values["high"])
        f0 = Register(low, high if tone.name == "L" else f0).at(values["HALF"])
    if "=" in domain.marks and not domain.final:
        times, f0 = [second], register(domain, values).at(values["HALF"])
    elif domain.final == "%" and tone.name == "L":
        times = [second]
    elif second > first:
        times = [first, second]
    else:
        times = [(first + second) / 2]
        if times[0] < previous + (end - previous) / 3:  # the walls pushed it onto the tone before
            times = [(previous + end) / 2]
    return [Target(time, f0, str(tone)) for time in times]


def boundary_targets(domain: Domain, previous: Target) -> list[Target]:
    """T%, on the last frame. Without one, a level goes on to there."""
    values = domain.accents[-1].values if domain.accents else domain.values
    trange, end = register(domain, values), domain.end
    if domain.final == "L":
        return [Target(end, trange.at(values["ENDSINK"]), "L%", True)]
    if domain.final == "H" and "=" in domain.marks:
        return [Target(end, trange.at(values["HALF"]), "H%", True)]
    if domain.final == "H":
        return [Target(end, previous.f0 + trange.at(values["ENDRISE"]) - trange.low, "H%", True)]
    level = domain.accents and (len(domain.accents[-1].tones) == 1 or previous.name == "!H")
    return [previous._replace(time=end)] if level and previous.time < end else []


def domain_targets(domain: Domain, stars: list[float]) -> list[Target]:
    """Every target of an AD whose T*s stand at `stars`."""
    targets = initial_targets(domain, stars[0] if stars else None)
    if not stars:
        return targets + boundary_targets(domain, targets[-1])
    for n, (star, following) in enumerate(zip(stars, [*stars[1:], None]), 1):
        targets += accent_targets(domain, n, star, following)
    return targets
