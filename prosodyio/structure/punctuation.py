"""The punctuation of written words, and how a sentence's text punctuates its aligned words."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

_MARKS = "\"'“”„‘’«»()[]{}.,;:?!…-–—¿¡ \t\n。？！，、；：؟"
# The marks of Chinese, Japanese and Arabic, and the Latin ones that they stand for.
_WIDE_MARKS = str.maketrans("。？！，、；：؟", ".?!,,;:?")
_WIDE_MARKS_SPACED = str.maketrans(
    {"。": ". ", "？": "? ", "！": "! ", "，": ", ", "、": ", ", "؟": "? "}
)
_BETWEEN_WORDS = re.compile(r"\s+|(?<=[,;?!…—])(?=[^\W\d]|[¿¡])")
_NOISE = re.compile(r"<[^>]*>|\[[^\]]*\]|\{[^}]*\}")  # as in [laughs]


def without_punctuation(word: str) -> str:
    """A word without the punctuation around it."""
    return word.strip(_MARKS)


def bare(word: str) -> str:
    """A word as lists and tunes spell it: lower case, without the punctuation around it."""
    word = without_punctuation(word).casefold()
    return word if word.isascii() else unicodedata.normalize("NFC", word).replace("’", "'")


def trailing_punctuation(word: str) -> str:
    """The punctuation at the end of a word; a lone apostrophe or hyphen belongs to the word."""
    ending = word[len(word.rstrip(_MARKS)) :]
    marks = "".join(ending.split()).translate(_WIDE_MARKS)
    return "" if marks in ("'", "’", "-") and not word.endswith(" -") else marks


def ends_in_wide_mark(word: str) -> bool:
    """Whether a word ends in a mark of Chinese, Japanese or Arabic."""
    return any(ord(last) in _WIDE_MARKS for last in word.rstrip()[-1:])


class WordMarks(NamedTuple):
    """Whether Spanish `¿` stands before a word, and the punctuation after it."""

    opens_question: bool = False
    trailing: str = ""


def punctuate(words: Sequence[str], sentence: str) -> list[WordMarks]:
    """The marks that the text of a sentence gives each of its spoken words."""
    marks = [WordMarks()] * len(words)
    tokens = _tokenize(sentence)
    if not tokens:
        return marks
    matches = list(_match_tokens(words, tokens)) if any(words) else []
    matches.append(_Match(None, len(words) - 1, tokens))  # the last word ends the sentence
    for first, last, matched in matches:
        if first is not None and "¿" in matched[0]:
            marks[first] = marks[first]._replace(opens_question=True)
        if last is not None and not marks[last].trailing:
            marks[last] = marks[last]._replace(trailing=trailing_punctuation(matched[-1]))
    return marks


def _tokenize(text: str) -> list[str]:
    """The words of a text with their marks, also where a space comes first, as in `Oui ?`."""
    tokens: list[str] = []
    opening = ""
    text = _NOISE.sub(" ", text.translate(_WIDE_MARKS_SPACED))
    for token in _BETWEEN_WORDS.split(text):
        if _letters(token):
            tokens.append(opening + token)
            opening = ""
        elif "¿" in token:
            opening = "¿"
        elif tokens and token and not bare(token):
            tokens[-1] += f" {token}"
    return tokens


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, bare(text)))


class _Match(NamedTuple):
    """Some written tokens, and the spoken words at which they start and end, if those are known."""

    first_word: int | None
    last_word: int | None
    tokens: list[str]


def _match_tokens(words: Sequence[str], tokens: list[str]) -> Iterator[_Match]:
    """Align the written tokens with the spoken words, by their letters.

    An aligner splits `l'ami`, spells out `12` and writes `<unk>`, so the two need not pair off.
    """
    from difflib import SequenceMatcher

    spoken = [_letters(word) for word in words]
    written = [_letters(token) for token in tokens]
    blocks = SequenceMatcher(None, spoken, written, autojunk=False).get_opcodes()
    for _, start, stop, token_start, token_stop in blocks:
        indices, block = range(start, stop), tokens[token_start:token_stop]
        if "".join(spoken[start:stop]) == "".join(written[token_start:token_stop]):
            # The same letters, though perhaps divided otherwise.
            offsets = list(accumulate(map(len, spoken[start:stop]), initial=0))
            starting, ending = dict(zip(offsets, indices)), dict(zip(offsets[1:], indices))
            offset = 0
            for token, letters in zip(block, written[token_start:token_stop]):
                yield _Match(starting.get(offset), ending.get(offset + len(letters)), [token])
                offset += len(letters)
        elif len(indices) == len(block):
            yield from (_Match(index, index, [token]) for index, token in zip(indices, block))
        elif block and indices:
            yield _Match(start, stop - 1, block)
        elif block and start:  # written but not said
            yield _Match(None, start - 1, block)
