"""The default prosody of an utterance: found by rule, or read from a stimulus design."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

from ...core.errors import ProsodyError, listed, quoted
from ..punctuation import bare
from ..sentences import ENDING_OF, closes_sentence
from ..speech import Speech, Word
from ..tobi import has_festival_guesses
from .accents import find_prominences
from .phrases import find_endings, split_after
from .predictor import predict

_MAX_EARLIER_WORDS = 30  # of the sentence before, that count as just said
_MAX_SENTENCE_WORDS = 200  # speech with no punctuation and no long pause is taken in such parts
_STORED_WORD = re.compile(r"([^=,]+)(?:=(\d\.?\d*))?(?:,(\w+))?")
_REMEDY = "correct the design's `accents`, or delete them to have them found again"


def with_default_prosody(speech: Speech) -> Speech:
    """The speech with each word's `prominence` and `ending`, in the phrases that those make."""
    if not speech.words:
        return speech
    stored = speech.utterance.accents
    words = _by_rule(speech) if stored is None else _from_stored(speech, stored)
    return replace(speech, words=words).rephrased([w.index + 1 for w in words[:-1] if w.ending])


def _by_rule(speech: Speech) -> list[Word]:
    utterance, language = speech.utterance, speech.language
    keep_phrases = bool(utterance.phrases) and not has_festival_guesses(utterance)
    is_english = language.voice.partition("-")[0] == "en" and bool(utterance.words)
    words: list[Word] = []
    earlier: list[Word] = []
    for sentence in _sentences(speech):
        odds = predict(sentence) if is_english else None
        endings = find_endings(speech, sentence, odds, keep_phrases=keep_phrases)
        ended = [replace(word, ending=endings.get(word.index, "")) for word in sentence]
        found = find_prominences(language, split_after(ended, endings), odds, earlier)
        for word in ended:
            word.prominence = round(found[word.index], 2)
        words += ended
        earlier = [] if sentence[-1].closes_paragraph else sentence[-_MAX_EARLIER_WORDS:]
    return words


def _sentences(speech: Speech) -> Iterator[list[Word]]:
    """The words of each sentence. One never ends inside a phrase that a person has marked."""
    sentence: list[Word] = []
    for word in speech.words:
        sentence.append(word)
        ends_phrase = word.index + 1 in speech.phrase_starts
        is_over = closes_sentence(speech, word) or len(sentence) >= _MAX_SENTENCE_WORDS
        if word is speech.words[-1] or (ends_phrase and is_over):
            yield sentence
            sentence = []


# What a stimulus design stores, so that later rules cannot change its contours


def prosody_to_store(speech: Speech) -> str:
    """Each word with its prominence and ending, as in `molly=1.1 made jam=0.9,statement`."""
    entries = []
    for word in with_default_prosody(speech).words:
        prominence = f"={word.prominence:g}" if word.prominence else ""
        ending = f",{word.ending}" if word.ending else ""
        entries.append(_stored_name(word) + prominence + ending)
    return " ".join(entries)


def _from_stored(speech: Speech, stored: str) -> list[Word]:
    words = []
    for word, entry in zip_longest(speech.words, stored.split()):
        if word is None:
            raise ProsodyError(f"the labels end before the accent {quoted(entry)}; {_REMEDY}")
        found = _STORED_WORD.fullmatch(entry or "")
        if not found or found[1].casefold() != _stored_name(word):
            raise ProsodyError(
                f"the accent recorded for {quoted(word.label)} at {word.start:.2f} s is "
                f"{quoted(entry) if entry else 'missing'}; {_REMEDY}"
            )
        if found[3] and found[3] not in ENDING_OF:
            raise ProsodyError(
                f"{quoted(entry)} in the design's `accents` names no type of phrase; take one of: "
                + listed(ENDING_OF)
            )
        words.append(replace(word, prominence=float(found[2] or 0), ending=found[3] or ""))
    return words


def _stored_name(word: Word) -> str:
    return re.sub(r"[\s=,]+", "_", bare(word.label)) or "_"
