"""Reads the labels of `gussenhoven`, and chooses among the paper's where a file has none.

The labels are the paper's accents and morphemes, ToDI's tones, and our label `neutral`.
"""

import re

from ...core.diagnostics import note
from ...core.errors import ProsodyError, listed, quoted
from ...structure.sentences import default_accents, phrase_type
from ...structure.speech import Phrase, Speech, Syllable
from ...structure.tobi import ACCENTS, RISING
from ..base import Labels, Tune
from ..config.parameters import Values
from .rules import (
    DELAY,
    DOWNSTEP,
    HALF_COMPLETION,
    NARRATION,
    PITCH_ACCENTS,
    SPREAD,
    nonfinal_accents_agree,
)

INITIAL = ("%L", "%H", "%HL")
FINAL = ("L%", "H%", "%")
# The label and parameter for each morpheme of an association domain (AD), with the paper's mark.
MARKS = {
    "downstep": DOWNSTEP,
    "spreading": SPREAD,
    "narration": NARRATION,
    "delay": DELAY,
    "half_completion": HALF_COMPLETION,
}
PHRASAL = "phrasal_downstep"
NEUTRAL = "neutral"
_NAMES = {mark: name for name, mark in MARKS.items()} | {">": NEUTRAL}
_STARRED = re.compile(r"~?(?:!?H|L)\*(?:~?(?:!?H|L)){0,3}")
_MARKED = re.compile(r"([~!&@=>]+)(HLH|HL|LH)?")
_DOMAIN = re.compile(r"\s*+(!?\{)?\s*+([~!&@=>]*+)\(([^()]*+)\)\s*\}?")
_PHRASE_LABEL = re.compile(r"(!?\{)?\s*+([~!&@=]*)\s*+\(?\s*+\)?\s*+\}?")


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


def read_marks(label: str) -> tuple[str, str]:
    """What a phrase's label says: `{` or `!{` if it opens an SD, and the marks of the AD."""
    if match := _PHRASE_LABEL.fullmatch(label):
        return match[1] or "", match[2]
    words = label.replace(",", " ").lower().split()
    if all(word in MARKS for word in words):
        return "", "".join(MARKS[word] for word in words)
    return "", ""


def phrase_marks(phrase: Phrase, values: Values) -> str:
    """The marks in a phrase's label, or else those that its parameters ask for."""
    if written := read_marks(phrase.label)[1]:
        return written
    marks = DOWNSTEP if values["downstep"] in ("accentual", "both") else ""
    return marks + "".join(mark for name, mark in MARKS.items() if values[name] == "yes")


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
        places = iter(_accented_syllables(phrase, accents))
        for label in given:
            edges = {"start": phrase.syllables[0], "end": phrase.syllables[-1]}
            syllable = edges.get(attachment_of(label)) or next(places)
            labels.setdefault(syllable.index, []).append(label)
    return Tune(dict(sorted(labels.items())), "tune")


def _accented_syllables(phrase: Phrase, accents: list[str]) -> list[Syllable]:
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


def plain_labels(speech: Speech) -> Labels:
    """HL throughout, except for LH as the last accent of a yes/no question."""
    labels: Labels = {}
    for phrase in speech.phrases:
        accents = default_accents(phrase)
        labels |= {syllable.index: ["HL"] for syllable in accents}
        if phrase_type(speech, phrase) == "yesno":
            labels[accents[-1].index] = ["LH"]
    return labels


def accents_for_tobi(speech: Speech, tones: Labels) -> Labels:
    """The paper's accents for ToBI tones.

    L* is LH and any other accent HL. A rising end makes the last one HLH or LH.
    """
    labels: Labels = {}
    for phrase in speech.phrases:
        own = [(s.index, tone) for s in phrase.syllables for tone in tones.get(s.index, ())]
        accents = {index: tone for index, tone in own if tone in ACCENTS}
        if not accents:
            continue
        names = ["LH" if tone.startswith("L*") else "HL" for tone in accents.values()]
        if not nonfinal_accents_agree(names):
            note(
                "accents-made-alike",
                "an AD allows one kind of non-final accent, so its L* became HL too",
            )
            names[:-1] = ["HL"] * (len(names) - 1)
        _, ending = own[-1]
        if ending in RISING and names[-1] == "HL":
            names[-1] = "LH" if ending == "H-H%" else "HLH"
        labels |= {index: [name] for index, name in zip(accents, names)}
    return labels
