"""Where the phrases of a sentence end, and of which type each is."""

from collections.abc import Container, Sequence
from dataclasses import replace
from itertools import pairwise

from ..language import Language
from ..punctuation import bare
from ..sentences import TAG, alternatives, has_punctuation, phrase_type
from ..speech import Phrase, Speech, Word, flush_times
from .predictor import Odds

_MIN_PAUSE_S = 0.18  # in punctuated text, a shorter pause only parts two words
_MAX_PHRASE_SYLLABLES = 18  # a longer stretch is divided, if it has a good place
_MIN_PHRASE_SYLLABLES = 5
_MIN_BREAK_ODDS = -1.2
_BALANCE = 2.0  # the log odds that a break loses by lying at an edge instead of the middle
_MAX_VOCATIVE_WORDS = 3
_MAX_SUBJECT_WORDS = 3
_MAX_REPORT_WORDS = 7
_MAX_QUESTION_TAG_WORDS = 3
_CLOSING_QUOTES = "\"'”’»“«"


def find_endings(
    speech: Speech, sentence: list[Word], odds: Sequence[Odds] | None, *, keep_phrases: bool
) -> dict[int, str]:
    """The type of each phrase of a sentence, under the index of its last word.

    With `keep_phrases` a person has marked the phrases, and only an alternative question is
    divided further. `odds` are those of the sentence's words, if the language has any.
    """
    if _ends_vaguely(speech.language, sentence):
        speech = replace(speech, language=speech.language._replace(alternatives=frozenset()))
    ends = {word.index for word in (*alternatives(speech, sentence), sentence[-1])}
    for left, right in pairwise(sentence):
        if _is_boundary(speech, left, right, keep_phrases):
            ends.add(left.index)
    phrases = split_after(sentence, ends)
    if not keep_phrases:
        scores = _break_scores(speech.language, sentence, odds)
        phrases = [part for words in phrases for part in _divide(words, scores)]
    kinds = [phrase_type(speech, Phrase(words)) for words in phrases]
    _mark_tags(speech, phrases, kinds)
    return {words[-1].index: kind for words, kind in zip(phrases, kinds) if kind}


def _ends_vaguely(language: Language, sentence: list[Word]) -> bool:
    """Whether a question ends like `or something?`, which offers no alternative."""
    names = [bare(word.label) for word in sentence[-2:]]
    is_question = "?" in sentence[-1].punctuation
    return is_question and names[0] in language.alternatives and names[-1] in language.light


def _is_boundary(speech: Speech, left: Word, right: Word, keep_phrases: bool) -> bool:
    if left.markup.boundary:
        return left.markup.boundary != "none"
    if keep_phrases or not speech.has_punctuation:
        return right.index in speech.phrase_starts
    if has_punctuation(left) or _is_bracket_between(left, right):
        return True
    if right.start - left.end >= _MIN_PAUSE_S:
        is_abbreviation = left.written.endswith(".")  # at which a synthesizer may pause
        return not is_abbreviation and (left.content or not left.label)
    return left.end in flush_times(speech.utterance)


def _is_bracket_between(left: Word, right: Word) -> bool:
    return ")" in left.punctuation or (right.written[:1] == "(" and right.written != left.written)


def split_after(words: list[Word], ends: Container[int]) -> list[list[Word]]:
    """The words in runs, each up to one whose index is among the `ends`."""
    cuts = [at for at, word in enumerate(words, 1) if word.index in ends]
    return [words[start:end] for start, end in pairwise([0, *cuts])]


# A long stretch with no punctuation


def _break_scores(
    language: Language, sentence: list[Word], odds: Sequence[Odds] | None
) -> dict[int, float]:
    """The log odds of a break, under the index of each word that one may follow.

    A phrase ends on a content word, and the next starts with a function word. Where nothing was
    learnt, a conjunction is a better start than any other.
    """
    scores = {}
    for at, (left, right) in enumerate(pairwise(sentence)):
        name = bare(right.label)
        joins_clauses = name in language.conjunctions or name in language.subordinators
        if left.content and not left.markup.boundary and (joins_clauses or not right.content):
            scores[left.index] = odds[at].boundary if odds else (0.0 if joins_clauses else -1.0)
    return scores


def _divide(words: list[Word], scores: dict[int, float]) -> list[list[Word]]:
    """The words in phrases that a reader can say in one breath group."""
    first, last = words[0].syllables[0].index, words[-1].syllables[-1].index
    count = last + 1 - first
    if count <= _MAX_PHRASE_SYLLABLES:
        return [words]
    candidates = []
    for cut, word in enumerate(words, 1):
        before = word.syllables[-1].index + 1 - first
        has_room = min(before, count - before) >= _MIN_PHRASE_SYLLABLES
        if has_room and scores.get(word.index, -99) >= _MIN_BREAK_ODDS:
            off_centre = abs(2 * before / count - 1)
            candidates.append((scores[word.index] - _BALANCE * off_centre, cut))
    if not candidates:
        return [words]
    _, cut = max(candidates)
    return _divide(words[:cut], scores) + _divide(words[cut:], scores)


# Vocatives, reporting clauses and question tags


def _mark_tags(speech: Speech, phrases: list[list[Word]], kinds: list[str]) -> None:
    """Give the type TAG to what is said low after the main phrase, and that phrase the ending.

    A type of "" joins a phrase to the next.
    """
    language, last = speech.language, len(phrases) - 1
    for at, words in enumerate(phrases):
        before = speech.words[words[0].index - 1] if words[0].index else None
        if before is None or not has_punctuation(before) or any(w.markup.is_focus for w in words):
            continue
        if _is_reporting_clause(language, before, words):
            if at and at == last and kinds[at - 1] == "nonterminal":
                kinds[at - 1] = "statement" if kinds[at] == "imperative" else kinds[at]
            kinds[at] = TAG
        elif at and is_vocative(language, before, words, is_final=at == last):
            if kinds[at] == "yesno":  # the rise goes on through the name
                kinds[at - 1] = ""
            else:
                kinds[at - 1] = kinds[at] if kinds[at - 1] == "nonterminal" else kinds[at - 1]
                kinds[at] = TAG
        elif at and at == last and _is_question_tag(language, words):
            kinds[at - 1] = "statement"


def _is_reporting_clause(language: Language, before: Word, words: list[Word]) -> bool:
    """Whether a phrase is like `she asked` or `said John`, and follows what was said."""
    names = [bare(word.label) for word in words]
    verb = next((at for at, name in enumerate(names) if name in language.reporting), len(names))
    if verb >= min(len(names), _MAX_SUBJECT_WORDS + 1) or len(words) > _MAX_REPORT_WORDS:
        return False
    if names[0] in language.conjunctions or names[0] in language.subordinators:
        return False
    is_quoted = any(mark in _CLOSING_QUOTES for mark in before.punctuation)
    if before.ends_sentence:  # as after "Why?", where only a capital shows a new sentence
        is_asked = "?" in before.punctuation or "!" in before.punctuation
        goes_on = words[0].spelling[:1].islower() or (is_quoted and _is_name(words[0]))
        is_bare = verb == len(words) - 1 or verb == 0
        return is_asked and goes_on and not before.closes_paragraph and (is_quoted or is_bare)
    if is_quoted:
        return True
    # With no quotation marks, only a bare subject and verb can be told from a main clause.
    is_inverted = verb == 0 and 1 < len(words) <= 3 and (_is_name(words[-1]) or len(words) == 2)
    is_bare = 0 < verb == len(words) - 1 or is_inverted
    return is_bare and before.punctuation == "," and has_punctuation(words[-1])


def _is_name(word: Word) -> bool:
    return word.content and word.spelling.istitle()


def is_vocative(language: Language, before: Word, words: list[Word], *, is_final: bool) -> bool:
    """Whether the words after a comma address someone.

    A bare name does so only at the end of its sentence, and not after another name, as in a list
    or in `Paris, Texas`.
    """
    if before.punctuation != "," or len(words) > _MAX_VOCATIVE_WORDS:
        return False
    names = [bare(word.label) for word in words]
    if names[0] in language.conjunctions or names[0] in language.alternatives:
        return False
    if names[-1] in language.addresses and (len(words) == 1 or names[0] in language.addresses):
        return True
    is_name = all(map(_is_name, words))
    follows_name = before.spelling.istitle() and before.index > 0
    is_greeting = bare(before.label) in language.common
    return is_final and is_name and (is_greeting or not follows_name)


def _is_question_tag(language: Language, words: list[Word]) -> bool:
    """Whether the words are like `isn't it?`."""
    first, *rest = words
    return (
        "?" in words[-1].punctuation
        and 1 < len(words) <= _MAX_QUESTION_TAG_WORDS
        and bare(first.label) in language.yesno
        and not any(word.content and bare(word.label) not in language.negations for word in rest)
    )
