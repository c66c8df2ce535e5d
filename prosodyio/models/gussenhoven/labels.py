"""The labels of `gussenhoven`: the paper's accents and morphemes, and ToDI's tones."""

import re

from ...core.errors import ProsodyError, listed, quoted
from ...structure.accents import default_accents
from ...structure.speech import Phrase, Speech, Syllable
from ..base import Labels, Tune

PITCH_ACCENTS = ("HL", "LH", "HLH")
INITIAL, FINAL = ("%L", "%H", "%HL"), ("L%", "H%", "%")
# The morphemes of an AD, with the marks that the paper gives them.
MARKS = {"downstep": "!", "spreading": "~", "narration": "&", "delay": "@", "half_completion": "="}
PHRASAL, NEUTRAL = "phrasal_downstep", "neutral"
_NAMES = {mark: name for name, mark in MARKS.items()} | {">": NEUTRAL}
_STARRED = re.compile(r"~?(?:!?H|L)\*(?:~?(?:!?H|L)){0,3}")
_MARKED = re.compile(r"([~!&@=>]+)(HLH|HL|LH)?")
_DOMAIN = re.compile(r"\s*(!?\{)?\s*([~!&@=>]*)\(([^()]*)\)\s*\}?")


def read_label(text: str) -> str | None:
    """The label or labels that a text stands for: `~!HL` is `spreading,downstep,HL`."""
    text = text.replace("\\%", "%")
    if text in (*PITCH_ACCENTS, *INITIAL, *FINAL, *MARKS, PHRASAL, NEUTRAL):
        return text
    if _STARRED.fullmatch(text):
        return text
    if text == "!{":
        return PHRASAL
    if marked := _MARKED.fullmatch(text):
        return ",".join(filter(None, [*(_NAMES[mark] for mark in marked[1]), marked[2]]))
    return None


def attachment_of(label: str) -> str:
    """Morphemes stand at the start of a word, as `%L` does."""
    if label in FINAL:
        return "end"
    return "accent" if label in PITCH_ACCENTS or "*" in label else "start"


def read_bracketed(speech: Speech, text: str) -> Tune:
    """A broad or narrow transcription, as in the paper's (2) and (3): one bracket for each phrase.

    In a narrow one, the `!` before a bracket is phrasal downstep.
    """
    domains = list(_DOMAIN.finditer(text))
    if "".join(domain[0] for domain in domains).strip() != text.strip():
        raise ProsodyError(f"cannot read the tune {quoted(text)}; write it like (%L H*L L%)")
    if len(domains) != len(speech.phrases):
        raise ProsodyError(
            f"the tune has {len(domains)} bracket(s) and the file {len(speech.phrases)} "
            "phrase(s); give one for each, or write PLACE=LABEL items"
        )
    labels: Labels = {}
    for phrase, domain in zip(speech.phrases, domains):
        opening, marks, names = domain[1], domain[2], domain[3].split()
        if any(name in INITIAL for name in names) and marks.startswith("!"):
            opening, marks = "!{", marks[1:]
        given = [PHRASAL] if opening == "!{" else []
        given += [_NAMES[mark] for mark in marks]
        for name in names:
            label = read_label(name)
            if label is None:
                raise ProsodyError(f"gussenhoven has no label {quoted(name)}; correct the tune")
            given += label.split(",")
        accents = [label for label in given if attachment_of(label) == "accent"]
        places = iter(_places(phrase, accents))
        for label in given:
            edges = {"start": phrase.syllables[0], "end": phrase.syllables[-1]}
            syllable = edges.get(attachment_of(label)) or next(places)
            labels.setdefault(syllable.index, []).append(label)
    return Tune(dict(sorted(labels.items())), "tune")


def _places(phrase: Phrase, accents: list[str]) -> list[Syllable]:
    """The default accents, the content words or all words: whichever are as many as the accents."""
    choices: tuple[list[Syllable], ...] = (
        [],
        default_accents(phrase),
        [word.stressed for word in phrase.words if word.content],
        [word.stressed for word in phrase.words],
    )
    for syllables in choices:
        if len(syllables) == len(accents):
            return syllables
    raise ProsodyError(
        f"cannot tell which words of the phrase at {phrase.start:.2f} s bear {listed(accents)}; "
        "name them in PLACE=LABEL items"
    )
