"""The published rules, one function for each, in the order of the paper.

Gussenhoven, Rietveld and Elich, "Intonation Modelling in a Text Generation Program".

An association domain (AD) is a phrase, and a scaling domain (SD) a sentence. T* is the starred
tone of a pitch accent, %T and T% are the boundary tones, and T is any other tone. Times are in
seconds and are not rounded to frames; F0 is in Hz. An argument that is named after one of the
paper's parameters, such as `totime`, is that parameter.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

# Section 2: the phonological representation

PITCH_ACCENTS = ("HL", "LH", "HLH")
# The morphemes of an AD, by the marks that stand before it.
DOWNSTEP = "!"
SPREAD = "~"
NARRATION = "&"
DELAY = "@"
HALF_COMPLETION = "="


class Tone(NamedTuple):
    """A tone segment, H or L.

    A `starred` tone is timed by the accented syllable. An `accentual` one is scaled as T*, which
    it stays when DELAY puts another star before it.
    """

    name: str
    starred: bool = False
    accentual: bool = False
    spreads: bool = False
    downstepped: bool = False

    def __str__(self) -> str:
        text = self.name
        if self.starred:
            text += "*"
        if self.downstepped:
            text = "!" + text
        if self.spreads:
            text = "~" + text
        return text


Tones = tuple[Tone, ...]  # those of one pitch accent
_LOW_STAR = Tone("L", starred=True, accentual=True)


def nonfinal_accents_agree(names: Sequence[str]) -> bool:
    """All non-final *s of an AD must have the same pitch accent (section 2, Pitch Accents)."""
    return len(set(names[:-1]).intersection(PITCH_ACCENTS)) <= 1


def forbidden_combination(names: Sequence[str], marks: str) -> str | None:
    """The restriction that the morphemes of an AD break, if any (section 2)."""
    if SPREAD in marks and DOWNSTEP not in marks:
        return "SPREAD (~) needs accentual DOWNSTEP (!)"
    if NARRATION in marks and DOWNSTEP in marks:
        return "NARRATION (&) cannot occur in an AD with DOWNSTEP (!)"
    if NARRATION in marks and "HLH" in names:
        return "NARRATION (&) applies to HL and LH only, not to HLH"
    if HALF_COMPLETION in marks and NARRATION in marks:
        return "HALF-COMPLETION (=) does not combine with NARRATION (&)"
    if HALF_COMPLETION in marks and DOWNSTEP in marks:
        return "HALF-COMPLETION (=) does not combine with DOWNSTEP (!)"
    return None


def accentual_downstep(accents: Sequence[Tones]) -> list[Tones]:
    """Each non-initial H* is downstepped (section 2, Accentual Downstep)."""
    result = [accents[0]]
    for star, *rest in accents[1:]:
        if star.name == "H":
            star = star._replace(downstepped=True)
        result.append((star, *rest))
    return result


def spread(accents: Sequence[Tones]) -> list[Tones]:
    """Non-final H* becomes a plateau, and final H* becomes L* (section 2, Downstep with Spreading).

    The paper deletes the L before the final accent. We delete that of every plateau, since it
    would come before the plateau's end. An accent that is alone in its AD keeps its H*.
    """
    result: list[Tones] = []
    for tones in accents[:-1]:
        star = tones[0]
        result.append((star._replace(spreads=True),) if star.name == "H" else tones)
    star, *rest = accents[-1]
    if star.name == "H" and len(accents) > 1:
        star = _LOW_STAR
    return [*result, (star, *rest)]


def narration(accents: Sequence[Tones]) -> list[Tones]:
    """Each T* spreads (section 2, Narration)."""
    return [(star._replace(spreads=True), *rest) for star, *rest in accents]


def delay(accents: Sequence[Tones]) -> list[Tones]:
    """An L is prefixed, and timed like the T* of the undelayed accent (section 2, Modifications).

    We time the tone that lost its star like any T, and let it keep its height.
    """
    return [(_LOW_STAR, star._replace(starred=False), *rest) for star, *rest in accents]


def initial_boundary_tone(first: Tones, marks: str) -> str:
    """%T is L, but H before a narrated L*H (section 2, Boundary tones)."""
    return "H" if NARRATION in marks and first[0].name == "L" else "L"


def final_boundary_tone(last: Tones, marks: str, *, ends_sd: bool) -> tuple[Tones, str]:
    """The tones of an AD's last accent, and its T% or "" (section 2, Boundary tones).

    H*LH is rewritten as H*L H%. At the end of an SD, L% follows H*L and H% follows L*H, unless the
    AD has NARRATION or HALF-COMPLETION.
    """
    if [tone.name for tone in last[-3:]] == ["H", "L", "H"]:
        return last[:-1], "H"
    if ends_sd and NARRATION not in marks and HALF_COMPLETION not in marks:
        return last, last[-1].name
    return last, ""


def adjust(accents: Sequence[Tones], marks: str, *, ends_sd: bool) -> tuple[str, list[Tones], str]:
    """The narrow transcription of an AD: %T, its accents and T% (section 2, Adjustment rules).

    HALF-COMPLETION and PHRASAL DOWNSTEP change no tone; the F0 rules carry them out.
    """
    initial = initial_boundary_tone(accents[0], marks)
    last, final = final_boundary_tone(accents[-1], marks, ends_sd=ends_sd)
    narrow = [*accents[:-1], last]
    if DOWNSTEP in marks:
        narrow = accentual_downstep(narrow)
    if SPREAD in marks:
        narrow = spread(narrow)
    if NARRATION in marks:
        narrow = narration(narrow)
    if DELAY in marks:
        narrow = delay(narrow)
    return initial, narrow, final


# Section 3: the timing of targets
#
# We take "*" to be the target of T*, as example (6) shows. `limit` is the next *, or after the
# last accent the end of the AD. The target of T% lies on that end, and needs no function.

FRAME_S = 0.01


def star_time(vowel_start: float, vowel_duration: float, startime: float) -> float:
    """T* lies STARTIME per cent into the vowel (section 3)."""
    return vowel_start + startime / 100 * vowel_duration


def spreading_times(
    first: float, limit: float, totime: float, spreadtime: float = 1
) -> list[float]:
    """A spreading tone has Target2 at TOTIME before the next tone (section 3).

    In a narrated AD that distance is SPREADTIME times TOTIME. Without room, we leave Target2 out.
    """
    second = limit - totime * spreadtime
    return [first, second] if second > first else [first]


def initial_tone_times(start: float, star: float, totime: float) -> list[float]:
    """%T has Target1 on the first frame of the AD, and Target2 at TOTIME before * (section 3).

    Targets in one frame are one target, as in example (6). A * on the first frame leaves none.
    """
    second = star - totime
    if second >= start + FRAME_S - 1e-9:
        return [start, second]
    return [start] if star > start else []


def inner_tone_time(previous: float, limit: float, fromtime: float, totime: float) -> float:
    """A T that is not the last of its accent lies FROMTIME after the target before (section 3).

    With less room than FROMTIME + TOTIME, it lies midway.
    """
    if limit - previous < fromtime + totime:
        return (previous + limit) / 2
    return previous + fromtime


def nonfinal_last_tone_time(previous: float, limit: float, fromtime: float, totime: float) -> float:
    """The last T of a non-final accent lies TOTIME before the next * (section 3).

    With less room than FROMTIME + TOTIME, it lies midway.
    """
    if limit - previous < fromtime + totime:
        return (previous + limit) / 2
    return limit - totime


def final_last_tone_times(
    previous: float, walls: tuple[float, float], fromtime: float, totime: float, *, closed: bool
) -> tuple[float, float]:
    """Target1 and Target2 of the last T of a final accent (section 3).

    Target1 lies FROMTIME after the target before. Target2 lies TOTIME before the end if a T%
    follows (`closed`), and else on the last frame. Neither passes the `walls` of the AD.
    """
    start, end = walls
    return min(previous + fromtime, end), max(end - totime, start) if closed else end


def overlap_and_simplify(first: float, second: float, previous: float, end: float) -> list[float]:
    """OVERLAP and SIMPLIFY: targets in the wrong order become one, midway (section 3).

    The walls can push that one onto the tone before, at `previous`. If it falls in the first third
    of the time that is left, we move it to half-way.
    """
    if second > first:
        return [first, second]
    midway = (first + second) / 2
    if midway < previous + (end - previous) / 3:
        return [(previous + end) / 2]
    return [midway]


# Section 4: F0


class Register(NamedTuple):
    """The low and the high reference, which are the F0 of L* and of H* (sections 4 and 4.2).

    The distance between them is TRANGE, or !TRANGE if `high` is the latest downstepped H*.
    """

    low: float
    high: float

    def at(self, percent: float) -> float:
        """The F0 at a percentage of that distance, counted from the low reference."""
        return self.low + percent / 100 * (self.high - self.low)


def initial_target1_f0(tone: str, trange: Register, startsink: float) -> float:
    """%L starts at STARTSINK of TRANGE (section 4.2). We start %H at the top of TRANGE."""
    return trange.at(startsink if tone == "L" else 100)


def initial_target2_f0(target1: float, startslope: float) -> float:
    """Target2 of %T is STARTSLOPE times Target1 (section 4.2)."""
    return startslope * target1


def final_accent_low_f0(trange: Register) -> float:
    """The L of a final accent is at the low reference, like L* (section 4.2)."""
    return trange.low


def half_completion_f0(trange: Register, half: float) -> float:
    """HALF-COMPLETION deletes Target1 of that L, and puts Target2 at HALF (section 4.2).

    We end L*H there too, and the H% of H*LH.
    """
    return trange.at(half)


def nonfinal_accent_low_f0(downstepped_trange: Register, sag: float) -> float:
    """The L of a non-final accent is at SAG of !TRANGE (section 4.2)."""
    return downstepped_trange.at(sag)


def low_boundary_f0(trange: Register, endsink: float) -> float:
    """L% is at ENDSINK of TRANGE (section 4.2)."""
    return trange.at(endsink)


def high_boundary_f0(previous: float, trange: Register, endrise: float) -> float:
    """H% lies ENDRISE of TRANGE above the target before (section 4.2)."""
    return previous + trange.at(endrise) - trange.low


def default_da(sp: bool) -> float:
    """The accentual downstep factor is 0.8 with phrasal downstep, and else 0.7 (section 4.3)."""
    return 0.8 if sp else 0.7


def f0_module(values: Mapping[str, Any], m: int, n: float, t: int, sp: bool) -> float:
    """F0(m,n): the `n`th T* in the `m`th AD, with `t` +1 for H and -1 for L (section 4.3).

    `sp` says whether the SD has phrasal downstep. Sa is left out: an accent that is not
    downstepped has n = 1, which comes to the same. We put all three factors in the exponent of N.
    """
    da = default_da(sp) if values["da"] == "auto" else values["da"]
    exponent = values["dp"] ** (sp * (m - 1)) * values["W"] ** t * da ** (0.5 * (1 + t) * (n - 1))
    return float(values["Fr"] * values["N"] ** exponent)


# Section 5: interpolation
#
# The second-order spline is `core.interpolation.spline`, which we make level at each target. The
# paper only proposes a speed limit, and gives no rules for it.
