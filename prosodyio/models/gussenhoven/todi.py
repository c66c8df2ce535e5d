"""ToDI, the notation of Dutch transcribers: the tier `gussenhoven-todi`, and ToBI in ToDI.

Gussenhoven, "Transcription of Dutch Intonation".
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import groupby, zip_longest

from ...core.diagnostics import Diagnostic, report
from ...core.errors import quoted
from ...core.fields import read_fields
from ...core.tiers import Point, Tier, labelled_points
from ...structure.speech import Speech
from ...structure.tobi import Melody
from ..base import Labels, Model, Tune
from ..config.tune import tone_tier, tone_tier_name
from .labels import NEUTRAL
from .rules import HALF_COMPLETION, SPREAD
from .transcription import Accent, Domain

TIER = "gussenhoven-todi"
_SAME_TIME_S = 0.005
_FROM_TOBI = {
    **dict.fromkeys(("H*", "H*+L", "L+H*"), "H*L"),
    **dict.fromkeys(("!H*", "L+!H*", "H+!H*"), "!H*L"),
    **dict.fromkeys(("L*", "H+L*"), "L*"),
    "L*+H": "L*HL",
    "L*+!H": "L*!HL",
}
# A last accent before ToBI's H- does not fall.
_STAYING_HIGH = {"H*L": "H*", "!H*L": "!H*", "L*": "L*H", "L*HL": "L*H", "L*!HL": "L*!H"}
_MAX_DOWNSTEPS = 2  # after more of the paper's downsteps, a peak is as low as L


def todi_tier(model: Model, speech: Speech, tune: Tune, domains: list[Domain]) -> Tier:
    """Every accent and boundary tone of the domains. Reports where the file's own tier differs."""
    labels: Labels = {}
    for domain in domains:
        first, last = domain.phrase.syllables[0], domain.phrase.syllables[-1]
        labels[first.index] = [f"%{domain.initial}"]
        for accent in domain.accents:
            labels.setdefault(accent.syllable.index, []).append(_accent_name(domain, accent))
        labels.setdefault(last.index, []).append(final_tone(domain))
    tier = replace(tone_tier(model, speech, Tune(labels, "tier", tune.times), {}), name=TIER)
    if written := speech.utterance.tier(TIER):
        old, new = labelled_points(written), labelled_points(tier)
        report(_check_written_tier(model, speech, tune, old, new))
    return tier


def final_tone(domain: Domain) -> str:
    """ToDI ends every phrase in a tone: where the paper has none, L% after a whole fall, else %."""
    if domain.final:
        return domain.final.removesuffix("%") + "%"
    if not domain.accents:
        return "L%" if domain.initial.endswith("L") else "%"
    tones = domain.accents[-1].tones
    falls = len(tones) > 1 and tones[-1].name == "L"
    return "L%" if falls and HALF_COMPLETION not in domain.marks else "%"


def _accent_name(domain: Domain, accent: Accent) -> str:
    """ToDI has no mark for spreading, and writes the low end of a spread AD as a downstep."""
    if SPREAD in domain.marks and [tone.name for tone in accent.tones] == ["L", "L"]:
        return "!H*L"
    names = [f"!{tone.name}" if tone.downstepped else tone.name for tone in accent.tones]
    star, *rest = (name for name, _ in groupby(names))
    return f"{star}*{''.join(rest)}"


def _check_written_tier(
    model: Model, speech: Speech, tune: Tune, written: list[Point], made: list[Point]
) -> list[Diagnostic]:
    """Notes on whether the file's ToDI tier counts, and on what in it does not."""
    tones = tone_tier_name(model)
    if tune.source == "tier" and speech.utterance.tier(tones) is None:
        text = f"the labels come from the tier {TIER}, since there is no {tones}"
        found = [Diagnostic("labels-from-todi", "note", text)]
        if any(read_fields(label)[1] for _, label in written):
            text = f"the numbers in {TIER} were left out; they count only in {tones}"
            found.append(Diagnostic("todi-numbers-dropped", "note", text))
        return found
    if tune.source == "tier":
        outcome = (
            f"{tones} counts, and {TIER} was written anew from it. "
            f"Edit {tones}, which takes ToDI too, or remove it for {TIER} to count"
        )
    else:
        outcome = f"the tune counts, and {TIER} was written anew from it"
    found = []
    for old, new in zip_longest(written, made):
        if old and new and _is_dragged(speech, old, new):
            text = (
                f"moving the point of {new.label} at {new.time:.3f} s within its syllable has no "
                "effect; STARTIME moves its peak"
            )
            found.append(Diagnostic("point-move-no-effect", "note", text))
        elif difference := _difference(old, new):
            text = f"{TIER} has {difference}; {outcome}"
            return [*found, Diagnostic("todi-tier-rewritten", "note", text)]
    return found


def _difference(old: Point | None, new: Point | None) -> str:
    """In words, how a written point differs from the tune's; "" if it does not."""
    if old and (new is None or old.time < new.time - _SAME_TIME_S):
        return f"{quoted(old.label)} at {old.time:.3f} s, where the tune has nothing"
    if new and (old is None or new.time < old.time - _SAME_TIME_S):
        return f"nothing at {new.time:.3f} s, where the tune has {new.label}"
    if old and new and old.label.strip().replace("\\%", "%") != new.label:
        return f"{quoted(old.label)} at {old.time:.3f} s, where the tune has {new.label}"
    return ""


def _is_dragged(speech: Speech, old: Point, new: Point) -> bool:
    """Whether two points are the same accent, at different times in its syllable."""
    same_accent = "*" in new.label and old.label.strip() == new.label
    same_syllable = speech.syllable_at(old.time) is speech.syllable_at(new.time)
    return same_accent and same_syllable and abs(old.time - new.time) > _SAME_TIME_S


def todi_for_tobi(speech: Speech, tones: Labels, say_nearest: Callable[[str, str], None]) -> Labels:
    """The ToDI labels that come nearest to ToBI tones."""
    labels: Labels = {}
    for phrase in speech.phrases:
        melody = Melody.of(phrase, tones)
        opening, names = ["%L"], list[str]()
        for _, tone in melody.accents:
            if tone.startswith("L+"):
                say_nearest(tone, tone[2:])
            if tone.startswith("H+") and names:  # the high before is held up to this accent
                names[-1] = _STAYING_HIGH[names[-1]]
            elif tone.startswith("H+"):
                opening = ["%H"]
            names.append(_FROM_TOBI[tone])
        if sum("!" in name for name in names) > _MAX_DOWNSTEPS:
            opening.append(NEUTRAL)
        if names and melody.tail in ("H", "!H"):
            if "L*H" in names[-1]:
                say_nearest(f"L*+H {melody.ending}", f"L* {melody.ending}")
            names[-1] = _STAYING_HIGH[names[-1]]
            if melody.tail == "!H" and names[-1].endswith("H*"):
                names[-1] += "!H"
            elif melody.tail == "!H":
                say_nearest(f"{melody.ending} after a low accent", melody.ending[1:])
        labels[phrase.syllables[0].index] = opening
        for (syllable, _), name in zip(melody.accents, names):
            labels.setdefault(syllable.index, []).append(name)
        if melody.tail:
            level_or_low = "L%" if melody.tail == "L" else "%"
            final = "H%" if melody.rises else level_or_low
            labels.setdefault(phrase.syllables[-1].index, []).append(final)
    return labels
