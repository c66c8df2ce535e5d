"""What people type into a transcript besides its words: names, numbers, remarks and prosodic marks.

Some of these are never said. Others look like words that are: `Ann:` like `Note:`, and `(door)`
like `(my brother)`. Only the recording can tell those apart.
"""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ...core.diagnostics import note
from ...core.errors import listed, quoted
from ...structure.punctuation import trailing_punctuation

_LINE_START = r"^[ \t>•*–—-]{0,8}"  # with any bullet
_NUMBER = r"\(?#?(?:\d{1,3}(?:\.\d{1,3})?[a-z]?[.):\t]|[a-z]\)|[a-z]\.(?=\s)|[ivx]{2,4}[.)])(?!\d)"
_CLOCK_TIME = r"\d\d?(?::\d\d){1,2}(?:[.,]\d+)?"
_NAME = r"[^\W\d_][\w.'’-]{0,30}(?: [\w.'’-]{1,30}){0,2} ?(?::(?!\d|//)|：)"
_NAME_OF_LINE = re.compile(rf"{_LINE_START}(?:(?:{_NUMBER}|{_CLOCK_TIME})\s*)?({_NAME})", re.M)
_NAME_IN_CAPITALS = re.compile(r"[A-Z][A-Z_]+\d*:")
_MIN_TURNS = 3  # that make it sure that a word and its colon are a name

# Laughter and coughs are loud enough to pass for a word, so their usual names are known.
_NOISES = (
    "laugh|chuckl|giggl|cough|sigh(?!t)|sneez|sniff|breath|inhal|exhal|clears? throat|inaudible|"
    "unintelligible|lach|gelach|geläch|hoest|kuch|zucht|hust|seufz|räusp|rire|rit\\b|toux|touss|"
    "soupir|risa|ríe|tose?\\b|suspir|ride\\b|riso|smeh|śmie|смех|смеёт|кашел|кашл|вздох|笑"
)
_NOISE = rf"(?i:(?:\w+ )?(?:{_NOISES})\w*)"
_REMARK = re.compile(
    r"\[[^\[\]]*\]|<[^<>]*>|\{[^{}]*\}|【[^【】]*】|⟨[^⟨⟩]*⟩|\(\([^()]*\)\)"
    r"|\((?:[.?…\s]+|\d*[.,]\d+ ?s?|[xX]{2,})\)"  # a pause or a gap, as in (.), (0.5) and (xxx)
    rf"|[(（]{_NOISE}[)）]|&=\w+"
)
_STAR_OR_ARROW = re.compile(r"(?<![\d*])\*+|\*+(?![\d*])|[•←-⇿]|>>+")
_UNDERSCORES = re.compile(r"(?<!\w)(_{1,2})([^\W_][^_\n]*)\1(?!\w)")
# A slash inside a word or between two numbers is part of the text: and/or, 3/4, 3 / 4.
_BREAK = re.compile(r"(?<!:)//+|\|+|‖|(?<!\S)/|/(?!\S)|(?<=[,.;?!])/")
_FRACTION = re.compile(r"(?<=\d) / (?=\d)")
_MAYBE_SAID = re.compile(
    rf"{_LINE_START}(?:(?:{_NUMBER}|{_CLOCK_TIME}|\d{{1,3}}(?= +[A-Z]))\s*(?:{_NAME})?|{_NAME})"
    r"|(?<=[.?!] )(?:\d{1,3}[.)](?=\s)|[A-Z]\w{0,30}:(?=\s))"
    r"|(?<!\w)\([^()]*\)|（[^（）]*）|(?<!\S)[#+=~]+(?!\S)"
    rf"|\*{_NOISE}\*",
    re.M,
)


class Piece(NamedTuple):
    """A stretch of a transcript, and whether it may be an annotation rather than speech."""

    text: str
    optional: bool


def without_remarks(text: str) -> str:
    """A text without the remarks and the speakers' names that are surely not said."""
    remarks = _REMARK.findall(text)
    text = _cut(text, [found.span() for found in _REMARK.finditer(text)])
    names = list(_NAME_OF_LINE.finditer(text))
    turns = Counter(found[1] for found in names)
    sure = {name for name, count in turns.items() if count >= _MIN_TURNS}
    if not text.isupper():
        sure.update(filter(_NAME_IN_CAPITALS.fullmatch, turns))
    names = [found for found in names if found[1] in sure]
    _note_left_out([found[1] for found in names] + remarks)
    return _cut(text, [found.span(1) for found in names])


def pieces_of(text: str) -> list[Piece]:
    """A text, cut around whatever may or may not be said."""
    pieces, reached = [], 0
    for found in _MAYBE_SAID.finditer(text):
        pieces += [Piece(text[reached : found.start()], False), Piece(found[0], True)]
        reached = found.end()
    return [*pieces, Piece(text[reached:], False)]


def without_pieces(pieces: Sequence[Piece], said: Sequence[bool]) -> str:
    """The text of the pieces, without those that are not `said`."""
    text, spans = "", []
    for piece, is_said in zip(pieces, said):
        if not is_said:
            spans.append((len(text), len(text) + len(piece.text)))
        text += piece.text
    _note_left_out([text[start:end].strip() for start, end in spans])
    return _cut(text, spans)


def without_prosodic_marks(text: str) -> str:
    """A text without stars and arrows, and with punctuation for its slashes and bars."""
    text, underscored = _UNDERSCORES.subn(r"\2", text)
    text, starred = _STAR_OR_ARROW.subn("", text)
    if underscored or starred:
        note("text-markup-ignored", "left out the stars and other such marks; `say` obeys *stars*")
    text = _FRACTION.sub("/", text)
    parts, marks = _BREAK.split(text), _BREAK.findall(text)
    if not marks:
        return text
    note("slashes-as-breaks", "took / or | for a comma, and // or || for a full stop")
    punctuated = []
    for part, mark in zip(parts, marks):
        part = part.strip()
        if part and not trailing_punctuation(part).strip('"”’»)'):
            part += "," if mark in ("/", "|") else "."
        punctuated.append(part)
    return " ".join([*punctuated, parts[-1]])


def _cut(text: str, spans: Sequence[tuple[int, int]]) -> str:
    """A text without some spans. Punctuation that follows one goes to the word before it."""
    kept, reached = [], 0
    for start, end in spans:
        before = text[reached:start]
        is_punctuated = text.startswith(tuple(",.;:?!"), end)
        kept.append(before.rstrip(" ") if is_punctuated else f"{before} ")
        reached = end
    return "".join([*kept, text[reached:]])


def _note_left_out(annotations: Sequence[str]) -> None:
    if annotations:
        names = listed(map(quoted, dict.fromkeys(annotations)), 5)
        note("remarks-dropped", f"left out as names, numbering or remarks: {names}")
