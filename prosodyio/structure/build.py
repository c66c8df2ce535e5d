"""Builds Speech from an utterance's tiers, by rule where a tier is missing."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

from ..core.contour import Spans
from ..core.errors import ProsodyError, listed, note, quoted
from ..core.inventories import ENGLISH_SETS
from ..core.phones import NUCLEI, PhoneSet, detect_phone_set, is_silence, load_phone_set
from ..core.roles import describe
from ..core.tiers import Interval, IntervalTier, fill_gaps
from ..core.utterance import Utterance
from .language import Language, bare, detect_language, load_language, punctuation, shipped_languages
from .speech import Phone, Phrase, Speech, Syllable, Word
from .syllables import from_nuclei, from_phones, stress_run, stress_word, syllabify

PHRASE_PAUSE, SENTENCE_PAUSE = 0.1, 0.5
# Penn Treebank tags, as Festival writes them, of words that take no accent by default.
_FUNCTION_TAGS = {"dt", "in", "of", "to", "cc", "md", "prp", "prp$", "pos", "ex", "pdt", "wdt"}


class Acoustics(NamedTuple):
    """What a recording gives in place of a phone tier: its syllable nuclei and voiced spans."""

    nuclei: Spans
    voiced: Spans


def heard_tier(name: str, spans: Spans) -> IntervalTier:
    """One field of Acoustics as a tier, with which a file no longer needs its recording."""
    intervals = [Interval(max(float(start), 0.0), float(end), name[0]) for start, end in spans]
    return IntervalTier(f"heard-{name}", intervals)


def acoustic_tiers(acoustics: Acoustics) -> list[IntervalTier]:
    """Both tiers, which a file without phones needs."""
    return [heard_tier(name, spans) for name, spans in acoustics._asdict().items()]


def stored_spans(utterance: Utterance, name: str) -> Spans | None:
    """The inverse of `heard_tier`."""
    tier = utterance.tier(f"heard-{name}")
    if not isinstance(tier, IntervalTier):
        return None
    return [(start, end) for start, end, label in tier.items if label]


def stored_acoustics(utterance: Utterance) -> Acoustics | None:
    """The Acoustics that an utterance's tiers hold, if they hold all of them."""
    nuclei, voiced = (stored_spans(utterance, name) for name in Acoustics._fields)
    return None if nuclei is None or voiced is None else Acoustics(nuclei, voiced)


class _Finder:
    """Finds the interval of a tier that holds the middle of a stretch."""

    def __init__(self, intervals: Sequence[Interval]) -> None:
        self.intervals = intervals
        self.starts = [interval.start for interval in intervals]

    def index(self, start: float, end: float) -> int:
        """The interval's index, or -1."""
        middle = (start + end) / 2
        index = bisect_right(self.starts, middle) - 1
        return index if index >= 0 and middle <= self.intervals[index].end else -1

    def label(self, start: float, end: float) -> str:
        index = self.index(start, end)
        return self.intervals[index].label.strip() if index >= 0 else ""


def read_phones(utterance: Utterance) -> tuple[PhoneSet, list[Phone]]:
    """The phone set, and phones that tile the utterance: a gap is a pause."""
    named = load_phone_set(utterance.phone_set) if utterance.phone_set else None
    phone_set, phones, unknown = _phones(
        tuple(utterance.phones), utterance.start, utterance.end, named
    )
    if unknown:
        note(
            f"unknown phones, taken as voiced consonants: {listed(map(quoted, unknown))} "
            f"(phone set {phone_set.name}); --phones names another set or your own table"
        )
    return phone_set, list(phones)


@lru_cache(maxsize=1)  # each writer asks again
def _phones(
    intervals: tuple[Interval, ...], start: float, end: float, named: PhoneSet | None
) -> tuple[PhoneSet, list[Phone], list[str]]:
    labels = {interval.label for interval in intervals}
    phone_set = named or detect_phone_set(labels)
    for left, right in pairwise(intervals):
        if left.end > right.start + 0.001:
            raise ProsodyError(
                f"the phones {quoted(left.label)} and {quoted(right.label)} overlap at "
                f"{right.start:.3f} s; move the boundary"
            )
    tiled = fill_gaps(intervals, min(start, intervals[0].start), end) if intervals else []
    phones = [Phone._make(interval + phone_set.sound(interval.label)) for interval in tiled]
    return phone_set, phones, sorted(x for x in labels if phone_set.sound(x).kind == "unknown")


def voiced_spans(phones: Iterable[Phone]) -> list[tuple[float, float]]:
    """Start and end of each run of voiced phones."""
    spans: list[tuple[float, float]] = []
    for phone in phones:
        if phone.voiced and phone.end > phone.start:
            start = spans.pop()[0] if spans and spans[-1][1] >= phone.start else phone.start
            spans.append((start, phone.end))
    return spans


def build_speech(utterance: Utterance, acoustics: Acoustics | None = None) -> Speech:
    """The structure of an utterance; one without phones needs the `acoustics` of its recording."""
    phone_set, phones = read_phones(utterance)
    word_finder = _Finder(_spoken(utterance.words))
    if phones:
        syllables = _syllables_of_phones(utterance, phones, word_finder)
        voiced, recorded = voiced_spans(phones), stored_spans(utterance, "voiced")
    else:
        acoustics = stored_acoustics(utterance) or acoustics
        syllables, voiced = _syllables_of_recording(utterance, acoustics)
        recorded = acoustics.voiced if acoustics else None
    words = _words(utterance, syllables, word_finder)
    if utterance.language:
        language = load_language(utterance.language)
    elif phone_set.name in ENGLISH_SETS:
        language = shipped_languages()["en"]
    else:
        language = detect_language([bare(word.label) for word in words])
    for word in words[:-1]:
        if word.punctuation == "." and bare(word.label) in language.abbreviations:
            word.punctuation = ""
    phrases = _phrases(utterance, words)
    guesses = {
        "syllables": not utterance.syllables,
        "stress": _stress(utterance, words, phrases, language),
        "phrases": not utterance.phrases,
    }
    guessed = [part for part, guess in guesses.items() if guess and syllables]
    return Speech(
        utterance, phone_set, language, phones, syllables, words, phrases, voiced, guessed, recorded
    )


def flush_times(utterance: Utterance) -> list[float]:
    """Where a .pho ends one utterance and starts the next."""
    flush = utterance.tier("flush")
    return [item[0] for item in flush.items] if flush else []


def _spoken(intervals: Sequence[Interval]) -> list[Interval]:
    return [interval for interval in intervals if not is_silence(interval.label)]


def _syllables_of_phones(
    utterance: Utterance, phones: list[Phone], words: _Finder
) -> list[Syllable]:
    given = _Finder(_spoken(utterance.syllables))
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


def _syllables_of_recording(
    utterance: Utterance, acoustics: Acoustics | None
) -> tuple[list[Syllable], list[tuple[float, float]]]:
    units = _spoken(utterance.syllables or utterance.words)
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
    finder = _Finder(units)
    inside: list[list[tuple[float, float]]] = [[] for _ in range(len(units) + 1)]
    for nucleus in acoustics.nuclei:
        inside[finder.index(*nucleus)].append(nucleus)
    syllables, voiced = [], []
    ends = [end for _, end in acoustics.voiced]
    for unit, nuclei in zip(units, inside):
        syllables += from_nuclei(unit, nuclei, divide=not utterance.syllables)
        near = acoustics.voiced[bisect_right(ends, unit.start) : bisect_right(ends, unit.end) + 1]
        voiced += [(max(a, unit.start), min(b, unit.end)) for a, b in near if a < unit.end]
    return syllables, voiced


def _words(utterance: Utterance, syllables: list[Syllable], given: _Finder) -> list[Word]:
    tags, tokens = _Finder(utterance.intervals("pos")), _Finder(utterance.intervals("tokens"))
    words: list[Word] = []
    previous = -1
    for number, syllable in enumerate(syllables):
        index = given.index(syllable.vowel_start, syllable.vowel_end)
        if index < 0:
            words.append(Word("", [], index=len(words)))
        elif index != previous:
            start, end, label = given.intervals[index]
            token = tokens.index(start, end)
            ends_token = token >= 0 and tokens.intervals[token].end < end + 0.001
            marks = punctuation(tokens.intervals[token].label if ends_token else label)
            words.append(Word(label.strip(), [], marks, tags.label(start, end), index=len(words)))
        previous, syllable.index, syllable.word = index, number, len(words) - 1
        words[-1].syllables.append(syllable)
    tier = utterance.tier("paragraphs")
    if isinstance(tier, IntervalTier):
        paragraphs = _Finder(tier.items)
        for left, right in pairwise(words):
            at = paragraphs.index(left.start, left.end)
            left.closes_paragraph = at != paragraphs.index(right.start, right.end)
    return words


def _phrases(utterance: Utterance, words: list[Word]) -> list[Phrase]:
    """By the phrase tier, else at pauses, punctuation and the flushes of a .pho."""
    given = _Finder(utterance.phrases)
    if given.intervals:
        groups = groupby(words, lambda word: given.index(word.start, word.end))
        phrases = []
        for index, members in groups:
            label = given.intervals[index].label.strip() if index >= 0 else ""
            phrases.append(Phrase(list(members), label))
        return phrases
    flushes = set(flush_times(utterance))
    starts = [
        right.index
        for left, right in pairwise(words)
        if right.start - left.end >= PHRASE_PAUSE - 1e-9
        or left.punctuation.strip("\"'“”‘’«»")
        or left.end in flushes
        or left.closes_paragraph
    ]
    return [Phrase(words[a:b]) for a, b in pairwise([0, *starts, len(words)]) if b > a]


def _stress(
    utterance: Utterance, words: list[Word], phrases: list[Phrase], language: Language
) -> bool:
    """Settle each word's class and each syllable's stress. True if a rule had to choose."""
    guessed = False
    if utterance.words:
        # A syllable tier that marks stress anywhere leaves the unstressed unmarked.
        marked = any(s.stress for word in words for s in word.syllables) and utterance.syllables
        for word in words:
            word.content = bool(word.label) and not (
                bare(word.label) in language.function or word.pos.lower() in _FUNCTION_TAGS
            )
            if not marked and stress_word(word):
                guessed = True
    else:
        guessed = not any(word.syllables[0].stress for word in words)
        if guessed:
            for phrase in phrases:
                stress_run(phrase.syllables)
        for word in words:
            word.content = word.syllables[0].stress == 1
    for word in words:
        for syllable in word.syllables:
            syllable.stress = syllable.stress or 0
    return guessed
