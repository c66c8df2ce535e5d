"""Sentence types, and the tune that each phrase gets from its sentence."""

from itertools import pairwise, takewhile

from .accents import default_accents
from .build import SENTENCE_PAUSE_S
from .language import Language, bare
from .speech import Phrase, Speech, Word

# The ToBI ending of each type of phrase.
ENDING_OF = {
    "statement": "L-L%",
    "wh": "L-L%",
    "imperative": "L-L%",
    "nonterminal": "L-H%",
    "yesno": "H-H%",
}
_LONGEST_TAG = 2  # words, such as a name, that may follow a wh-question after a comma


def is_marked(word: Word) -> bool:
    """Whether a word has punctuation other than quotes and brackets."""
    return bool(word.punctuation.strip("\"'“”‘’«»)"))


def closes_sentence(speech: Speech, word: Word) -> bool:
    """By its punctuation; or, with none, because it is the last or a long silence follows."""
    if is_marked(word) or word.closes_paragraph:
        return word.ends_sentence
    following = speech.words[word.index + 1 : word.index + 2]
    return not following or following[0].start - word.end >= SENTENCE_PAUSE_S


def opens_sentence(speech: Speech, phrase: Phrase) -> bool:
    """Whether a phrase is the first of its sentence."""
    first = phrase.words[0].index
    return first == 0 or closes_sentence(speech, speech.words[first - 1])


def sentence_of(speech: Speech, word: Word) -> list[Word]:
    """The words of the sentence that holds a word."""
    words, first, last = speech.words, word.index, word.index
    while first and not closes_sentence(speech, words[first - 1]):
        first -= 1
    while last + 1 < len(words) and not closes_sentence(speech, words[last]):
        last += 1
    return words[first : last + 1]


def is_in_question(speech: Speech, word: Word) -> bool:
    """Whether a word's sentence asks. Speech without punctuation may be one very long sentence."""
    return speech.has_question and "?" in sentence_of(speech, word)[-1].punctuation


def question_word(speech: Speech, sentence: list[Word]) -> Word | None:
    """The word that makes a question a wh-question, by opening one of its clauses.

    A clause that opens as a yes/no question does makes the whole sentence one. In Spanish, the
    question starts at its `¿`.
    """
    language = speech.language
    opened = [at for at, word in enumerate(sentence) if "¿" in word.label]
    sentence = sentence[opened[-1] :] if opened else sentence
    starts = [0, *(at + 1 for at, word in enumerate(sentence[:-1]) if is_marked(word))]
    clauses = [sentence[a:b] for a, b in pairwise([*starts, len(sentence)])]
    if any(_opens_yesno(language, clause[0]) for clause in clauses):
        return None
    openers = (word for clause in clauses for word in _opening(language, clause))
    return next((word for word in openers if _asks(language, word)), None)


def _asks(language: Language, word: Word) -> bool:
    """Whether a word is a question word or, as `qu'est-ce` and `d'où` do, holds one."""
    return not language.wh.isdisjoint(language.parts(word.label))


def _opens_yesno(language: Language, word: Word) -> bool:
    if bare(word.label) in language.yesno:
        return True
    return language.is_inverted(word.label) and not _asks(language, word)


def _opening(language: Language, clause: list[Word]) -> list[Word]:
    """Where a question word can stand: after the language's openers, or with no list of those,
    first or second. So `¿Sabes dónde está?` has none."""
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
        and (word.content or is_marked(word))
    ]


def alternative_breaks(speech: Speech) -> list[int]:
    """The words after which an alternative question needs a phrase boundary."""
    questions = (sentence_of(speech, word) for word in speech.words if "?" in word.punctuation)
    return [word.index for sentence in questions for word in alternatives(speech, sentence)]


def phrase_type(speech: Speech, phrase: Phrase) -> str:
    """One of "statement", "wh", "yesno", "imperative" and "nonterminal".

    An alternative question is "yesno" up to its "or", and then a "statement".
    """
    last = phrase.words[-1]
    if is_in_question(speech, last):
        return _in_question(speech, last, sentence_of(speech, last))
    if "!" in last.punctuation:
        return "imperative"
    return "statement" if closes_sentence(speech, last) else "nonterminal"


def _in_question(speech: Speech, last: Word, sentence: list[Word]) -> str:
    asking, choices = question_word(speech, sentence), alternatives(speech, sentence)
    if last is sentence[-1]:
        if choices:
            return "statement"
        return "wh" if asking else "yesno"
    if any(last is word for word in choices):
        return "yesno"
    rest = speech.words[last.index + 1 : sentence[-1].index + 1]
    tag = len(rest) <= _LONGEST_TAG and bare(rest[0].label) not in speech.language.conjunctions
    if asking and asking.index <= last.index and is_marked(last) and tag and not choices:
        return "wh"
    return "nonterminal"


def default_tones(speech: Speech) -> dict[int, list[str]]:
    """ToBI tones by rule: H* opens a sentence and !H* goes on, but a yes/no question ends in L*."""
    tones: dict[int, list[str]] = {}
    for phrase in speech.phrases:
        kind, accents = phrase_type(speech, phrase), default_accents(phrase)
        tones |= {syllable.index: ["!H*"] for syllable in accents}
        if opens_sentence(speech, phrase):
            tones[accents[0].index] = ["H*"]
        if kind == "yesno":
            tones[accents[-1].index] = ["L*"]
        tones.setdefault(phrase.syllables[-1].index, []).append(ENDING_OF[kind])
    return tones
