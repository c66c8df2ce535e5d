"""Which full stops end a sentence, and the boundaries that the markup asks for."""

import re
from dataclasses import replace
from itertools import pairwise

from ..language import Language
from ..punctuation import bare
from ..sentences import has_punctuation
from ..speech import Speech, Word

_DOTTED = re.compile(r"(?:[^\W\d]{1,2}\.)+[^\W\d]{1,2}")  # as U.S or p.m, less its last stop
_ORDINAL = re.compile(r"\d{1,2}")


def with_sentences(speech: Speech) -> Speech:
    """The speech with a sentence's punctuation only where one ends, and its phrases to match."""
    source = speech.utterance.source
    if source and source.format == "pho":
        from .pho_prosody import with_pho_prosody  # other inputs start faster without it

        speech = with_pho_prosody(speech)
    speech = _with_greek_questions(speech)
    has_capitals = any(word.spelling[:1].isupper() for word in speech.words)
    words, joins, breaks = list(speech.words), set(), set()
    for word, following in pairwise(speech.words):
        marks, asked = word.punctuation, word.markup.boundary
        if asked == "sentence":
            marks = marks if word.ends_sentence else "."
        elif _is_inner_stop(speech, word, following, has_capitals):
            marks = marks[1:]
        elif asked == "none":
            marks = ""
        if asked == "phrase":  # however long its pause, the sentence goes on
            marks = marks or ","
        if marks != word.punctuation:
            words[word.index] = replace(word, punctuation=marks)

        is_abbreviation = word.written.endswith(".") and not has_punctuation(words[word.index])
        if asked in ("phrase", "sentence"):
            breaks.add(word.index + 1)
        elif asked == "none" or (is_abbreviation and not speech.utterance.phrases):
            joins.add(word.index + 1)
    if words == speech.words and not joins and not breaks:
        return speech
    return replace(speech, words=words).rephrased((speech.phrase_starts - joins) | breaks)


def _with_greek_questions(speech: Speech) -> Speech:
    """Greek writes its question mark as a semicolon."""
    if speech.language.voice.partition("-")[0] != "el":
        return speech
    words = [replace(word, punctuation=word.punctuation.replace(";", "?")) for word in speech.words]
    return replace(speech, words=words).rephrased(speech.phrase_starts)


def _is_inner_stop(speech: Speech, word: Word, following: Word, has_capitals: bool) -> bool:
    """Whether a word's full stop is that of an abbreviation, an initial or an ordinal number."""
    marks, language = word.punctuation, speech.language
    if not marks.startswith(".") or marks.startswith("..") or word.closes_paragraph:
        return False
    name, next_letter = bare(word.spelling), following.spelling[:1]
    if marks[1:2] in (",", ";", ":") or name in language.abbreviations:
        return True
    if marks != ".":  # a quotation or a bracket closes, so the sentence does
        return False
    if has_capitals and next_letter.islower():
        return True
    if len(name) == 1 and _is_initial(following):  # as in German "z. B."
        return True
    if name in language.closing_forms:  # "5 p.m. Monday" and "5 p.m. EST" go on
        return not following.spelling.istitle() or bare(following.spelling) in language.weekdays
    if name == "no":
        return next_letter.isdigit()
    if _is_initial(word):
        return not _opens_sentence(language, following)
    is_ordinal = bool(language.months and _ORDINAL.fullmatch(name))
    if is_ordinal:
        before = speech.words[word.index - 1] if word.index else word
        after_article = not before.content and not _opens_sentence(language, following)
        return bare(following.spelling) in language.months or after_article
    is_short = name in language.short_forms or bool(_DOTTED.fullmatch(name))
    return is_short and not _opens_sentence(language, following)


def _is_initial(word: Word) -> bool:
    letter = word.spelling
    return len(letter) == 1 and letter.isupper() and word.punctuation == "."


def _opens_sentence(language: Language, word: Word) -> bool:
    """Whether a word has a capital that no name explains, as `The` has after `5 p.m.`."""
    name = bare(word.spelling)
    is_common = language.is_function(name) or name in language.common or name in language.wh
    is_common = is_common or name in language.subordinators or name in language.starters
    return word.spelling[:1].isupper() and is_common
