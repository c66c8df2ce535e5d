"""Which parameters analysis fits to an utterance and to each accent: their bounds and priors."""

from collections.abc import Sequence
from typing import NamedTuple

from ...config.parameters import Parameters, Values
from ..rules import HALF_COMPLETION
from ..targets import lead_ms, star_time
from ..transcription import Domain
from .hypotheses import LAST_STAR_MARGIN_S


class FreeParameter(NamedTuple):
    """A parameter to fit, from `start`, between `low` and `high`.

    To lie `spread` from `usual` costs as much as one frame that is a semitone off.
    """

    name: str
    start: float
    low: float
    high: float
    usual: float
    spread: float


class _Prior(NamedTuple):
    """Bounds and spread in a parameter's own unit, and the least change that is written down."""

    low: float
    high: float
    spread: float
    min_change: float


_ACCENT_PRIORS = {
    "high": _Prior(5, 400, spread=100, min_change=0),
    "low": _Prior(-80, 90, spread=30, min_change=5),
    "STARTIME": _Prior(-30, 150, spread=30, min_change=0),
    "FROMTIME": _Prior(50, 700, spread=60, min_change=15),
    "TOTIME": _Prior(50, 900, spread=60, min_change=15),
    "SAG": _Prior(-100, 85, spread=40, min_change=5),
    "lead": _Prior(50, 400, spread=60, min_change=0),
    "STARTSINK": _Prior(-40, 100, spread=40, min_change=5),
    "STARTSLOPE": _Prior(0.6, 1.2, spread=0.15, min_change=0.015),
    "HALF": _Prior(20, 100, spread=20, min_change=5),
    "ENDSINK": _Prior(-80, 20, spread=20, min_change=5),
    "ENDRISE": _Prior(10, 250, spread=60, min_change=5),
}
RANGE_PARAMETERS = ("Fr", "N", "W")
ACCENT_PARAMETERS = (*_ACCENT_PRIORS, "steps")
_MAX_STARTIME = 298  # per cent: just inside what the parameter takes


def of_utterance(domains: Sequence[Domain], start: Parameters) -> list[FreeParameter]:
    """The range, and the downstep factors that these ADs use.

    Without downstep the F0 settles only two of Fr, N and W, so Fr is not free.
    """
    fr, n, w = (start[name] for name in RANGE_PARAMETERS)
    free = [
        FreeParameter("N", n, 1.01, 10, usual=n, spread=10),
        FreeParameter("W", w, 1.05, 4, usual=w, spread=1),
    ]
    accents = [accent for domain in domains for accent in domain.accents]
    factors = []
    if any(tone.downstepped for accent in accents for tone in accent.tones):
        factors.append(FreeParameter("da", 0.8, 0.4, 0.97, usual=0.8, spread=0.3))
    if any(domain.phrasal_downstep and domain.m > 1 for domain in domains):
        factors.append(FreeParameter("dp", 0.9, 0.5, 1, usual=0.9, spread=0.3))
    if factors:
        low, high = max(0.5 * fr, 10), min(1.3 * fr, 500)
        free += [*factors, FreeParameter("Fr", fr, low, high, usual=fr, spread=5 * fr)]
    if not accents:  # there is no label to hold the values of the boundary tones
        names = {"STARTSINK", "STARTSLOPE"}.union(*map(_of_final_tone, domains))
        free += [_with_prior(name, start[name], start[name]) for name in sorted(names)]
    return free


def of_unaccented_phrase(domain: Domain) -> FreeParameter:
    """Fr, which sets the level of a phrase that has no accent."""
    fr = domain.values["Fr"]
    return FreeParameter("Fr", fr, max(fr / 2, 10), min(fr * 2, 500), usual=fr, spread=fr)


def of_accent(domain: Domain, place: int, usual: Values) -> list[FreeParameter]:
    """The parameters that shape an accent. The first and last also hold the boundary tones'."""
    accent, is_first, is_final = domain.accents[place], place == 0, place == len(domain.accents) - 1
    tones = accent.tones
    lows = [tone for tone in tones if tone.name == "L"]
    half_completed = is_final and (domain.final == "%" or HALF_COMPLETION in domain.marks)
    has_effect = {
        "high": len(lows) < len(tones),
        "low": any(tone.accentual or (is_final and not half_completed) for tone in lows),
        "STARTIME": True,
        "FROMTIME": len(tones) > (1 if is_final else 2),
        "TOTIME": not is_final or domain.closed,
        "SAG": not is_final and any(not tone.accentual for tone in lows),
        "lead": is_first,
        "STARTSINK": is_first and domain.initial != "H",
        "STARTSLOPE": is_first,
        "HALF": half_completed and len(tones) > 1,
    }
    names = [name for name in has_effect if has_effect[name]]
    if is_final:
        names += _of_final_tone(domain)
    start = accent.values | {"lead": lead_ms(accent.values)}
    free = [_with_prior(name, start[name], usual[name]) for name in names]
    return [_keep_in_order(p, domain, place) if p.name == "STARTIME" else p for p in free]


def is_worth_writing(name: str, value: float, usual: Values) -> bool:
    """Whether an accent's value differs enough from the usual one to go into its label."""
    return bool(abs(value - usual[name]) >= _ACCENT_PRIORS[name].min_change)


def _with_prior(name: str, start: float, usual: float) -> FreeParameter:
    prior = _ACCENT_PRIORS[name]
    return FreeParameter(name, start, prior.low, prior.high, usual, prior.spread)


def _of_final_tone(domain: Domain) -> list[str]:
    return {"L": ["ENDSINK"], "H": ["ENDRISE"]}.get(domain.final, [])


def _keep_in_order(startime: FreeParameter, domain: Domain, place: int) -> FreeParameter:
    """STARTIME within bounds that keep a * in its AD, and clear of the stars beside it."""
    accent = domain.accents[place]
    star = star_time(accent)
    earliest, latest = domain.phrase.start, domain.end - LAST_STAR_MARGIN_S
    if place:
        earliest = star - (star - star_time(domain.accents[place - 1])) / 3
    if place + 1 < len(domain.accents):
        latest = star + (star_time(domain.accents[place + 1]) - star) / 3
    percent_per_s = 100 / max(accent.syllable.vowel_end - accent.syllable.vowel_start, 0.001)
    start = min(max(startime.start, -_MAX_STARTIME), _MAX_STARTIME)
    low = max(startime.low, start + (earliest - star) * percent_per_s)
    high = min(startime.high, start + (latest - star) * percent_per_s)
    return startime._replace(start=start, low=min(low, start - 1), high=max(high, start + 1))
