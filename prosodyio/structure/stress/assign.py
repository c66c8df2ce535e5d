"""Decides which words can take an accent, and which of their syllables is stressed.

Stress marks in the file come first. A stimulus design may have stored the stress, so that it is the
same on every machine. Otherwise each word takes it from the first source that knows the word: a
mark in its spelling, the user's dictionary, the CMU dictionary, eSpeak NG, the language's rule, or
vowel length.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, zip_longest

from ...core.diagnostics import Diagnostic, report
from ...core.errors import ProsodyError, listed, quoted
from ...core.phones.inventories import ENGLISH_SETS
from ...core.utterance import StoredStress, Utterance
from ..language import Language
from ..punctuation import bare, without_punctuation
from ..speech import Phrase, Speech, Syllable, Word
from .dictionaries import Dictionary, Vowel, has_primary, look_up, stressed_cmu_dictionary
from .matching import Stresses, match_vowels
from .rules import (
    stress_as_written,
    stress_at_length_peaks,
    stress_by_length,
    stress_by_rule,
    stress_of_exception,
)
from .written import read_stress_mark

STRESS_FROM = "stress from "  # how `Speech.guessed` names the source of stress
_BY_LENGTH = "vowel length"  # the source of stress where no other is known
# Penn Treebank tags, as Festival writes them, of words that take no accent by default.
_FUNCTION_TAGS = {"dt", "in", "of", "to", "cc", "md", "prp", "prp$", "pos", "ex", "pdt", "wdt"}
_CLEAR_LEAD = 0.15  # in matching cost, by which a later pronunciation must beat the first
_MAX_WORD_LENGTH = 60  # in letters or syllables; a longer label is not looked up


def assign_stress(
    utterance: Utterance,
    words: list[Word],
    phrases: list[Phrase],
    language: Language,
    phone_set: str,
) -> str:
    """Set `content` on each word and `stress` on each syllable.

    Returns:
        Where the stress came from, in words; "" if the file left nothing to choose.
    """
    if utterance.words:
        for word in words:
            # On one syllable, a mark sets a word apart from a function word: Dutch één and een.
            is_plain = len(word.syllables) == 1 or utterance.compatibility.no_written_stress
            label = word.label if is_plain else _without_mark(word, language)
            is_function = language.is_function(label) or word.pos.lower() in _FUNCTION_TAGS
            word.content = bool(word.label) and not is_function
        source = _stress_words(utterance, words, language, phone_set)
    else:  # each syllable is a nameless word
        source = ""
        if not any(word.syllables[0].stress for word in words):
            source = _BY_LENGTH
            for phrase in phrases:
                _set_stress(phrase.syllables, stress_at_length_peaks(phrase.syllables))
        for word in words:
            word.content = word.syllables[0].stress == 1
    for word in words:
        for syllable in word.syllables:
            syllable.stress = syllable.stress or 0
    return source


def _stress_words(
    utterance: Utterance, words: list[Word], language: Language, phone_set: str
) -> str:
    """Stress the words that the file leaves unmarked, and return the source."""
    has_marks = any(syllable.stress for word in words for syllable in word.syllables)
    written = {}
    if not utterance.compatibility.no_written_stress:
        written = _written_stresses(words, language, phone_set)
    report(_check_marks_against_spelling(words, written))
    if language.dictionaries:
        report(_check_dictionary_is_used(words, language))
    if has_marks and language.dictionaries:
        report(_check_marks_against_dictionary(words, language, phone_set))
    if has_marks and utterance.syllables:  # such a tier leaves the unstressed unmarked
        return ""
    unmarked = [word for word in words if _is_unmarked(word)]
    for word in unmarked:
        if word.content and len(word.syllables) == 1:
            word.syllables[0].stress = 1
    polysyllables = [word for word in unmarked if len(word.syllables) > 1]
    by_length = utterance.compatibility.stress_by_length
    # A file that marks every content word means its function words to be unstressed.
    if by_length or (has_marks and not any(word.content for word in polysyllables)):
        polysyllables = [word for word in polysyllables if word.content or word.index in written]
    if not polysyllables:
        return ""
    if utterance.stress:
        _restore_stress(utterance.stress, words)
        return utterance.stress.source
    if by_length:
        language = Language()  # which has no dictionary, voice or rule
    if utterance.compatibility.no_written_stress:
        language = language._replace(exceptions=frozenset())
    sources = []
    for word in polysyllables:
        if word.index in written:
            sources.append("the marks in the words")
            _set_stress(word.syllables, written[word.index])
    polysyllables = [word for word in polysyllables if word.index not in written]
    for word, source, stresses in _find_stresses(polysyllables, words, language, phone_set):
        sources.append(source)
        _set_stress(word.syllables, stresses)
    return " and ".join(dict.fromkeys(sources))


def _is_unmarked(word: Word) -> bool:
    return all(syllable.stress is None for syllable in word.syllables)


def _set_stress(syllables: Sequence[Syllable], stresses: Stresses) -> None:
    for syllable, stress in zip(syllables, stresses):
        syllable.stress = stress or 0


def _without_mark(word: Word, language: Language) -> str:
    """A word's label without any written stress mark."""
    return read_stress_mark(word.label, language).letters


def _written_stresses(words: list[Word], language: Language, phone_set: str) -> dict[int, Stresses]:
    """The stresses of the longer words whose spelling has a mark, under each word's index."""
    return {
        word.index: stresses
        for word in words
        if len(word.syllables) > 1 and not _is_too_long(word)
        if (stresses := stress_as_written(word, language, phone_set))
    }


def _check_marks_against_spelling(
    words: list[Word], written: Mapping[int, Stresses]
) -> list[Diagnostic]:
    """A warning where the marks on phones or syllables overrule those in the words."""
    overruled = [
        words[index]
        for index, stresses in written.items()
        if not _is_unmarked(words[index]) and words[index].syllables[stresses.index(1)].stress != 1
    ]
    if not overruled:
        return []
    names = listed((f"{quoted(word.label)} at {word.start:.2f} s" for word in overruled), 5)
    text = (
        f"the stress marks on the phones or syllables count, and not the one in {names}; "
        "correct them, or align again"
    )
    return [Diagnostic("stress-mark-not-obeyed", "warning", text)]


def _check_dictionary_is_used(words: list[Word], language: Language) -> list[Diagnostic]:
    """A note if the user's dictionary has none of the words, or has them without a vowel."""
    spellings = dict.fromkeys(bare(_without_mark(word, language)) for word in words)
    known = [each for each in spellings if any(each in own for own in language.dictionaries)]
    if not known:
        first = (word for own in language.dictionaries for word in islice(own, 3))
        text = (
            "your dictionary has none of the words, so it changes nothing; its own words begin "
            f"with {listed(map(quoted, islice(first, 3)))}"
        )
        return [Diagnostic("dictionary-unused", "note", text)]
    unread = [
        each for each in known if not any(map(has_primary, look_up(each, language.dictionaries)))
    ]
    if not unread:
        return []
    text = (
        f"your dictionary gives no stressed vowel for {listed(map(quoted, unread), 5)}; write it "
        "in ARPAbet (AO1) or in IPA, with ˈ before the syllable"
    )
    return [Diagnostic("dictionary-unused", "warning", text)]


def _check_marks_against_dictionary(
    words: list[Word], language: Language, phone_set: str
) -> list[Diagnostic]:
    """A note where the file's marks, which may be an aligner's guess, overrule the dictionary."""
    overruled = []
    for word in words:
        marks = [syllable.stress for syllable in word.syllables]
        if 1 in marks and 1 < len(marks) <= _MAX_WORD_LENGTH:
            stresses = _stress_from_own_dictionary(word, language, phone_set)
            if stresses and stresses[marks.index(1)] != 1:
                overruled.append(word)
    if not overruled:
        return []
    names = listed((quoted(word.label) for word in overruled), 5)
    text = (
        f"the file's stress marks count, and not your dictionary's, in {names}; "
        "correct the marks, or align again with this --language"
    )
    return [Diagnostic("dictionary-overruled", "note", text)]


# Looking stress up


def _find_stresses(
    unmarked: list[Word], words: list[Word], language: Language, phone_set: str
) -> Iterator[tuple[Word, str, Stresses]]:
    """Each unmarked word with the first source that knows it, and the stress of its syllables."""
    from ..espeak.client import lexicon_of

    pending = {word.index: word for word in unmarked}

    def to_look_up() -> list[Word]:
        return [word for word in pending.values() if not _is_too_long(word)]

    for word in to_look_up():
        if stresses := _stress_from_own_dictionary(word, language, phone_set):
            yield pending.pop(word.index), "the dictionary", stresses

    for word in to_look_up():
        if stresses := stress_of_exception(word, language, phone_set):
            yield pending.pop(word.index), "the list of exceptions", stresses

    needs_cmu = language.lexical and language.voice == "en-us" and to_look_up()
    cmu = stressed_cmu_dictionary() if needs_cmu else None
    if cmu is not None:
        for word in to_look_up():
            if stresses := _best_stresses(_cmu_pronunciations(word, cmu), word, phone_set):
                yield pending.pop(word.index), "the CMU dictionary", stresses

    lexicon = lexicon_of(language.voice) if language.lexical and to_look_up() else None
    if lexicon:
        queries = [q for word in to_look_up() for q in _espeak_queries(word.label, language)]
        answers = lexicon.vowels(queries)
        for word in to_look_up():
            pronunciations = _espeak_pronunciations(word, words, language, answers)
            stresses = _best_stresses(pronunciations, word, phone_set)
            if stresses and not (phone_set in ENGLISH_SETS and _is_misread(word, stresses)):
                yield pending.pop(word.index), f"{lexicon.name} ({lexicon.voice})", stresses

    for word in pending.values():
        if language.rule and not _is_too_long(word):
            kind = "spelling" if language.stressed_letters else f"{language.rule}-stress"
            yield word, f"the {kind} rule", stress_by_rule(word, language, phone_set)
        else:
            yield word, _BY_LENGTH, stress_by_length(word)


def _is_too_long(word: Word) -> bool:
    return max(len(word.label), len(word.syllables)) > _MAX_WORD_LENGTH


def _stress_from_own_dictionary(word: Word, language: Language, phone_set: str) -> Stresses | None:
    return _best_stresses(look_up(bare(word.label), language.dictionaries), word, phone_set)


def _best_stresses(
    pronunciations: Sequence[list[Vowel]], word: Word, phone_set: str
) -> Stresses | None:
    """The stresses of the first pronunciation, unless another suits the word clearly better."""
    distinct = dict.fromkeys(tuple(vowels) for vowels in pronunciations)
    matches = [
        match_vowels(vowels, word.syllables, phone_set)
        for vowels in distinct
        if has_primary(vowels)
    ]
    if not matches:
        return None
    first, best = matches[0], min(matches, key=lambda match: match.cost)
    return best.stresses if best.cost < first.cost - _CLEAR_LEAD else first.stresses


def _cmu_pronunciations(word: Word, cmu: Dictionary) -> list[list[Vowel]]:
    """A word's pronunciations in the CMU dictionary, if they agree in stress.

    It does not say which of REcord and reCORD is the verb, as eSpeak NG does.
    """
    pronunciations = look_up(bare(word.label), [cmu])
    primaries = {[vowel.stress for vowel in vowels].index(1) for vowels in pronunciations}
    return pronunciations if len(primaries) == 1 else []


def _espeak_queries(label: str, language: Language) -> list[str]:
    """What eSpeak NG is asked: the word, and the word as a verb if that can differ."""
    spelling = without_punctuation(label).lower().replace("’", "'")
    if not spelling.isprintable() or any(mark in spelling for mark in "<>[]"):  # as in <unk>
        return []
    return [spelling, f"to {spelling}"] if "to" in language.before_verbs else [spelling]


def _espeak_pronunciations(
    word: Word, words: list[Word], language: Language, answers: Mapping[str, list[Vowel]]
) -> list[list[Vowel]]:
    """A word's pronunciations, with the verb's first if its tag or the word before points to it."""
    found = [answers.get(query, []) for query in _espeak_queries(word.label, language)]
    if len(found) < 2 or len(found[1]) != len(found[0]) + 1:
        return found[:1]
    alone, after_to = found
    verb = [vowel._replace(position=own.position) for vowel, own in zip(after_to[1:], alone)]
    before = words[word.index - 1] if word.index else None
    cued = before and not before.punctuation and bare(before.label) in language.before_verbs
    is_verb = word.pos.lower().startswith("vb") if word.pos else cued
    return [verb, alone] if is_verb else [alone, verb]


def _is_misread(word: Word, stresses: Stresses) -> bool:
    """Whether eSpeak NG lacks the word's longest vowel, as it may in a name.

    That tells only in a phone set in which every vowel label is a syllable.
    """
    return stresses[stress_by_length(word).index(1)] is None


def words_missing_syllables(words: Sequence[Word], language: Language) -> list[Word]:
    """The content words that have fewer syllables than eSpeak NG gives them, if it can tell."""
    from ..espeak.client import lexicon_of

    lexicon = lexicon_of(language.voice)
    content = [word for word in words if word.content and len(word.label) <= _MAX_WORD_LENGTH]
    asked = [
        (word, query)
        for word in content
        for query in _espeak_queries(_without_mark(word, language), language)[:1]
    ]
    answers = lexicon.vowels(query for _, query in asked) if lexicon else {}
    return [word for word, query in asked if len(word.syllables) < len(answers.get(query, ()))]


# Storing stress in a design

_REMEDY = "correct the design's `stresses`, or delete them to have the stress found again"


def stress_source(speech: Speech) -> str:
    """Where the stress came from; "" if it is all the file's own."""
    parts = (part for part in speech.guessed if part.startswith(STRESS_FROM))
    return next(parts, "").removeprefix(STRESS_FROM)


def stress_to_store(speech: Speech) -> StoredStress | None:
    """The stress of every word of two syllables or more, if any of it had to be chosen."""
    source = stress_source(speech)
    if not source:
        return None
    entries = [
        f"{_stored_name(word)}={''.join(str(syllable.stress) for syllable in word.syllables)}"
        for word in speech.words
        if len(word.syllables) > 1
    ]
    return StoredStress(source, " ".join(entries) or None)


def _restore_stress(stored: StoredStress, words: Sequence[Word]) -> None:
    """Give the words their stored stress. A mark in the file comes first."""
    polysyllables = [word for word in words if len(word.syllables) > 1]
    for word, entry in zip_longest(polysyllables, (stored.words or "").split()):
        if word is None:
            raise ProsodyError(f"the labels end before the stress {quoted(entry)}; {_REMEDY}")
        name, _, digits = (entry or "").rpartition("=")
        count = len(word.syllables)
        if name.casefold() != _stored_name(word) or not re.fullmatch(f"[012]{{{count}}}", digits):
            raise ProsodyError(
                f"{quoted(word.label)} at {word.start:.2f} s has {count} syllables, but the stress "
                f"recorded for it is {quoted(entry) if entry else 'missing'}; {_REMEDY}"
            )
        if _is_unmarked(word):
            _set_stress(word.syllables, [int(digit) for digit in digits])


def _stored_name(word: Word) -> str:
    return "_".join(bare(word.label).split())
