"""Chooses a tune for a recording, and writes it in the paper's labels where they can say it."""

import math
from dataclasses import replace

import numpy as np

from ...core.contour import PitchRange
from ...structure.speech import Speech
from ..analysis.weighted_f0 import WeightedF0
from ..base import Labels, Tune
from ..config.parameters import Parameters, Values
from .candidates import Choice
from .labels import PITCH_ACCENTS
from .phonology import Domain, transcribe
from .search import Found, Melody, best_melody
from .stretches import Judge
from .targets import lead_of
from .todi import final_tone

_CONTEXT = 1.5  # seconds around a phrase that also tell its range
_HIGHEST_PEAK, _TOWARDS_PEAKS = 2.0, 0.75  # times the median F0; a share of the way there
_LEAST_FRAMES = 4
_LATER_VOICE, _ITS_WEIGHT = 0.05, 0.25  # seconds after an AD's last wall, and a frame's weight
# A downstepped peak has at most this share of the height of the H before it.
_DOWNSTEP_SHARE = 0.72
_BESIDE_PEAK = 0.015  # seconds
_CLOSE, _CLOSEST = 0.6, 0.35  # shares of how far speech usually strays from its tune
_IN_TODI = {"HL": "H*L", "LH": "L*H", "HLH": "H*LH"}


def choose_tune(
    speech: Speech, evidence: WeightedF0, step: float, parameters: Parameters
) -> tuple[Tune, dict[int, Values]]:
    """The tune, and under each accent's syllable the timing with which it was found."""
    domains = transcribe(speech, Tune({}, "tier"), parameters)
    labels: Labels = {}
    timings: dict[int, Values] = {}
    melodies = []
    for domain in domains:
        own = evidence.between(domain.phrase.start, domain.phrase.end)
        if len(own.times) < _LEAST_FRAMES:
            melodies.append(Melody(Choice("L", 0), [], ""))
            continue
        domain = _to_the_last_voice(domain, own)
        around = evidence.between(domain.phrase.start - _CONTEXT, domain.phrase.end + _CONTEXT)
        melody, judge = _listen(speech, domain, own, _range_of(around), step)
        melodies.append(melody)
        stepped = [False] * len(melody.accents)
        if not domain.marks and "downstep" not in parameters.given:
            stepped = _downsteps(melody.accents, judge)
        labels |= _accent_labels(domain, melody.accents, stepped)
        timings |= {found.syllable.index: _timing(found) for found in melody.accents}
        if melody.accents:
            lead = lead_of(domain.values | dict(melody.opening.timing))
            timings[melody.accents[0].syllable.index]["lead"] = lead
    for domain, melody in zip(transcribe(speech, Tune(labels, "tier"), parameters), melodies):
        _add_boundary_tones(labels, domain, melody)
    return Tune(dict(sorted(labels.items())), "tier"), timings


def _range_of(evidence: WeightedF0) -> PitchRange:
    """The range of the voice, which reaches most of the way to its peaks even if those are few."""
    f0 = evidence.trusted().f0
    usual = PitchRange.of(f0)
    peaks = min(float(np.percentile(f0, 99.5)) / usual.middle, _HIGHEST_PEAK)
    return usual._replace(high=max(usual.high, usual.middle * peaks**_TOWARDS_PEAKS))


def _to_the_last_voice(domain: Domain, evidence: WeightedF0) -> Domain:
    """A last scrap of voice is too short to carry a tune, but it tells where the tune went."""
    later = (evidence.times > domain.end + _LATER_VOICE) & (evidence.weights > _ITS_WEIGHT)
    return replace(domain, end=float(evidence.times[later][-1])) if later.any() else domain


def _listen(
    speech: Speech, domain: Domain, evidence: WeightedF0, pitch_range: PitchRange, step: float
) -> tuple[Melody, Judge]:
    """A phrase's tune. Where the F0 keeps very close to it, smaller movements count too."""
    judge = Judge(evidence, pitch_range, step)
    melody = best_melody(speech, domain, judge)
    looseness = math.sqrt(melody.misfit / judge.usual_misfit)
    if looseness < _CLOSE:
        judge = Judge(evidence, pitch_range, step, max(looseness, _CLOSEST))
        melody = best_melody(speech, domain, judge)
    return melody, judge


def _timing(found: Found) -> Values:
    start, end = found.syllable.vowel_start, found.syllable.vowel_end
    startime = 100 * (found.time - start) / max(end - start, 1e-3)
    return {"STARTIME": startime, **dict(found.choice.timing)}


def _downsteps(accents: list[Found], judge: Judge) -> list[bool]:
    """Which accents have a peak that lies clearly below the last H before it."""
    stepped, before = [], None
    for found in accents:
        peak, lower = _peak(found, judge), False
        if before is not None and found.choice.name not in ("LH", "L*"):
            drop = -np.diff(judge.pitch(np.array([before, peak])))[0]
            lower = bool(peak < _DOWNSTEP_SHARE * before and drop > judge.least_move)
        stepped.append(lower)
        if found.choice.name != "L*":
            before = peak
    return stepped


def _peak(found: Found, judge: Judge) -> float:
    """The level of an accent's H. The search may have put an H* a little past its peak."""
    if found.choice.name.startswith("L"):
        return found.peak
    first = min(found.syllable.middle, found.time - _BESIDE_PEAK)
    return max(found.peak, *map(judge.level_at, np.linspace(first, found.time, 5).tolist()))


def _accent_labels(domain: Domain, accents: list[Found], stepped: list[bool]) -> Labels:
    """The paper's accents and morphemes wherever they say the same as ToDI's accents."""
    names, morphemes = [found.choice.name for found in accents], []
    if set(names) == {"L*HL"}:
        names, morphemes = ["HL"] * len(names), ["delay"]
    later_peaks = [step for name, step in zip(names[1:], stepped[1:]) if name[0] == "H"]
    if any(stepped) and all(later_peaks) and set(names) <= set(PITCH_ACCENTS):
        morphemes.append("downstep")
        stepped = [False] * len(names)
    # The paper has one kind of prefinal accent in an AD.
    prefinal = max(PITCH_ACCENTS, key=names[:-1].count)
    labels: Labels = {domain.phrase.syllables[0].index: morphemes} if morphemes else {}
    for found, name, step in zip(accents, names, stepped):
        last = found is accents[-1]
        if last and step and name == "HLH":
            name = "H*L"  # before H%
        elif step or not (last or name == prefinal):
            name = _IN_TODI.get(name, name)
        if step:
            name = name.replace("H", "!H", 1)
        labels.setdefault(found.syllable.index, []).append(name)
    return labels


def _add_boundary_tones(labels: Labels, domain: Domain, melody: Melody) -> None:
    """Write the boundary tones that the paper's rules would not supply.

    An initial tone needs a final one, or its phrase would run on to the next that is written.
    """
    first, last = domain.phrase.syllables[0].index, domain.phrase.syllables[-1].index
    if {"&", "="}.intersection(domain.marks) and melody.accents:
        return
    supplied = domain.final == melody.final
    if melody.accents and melody.final == "L" and final_tone(domain) == "L%":
        supplied = True  # within a sentence, the paper's fall ends low without L%
    if melody.opening.name != "L":
        labels.setdefault(first, []).insert(0, f"%{melody.opening.name}")
    if melody.opening.name != "L" or not supplied:
        labels.setdefault(last, []).append(melody.final.removesuffix("%") + "%")
