"""The phonological representation and the adjustment rules (section 2 of the paper)."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ...core.errors import ProsodyError, quoted
from ...structure.speech import Phrase, Speech, Syllable
from ..base import Tune
from ..config.parameters import Parameters, Values

_MARKS = re.compile(r"(!?\{)?\s*([~!&@=]*)\s*\(?\s*\)?\s*\}?")
_WORDS = {"downstep": "!", "spreading": "~", "narration": "&", "delay": "@", "half_completion": "="}


class Tone(NamedTuple):
    """A tone segment, H or L.

    A `starred` tone is timed by the accented syllable. An `accentual` one is scaled as T*, which
    it stays when DELAY puts another star before it.
    """

    name: str
    starred: bool = False
    accentual: bool = False
    spreads: bool = False
    downstepped: bool = False

    def __str__(self) -> str:
        text = self.name
        if self.starred:
            text += "*"
        if self.downstepped:
            text = "!" + text
        if self.spreads:
            text = "~" + text
        return text


class Accent(NamedTuple):
    """A pitch accent in the narrow transcription."""

    syllable: Syllable
    tones: list[Tone]
    values: Values


@dataclass
class Domain:
    """An Association Domain: the `m`th of its Scaling Domain, with its morphemes as marks."""

    phrase: Phrase
    values: Values
    marks: str
    m: int
    phrasal_downstep: bool
    initial: str = "L"
    accents: list[Accent] = field(default_factory=list)
    final: str = ""

    def __str__(self) -> str:
        tones = [f"%{self.initial}"]
        tones += ["".join(map(str, accent.tones)) for accent in self.accents]
        if self.final:
            tones.append(f"{self.final}%")
        mark = "!" if self.phrasal_downstep and self.m > 1 else ""
        return f"{mark}({' '.join(tones)})"


def transcribe(speech: Speech, tune: Tune, parameters: Parameters) -> list[Domain]:
    """The narrow transcription of each AD."""
    domains = []
    for scaling_domain in _scaling_domains(speech, parameters):
        accented = [
            d for d in scaling_domain if any(s.index in tune.labels for s in d.phrase.syllables)
        ]
        for domain in accented:
            syllables = [s for s in domain.phrase.syllables if s.index in tune.labels]
            names = [tune.labels[syllable.index][0] for syllable in syllables]
            _check(domain, names)
            tones = _adjust(domain, names, ends_sd=domain is accented[-1])
            domain.accents = [Accent(s, t, parameters.at(s)) for s, t in zip(syllables, tones)]
        domains += scaling_domain
    return domains


def read_marks(label: str) -> tuple[str, str]:
    """What a phrase's label says: `{` or `!{` if it opens an SD, and the marks of the AD."""
    if match := _MARKS.fullmatch(label):
        return match[1] or "", match[2]
    words = label.replace(",", " ").lower().split()
    if all(word in _WORDS for word in words):
        return "", "".join(_WORDS[word] for word in words)
    return "", ""


def _scaling_domains(speech: Speech, parameters: Parameters) -> list[list[Domain]]:
    """An SD is a sentence, unless the phrase tier opens SDs with `{`."""
    read = [read_marks(phrase.label) for phrase in speech.phrases]
    braces = any(opening for opening, _ in read)
    found: list[list[Domain]] = []
    for phrase, (opening, marks) in zip(speech.phrases, read):
        values = parameters.at(phrase.syllables[0])
        if not found or opening or (not braces and found[-1][-1].phrase.ends_sentence):
            found.append([])
            phrasal = opening == "!{" or values["downstep"] in ("phrasal", "both")
        if not marks:
            marks = "!" if values["downstep"] in ("accentual", "both") else ""
            marks += "".join(mark for name, mark in _WORDS.items() if values[name] == "yes")
        found[-1].append(Domain(phrase, values, marks, len(found[-1]) + 1, phrasal))
    return found


def _check(domain: Domain, names: list[str]) -> None:
    marks = set(domain.marks)
    rules = {
        "all non-final accents of an AD must be the same pitch accent": len(set(names[:-1])) > 1,
        "SPREAD (~) needs accentual DOWNSTEP (!)": "~" in marks and "!" not in marks,
        "NARRATION (&) cannot occur in an AD with DOWNSTEP (!)": {"&", "!"} <= marks,
        "NARRATION (&) applies to HL and LH only, not to HLH": "&" in marks and "HLH" in names,
        "HALF-COMPLETION (=) does not combine with NARRATION (&)": {"=", "&"} <= marks,
        "HALF-COMPLETION (=) does not combine with DOWNSTEP (!)": {"=", "!"} <= marks,
    }
    for rule, broken in rules.items():
        if broken:
            shown = quoted(f"{domain.marks}({' '.join(names)})")
            raise ProsodyError(
                f"{shown} at {domain.phrase.start:.2f} s breaks a rule: {rule}; "
                "change the tune or the domain's settings"
            )


def _adjust(domain: Domain, names: list[str], *, ends_sd: bool) -> list[list[Tone]]:
    """Insert the boundary tones, and show the domain's morphemes on its tones."""
    narrated, spread = "&" in domain.marks, "~" in domain.marks
    domain.initial = "H" if narrated and names[0] == "LH" else "L"
    if names[-1] == "HLH":
        domain.final = "H"
    elif ends_sd and not narrated and "=" not in domain.marks:
        domain.final = names[-1][-1]
    accents = []
    for n, name in enumerate(names, 1):
        final, high = n == len(names), name[0] == "H"
        star = Tone(name[0], True, True, narrated, high and n > 1 and "!" in domain.marks)
        rest = [Tone(letter) for letter in name[1 : 2 if final else 3]]
        if spread and high and not final:
            star, rest = star._replace(spreads=True), []
        elif spread and high and n > 1:
            star = Tone("L", True, True)
        delayed = [Tone("L", True, True), star._replace(starred=False)]
        accents.append((delayed if "@" in domain.marks else [star]) + rest)
    return accents
