"""Syllables from phones or from a recording's nuclei."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise

from ..core.contour import Spans
from ..core.tiers import Interval
from ..core.utterance import Utterance
from .speech import Finder, Phone, Syllable, flush_times, spoken

_STRESS_MARKS = {"ˈ": 1, "'": 1, '"': 1, "ˌ": 2, "%": 2}
_LETTER = re.compile("[^:ː~\u0300-\u036f]")  # not a mark of length or a diacritic
_R_AFTER_VOWEL = re.compile("[aeiouyäöüæøå]h?r", re.I)
_FINAL_A = re.compile(r"as?\W*$", re.I)


def syllables_of_phones(utterance: Utterance, phones: list[Phone], words: Finder) -> list[Syllable]:
    """The syllables of the syllable tier, and by rule those of the phones that it leaves out."""
    given = Finder(spoken(utterance.syllables, phones))
    breaks = flush_times(utterance)
    if not words.intervals:
        breaks = sorted(breaks + [phone.start for phone in phones if _starts_word(phone)])

    lasting = [phone for phone in phones if phone.end > phone.start]
    keys = [
        (index, 0, 0)
        if index >= 0
        else (-1, words.index(phone.start, phone.end), bisect_right(breaks, phone.start))
        for phone, index in zip(lasting, given.indices(lasting))
    ]
    runs: list[tuple[tuple[int, int, int], list[Phone]]] = []
    previous = None
    for phone, key in zip(lasting, keys):
        if phone.kind == "silence":
            previous = None
        elif key == previous:
            runs[-1][1].append(phone)
        else:
            runs.append((key, [phone]))
            previous = key
    ng_starts = _ng_can_start([members for key, members in runs if key[0] < 0])
    syllables: list[Syllable] = []
    for (index, word, _), members in runs:
        if index >= 0:
            syllables.append(from_phones(members, given.intervals[index].label.strip()))
        elif given.intervals and syllables and _is_stray(members, syllables[-1]):
            syllables[-1].phones = [*syllables[-1].phones, *members]
            syllables[-1].end = members[-1].end
        else:
            spelling = words.intervals[word].label if word >= 0 else ""
            syllables += syllabify(members, spelling=spelling, ng_starts=ng_starts)
    return syllables


def _starts_word(phone: Phone) -> bool:
    """Whether Kaldi marks a phone as the first of its word. X-SAMPA's t_S keeps its name."""
    return phone.label.endswith(("_B", "_S")) and not phone.name.endswith(("_B", "_S"))


def _ng_can_start(words: Sequence[Sequence[Phone]]) -> bool:
    """Whether the language lets ŋ start a syllable.

    It does if a word starts so, or if it has both tones and unreleased stops, as Thai has.
    """
    if any(len(word) > 1 and word[0].closing and word[1].is_nucleus for word in words):
        return True
    closing = [phone for word in words for phone in word if phone.closing]
    unreleased = any(phone.kind != "nasal" for phone in closing)
    return unreleased and any(phone.tone for word in words for phone in word)


def _is_stray(phones: Sequence[Phone], before: Syllable) -> bool:
    """Whether phones that the syllable tier leaves out are only the end of the syllable before.

    Festival's voice ked adds such an r after each er.
    """
    touches = phones[0].start - before.end < 0.001
    return touches and not any(phone.is_nucleus for phone in phones)


def syllabify(
    phones: Sequence[Phone], *, spelling: str = "", ng_starts: bool = False
) -> list[Syllable]:
    """Each nucleus of a word makes a syllable. `spelling` is the word's, if that is known.

    An onset is one consonant, or an obstruent and an approximant.
    """
    vowels = [at for at, phone in enumerate(phones) if phone.is_nucleus and not phone.joined]
    if len(vowels) < 2:
        return [from_phones(phones)]
    nuclei = [at for at in vowels if not _is_vocalic_r(phones, at, spelling)]
    onsets = [_onset(phones, left, right, ng_starts) for left, right in pairwise(nuclei)]
    return [from_phones(phones[a:b]) for a, b in pairwise([0, *onsets, len(phones)])]


def _is_vocalic_r(phones: Sequence[Phone], at: int, spelling: str) -> bool:
    """Whether ɐ only closes the vowel before it, as in German "der".

    It is a syllable after a diphthong ("Bauer"), and where it is spelt a (Portuguese "Maria").
    """
    if not at or phones[at].name not in ("6", "ɐ"):
        return False
    before = phones[at - 1]
    if before.kind != "vowel" or phones[at].stress or len(set(_LETTER.findall(before.name))) > 1:
        return False
    if not spelling:
        return True
    is_last = not any(phone.is_nucleus for phone in phones[at + 1 :])
    return bool(_R_AFTER_VOWEL.search(spelling)) and not (is_last and _FINAL_A.search(spelling))


def _onset(phones: Sequence[Phone], left: int, right: int, ng_starts: bool) -> int:
    """Where the syllable of the nucleus at `right` starts."""
    while phones[left + 1].joined:
        left += 1
    for i in range(left + 1, right):
        if phones[i].stress:  # IPA marks stress at the start of the syllable
            return i
    consonants = phones[left + 1 : right]
    if not consonants:
        return right
    *before, last = consonants
    if last.closing:
        starts = last.kind == "nasal" and (ng_starts or bool(before))
        return right - 1 if starts else right
    obstruent = before and before[-1].kind in ("voiced", "unvoiced") and not before[-1].closing
    return right - 2 if obstruent and last.kind == "approximant" else right - 1


def from_phones(phones: Sequence[Phone], label: str = "") -> Syllable:
    """The syllable of these phones. With no vowel, its longest voiced phone is its nucleus."""
    nucleus = None
    vowel_end = 0.0
    stress = _STRESS_MARKS.get(label[:1])
    for phone in phones:
        if nucleus is None and phone.is_nucleus:
            nucleus, vowel_end = phone, phone.end
        elif phone.joined:
            vowel_end = phone.end
        if stress is None:
            stress = phone.stress
    if nucleus is None:
        nucleus = max(phones, key=lambda phone: (phone.kind != "unvoiced", phone.end - phone.start))
        vowel_end = nucleus.end
    label = label or " ".join(phone.name for phone in phones)
    start, end = phones[0].start, phones[-1].end
    return Syllable(start, end, label, phones, nucleus.start, vowel_end, nucleus, stress)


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
