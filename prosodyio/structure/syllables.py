"""Syllables from phones or from a recording's nuclei."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import groupby, pairwise

from ..core.contour import Spans
from ..core.phones import NUCLEI
from ..core.tiers import Interval
from ..core.utterance import Utterance
from .finder import Finder, flush_times, spoken
from .speech import Phone, Syllable

_STRESS_MARKS = {"ˈ": 1, "'": 1, '"': 1, "ˌ": 2, "%": 2}


def syllables_of_phones(utterance: Utterance, phones: list[Phone], words: Finder) -> list[Syllable]:
    given = Finder(spoken(utterance.syllables))
    flushes = flush_times(utterance)

    def group(phone: Phone) -> tuple[int, int, int] | None:
        if phone.kind == "silence":
            return None
        index = given.index(phone.start, phone.end)
        if index >= 0:
            return index, 0, 0
        return -1, words.index(phone.start, phone.end), bisect_right(flushes, phone.start)

    syllables: list[Syllable] = []
    for key, grouped in groupby((phone for phone in phones if phone.end > phone.start), group):
        members = list(grouped)
        if key is None:
            continue
        if key[0] >= 0:
            syllables.append(from_phones(members, given.intervals[key[0]].label.strip()))
        elif given.intervals and syllables and _is_stray(members, syllables[-1]):
            syllables[-1].phones = [*syllables[-1].phones, *members]
            syllables[-1].end = members[-1].end
        else:
            syllables += syllabify(members)
    return syllables


def _is_stray(phones: Sequence[Phone], before: Syllable) -> bool:
    """Whether phones that the syllable tier leaves out are only the end of the syllable before.

    Festival's voice ked adds such an r after each er.
    """
    touches = phones[0].start - before.end < 0.001
    return touches and not any(phone.kind in NUCLEI for phone in phones)


def syllabify(phones: Sequence[Phone]) -> list[Syllable]:
    """One syllable a vowel. An onset is one consonant, or an obstruent and an approximant."""
    vowels = [
        i
        for i, phone in enumerate(phones)
        if phone.kind in NUCLEI
        and not (i and phone.name in ("6", "ɐ") and phones[i - 1].kind == "vowel")  # German -r
    ]
    cuts = [0, *(_onset(phones, left, right) for left, right in pairwise(vowels)), len(phones)]
    return [from_phones(phones[a:b]) for a, b in pairwise(cuts)]


def _onset(phones: Sequence[Phone], left: int, right: int) -> int:
    for i in range(left + 1, right):
        if phones[i].stress:  # IPA marks stress at the start of the syllable
            return i
    consonants = [phone.kind for phone in phones[left + 1 : right]]
    if consonants[-2:] in (["voiced", "approximant"], ["unvoiced", "approximant"]):
        return right - 2
    return right - 1 if consonants and phones[right - 1].name not in ("ng", "N", "ŋ") else right


def from_phones(phones: Sequence[Phone], label: str = "") -> Syllable:
    """The syllable of these phones. With no vowel, its longest voiced phone is its nucleus."""
    nucleus = None
    stress = _STRESS_MARKS.get(label[:1])
    for phone in phones:
        if nucleus is None and phone.kind in NUCLEI:
            nucleus = phone
        if stress is None:
            stress = phone.stress
    if nucleus is None:
        nucleus = max(phones, key=lambda phone: (phone.kind != "unvoiced", phone.end - phone.start))
    label = label or " ".join(phone.name for phone in phones)
    start, end = phones[0].start, phones[-1].end
    return Syllable(start, end, label, phones, nucleus.start, nucleus.end, nucleus, stress)


def from_nuclei(unit: Interval, nuclei: Spans, *, divide: bool) -> list[Syllable]:
    """The syllables of a word (`divide`), or the one of a syllable, from a recording's nuclei."""
    start, end, label = unit
    cores = [(max(a, start), min(b, end)) for a, b in nuclei]
    cores = cores or [(start + (end - start) / 4, end - (end - start) / 4)]
    if not divide:
        core = max(cores, key=lambda core: core[1] - core[0])
        return [Syllable(start, end, label, (), *core, stress=_STRESS_MARKS.get(label[:1]))]
    cuts = [start, *((left[1] + right[0]) / 2 for left, right in pairwise(cores)), end]
    return [Syllable(a, b, label, (), *core) for (a, b), core in zip(pairwise(cuts), cores)]
