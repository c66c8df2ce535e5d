"""Finds the smallest change to a row of phones that leaves only diphones which the voice has."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ...core.diagnostics import note
from ...core.errors import listed
from ...core.phones.sets import load_phone_set
from .nearest import VoicePhones

PAUSE = "_"
# Costs, in the distances of `nearest`. A link keeps both phones, so it beats another phone.
_GLIDE_COST = 0.7  # of a j between two vowels, of which one is a front vowel
_PAUSE_COST = 0.9
_MERGE_COST = 0.3  # of two phones that become the same, and so one
_MISSING_COST = 100.0  # of a diphone that nothing mends
_MAX_DISTANCE = 2.7
_FRONT_VOWELS = "iɪeɛ"


class Step(NamedTuple):
    """The phone to speak, and a short phone that links the one before to it, or ""."""

    name: str
    link: str = ""


def repaired(names: Sequence[str], voice: VoicePhones) -> list[Step]:
    """A step for each phone, by Viterbi's algorithm. A note says what was changed."""
    pairs = list(pairwise([PAUSE, *names, PAUSE]))  # MBROLA puts a pause at either end
    if all(pair in voice.diphones or pair[0] == pair[1] for pair in pairs):
        return [Step(name) for name in names]
    costs = {PAUSE: 0.0}
    choices: list[dict[str, tuple[str, str]]] = []  # for each name, the one before and the link
    for name in [*names, PAUSE]:
        best = {}
        for distance, candidate in _candidates(name, voice):
            ways = []
            for before, so_far in costs.items():
                cost, link = _join(before, candidate, voice)
                ways.append((so_far + cost + distance, before, link))
            best[candidate] = min(ways)
        costs = {candidate: way[0] for candidate, way in best.items()}
        choices.append({candidate: way[1:] for candidate, way in best.items()})

    steps, name = [], PAUSE
    for choice in reversed(choices):
        before, link = choice[name]
        steps.append(Step(name, link))
        name = before
    steps.reverse()
    _note_changes(pairs, [Step(PAUSE), *steps], voice)
    return steps[:-1]


def _candidates(name: str, voice: VoicePhones) -> list[tuple[float, str]]:
    near = voice.near(voice.sounds[name]) if name in voice.sounds else ()
    others = [(max(far, 0.1), other) for far, other in near if other != name]
    return [(0.0, name), *(other for other in others if other[0] <= _MAX_DISTANCE)]


def _join(left: str, right: str, voice: VoicePhones) -> tuple[float, str]:
    """The cost of two phones in a row, and the link that they need."""
    diphones = voice.diphones
    if (left, right) in diphones or left == right == PAUSE:
        return 0.0, ""
    if left == right:
        return _MERGE_COST, ""
    if {(left, "j"), ("j", right)} <= diphones and _takes_glide(left, right, voice):
        return _GLIDE_COST, "j"
    if {(left, PAUSE), (PAUSE, right)} <= diphones:
        return _PAUSE_COST, PAUSE
    return _MISSING_COST, ""


def _takes_glide(left: str, right: str, voice: VoicePhones) -> bool:
    sounds = [voice.sounds.get(name, PAUSE) for name in (left, right)]
    are_vowels = all(load_phone_set("ipa").sound(sound).is_nucleus for sound in sounds)
    return are_vowels and any(sound[0] in _FRONT_VOWELS for sound in sounds)


def _note_changes(pairs: list[tuple[str, str]], steps: list[Step], voice: VoicePhones) -> None:
    changes = []
    for pair, (left, right) in zip(pairs, pairwise(steps)):
        spoken = tuple(filter(None, (left.name, right.link, right.name)))
        if pair not in voice.diphones and spoken != pair:
            changes.append(f"{'-'.join(pair)} as {'-'.join(spoken)}")
    if changes:
        distinct = listed(dict.fromkeys(changes), 20)
        note("diphones-replaced", f"the voice lacks diphones, and speaks {distinct}")
