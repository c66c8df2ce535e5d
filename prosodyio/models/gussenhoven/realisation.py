"""Fits the targets of an AD to its voice, and those of a neutral reading to a voice's speed."""

from itertools import pairwise

from ...core.contour import check_f0
from ...core.diagnostics import note
from ...core.scales import ratio_of
from ..config.audibility import MIN_RISE_ST
from ..config.parameters import Parameters
from ..joining import VOICE_SPEED_ST_PER_S
from . import speed
from .phonology import Domain
from .targets import Target, domain_targets, f0_module, register, star_time

# Seconds of voice that the last * leaves for 0, 1, 2 and 3 movements. The paper's example (6)
# makes two in 120 ms.
NEEDED = (0.03, 0.09, 0.12, 0.2)


def fitted_targets(domain: Domain, parameters: Parameters) -> list[Target]:
    """Every target of an AD, under the measure that keeps the speed limit."""
    measure, limit = parameters["measure"], parameters["speed_limit"]
    if domain.neutral and measure == "none":
        _slow_down(domain, parameters)
    if domain.audible and not parameters.given.intersection(("N", "W", "ENDRISE")):
        _keep_rise_audible(domain)
    stars = star_times(domain, parameters)
    targets = domain_targets(domain, stars)
    check_f0([target.time for target in targets], [target.f0 for target in targets])
    if measure == "shift":
        targets = domain_targets(domain, speed.shift(domain, stars, limit))
    elif measure == "undershoot":
        targets = speed.undershoot(targets, limit)
    elif measure == "none" and domain.neutral:
        targets = _within_reach(targets, domain, neutral_speed(parameters))
    if measure in ("shift", "undershoot") and speed.time_lacking(targets, limit) > 0.001:
        note(
            "speed-limit-missed",
            f"{measure} cannot keep the speed limit in the AD at {domain.phrase.start:.2f} s",
        )
    return targets


def neutral_speed(parameters: Parameters) -> float:
    """The speed limit of a neutral reading."""
    return float(
        parameters["speed_limit"] if "speed_limit" in parameters.given else VOICE_SPEED_ST_PER_S
    )


def star_times(domain: Domain, parameters: Parameters) -> list[float]:
    """Each * lies in its syllable's voice, and the last leaves time for the tones after it."""
    stars = [star_time(accent) for accent in domain.accents]
    if not domain.audible or not stars:
        return stars
    if "STARTIME" in parameters.given:  # the stars stay, so the wall may have to give way
        domain.end = max(domain.end, min(stars[-1] + NEEDED[0], domain.phrase.end))
        return stars
    for at, accent in enumerate(domain.accents):
        if accent.marked is None:
            stars[at] = domain.audible.inside(accent.syllable, stars[at])
    last = domain.accents[-1]
    names = [tone.name for tone in last.tones]
    movements = sum(left != right for left, right in pairwise(names))
    if domain.final == "H" or (domain.final == "L" and names[-1] == "H"):
        movements += 1
    needed = NEEDED[min(movements, 3)] * (2.3 if domain.neutral else 1)
    (stars[-1],) = domain.audible.squeezed(last.syllable, stars[-1:], needed)
    return stars


def _slow_down(domain: Domain, parameters: Parameters) -> None:
    """Lengthen FROMTIME and TOTIME to what the accents need, unless the user has set them."""
    for at, accent in enumerate(domain.accents):
        low, high = register(domain, accent.values, accent.n)
        ends = Target(0, low, "L"), Target(0, high, "H")
        needed = 1000 * speed.time_needed(*ends, neutral_speed(parameters))
        names = {"FROMTIME", "TOTIME"} - parameters.given
        longer = {name: max(accent.values[name], needed) for name in names}
        domain.accents[at] = accent._replace(values=accent.values | longer)


def _keep_rise_audible(domain: Domain) -> None:
    """In a narrow range ENDRISE grows, so that H% after the first AD's L rises by LEAST_RISE."""
    low, high = (f0_module(domain.values, 1, 1, t, False, False) for t in (-1, 1))
    least = 100 * low * (ratio_of(MIN_RISE_ST) - 1) / max(high - low, 1e-6)
    if least > domain.values["ENDRISE"]:
        domain.values = domain.values | {"ENDRISE": least}
        domain.accents = [a._replace(values=a.values | {"ENDRISE": least}) for a in domain.accents]


def _within_reach(targets: list[Target], domain: Domain, limit: float) -> list[Target]:
    """A fall that has too little time starts lower; one before a final rise ends higher."""
    result = list(targets)
    if domain.final == "L" and len(result) > 2 and [t.name for t in result[-3:-1]] != ["L", "L"]:
        result = [t for t in result if t is not result[-2] or t.name != "L"]  # one fall, to L%
    if domain.final == "H" and len(result) > 2 and result[-2].name == "L":
        first = -3 if result[-3].name == "L" else -2
        before = result[first - 1]._replace(fixed=True)
        lift = speed.undershoot([before, result[first]], limit)[1].f0 / result[first].f0
        result[first:] = [t._replace(f0=t.f0 * lift**0.5) for t in result[first:]]
    neighbours = list(pairwise(range(len(result))))
    for source, at in [*neighbours, *((b, a) for a, b in reversed(neighbours))]:
        highest = result[source].f0 * speed.reach(result[source], result[at], limit)
        result[at] = result[at]._replace(f0=min(result[at].f0, highest))
    return result
