"""A text as tokens, each with what SSML or `*asterisks*` ask of it."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from ...audio.synthesizers import TOKEN
from ...structure.build import PHRASE_PAUSE_S
from ...structure.punctuation import trailing_punctuation
from .ssml import BOUNDARIES, Break, Run, Style, read_ssml

_UNSPACED = "\u3040-\u9fff"  # Chinese and Japanese, whose words no space parts
_SPACED_LETTER = rf"[^\W{_UNSPACED}]"
_STARRED = re.compile(
    rf"(?<!{_SPACED_LETTER})(?<![*)\]])(\*{{1,3}})(?![\s*])"
    r"((?:(?!\n\s*\n)[^*])+)"
    rf"(?<![\s(])\1(?!{_SPACED_LETTER}|\*)"
)


class Token(NamedTuple):
    """A word with its punctuation, or a sign that stands alone.

    Attributes:
        written: Its label.
        spoken: What the synthesizer is given for it.
        style: That of its first marked letter.
        spaced: Whether a space comes before it.
        after: The break that follows it.
    """

    written: str
    spoken: str
    style: Style
    spaced: bool = True
    after: Break = Break()


class MarkedText(NamedTuple):
    """The tokens, the pause in seconds that is asked before them, and the language named, or ""."""

    tokens: list[Token]
    opening_pause_s: float
    language: str


def read_marked_text(text: str) -> MarkedText:
    """The tokens of plain text or of SSML. An empty line ends a paragraph."""
    text = text.removeprefix("\ufeff")
    text = "".join(" " if _is_control(character) else character for character in text)
    pieces, language = read_ssml(unicodedata.normalize("NFC", text))
    text, styles, breaks = _by_character(pieces)
    unstarred = _obey_asterisks(text, styles)
    for blank_line in re.finditer(r"\n\s*\n", text):
        breaks.setdefault(blank_line.start(), []).append(Break("paragraph"))

    tokens: list[Token] = []
    opening_pause_s, waiting, last_end = 0.0, sorted(breaks, reverse=True), 0
    for start, end in [*_token_spans(text, styles), (len(text), len(text))]:
        while waiting and waiting[-1] < start:
            for asked in breaks[waiting.pop()]:
                if tokens:
                    tokens[-1] = tokens[-1]._replace(after=merged(tokens[-1].after, asked))
                else:
                    opening_pause_s += asked.seconds or 0.0
        if written := "".join(unstarred[start:end]):
            marked = (styles[at] for at in range(start, end) if text[at].isalnum())
            style = next((each for each in marked if each != Style()), styles[start])
            tokens.append(Token(written, written, style, spaced=start > last_end))
            last_end = end
    return MarkedText([_with_boundary(token) for token in tokens], opening_pause_s, language)


def _is_control(character: str) -> bool:
    return character != "\n" and unicodedata.category(character) in ("Cc", "Cs")


def _by_character(pieces: Sequence[Run | Break]) -> tuple[str, list[Style], dict[int, list[Break]]]:
    """The text, each character's style, and the breaks under the index of the space they make."""
    texts: list[str] = []
    styles: list[Style] = []
    breaks: dict[int, list[Break]] = {}
    for piece in pieces:
        if isinstance(piece, Break):
            breaks[len(styles)] = [piece]
            piece = Run(" ")
        texts.append(piece.text)
        styles += [piece.style] * len(piece.text)
    return "".join(texts), styles, breaks


def _obey_asterisks(text: str, styles: list[Style]) -> list[str]:
    """Emphasise `*words*` in the styles. In the characters returned, such asterisks are ""."""
    characters = list(text)
    for found in _STARRED.finditer(text):
        if any(character.isalnum() for character in found[2]):
            emphasis = "moderate" if found[1] == "*" else "strong"
            for at in range(*found.span()):
                styles[at] = styles[at]._replace(emphasis=emphasis)
                characters[at] = characters[at].strip("*")
    return characters


def _token_spans(text: str, styles: Sequence[Style]) -> Iterator[tuple[int, int]]:
    """In a script with no spaces, a change of style also parts two tokens."""
    for token in TOKEN.finditer(text):
        cuts = [token.start(), token.end()]
        if re.search(f"[{_UNSPACED}]", token[0]):
            runs = [list(run) for _, run in groupby(range(*token.span()), styles.__getitem__)]
            cuts[1:1] = [run[0] for run in runs[1:] if any(text[at].isalnum() for at in run)]
        yield from pairwise(cuts)


def merged(one: Break, other: Break) -> Break:
    """The stronger boundary, and the sum of the pauses."""
    pauses = [each.seconds for each in (one, other) if each.seconds is not None]
    boundary = max(one.boundary, other.boundary, key=BOUNDARIES.index)
    return Break(boundary, sum(pauses) if pauses else None)


def _with_boundary(token: Token) -> Token:
    """A pause with no strength ends a phrase, unless it is short and follows no punctuation."""
    boundary, seconds = token.after
    if boundary or seconds is None:
        return token
    ends_phrase = seconds >= PHRASE_PAUSE_S or trailing_punctuation(token.written)
    return token._replace(after=Break("phrase" if ends_phrase else "none", seconds))
