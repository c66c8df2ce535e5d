"""Builds Speech from an utterance's tiers, by rule where a tier is missing.

The order is phones, syllables, words and their punctuation, the language, its diphthongs, phrases,
and stress.
"""

from heapq import merge
from itertools import groupby, pairwise

from ..core.contour import Spans, merge_spans, overlap
from ..core.diagnostics import note
from ..core.phones.inventories import ENGLISH_SETS
from ..core.tiers import Interval, IntervalTier
from ..core.utterance import Utterance, migrated
from .diphthongs import with_diphthongs
from .language import (
    UNKNOWN,
    WEAK_GUESS_SCORE,
    Language,
    guess_among_three,
    guess_language,
    language_score,
    load_language,
)
from .markup import read_markup
from .phones import read_phones, voiced_spans
from .punctuation import bare, ends_in_wide_mark, punctuate, trailing_punctuation
from .speech import IntervalFinder, Phrase, Speech, Syllable, Word, flush_times, spoken
from .stress.assign import STRESS_FROM, assign_stress
from .syllables import (
    Acoustics,
    stored_acoustics,
    stored_spans,
    syllables_of_phones,
    syllables_of_recording,
    unlabelled_syllables,
)

PHRASE_PAUSE_S = 0.1  # a pause so long ends a phrase


def build_speech(utterance: Utterance, acoustics: Acoustics | None = None) -> Speech:
    """The structure of an utterance; one without phones needs the `acoustics` of its recording."""
    utterance = migrated(utterance)
    phone_set, phones = read_phones(utterance)
    word_finder = IntervalFinder(spoken(utterance.words, phones))
    voiced: Spans
    if phones:
        syllables = syllables_of_phones(utterance, phones, word_finder)
        voiced, recorded = voiced_spans(phones), stored_spans(utterance, "voiced")
    else:
        acoustics = stored_acoustics(utterance) or acoustics
        syllables, voiced = syllables_of_recording(utterance, acoustics)
        recorded = acoustics.voiced if acoustics else None
    voiced = _with_unlabelled_voice(utterance, voiced, acoustics)
    words = _make_words(utterance, syllables, word_finder)
    language, language_guess = _choose_language(utterance, phone_set.name, words)
    if phones and _may_split_diphthongs(utterance, phone_set.name, language):
        phones = with_diphthongs(phones, words, language, phone_set.name)
        syllables = syllables_of_phones(utterance, phones, word_finder)
        words = _make_words(utterance, syllables, word_finder)
    syllables = [syllable for word in words for syllable in word.syllables]
    for word in words[:-1]:
        if word.punctuation == "." and bare(word.label) in language.abbreviations:
            word.punctuation = ""
    phrases = _group_into_phrases(utterance, words)
    stress_source = assign_stress(utterance, words, phrases, language, phone_set.name)
    is_guessed = {
        "syllables": not utterance.syllables,
        f"language {language.name} ({language_guess})": bool(language_guess),
        STRESS_FROM + stress_source: bool(stress_source),
        "phrases": not utterance.phrases,
    }
    guessed = [part for part in is_guessed if is_guessed[part] and syllables]
    return Speech(
        utterance, phone_set, language, phones, syllables, words, phrases, voiced, guessed, recorded
    )


def voiced_of(utterance: Utterance, acoustics: Acoustics | None = None) -> Spans:
    """`Speech.voiced` alone, for which no language or stress need be found."""
    _, phones = read_phones(utterance)
    if phones:
        return _with_unlabelled_voice(utterance, voiced_spans(phones), None)
    acoustics = stored_acoustics(utterance) or acoustics
    _, voiced = syllables_of_recording(utterance, acoustics)
    return _with_unlabelled_voice(utterance, voiced, acoustics)


def _with_unlabelled_voice(
    utterance: Utterance, voiced: Spans, acoustics: Acoustics | None
) -> Spans:
    """The labels' voiced spans, and those of any speech that they leave out."""
    spans = stored_spans(utterance, "syllables")
    if not spans:
        return voiced
    return merge_spans([*voiced, *(overlap(acoustics.voiced, spans) if acoustics else spans)])


def _may_split_diphthongs(utterance: Utterance, phone_set: str, language: Language) -> bool:
    """Whether two vowel labels may be one syllable. A syllable tier says so itself."""
    if utterance.syllables or utterance.compatibility.no_diphthongs:
        return False
    return bool(language.diphthongs) and phone_set not in ENGLISH_SETS


def _make_words(
    utterance: Utterance, syllables: list[Syllable], given: IntervalFinder
) -> list[Word]:
    """The words of these syllables and of any unlabelled ones, with punctuation and markup."""
    # Unlabelled syllables are numbered last, so that `@1` stays the first that has a label.
    unlabelled = unlabelled_syllables(utterance)
    for number, syllable in enumerate([*syllables, *unlabelled], 1):
        syllable.number = number
    syllables = list(merge(syllables, unlabelled, key=lambda syllable: syllable.start))
    words = _group_into_words(utterance, syllables, given)
    _mark_paragraph_ends(utterance, words)
    _attach_markup(utterance, words)
    if not utterance.compatibility.word_punctuation_only:
        _punctuate_from_sentences(utterance, words)
    return words


def _group_into_words(
    utterance: Utterance, syllables: list[Syllable], given: IntervalFinder
) -> list[Word]:
    """The words, each with the syllables whose vowel lies in it. This also numbers the syllables.

    A syllable that lies in no word makes a nameless one.
    """
    tags = IntervalFinder(utterance.intervals("pos"))
    tokens = IntervalFinder(utterance.intervals("tokens"))
    words: list[Word] = []
    previous = -1
    for number, syllable in enumerate(syllables):
        index = given.index(syllable.vowel_start, syllable.vowel_end)
        if index < 0:
            words.append(Word("", [], index=len(words)))
        elif index != previous:
            start, end, label = given.intervals[index]
            # A token, such as "1984,", may be several words. The last has its punctuation.
            token = tokens.index(start, end)
            ends_token = token >= 0 and tokens.intervals[token].end < end + 0.001
            written = tokens.intervals[token].label if ends_token else label
            marks = trailing_punctuation(written)
            if utterance.compatibility.word_punctuation_only and ends_in_wide_mark(written):
                marks = ""
            word = Word(label.strip(), [], marks, tags.label(start, end), index=len(words))
            word.written = tokens.label(start, end) or word.label
            words.append(word)
        previous = index
        syllable.index, syllable.word = number, len(words) - 1
        words[-1].syllables.append(syllable)
    return words


def _mark_paragraph_ends(utterance: Utterance, words: list[Word]) -> None:
    tier = utterance.tier("paragraphs")
    if isinstance(tier, IntervalTier):
        paragraphs = IntervalFinder(tier.items)
        for left, right in pairwise(words):
            paragraph = paragraphs.index(left.start, left.end)
            left.closes_paragraph = paragraph != paragraphs.index(right.start, right.end)


def _attach_markup(utterance: Utterance, words: list[Word]) -> None:
    """Give each word the markup that covers it. A boundary is for the last word covered."""
    spans = read_markup(utterance)
    if not spans:
        return
    finder = IntervalFinder([Interval(start, end, "") for start, end, _ in spans])
    for index, group in groupby(words, lambda word: finder.index(word.start, word.end)):
        if index >= 0:
            *inner, last = group
            last.markup = spans[index][2]
            for word in inner:
                word.markup = last.markup._replace(boundary="")


def _punctuate_from_sentences(utterance: Utterance, words: list[Word]) -> None:
    """Give the words the punctuation of a tier of sentences. One that has its own keeps that."""
    sentences = IntervalFinder(spoken(utterance.intervals("utterances")))
    for index, group in groupby(words, lambda word: sentences.index(word.start, word.end)):
        if index < 0:
            continue
        members = list(group)
        found = punctuate([word.label for word in members], sentences.intervals[index].label)
        for word, marks in zip(members, found):
            word.punctuation = word.punctuation or marks.trailing
            if marks.opens_question and word.label and "¿" not in word.label:
                word.label = f"¿{word.label}"


def _choose_language(
    utterance: Utterance, phone_set: str, words: list[Word]
) -> tuple[Language, str]:
    """The language and, if it was guessed from the words, how sure that is; otherwise ""."""
    if utterance.language:
        language = load_language(utterance.language)
        if not language.function and language.name == language.voice:
            note(
                "language-without-lists",
                f"the language {language.name} is unknown here: with no word lists, function words "
                "may get accents and every question rises; --language also takes your own file",
            )
        return language, ""
    if phone_set in ENGLISH_SETS and not _is_clearly_not_english(utterance, words):
        return load_language("en"), ""
    labels = [word.label for word in words]
    if utterance.compatibility.three_languages:
        language, good = guess_among_three(labels), False
    else:
        language, good = guess_language(labels)
    if good:
        return language, "a guess from the words"
    if language.name == UNKNOWN:
        return language, ""
    if utterance.compatibility.weak_guess_by_length:
        language = language._replace(rule="", voice="")
    # The accents may be the ordinary ones of some other language, such as Hungarian.
    return language._replace(stress_marks=frozenset()), "a weak guess from the words"


def _is_clearly_not_english(utterance: Utterance, words: list[Word]) -> bool:
    """Whether words that need stress are clearly of another language than their English phones."""
    if utterance.compatibility.three_languages:
        return False
    if any(syllable.stress for word in words for syllable in word.syllables):
        return False
    labels = [word.label for word in words]
    return language_score(labels, "en") < WEAK_GUESS_SCORE and guess_language(labels).good


def _group_into_phrases(utterance: Utterance, words: list[Word]) -> list[Phrase]:
    """The phrases of the phrase tier. Without one, they end at pauses, punctuation, the ends of
    paragraphs and the flushes of a .pho."""
    given = IntervalFinder(utterance.phrases)
    if given.intervals:
        phrases = []
        for index, members in groupby(words, lambda word: given.index(word.start, word.end)):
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
