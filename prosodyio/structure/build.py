"""Builds Speech from an utterance's tiers, by rule where a tier is missing."""

from bisect import bisect_left, bisect_right
from itertools import groupby, pairwise
from typing import NamedTuple

from ..core.contour import Spans
from ..core.diagnostics import note
from ..core.errors import ProsodyError
from ..core.phones.inventories import ENGLISH_SETS
from ..core.roles import describe
from ..core.tiers import Interval, IntervalTier
from ..core.utterance import Utterance, migrated
from .language import (
    UNKNOWN,
    WEAK_SHARE,
    Language,
    bare,
    ends_in_wide_mark,
    first_language_of,
    guess_language,
    load_language,
    punctuation,
    share_known,
)
from .phones import read_phones, voiced_spans
from .sentence_marks import add_sentence_marks
from .speech import Finder, Phrase, Speech, Syllable, Word, flush_times, spoken
from .stress.assign import settle_stress
from .stress.stored import STRESS_FROM
from .syllables import from_nuclei, syllables_of_phones

PHRASE_PAUSE_S, SENTENCE_PAUSE_S = 0.1, 0.5


class Acoustics(NamedTuple):
    """What a recording gives in place of a phone tier: its syllable nuclei and voiced spans."""

    nuclei: Spans
    voiced: Spans


def span_tier(name: str, spans: Spans) -> IntervalTier:
    """One field of Acoustics as a tier, with which a file no longer needs its recording."""
    intervals = [Interval(max(float(start), 0.0), float(end), name[0]) for start, end in spans]
    return IntervalTier(f"heard-{name}", intervals)


def acoustic_tiers(acoustics: Acoustics) -> list[IntervalTier]:
    """Both tiers, which a file without phones needs."""
    return [span_tier(name, spans) for name, spans in acoustics._asdict().items()]


def stored_spans(utterance: Utterance, name: str) -> Spans | None:
    """The inverse of `span_tier`."""
    tier = utterance.tier(f"heard-{name}")
    if not isinstance(tier, IntervalTier):
        return None
    return [(start, end) for start, end, label in tier.items if label]


def stored_acoustics(utterance: Utterance) -> Acoustics | None:
    """The Acoustics that an utterance's tiers hold, if they hold all of them."""
    nuclei, voiced = (stored_spans(utterance, name) for name in Acoustics._fields)
    return None if nuclei is None or voiced is None else Acoustics(nuclei, voiced)


def build_speech(utterance: Utterance, acoustics: Acoustics | None = None) -> Speech:
    """The structure of an utterance; one without phones needs the `acoustics` of its recording."""
    utterance = migrated(utterance)
    phone_set, phones = read_phones(utterance)
    word_finder = Finder(spoken(utterance.words, phones))
    if phones:
        syllables = syllables_of_phones(utterance, phones, word_finder)
        voiced, recorded = voiced_spans(phones), stored_spans(utterance, "voiced")
    else:
        acoustics = stored_acoustics(utterance) or acoustics
        syllables, voiced = _syllables_of_recording(utterance, acoustics)
        recorded = acoustics.voiced if acoustics else None
    words = _words(utterance, syllables, word_finder)
    if not utterance.compatibility.word_punctuation_only:
        add_sentence_marks(words, utterance.intervals("utterances"))
    language, language_guess = _language(utterance, phone_set.name, words)
    for word in words[:-1]:
        if word.punctuation == "." and bare(word.label) in language.abbreviations:
            word.punctuation = ""
    phrases = _phrases(utterance, words)
    source = settle_stress(utterance, words, phrases, language, phone_set.name)
    guesses = {
        "syllables": not utterance.syllables,
        f"language {language.name} ({language_guess})": language_guess,
        STRESS_FROM + source: source,
        "phrases": not utterance.phrases,
    }
    guessed = [part for part, guess in guesses.items() if guess and syllables]
    return Speech(
        utterance, phone_set, language, phones, syllables, words, phrases, voiced, guessed, recorded
    )


def voiced_of(utterance: Utterance, acoustics: Acoustics | None = None) -> Spans:
    """The `voiced` of its Speech alone, for which no language or stress need be found."""
    if phones := read_phones(utterance)[1]:
        return voiced_spans(phones)
    return _syllables_of_recording(utterance, stored_acoustics(utterance) or acoustics)[1]


def _language(utterance: Utterance, phone_set: str, words: list[Word]) -> tuple[Language, str]:
    """The language and, if its words were all that told it, how sure that is."""
    if utterance.language:
        language = load_language(utterance.language)
        if not language.function and language.name == language.voice:
            note(
                "language-without-lists",
                f"the language {language.name} is unknown here: with no word lists, function words "
                "may get accents and every question rises; --language also takes your own file",
            )
        return language, ""
    labels = [word.label for word in words]
    if phone_set in ENGLISH_SETS and not _belies_english(utterance, words):
        return load_language("en"), ""
    if utterance.compatibility.three_languages:
        language, good = first_language_of(labels), False
    else:
        language, good = guess_language(labels)
    if good:
        return language, "a guess from the words"
    if language.name == UNKNOWN:
        return language, ""
    return language._replace(rule="", voice=""), "a weak guess from the words"


def _belies_english(utterance: Utterance, words: list[Word]) -> bool:
    """Whether words that need stress are clearly of another language than their English phones."""
    if utterance.compatibility.three_languages:
        return False
    if any(s.stress for word in words for s in word.syllables):
        return False
    labels = [word.label for word in words]
    return share_known(labels, "en") < WEAK_SHARE and guess_language(labels).good


def _syllables_of_recording(
    utterance: Utterance, acoustics: Acoustics | None
) -> tuple[list[Syllable], list[tuple[float, float]]]:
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
    finder = Finder(units)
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


def _words(utterance: Utterance, syllables: list[Syllable], given: Finder) -> list[Word]:
    tags, tokens = Finder(utterance.intervals("pos")), Finder(utterance.intervals("tokens"))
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
            written = tokens.intervals[token].label if ends_token else label
            marks = punctuation(written)
            if utterance.compatibility.word_punctuation_only and ends_in_wide_mark(written):
                marks = ""
            words.append(Word(label.strip(), [], marks, tags.label(start, end), index=len(words)))
        previous, syllable.index, syllable.word = index, number, len(words) - 1
        words[-1].syllables.append(syllable)
    tier = utterance.tier("paragraphs")
    if isinstance(tier, IntervalTier):
        paragraphs = Finder(tier.items)
        for left, right in pairwise(words):
            at = paragraphs.index(left.start, left.end)
            left.closes_paragraph = at != paragraphs.index(right.start, right.end)
    return words


def _phrases(utterance: Utterance, words: list[Word]) -> list[Phrase]:
    """By the phrase tier, else at pauses, punctuation and the flushes of a .pho."""
    given = Finder(utterance.phrases)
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
        if right.start - left.end >= PHRASE_PAUSE_S - 1e-9
        or left.punctuation.strip("\"'“”‘’«»")
        or left.end in flushes
        or left.closes_paragraph
    ]
    return [Phrase(words[a:b]) for a, b in pairwise([0, *starts, len(words)]) if b > a]


_PAUSE = 0.2  # seconds without voice; less is taken for consonants
_SHORTEST = 0.05  # seconds of voice that make a syllable, though too weak for a nucleus


def acoustic_syllables(acoustics: Acoustics, duration: float) -> list[Interval]:
    """One syllable for each nucleus, numbered from 1. Together they cover the voice around them."""
    stretches: list[list[float]] = []
    for start, end in acoustics.voiced:
        if stretches and start - stretches[-1][1] < _PAUSE:
            stretches[-1][1] = end
        else:
            stretches.append([start, end])
    middles = [(start + end) / 2 for start, end in acoustics.nuclei]
    syllables: list[Interval] = []
    for start, end in stretches:
        nuclei = acoustics.nuclei[bisect_left(middles, start) : bisect_left(middles, end)]
        between = [(left[1] + right[0]) / 2 for left, right in pairwise(nuclei)]
        if not nuclei and end - start < _SHORTEST:
            continue
        for edges in pairwise([max(start, 0.0), *between, min(end, duration)]):
            first, last = (round(float(edge), 4) for edge in edges)
            syllables.append(Interval(first, last, str(len(syllables) + 1)))
    return syllables
