"""Sentences and their types, and the default tune: the accents and tones that phrases get by rule.

A sentence is a list of words, found from punctuation and pauses. It need not be one phrase.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise, takewhile

from .language import Language
from .punctuation import bare
from .speech import Phrase, Speech, Syllable, Word

SENTENCE_PAUSE_S = 0.5  # a pause so long ends a sentence that has no punctuation
CLASH_S = 0.25  # of two default accents closer than this, only the later stays
TAG = "tag"  # the type of a vocative or a reporting clause, which is said low
# The ToBI ending of each type of phrase.
ENDING_OF = {
    "statement": "L-L%",
    "wh": "L-L%",
    "imperative": "L-L%",
    "nonterminal": "L-H%",
    "yesno": "H-H%",
    TAG: "L-L%",
}
MIN_FOCUS = 1.3  # the prominence of a word in contrast; one that has it is not downstepped
_MAX_TAG_WORDS = 2  # such as a name, that may follow a wh-question after a comma


def has_punctuation(word: Word) -> bool:
    """Whether a word has punctuation other than quotes and brackets."""
    return bool(word.punctuation.strip("\"'“”‘’«»)"))


def closes_sentence(speech: Speech, word: Word) -> bool:
    """Whether a word ends its sentence: by its punctuation, or else by a long pause or the end."""
    if has_punctuation(word) or word.closes_paragraph:
        return word.ends_sentence
    following = speech.words[word.index + 1 : word.index + 2]
    return not following or following[0].start - word.end >= SENTENCE_PAUSE_S


def opens_sentence(speech: Speech, phrase: Phrase) -> bool:
    """Whether a phrase is the first of its sentence."""
    first = phrase.words[0].index
    return first == 0 or closes_sentence(speech, speech.words[first - 1])


def group_into_sentences(
    speech: Speech, stands_alone: Callable[[Phrase], bool] = lambda phrase: False
) -> Iterator[list[Phrase]]:
    """The phrases of each sentence. One that `stands_alone` makes a group of its own."""
    group = [speech.phrases[0]]
    for previous, phrase in pairwise(speech.phrases):
        if stands_alone(previous) or stands_alone(phrase) or opens_sentence(speech, phrase):
            yield group
            group = []
        group.append(phrase)
    yield group


def sentence_of(speech: Speech, word: Word) -> list[Word]:
    """The words of the sentence that holds a word."""
    words, first, last = speech.words, word.index, word.index
    while first and not closes_sentence(speech, words[first - 1]):
        first -= 1
    while last + 1 < len(words) and not closes_sentence(speech, words[last]):
        last += 1
    return words[first : last + 1]


def is_in_question(speech: Speech, word: Word) -> bool:
    """Whether a word's sentence ends in a question mark."""
    # Speech without punctuation may be one very long sentence, which is slow to find.
    return speech.has_question and "?" in sentence_of(speech, word)[-1].punctuation


def question_word(speech: Speech, sentence: list[Word]) -> Word | None:
    """The word that makes a question a wh-question, by opening one of its clauses.

    If any clause opens like a yes/no question, the sentence is one, and has no question word. In
    Spanish, the question starts at its `¿`.
    """
    language = speech.language
    opened = [at for at, word in enumerate(sentence) if "¿" in word.label]
    sentence = sentence[opened[-1] :] if opened else sentence
    breaks = [at + 1 for at, word in enumerate(sentence[:-1]) if has_punctuation(word)]
    clauses = [sentence[a:b] for a, b in pairwise([0, *breaks, len(sentence)])]
    if any(_opens_yesno(language, clause[0]) for clause in clauses):
        return None
    candidates = (word for clause in clauses for word in _opening_words(language, clause))
    return next((word for word in candidates if is_wh_word(language, word)), None)


def is_wh_word(language: Language, word: Word) -> bool:
    """Whether a word is a question word or, as `qu'est-ce` and `d'où` do, holds one."""
    return not language.wh.isdisjoint(language.parts(word.label))


def _opens_yesno(language: Language, word: Word) -> bool:
    if bare(word.label) in language.yesno:
        return True
    return language.is_inverted(word.label) and not is_wh_word(language, word)


def _opening_words(language: Language, clause: list[Word]) -> list[Word]:
    """The words of a clause that can be its question word.

    These are the language's openers and the word after them, or with no list of openers, the first
    two words. So `¿Sabes dónde está?` is no wh-question.
    """
    if not language.openers:
        return clause[:2]
    openers = list(takewhile(lambda word: bare(word.label) in language.openers, clause))
    return clause[: len(openers) + 1]


def alternatives(speech: Speech, sentence: list[Word]) -> list[Word]:
    """In a question, each content word before "or": it ends an alternative that is not the last."""
    if "?" not in sentence[-1].punctuation:
        return []
    return [
        word
        for word, following in pairwise(sentence[:-1])
        if bare(following.label) in speech.language.alternatives
        and (word.content or has_punctuation(word))
    ]


def alternative_breaks(speech: Speech) -> list[int]:
    """The words after which an alternative question needs a phrase boundary."""
    questions = (sentence_of(speech, word) for word in speech.words if "?" in word.punctuation)
    return [word.index for sentence in questions for word in alternatives(speech, sentence)]


def phrase_type(speech: Speech, phrase: Phrase) -> str:
    """One of "statement", "wh", "yesno", "imperative", "nonterminal" and, after text analysis, TAG.

    An alternative question is "yesno" up to its "or", and then a "statement".
    """
    last = phrase.words[-1]
    if last.ending:
        return last.ending
    if is_in_question(speech, last):
        return _type_in_question(speech, last, sentence_of(speech, last))
    if "!" in last.punctuation:
        return "imperative"
    return "statement" if closes_sentence(speech, last) else "nonterminal"


def _type_in_question(speech: Speech, last: Word, sentence: list[Word]) -> str:
    """The type of the phrase that ends in the word `last`, within a question."""
    wh_word, choices = question_word(speech, sentence), alternatives(speech, sentence)
    if last is sentence[-1]:
        if choices:
            return "statement"
        return "wh" if wh_word else "yesno"
    if any(last is word for word in choices):
        return "yesno"
    # A wh-question is complete before a short tag, as in "Why are you running, Molly?"
    rest = speech.words[last.index + 1 : sentence[-1].index + 1]
    goes_on = bare(rest[0].label) in speech.language.conjunctions
    tag_follows = has_punctuation(last) and len(rest) <= _MAX_TAG_WORDS and not goes_on
    if wh_word and wh_word.index <= last.index and tag_follows and not choices:
        return "wh"
    return "nonterminal"


def default_accents(phrase: Phrase) -> list[Syllable]:
    """The stressed syllable of each word that text analysis has made prominent.

    Without that analysis, those of the content words or else of the last word, less the clashes.
    """
    if prominent := [word.stressed for word in phrase.words if word.prominence]:
        return prominent
    words = [word for word in phrase.words if word.content] or phrase.words[-1:]
    return without_clashes([word.stressed for word in words])


def without_clashes(accents: list[Syllable]) -> list[Syllable]:
    """The accents, less each that stands too close before the next."""
    kept: list[Syllable] = []
    for syllable in reversed(accents):
        if not kept or kept[-1].middle - syllable.middle >= CLASH_S:
            kept.append(syllable)
    return kept[::-1]


def is_focus(word: Word) -> bool:
    """Whether text analysis has found a word to be in contrast or under emphasis."""
    return (word.prominence or 0.0) >= MIN_FOCUS


def default_ending(speech: Speech, phrase: Phrase) -> str:
    """The ToBI ending of a phrase's type.

    After text analysis, a phrase that goes on rises only at punctuation. Elsewhere its fall stops
    half-way down.
    """
    last = phrase.words[-1]
    if last.ending == "nonterminal" and not has_punctuation(last):
        return "!H-L%"
    return ENDING_OF[phrase_type(speech, phrase)]


def default_tones(speech: Speech) -> dict[int, list[str]]:
    """The ToBI tones of the default tune, under each syllable's index.

    A sentence's first accent is H* and the others are !H*, unless they are in focus. Those of a
    tag, and the last of a yes/no question, are L*.
    """
    tones: dict[int, list[str]] = {}
    for phrase in speech.phrases:
        kind, accents = phrase_type(speech, phrase), default_accents(phrase)
        for syllable in accents:
            high = "H*" if is_focus(speech.words[syllable.word]) else "!H*"
            tones[syllable.index] = ["L*" if kind == TAG else high]
        if opens_sentence(speech, phrase) and kind != TAG:
            tones[accents[0].index] = ["H*"]
        if kind == "yesno":
            tones[accents[-1].index] = ["L*"]
        tones.setdefault(phrase.syllables[-1].index, []).append(default_ending(speech, phrase))
    return tones
