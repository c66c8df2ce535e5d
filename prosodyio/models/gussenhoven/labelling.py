"""Chooses a tune for a recording, and writes it in the paper's labels where they can say it."""

import numpy as np

from ...core.contour import PitchRange
from ...structure.speech import Speech
from ..base import Labels, Tune
from ..config.parameters import Parameters, Values
from ..learning.evidence import Evidence
from .labels import PITCH_ACCENTS
from .phonology import Domain, transcribe
from .search import Found, Melody, best_melody
from .stretches import Judge

_CONTEXT = 1.5  # seconds around a phrase that also tell its range
_LEAST_FRAMES = 4
_VOICE_END = 0.02  # seconds after its last wall in which a phrase's F0 still counts
# A downstepped peak has at most this share of the height of the H before it.
_DOWNSTEP_SHARE = 0.72
_IN_TODI = {"HL": "H*L", "LH": "L*H", "HLH": "H*LH"}


def choose_tune(
    speech: Speech, evidence: Evidence, step: float, parameters: Parameters
) -> tuple[Tune, dict[int, Values]]:
    """The tune, and under each accent's syllable the timing with which it was found."""
    domains = transcribe(speech, Tune({}, "tier"), parameters)
    labels: Labels = {}
    timings: dict[int, Values] = {}
    melodies = []
    for domain in domains:
        own = evidence.between(domain.phrase.start, domain.end + _VOICE_END)
        if len(own.times) < _LEAST_FRAMES:
            melodies.append(Melody("L", [], ""))
            continue
        around = evidence.between(domain.phrase.start - _CONTEXT, domain.phrase.end + _CONTEXT)
        judge = Judge(own, PitchRange.of(around.trusted().f0), step)
        melody = best_melody(speech, domain, judge)
        melodies.append(melody)
        stepped = [False] * len(melody.accents)
        if not domain.marks and "downstep" not in parameters.given:
            stepped = _downsteps(melody.accents, judge)
        labels |= _accent_labels(domain, melody.accents, stepped)
        timings |= {found.syllable.index: _timing(found) for found in melody.accents}
    for domain, melody in zip(transcribe(speech, Tune(labels, "tier"), parameters), melodies):
        _add_boundary_tones(labels, domain, melody)
    return Tune(dict(sorted(labels.items())), "tier"), timings


def _timing(found: Found) -> Values:
    start, end = found.syllable.vowel_start, found.syllable.vowel_end
    startime = 100 * (found.time - start) / max(end - start, 1e-3)
    return {"STARTIME": startime, **dict(found.choice.timing)}


def _downsteps(accents: list[Found], judge: Judge) -> list[bool]:
    """Which accents have a peak that lies clearly below the last H before it."""
    stepped, before = [], None
    for found in accents:
        lower = False
        if before is not None and found.choice.name not in ("LH", "L*"):
            drop = -np.diff(judge.pitch(np.array([before, found.peak])))[0]
            lower = bool(found.peak < _DOWNSTEP_SHARE * before and drop > judge.least_move)
        stepped.append(lower)
        if found.choice.name != "L*":
            before = found.peak
    return stepped


def _accent_labels(domain: Domain, accents: list[Found], stepped: list[bool]) -> Labels:
    """The paper's accents and morphemes if they say the same as ToDI's accents, else ToDI's."""
    names = [found.choice.name for found in accents]
    morphemes = []
    in_paper = list(names)
    if set(names) == {"L*HL"}:
        morphemes, in_paper = ["delay"], ["HL"] * len(names)
    later_peaks = [step for name, step in zip(in_paper[1:], stepped[1:]) if name[0] == "H"]
    if any(stepped):
        morphemes.append("downstep")
    alike = len(set(in_paper[:-1])) <= 1 and len(set(later_peaks)) <= 1
    labels: Labels = {}
    if alike and set(in_paper) <= set(PITCH_ACCENTS):
        names = in_paper
        if morphemes:
            labels[domain.phrase.syllables[0].index] = morphemes
    else:
        names = [_IN_TODI.get(name, name) for name in names]
        if accents[-1].choice.name == "HLH" and accents[-1].choice.final == "H":
            names[-1] = "H*L"
        names = [name.replace("H", "!H", 1) if step else name for name, step in zip(names, stepped)]
    for found, name in zip(accents, names):
        labels.setdefault(found.syllable.index, []).append(name)
    return labels


def _add_boundary_tones(labels: Labels, domain: Domain, melody: Melody) -> None:
    """Write the boundary tones that the paper's rules would not supply.

    A phrase in ToDI has both. So has one that starts high, or it would run on to the next final
    tone.
    """
    first, last = domain.phrase.syllables[0].index, domain.phrase.syllables[-1].index
    if {"&", "="}.intersection(domain.marks) and melody.accents:
        return
    in_todi = any("*" in labels[found.syllable.index][-1] for found in melody.accents)
    supplied = domain.final == melody.final
    if melody.accents and melody.final == "L" and not domain.final:
        supplied = True  # within a sentence, the paper's fall ends low without L%
    opens = in_todi or melody.initial != "L"
    if opens:
        labels.setdefault(first, []).insert(0, f"%{melody.initial}")
    if opens or not supplied:
        labels.setdefault(last, []).append(melody.final.removesuffix("%") + "%")
