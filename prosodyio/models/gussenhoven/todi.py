"""The tier `gussenhoven-todi`: a tune as Dutch transcribers would write it."""

from dataclasses import replace
from itertools import groupby, zip_longest

from ...core.diagnostics import note
from ...core.errors import quoted
from ...core.fields import read_fields
from ...core.tiers import Point, Tier, labelled_points
from ...structure.speech import Speech
from ..base import Labels, Model, Tune
from ..config.tune import tone_tier, tone_tier_name
from .phonology import Accent, Domain

TIER = "gussenhoven-todi"
_SAME_TIME = 0.005  # seconds


def transcription(model: Model, speech: Speech, tune: Tune, domains: list[Domain]) -> Tier:
    """Every accent and boundary tone of the domains. Says so if the file's own tier differs."""
    labels: Labels = {}
    for domain in domains:
        first, last = domain.phrase.syllables[0], domain.phrase.syllables[-1]
        labels[first.index] = [f"%{domain.initial}"]
        for accent in domain.accents:
            labels.setdefault(accent.syllable.index, []).append(_accent_name(domain, accent))
        labels.setdefault(last.index, []).append(final_tone(domain))
    tier = replace(tone_tier(model, speech, Tune(labels, "tier", tune.times), {}), name=TIER)
    if written := speech.utterance.tier(TIER):
        _say_what_counts(model, speech, tune, labelled_points(written), labelled_points(tier))
    return tier


def final_tone(domain: Domain) -> str:
    """ToDI ends every phrase in a tone: where the paper has none, L% after a whole fall, else %."""
    if domain.final:
        return domain.final.removesuffix("%") + "%"
    if not domain.accents:
        return "L%" if domain.initial.endswith("L") else "%"
    tones = domain.accents[-1].tones
    falls = len(tones) > 1 and tones[-1].name == "L"
    return "L%" if falls and "=" not in domain.marks else "%"


def _accent_name(domain: Domain, accent: Accent) -> str:
    """ToDI has no mark for spreading, and writes the low end of a spread AD as a downstep."""
    if "~" in domain.marks and [tone.name for tone in accent.tones] == ["L", "L"]:
        return "!H*L"
    names = [f"!{tone.name}" if tone.downstepped else tone.name for tone in accent.tones]
    star, *rest = (name for name, _ in groupby(names))
    return f"{star}*{''.join(rest)}"


def _say_what_counts(
    model: Model, speech: Speech, tune: Tune, written: list[Point], made: list[Point]
) -> None:
    tones = tone_tier_name(model)
    if tune.source == "tier" and speech.utterance.tier(tones) is None:
        note("labels-from-todi", f"the labels come from the tier {TIER}, since there is no {tones}")
        if any(read_fields(label)[1] for _, label in written):
            note(
                "todi-numbers-dropped",
                f"the numbers in {TIER} were left out; they count only in {tones}",
            )
    elif difference := _first_difference(speech, written, made):
        if tune.source == "tier":
            note(
                "todi-tier-rewritten",
                f"{TIER} has {difference}; {tones} counts, and {TIER} was written anew from it. "
                f"Edit {tones}, which takes ToDI too, or remove it for {TIER} to count",
            )
        else:
            note(
                "todi-tier-rewritten",
                f"{TIER} has {difference}; the tune counts, and {TIER} was written anew from it",
            )


def _first_difference(speech: Speech, written: list[Point], made: list[Point]) -> str:
    for old, new in zip_longest(written, made):
        if old and new and _is_dragged(speech, old, new):
            note(
                "point-move-no-effect",
                f"moving the point of {new.label} at {new.time:.3f} s within its syllable has no "
                "effect; STARTIME moves its peak",
            )
            continue
        if new is None or (old and old.time < new.time - _SAME_TIME):
            return f"{quoted(old.label)} at {old.time:.3f} s, where the tune has nothing"
        if old is None or new.time < old.time - _SAME_TIME:
            return f"nothing at {new.time:.3f} s, where the tune has {new.label}"
        if old.label.strip().replace("\\%", "%") != new.label:
            return f"{quoted(old.label)} at {old.time:.3f} s, where the tune has {new.label}"
    return ""


def _is_dragged(speech: Speech, old: Point, new: Point) -> bool:
    """Whether two points are the same accent, at different times in its syllable."""
    same_accent = "*" in new.label and old.label.strip() == new.label
    same_syllable = speech.syllable_at(old.time) is speech.syllable_at(new.time)
    return same_accent and same_syllable and abs(old.time - new.time) > _SAME_TIME
