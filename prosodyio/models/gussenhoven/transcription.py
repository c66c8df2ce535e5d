"""From a tune's labels to the narrow transcription of each association domain.

This applies section 2 of `rules` to an utterance. ToDI's tones are taken as they are written.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...core.errors import ProsodyError, listed, quoted
from ...structure.sentences import opens_sentence
from ...structure.speech import Phrase, Speech, Syllable
from ...structure.voicing import PhraseVoicing
from ..base import Tune
from ..config.parameters import AUTO, Parameters, Values
from . import rules
from .labels import FINAL, INITIAL, MARKS, NEUTRAL, PHRASAL, attachment_of, phrase_marks, read_marks
from .rules import HALF_COMPLETION, Tone, Tones

_LEVEL_ACCENTS = ("H", "L", "HH")  # the tones of ToDI's H*, L* and H*!H


class Accent(NamedTuple):
    """A pitch accent in the narrow transcription.

    Attributes:
        n: Its place in a run of downsteps, as in F0(m,n).
        vowel_shift: Seconds from the syllable's middle to where a transcriber put the accent,
            if that place counts.
    """

    syllable: Syllable
    tones: Tones
    values: Values
    n: float = 1
    vowel_shift: float | None = None

    @property
    def is_downstepped(self) -> bool:
        """Whether its peak is downstepped, which that of H*!H is not."""
        return any(tone.downstepped and tone.accentual for tone in self.tones)

    @property
    def is_calling_contour(self) -> bool:
        """Whether it is ToDI's H*!H."""
        return len(self.tones) == 2 and self.tones[0].name == "H" and str(self.tones[1]) == "!H"

    def updated(self, values: Values) -> "Accent":
        """A copy with other values."""
        return Accent(self.syllable, self.tones, self.values | values, self.n, self.vowel_shift)


class Domain(NamedTuple):
    """An association domain (AD) in the narrow transcription.

    Attributes:
        marks: Its morphemes, such as "~!".
        m: Its place in its scaling domain, as in F0(m,n).
        end: The wall that no target passes, in seconds.
        neutral: Whether it has the label `neutral`.
        initial: The tones of %T: "L", "H" or "HL".
        final: T%: "L", "H", "%" for ToDI's half-completed end, or "" for none.
        audible: Its voiced stretches, if its targets are fitted to those.
    """

    phrase: Phrase
    values: Values
    marks: str
    m: int
    phrasal_downstep: bool
    end: float
    neutral: bool = False
    initial: str = "L"
    accents: Sequence[Accent] = ()
    final: str = ""
    audible: PhraseVoicing | None = None

    @property
    def closed(self) -> bool:
        """Whether it ends in L% or H%, which have a target of their own."""
        return self.final in ("L", "H")

    def __str__(self) -> str:
        """The narrow transcription, with the marks that its tones do not show."""
        tones = [f"%{self.initial}"]
        tones += ["".join(map(str, accent.tones)) for accent in self.accents]
        if self.final:
            tones.append(self.final.removesuffix("%") + "%")
        marks = "!" if self.phrasal_downstep and self.m > 1 else ""
        if self.neutral:
            marks += ">"
        if HALF_COMPLETION in self.marks:
            marks += HALF_COMPLETION
        return f"{marks}({' '.join(tones)})"


def transcribe(speech: Speech, tune: Tune, parameters: Parameters) -> list[Domain]:
    """The narrow transcription of each AD."""
    domains = []
    for scaling_domain in _scaling_domains(speech, tune, parameters):
        accented = [domain for domain in scaling_domain if _accent_labels(domain.phrase, tune)]
        for domain in scaling_domain:
            if _accent_labels(domain.phrase, tune):
                domain = _with_accents(domain, tune, parameters, ends_sd=domain is accented[-1])
            domains.append(_with_written_boundary_tones(domain, tune))
    return domains


def labels_in(phrase: Phrase, tune: Tune) -> list[str]:
    """All the labels that a tune puts on a phrase."""
    return [label for syllable in phrase.syllables for label in tune.labels.get(syllable.index, ())]


def _accent_labels(phrase: Phrase, tune: Tune) -> list[tuple[Syllable, str]]:
    labelled = ((s, label) for s in phrase.syllables for label in tune.labels.get(s.index, ()))
    return [(syllable, label) for syllable, label in labelled if attachment_of(label) == "accent"]


def _scaling_domains(speech: Speech, tune: Tune, parameters: Parameters) -> list[list[Domain]]:
    """The ADs of each SD, with no tones yet. An SD is a sentence, unless phrase labels have `{`."""
    braces = [read_marks(phrase.label)[0] for phrase in speech.phrases]
    has_braces = any(braces)
    found: list[list[Domain]] = []
    for phrase, brace in zip(speech.phrases, braces):
        values, labels = parameters.at(phrase.syllables[0]), labels_in(phrase, tune)
        neutral = NEUTRAL in labels
        if has_braces:
            opens = bool(brace)
        elif neutral:
            opens = opens_sentence(speech, phrase)
        else:
            opens = bool(found) and found[-1][-1].phrase.ends_sentence
        if opens or not found:
            found.append([])
            phrasal = brace == "!{" or values["downstep"] in ("phrasal", "both")
        if PHRASAL in labels and not phrasal:
            phrasal = True
            found[-1] = [domain._replace(phrasal_downstep=True) for domain in found[-1]]
        marks = phrase_marks(phrase, values)
        marks += "".join(m for name, m in MARKS.items() if name in labels and m not in marks)
        m = len(found[-1]) + 1
        found[-1].append(Domain(phrase, values, marks, m, phrasal, phrase.end, neutral))
    return found


def _with_accents(domain: Domain, tune: Tune, parameters: Parameters, *, ends_sd: bool) -> Domain:
    """The AD with its accents, and with the boundary tones that the paper inserts."""
    syllables, names = zip(*_accent_labels(domain.phrase, tune))
    analysed = any("high" in parameters.local.get(syllable.index, ()) for syllable in syllables)
    _require_allowed(domain, names, may_mix=analysed)
    written = [read_tones(name) for name in names]
    is_level = "".join(tone.name for tone in written[-1]) in _LEVEL_ACCENTS
    stays_open = is_level or any(tone.spreads for tone in written[-1])
    initial, narrow, final = rules.adjust(written, domain.marks, ends_sd=ends_sd and not stays_open)
    accents = [Accent(s, tones, parameters.at(s)) for s, tones in zip(syllables, narrow)]
    return domain._replace(initial=initial, accents=numbered(accents), final=final)


def _require_allowed(domain: Domain, names: Sequence[str], *, may_mix: bool) -> None:
    """Refuse what the paper forbids. ToDI's accents may always be mixed."""
    if may_mix or rules.nonfinal_accents_agree(names):
        papers_names = ["HLH" if name == "H*LH" else name for name in names]
        broken = rules.forbidden_combination(papers_names, domain.marks)
    else:
        broken = "all non-final accents of an AD must be the same pitch accent"
    if broken:
        shown = quoted(f"{domain.marks}({' '.join(names)})")
        raise ProsodyError(
            f"{shown} at {domain.phrase.start:.2f} s breaks a rule: {broken}; "
            "change the tune or the domain's settings"
        )


def read_tones(name: str) -> Tones:
    """The tones of an accent, as they are written. An H that follows L* and falls is delayed."""
    tones = [
        Tone(letter, spreads=bool(spreads), downstepped=bool(stepped))
        for spreads, stepped, letter in re.findall(r"(~?)(!?)([HL])", name)
    ]
    tones[0] = tones[0]._replace(starred=True, accentual=True)
    delayed = len(tones) > 2 or any(tone.spreads or tone.downstepped for tone in tones[1:])
    if tones[0].name == "L" and delayed:
        tones[1] = tones[1]._replace(accentual=True)
    return tuple(tones)


def downstep_places(accents: Sequence[Accent]) -> list[int]:
    """Each accent's place in its run of downsteps. A peak that is not downstepped starts a run."""
    places, n = [], 0
    for accent in accents:
        peaks = [tone for tone in accent.tones if tone.accentual and tone.name == "H"]
        n += 1
        if peaks:
            n = max(n, 2) if peaks[0].downstepped else 1
        places.append(n)
    return places


def numbered(accents: Sequence[Accent], step_size: float = 1.0) -> list[Accent]:
    """The accents with their `n`. One with `steps` of its own does not depend on those before."""
    result = []
    for accent, place in zip(accents, downstep_places(accents)):
        steps = accent.values["steps"]
        if steps == AUTO or not accent.is_downstepped:
            steps = (place - 1) * step_size
        result.append(accent._replace(n=1 + steps))
    return result


def _with_written_boundary_tones(domain: Domain, tune: Tune) -> Domain:
    """A boundary tone that is written replaces the one that the paper would insert."""
    labels = labels_in(domain.phrase, tune)
    initials, finals = ([label for label in labels if label in kind] for kind in (INITIAL, FINAL))
    for written in (initials, finals):
        if len(written) > 1:
            raise ProsodyError(
                f"the phrase at {domain.phrase.start:.2f} s has the boundary tones "
                f"{listed(written)}; keep one"
            )
    if initials:
        domain = domain._replace(initial=initials[0][1:])
    if finals:
        domain = domain._replace(final=finals[0][0])
    if finals and finals != ["H%"] and domain.accents:
        *earlier, last = domain.accents
        _, name = _accent_labels(domain.phrase, tune)[-1]
        if name.endswith("LH") and last.tones[-1].name == "L":  # undo the rewriting of its H as H%
            last = last._replace(tones=(*last.tones, Tone("H")))
            domain = domain._replace(accents=[*earlier, last])
    return domain
