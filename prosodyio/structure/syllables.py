"""Syllables: from a file's phones, or without those, from the nuclei found in its recording."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ..core.contour import Spans, overlap
from ..core.errors import ProsodyError
from ..core.roles import describe
from ..core.tiers import Interval, IntervalTier
from ..core.utterance import Utterance
from .speech import IntervalFinder, Phone, Syllable, flush_times, spoken

_STRESS_MARKS = {"ˈ": 1, "'": 1, '"': 1, "ˌ": 2, "%": 2}  # of IPA and SAMPA, before a syllable
_LETTER = re.compile("[^:ː~\u0300-\u036f]")  # not a mark of length or a diacritic
_R_AFTER_VOWEL = re.compile("[aeiouyäöüæøå]h?r", re.I)
_FINAL_A = re.compile(r"as?\W*$", re.I)

_MIN_PAUSE_S = 0.2  # without voice; a shorter gap in a recording is taken for consonants
_MIN_SYLLABLE_S = 0.05  # of voice that makes a syllable, though it is too weak for a nucleus


# From phones


def syllables_of_phones(
    utterance: Utterance, phones: list[Phone], words: IntervalFinder
) -> list[Syllable]:
    """The syllables of the syllable tier, and by rule those of the phones that it leaves out."""
    given = IntervalFinder(spoken(utterance.syllables, phones))
    breaks = flush_times(utterance)
    if not words.intervals:
        breaks = sorted(breaks + [phone.start for phone in phones if _starts_word(phone)])
    runs = _phone_runs(phones, given, words, breaks)
    ng_starts = _ng_can_start([run.phones for run in runs if run.syllable < 0])
    syllables: list[Syllable] = []
    for index, word, members in runs:
        if index >= 0:
            syllables.append(_make_syllable(members, given.intervals[index].label.strip()))
        elif given.intervals and syllables and _is_leftover_coda(members, syllables[-1]):
            syllables[-1].phones = [*syllables[-1].phones, *members]
            syllables[-1].end = members[-1].end
        else:
            spelling = words.intervals[word].label if word >= 0 else ""
            syllables += _syllabify(members, spelling, ng_starts)
    return syllables


class _Run(NamedTuple):
    """The phones of one interval of the syllable tier, or else of one word. -1 is no interval."""

    syllable: int
    word: int
    phones: list[Phone]


def _phone_runs(
    phones: Sequence[Phone],
    syllables: IntervalFinder,
    words: IntervalFinder,
    breaks: Sequence[float],
) -> list[_Run]:
    """Group the phones. No run crosses a pause, nor outside the syllable tier one of the breaks."""
    lasting = [phone for phone in phones if phone.end > phone.start]
    runs: list[_Run] = []
    previous = None
    for phone, syllable in zip(lasting, syllables.indices(lasting)):
        if phone.kind == "silence":
            previous = None
            continue
        if syllable >= 0:
            word, stretch = -1, -1
        else:
            word, stretch = words.index(phone.start, phone.end), bisect_right(breaks, phone.start)
        if (syllable, word, stretch) == previous:
            runs[-1].phones.append(phone)
        else:
            runs.append(_Run(syllable, word, [phone]))
            previous = syllable, word, stretch
    return runs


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


def _is_leftover_coda(phones: Sequence[Phone], before: Syllable) -> bool:
    """Whether phones that the syllable tier leaves out are only the end of the syllable before.

    Festival's voice ked adds such an r after each er.
    """
    touches = phones[0].start - before.end < 0.001
    return touches and not any(phone.is_nucleus for phone in phones)


def _syllabify(phones: Sequence[Phone], spelling: str, ng_starts: bool) -> list[Syllable]:
    """Divide a word into a syllable for each nucleus. `spelling` is "" if it is not known."""
    vowels = [at for at, phone in enumerate(phones) if phone.is_nucleus and not phone.joined]
    if len(vowels) < 2:
        return [_make_syllable(phones)]
    nuclei = [at for at in vowels if not _is_vocalic_r(phones, at, spelling)]
    onsets = [_onset_index(phones, left, right, ng_starts) for left, right in pairwise(nuclei)]
    return [_make_syllable(phones[a:b]) for a, b in pairwise([0, *onsets, len(phones)])]


def _is_vocalic_r(phones: Sequence[Phone], at: int, spelling: str) -> bool:
    """Whether ɐ only closes the vowel before it, as in German "der".

    It is a syllable after a diphthong ("Bauer"), and where it is spelt a (Portuguese "Maria").
    """
    if not at or phones[at].name not in ("6", "ɐ"):
        return False
    before = phones[at - 1]
    after_diphthong = len(set(_LETTER.findall(before.name))) > 1
    if before.kind != "vowel" or phones[at].stress or after_diphthong:
        return False
    if not spelling:
        return True
    is_last = not any(phone.is_nucleus for phone in phones[at + 1 :])
    return bool(_R_AFTER_VOWEL.search(spelling)) and not (is_last and _FINAL_A.search(spelling))


def _onset_index(phones: Sequence[Phone], left: int, right: int, ng_starts: bool) -> int:
    """Where the syllable of the nucleus at `right` starts, after the nucleus at `left`.

    An onset is one consonant, or an obstruent and an approximant.
    """
    while phones[left + 1].joined:
        left += 1
    while right - 1 > left and phones[right - 1].joined:
        right -= 1
    for at in range(left + 1, right):
        if phones[at].stress:  # IPA marks stress at the start of the syllable
            return at
    consonants = phones[left + 1 : right]
    if not consonants:
        return right
    *before, last = consonants
    if last.closing:
        starts = last.kind == "nasal" and (ng_starts or bool(before))
        return right - 1 if starts else right
    obstruent = before and before[-1].kind in ("voiced", "unvoiced") and not before[-1].closing
    return right - 2 if obstruent and last.kind == "approximant" else right - 1


def _make_syllable(phones: Sequence[Phone], label: str = "") -> Syllable:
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


# From a recording


class Acoustics(NamedTuple):
    """What a recording gives in place of a phone tier: its syllable nuclei and voiced spans."""

    nuclei: Spans
    voiced: Spans


def span_tier(name: str, spans: Spans) -> IntervalTier:
    """One field of Acoustics as a tier, with which a file no longer needs its recording."""
    intervals = [Interval(max(float(start), 0.0), float(end), name[0]) for start, end in spans]
    return IntervalTier(f"heard-{name}", intervals)


def acoustic_tiers(acoustics: Acoustics) -> list[IntervalTier]:
    """The tiers `heard-nuclei` and `heard-voiced`. A file without phones needs both."""
    return [span_tier(name, spans) for name, spans in acoustics._asdict().items()]


def stored_spans(utterance: Utterance, name: str) -> Spans | None:
    """The spans that `span_tier` stored under a name; None if there is no such tier."""
    tier = utterance.tier(f"heard-{name}")
    if not isinstance(tier, IntervalTier):
        return None
    return [(start, end) for start, end, label in tier.items if label]


UNLABELLED = ("syllables", "vowels")  # the stored spans of speech that the labels leave out


def unlabelled_syllables(utterance: Utterance) -> list[Syllable]:
    """The syllables that were found in the sound, where only some words are labelled."""
    syllables, vowels = (stored_spans(utterance, name) or () for name in UNLABELLED)
    found = []
    for start, end in syllables:
        inside = _vowels_in(Interval(start, end, ""), overlap(vowels, [(start, end)]))
        found.append(Syllable(start, end, "", (), *inside[0]))
    return found


def stored_acoustics(utterance: Utterance) -> Acoustics | None:
    """The Acoustics that an utterance's tiers hold, if they hold all of them."""
    nuclei, voiced = (stored_spans(utterance, name) for name in Acoustics._fields)
    return None if nuclei is None or voiced is None else Acoustics(nuclei, voiced)


def syllables_of_recording(
    utterance: Utterance, acoustics: Acoustics | None
) -> tuple[list[Syllable], Spans]:
    """The syllables and voiced spans of an utterance that has words or syllables, but no phones."""
    units = spoken(utterance.syllables or utterance.words)
    if not units:
        raise ProsodyError(
            f"no tier of phones, syllables or words among: {describe(utterance.tiers)}; "
            "name one with --tier phones=NAME or --tier words=NAME"
        )
    if acoustics is None:
        raise ProsodyError(
            f"no phone tier among: {describe(utterance.tiers)}; name it with --tier phones=NAME, "
            "or give the recording with --audio so that the vowels can be found in it"
        )
    finder = IntervalFinder(units)
    nuclei_in: dict[int, list[tuple[float, float]]] = {}
    for nucleus in acoustics.nuclei:
        nuclei_in.setdefault(finder.index(*nucleus), []).append(nucleus)
    syllables, voiced = [], []
    ends = [end for _, end in acoustics.voiced]
    for index, unit in enumerate(units):
        vowels = _vowels_in(unit, nuclei_in.get(index, []))
        if utterance.syllables:
            syllables.append(_given_syllable(unit, vowels))
        else:
            syllables += _divide_word(unit, vowels)
        near = acoustics.voiced[bisect_right(ends, unit.start) : bisect_right(ends, unit.end) + 1]
        voiced += [(max(a, unit.start), min(b, unit.end)) for a, b in near if a < unit.end]
    return syllables, voiced


def _vowels_in(unit: Interval, nuclei: Spans) -> Spans:
    """The nuclei, cut to a word or a syllable. With none, its middle half serves as one."""
    start, end, _ = unit
    if not nuclei:
        return [(start + (end - start) / 4, end - (end - start) / 4)]
    return [(max(first, start), min(last, end)) for first, last in nuclei]


def _given_syllable(syllable: Interval, vowels: Spans) -> Syllable:
    """An interval of the syllable tier, whose vowel is the longest of those in it."""
    start, end, label = syllable
    longest = max(vowels, key=lambda vowel: vowel[1] - vowel[0])
    return Syllable(start, end, label, (), *longest, stress=_STRESS_MARKS.get(label[:1]))


def _divide_word(word: Interval, vowels: Spans) -> list[Syllable]:
    """A syllable for each vowel of a word."""
    edges = pairwise([word.start, *_midpoints(vowels), word.end])
    return [Syllable(a, b, word.label, (), *vowel) for (a, b), vowel in zip(edges, vowels)]


def _midpoints(nuclei: Spans) -> list[float]:
    """The syllable boundaries, halfway between each nucleus and the next."""
    return [(left[1] + right[0]) / 2 for left, right in pairwise(nuclei)]


def acoustic_syllables(acoustics: Acoustics, duration: float) -> list[Interval]:
    """A syllable tier for a recording that has no labels at all.

    Each nucleus makes one syllable, numbered from 1. Together they cover the voice around them.
    """
    stretches: list[list[float]] = []
    for start, end in acoustics.voiced:
        if stretches and start - stretches[-1][1] < _MIN_PAUSE_S:
            stretches[-1][1] = end
        else:
            stretches.append([start, end])
    middles = [(start + end) / 2 for start, end in acoustics.nuclei]
    syllables: list[Interval] = []
    for start, end in stretches:
        nuclei = acoustics.nuclei[bisect_left(middles, start) : bisect_left(middles, end)]
        if not nuclei and end - start < _MIN_SYLLABLE_S:
            continue
        for edges in pairwise([max(start, 0.0), *_midpoints(nuclei), min(end, duration)]):
            first, last = (round(float(edge), 4) for edge in edges)
            syllables.append(Interval(first, last, str(len(syllables) + 1)))
    return syllables
