"""The phonological representation and the adjustment rules (section 2 of the paper)."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ...core.errors import ProsodyError, listed, quoted
from ...structure.sentences import opens_sentence
from ...structure.speech import Phrase, Speech, Syllable
from ...structure.voicing import Audible
from ..base import Tune
from ..config.parameters import Parameters, Values
from .labels import FINAL, INITIAL, MARKS, NEUTRAL, PHRASAL, PITCH_ACCENTS, attachment_of

_PHRASE_LABEL = re.compile(r"(!?\{)?\s*([~!&@=]*)\s*\(?\s*\)?\s*\}?")
_NEUTRAL_STEPS = 1.4  # the downsteps that a neutral reading shares among the accents of an AD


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
    """A pitch accent in the narrow transcription. `n` is its place in a run of downsteps.

    In a file without phones the vowels are guesses, so the time at which a tier `marked` it counts.
    """

    syllable: Syllable
    tones: list[Tone]
    values: Values
    n: float = 1
    marked: float | None = None


@dataclass
class Domain:
    """An Association Domain: the `m`th of its Scaling Domain, with its morphemes as marks.

    `final` is "L", "H", "%" for ToDI's half-completed end, or "". `end` is its last wall, and
    `audible` its voice, unless the rules are literal.
    """

    phrase: Phrase
    values: Values
    marks: str
    m: int
    phrasal_downstep: bool
    end: float
    audible: Audible | None = None
    neutral: bool = False
    initial: str = "L"
    accents: list[Accent] = field(default_factory=list)
    final: str = ""

    def __str__(self) -> str:
        """The narrow transcription, with the marks that its tones do not show."""
        tones = [f"%{self.initial}"]
        tones += ["".join(map(str, accent.tones)) for accent in self.accents]
        if self.final:
            tones.append(self.final.removesuffix("%") + "%")
        marks = "!" if self.phrasal_downstep and self.m > 1 else ""
        if self.neutral:
            marks += ">"
        if "=" in self.marks:
            marks += "="
        return f"{marks}({' '.join(tones)})"


def transcribe(speech: Speech, tune: Tune, parameters: Parameters) -> list[Domain]:
    """The narrow transcription of each AD."""
    domains = []
    times = tune.times if parameters.adapted and not speech.phones else {}
    for scaling_domain in _scaling_domains(speech, tune, parameters):
        accented = [domain for domain in scaling_domain if _accents(domain.phrase, tune)]
        for domain in scaling_domain:
            if accents := _accents(domain.phrase, tune):
                names = [name for _, name in accents]
                measured = ["high" in parameters.local.get(s.index, ()) for s, _ in accents]
                _check(domain, names, mixable=any(measured))
                tones = adjust(domain, names, ends_sd=domain is accented[-1])
                scaled = _scaled(domain, tones, parameters)
                domain.accents = [
                    _accent(syllable, own, parameters.at(syllable), n, times.get(syllable.index))
                    for (syllable, _), (own, n) in zip(accents, scaled)
                ]
            _take_boundary_tones(domain, tune)
        domains += scaling_domain
    return domains


def _accent(
    syllable: Syllable, tones: list[Tone], values: Values, n: float, marked: float | None
) -> Accent:
    """A downstepped accent with `steps` of its own does not depend on the accents before it."""
    if values["steps"] != "auto" and is_downstepped(tones):
        n = 1 + values["steps"]
    return Accent(syllable, tones, values, n, marked)


def is_downstepped(tones: list[Tone]) -> bool:
    """Whether an accent's peak is downstepped, which that of H*!H is not."""
    return any(tone.downstepped and tone.accentual for tone in tones)


def read_marks(label: str) -> tuple[str, str]:
    """What a phrase's label says: `{` or `!{` if it opens an SD, and the marks of the AD."""
    if match := _PHRASE_LABEL.fullmatch(label):
        return match[1] or "", match[2]
    words = label.replace(",", " ").lower().split()
    if all(word in MARKS for word in words):
        return "", "".join(MARKS[word] for word in words)
    return "", ""


def own_marks(values: Values) -> str:
    """The marks of an AD's settings."""
    marks = "!" if values["downstep"] in ("accentual", "both") else ""
    return marks + "".join(mark for name, mark in MARKS.items() if values[name] == "yes")


def _labels(phrase: Phrase, tune: Tune) -> list[str]:
    return [label for syllable in phrase.syllables for label in tune.labels.get(syllable.index, ())]


def _accents(phrase: Phrase, tune: Tune) -> list[tuple[Syllable, str]]:
    labelled = ((s, label) for s in phrase.syllables for label in tune.labels.get(s.index, ()))
    return [(syllable, label) for syllable, label in labelled if attachment_of(label) == "accent"]


def _scaling_domains(speech: Speech, tune: Tune, parameters: Parameters) -> list[list[Domain]]:
    """An SD is a sentence, unless the phrase tier opens SDs with `{`."""
    read = [read_marks(phrase.label) for phrase in speech.phrases]
    braces = any(opening for opening, _ in read)
    found: list[list[Domain]] = []
    for phrase, (opening, marks) in zip(speech.phrases, read):
        values, labels = parameters.at(phrase.syllables[0]), _labels(phrase, tune)
        neutral = NEUTRAL in labels
        after_sentence = bool(found) and found[-1][-1].phrase.ends_sentence
        if neutral:
            after_sentence = opens_sentence(speech, phrase)
        if not found or opening or (not braces and after_sentence):
            found.append([])
            phrasal = opening == "!{" or values["downstep"] in ("phrasal", "both")
        marks = marks or own_marks(values)
        marks += "".join(m for name, m in MARKS.items() if name in labels and m not in marks)
        audible = Audible.of(speech, phrase) if parameters.adapted else None
        end = audible.end if audible else phrase.end
        if audible and not speech.phones:  # a transcriber knows better where the phrase ends
            marked = tune.end_times.get(phrase.words[-1].index, end)
            audible = audible.until(marked)
            end = audible.end
        m = len(found[-1]) + 1
        found[-1].append(Domain(phrase, values, marks, m, phrasal, end, audible, neutral))
        if PHRASAL in labels:
            phrasal = True
            for domain in found[-1]:
                domain.phrasal_downstep = True
    return found


def _check(domain: Domain, names: list[str], *, mixable: bool) -> None:
    """The paper's restrictions. ToDI's accents may be mixed, and so may analysed ones."""
    marks, kinds = set(domain.marks), set(names[:-1]).intersection(PITCH_ACCENTS)
    rules = {
        "all non-final accents of an AD must be the same pitch accent": len(kinds) > 1
        and not mixable,
        "SPREAD (~) needs accentual DOWNSTEP (!)": "~" in marks and "!" not in marks,
        "NARRATION (&) cannot occur in an AD with DOWNSTEP (!)": {"&", "!"} <= marks,
        "NARRATION (&) applies to HL and LH only, not to HLH": "&" in marks
        and bool({"HLH", "H*LH"}.intersection(names)),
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


def _tones_of(name: str) -> list[Tone]:
    """The tones of an accent, as they are written. An H that follows L* and falls is delayed."""
    tones = [
        Tone(letter, spreads=bool(spreads), downstepped=bool(stepped))
        for spreads, stepped, letter in re.findall(r"(~?)(!?)([HL])", name)
    ]
    tones[0] = tones[0]._replace(starred=True, accentual=True)
    delayed = len(tones) > 2 or any(tone.spreads or tone.downstepped for tone in tones[1:])
    if tones[0].name == "L" and delayed:
        tones[1] = tones[1]._replace(accentual=True)
    return tones


def adjust(domain: Domain, names: list[str], *, ends_sd: bool) -> list[list[Tone]]:
    """Insert the boundary tones, and show the domain's morphemes on its tones."""
    accents = [_tones_of(name) for name in names]
    narrated, spread = "&" in domain.marks, "~" in domain.marks
    last = "".join(tone.name for tone in accents[-1])
    domain.initial = "H" if narrated and accents[0][0].name == "L" else "L"
    open_ended = narrated or "=" in domain.marks or any(tone.spreads for tone in accents[-1])
    if last.endswith("HLH"):
        domain.final, accents[-1] = "H", accents[-1][:-1]
    elif ends_sd and not open_ended and last not in ("H", "L", "HH"):
        domain.final = last[-1]
    for n, (star, *rest) in enumerate(accents, 1):
        final, high = n == len(names), star.name == "H"
        stepped = star.downstepped or (high and n > 1 and "!" in domain.marks)
        star = star._replace(spreads=star.spreads or narrated, downstepped=stepped)
        if spread and high and not final:
            star, rest = star._replace(spreads=True), []
        elif spread and high and n > 1:
            star = Tone("L", True, True)
        delayed = [Tone("L", True, True), star._replace(starred=False)]
        accents[n - 1] = (delayed if "@" in domain.marks else [star]) + rest
    return accents


def _scaled(
    domain: Domain, accents: list[list[Tone]], parameters: Parameters
) -> list[tuple[list[Tone], float]]:
    """Each accent with its `n`, which an accent that is not downstepped sets back to 1.

    A neutral reading downsteps by itself, in steps so small that they never run out.
    """
    if domain.neutral and not domain.marks and "downstep" not in parameters.given:
        as_written = any(tone.downstepped or tone.spreads for tones in accents for tone in tones)
        for tones in () if as_written else accents[1:]:
            tones[0] = tones[0]._replace(downstepped=tones[0].name == "H")
    counts, n = [], 0
    for tones in accents:
        highs = [tone for tone in tones if tone.accentual and tone.name == "H"]
        n += 1
        if highs:
            n = max(n, 2) if highs[0].downstepped else 1
        counts.append(n)
    scale = 1.0
    if domain.neutral and "da" not in parameters.given and max(counts) > 1:
        scale = min(_NEUTRAL_STEPS / (max(counts) - 1), 1.0)
    return [(tones, 1 + (n - 1) * scale) for tones, n in zip(accents, counts)]


def _take_boundary_tones(domain: Domain, tune: Tune) -> None:
    """A boundary tone that is written comes before the one that the paper would insert."""
    labels = _labels(domain.phrase, tune)
    for kind in (INITIAL, FINAL):
        if len(written := [label for label in labels if label in kind]) > 1:
            raise ProsodyError(
                f"the phrase at {domain.phrase.start:.2f} s has the boundary tones "
                f"{listed(written)}; keep one"
            )
    for label in labels:
        if label in INITIAL:
            domain.initial = label[1:]
        elif label in FINAL:
            rewritten = domain.accents and _accents(domain.phrase, tune)[-1][1].endswith("LH")
            if label != "H%" and rewritten and domain.accents[-1].tones[-1].name == "L":
                domain.accents[-1].tones.append(Tone("H"))  # its H is no boundary tone after all
            domain.final = label[0]
