"""Nested phrases and their pitch ranges (Taylor, sections 2.1 and 2.2)."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ...core import sexpr
from ...core.errors import ProsodyError, listed, quoted
from ...core.tiers import Interval, IntervalTier, Tier
from ...structure.language import bare
from ...structure.speech import Phrase, Speech
from ..base import Labels, Tune
from ..config.parameters import Parameters

# The first word, the last word, and the name of the pitch range or "" if it is unmarked.
Span = tuple[int, int, str]
FEATURE_NAMES = {
    "H": {"d": "downstepped", "l": "late", "e": "elevated"}
    | {"s": "scooped", "t": "trailing", "p": "plateau"},
    "L": {"a": "antecedent", "f": "flat"},
    "C": {"r": "rising", "l": "low", "m": "mid", "h": "high"},
    "B": {"i": "initial", "b": "bottom"},
}
TAILS = ("Cl", "Cm", "Ch")
_RANGE_TIER = re.compile(r"(rfc-|pitch[ _-]?)?ranges?[ _-]?\d*", re.I)
_PHRASE_TIER = re.compile(r"(phrase|clause|sentence)s?[ _-]?\d*", re.I)
_MARK = re.compile(r"(?:pitch)?range[ =]+([\w-]+)", re.I)


class Stretch(NamedTuple):
    """Words between two phrase boundaries. A marked stretch starts at its range's minimum.

    `reach` is the time from the last marked start to the next, over which connections decline.
    """

    phrase: Phrase
    low: float
    high: float
    marked: bool
    reach: float


def range_names(parameters: Parameters) -> list[str]:
    """The pitch ranges that are defined."""
    names = [name[:-4] for name in parameters.values if name.endswith(".min")]
    return [name for name in names if f"{name}.max" in parameters.values]


def find_spans(speech: Speech, tune: Tune, parameters: Parameters) -> list[Span]:
    """Every phrase, outer ones first."""
    if tune.spans:
        return list(tune.spans)
    spans = _spans_in_tiers(speech, range_names(parameters))
    if not any(mark for _, _, mark in spans):
        # A sentence is a top-level phrase. Only a literal tune leaves its other phrases unmarked.
        opens = True
        for phrase in speech.phrases:
            marked = opens or parameters.adapted or tune.source not in ("tune", "tier")
            mark = parameters["range"] if marked else ""
            spans.append((phrase.words[0].index, phrase.words[-1].index, mark))
            opens = phrase.ends_sentence
    else:
        known = {span[:2] for span in spans}
        plain = ((p.words[0].index, p.words[-1].index) for p in speech.phrases)
        spans += [(*edges, "") for edges in plain if edges not in known]
    return sorted(spans, key=lambda span: (span[0], -span[1]))


def _spans_in_tiers(speech: Speech, names: Sequence[str]) -> list[Span]:
    spans = []
    for tier in speech.utterance.tiers:
        strict = _RANGE_TIER.fullmatch(tier.name)
        phrasal = _PHRASE_TIER.fullmatch(tier.name) or tier is speech.utterance.role("phrases")
        if isinstance(tier, IntervalTier) and (strict or phrasal):
            for start, end, label in tier.items:
                named, label = _MARK.search(label), label.strip()
                mark = label if strict or label in names else ""
                if named:
                    mark = named[1]
                polar = re.fullmatch(r"[\d.()\s-]{3,}", label)  # PoLaR's "110-250" is a measurement
                words = speech.words_between(start, end) if label and not polar else []
                if words:
                    spans.append((words[0].index, words[-1].index, "" if mark == "-" else mark))
    return spans


def stretches(
    speech: Speech, tune: Tune, spans: Sequence[Span], parameters: Parameters
) -> list[Stretch]:
    """Cut the words at every phrase boundary, and where a B or Bi implies one.

    A stretch takes the range of the innermost marked phrase around it.
    """
    cuts = {0, len(speech.words)}
    ranges = [parameters["range"]] * len(speech.words)
    for first, last, mark in spans:
        cuts |= {first, last + 1}
        if mark:
            ranges[first : last + 1] = [mark] * (last + 1 - first)
    for index, labels in tune.labels.items():
        word = speech.syllables[index].word
        if "Bi" in labels or "Bb" in labels:
            cuts.add(word)
        if "B" in labels:
            cuts.add(word + 1)
    marked = {0, *(first for first, _, mark in spans if mark)}
    words, reach = speech.words, list[float]()
    for a, b in pairwise(sorted({*marked, len(words)})):
        reach += [words[b - 1].end - words[a].start] * (b - a)
    return [
        Stretch(Phrase(words[a:b]), *_limits(ranges[a], parameters), a in marked, reach[a])
        for a, b in pairwise(sorted(cuts))
    ]


def _limits(name: str, parameters: Parameters) -> tuple[float, float]:
    low, high = parameters.values.get(f"{name}.min"), parameters.values.get(f"{name}.max")
    if low is None or high is None:
        raise ProsodyError(
            f"no pitch range {quoted(name)}; set its .min and .max, or use one of: "
            + listed(range_names(parameters))
        )
    if low >= high:
        raise ProsodyError(
            f"the pitch range {name} runs from {low:g} to {high:g} Hz; raise {name}.max"
        )
    return low, high


def range_tiers(speech: Speech, spans: Sequence[Span]) -> list[Tier]:
    """The phrases as `find_spans` reads them back: a tier for each depth, `-` if unmarked."""
    levels: list[list[Interval]] = []
    for first, last, mark in spans:
        interval = Interval(speech.words[first].start, speech.words[last].end, mark or "-")
        level = next((level for level in levels if level[-1].end <= interval.start), None)
        if level is None:
            levels.append(level := [])
        level.append(interval)
    return [IntervalTier(f"rfc-ranges{n + 1 if n else ''}", at) for n, at in enumerate(levels)]


def read_bracketed(speech: Speech, text: str) -> Tune:
    """The paper's input: `(:S ((PitchRange two)) (:C () (Marianna (B (initial)) (H)) (made)))`."""
    labels: Labels = {}
    spans: list[Span] = []
    count = 0

    def phrase(form: sexpr.Expression) -> None:
        nonlocal count
        form = sexpr.Form([form]) if isinstance(form, str) else form
        if not form or not isinstance(form[0], str):
            raise ProsodyError(
                "tune: write a phrase as (:TYPE (FEATURES) ...), a word as (WORD ...)"
            )
        if not form[0].startswith(":"):
            _word(speech, count, form, labels)
            count += 1
            return
        if (
            len(form) < 3
            or isinstance(features := form[1], str)
            or any(isinstance(f, str) for f in features)
        ):
            raise ProsodyError(
                f"tune: write ({form[0]} () WORDS) or ({form[0]} ((PitchRange two)) WORDS)"
            )
        marks = [str(f[1]) for f in features if len(f) == 2 and str(f[0]).lower() == "pitchrange"]
        at, first = len(spans), count
        for daughter in form[2:]:
            phrase(daughter)
        spans.insert(at, (first, count - 1, marks[0] if marks else ""))

    for form in sexpr.parse(text):
        phrase(form)
    if count < len(speech.words):
        raise ProsodyError(
            f"the tune ends before {quoted(speech.words[count].label)}; list every word"
        )
    for first in {0, *(first for first, _, mark in spans if mark)}:
        given = labels.setdefault(speech.words[first].syllables[0].index, [])
        if not {"Bi", "Bb"}.intersection(given):
            given.insert(0, "Bb")
    return Tune(dict(sorted(labels.items())), "tune", spans=spans)


def _word(speech: Speech, index: int, form: sexpr.Form, labels: Labels) -> None:
    word = speech.words[index] if index < len(speech.words) else None
    if word is None or (word.label and bare(word.label) != bare(str(form[0]))):
        raise ProsodyError(
            f"word {index + 1} of the tune is {quoted(form[0])}, but the file has "
            f"{quoted(word.label) if word else 'no more'}; list the file's words in order"
        )
    for element in form[1:]:
        name, *rest = (element if isinstance(element, list) else [element]) or [""]
        features = [str(f) for part in rest for f in (part if isinstance(part, list) else [part])]
        known = FEATURE_NAMES.get(str(name))
        label = f"{name}" + "".join(
            k for k, feature in (known or {}).items() if feature in features
        )
        if known is None or set(features) - set(known.values()):
            valid = (f"({e} ({' '.join(names.values())}))" for e, names in FEATURE_NAMES.items())
            raise ProsodyError(
                f"tune: cannot read an element of {quoted(form[0])}; elements and their features "
                f"are: {listed(valid)}"
            )
        syllable = (
            word.stressed
            if name in ("H", "L")
            else word.syllables[0 if label in ("Bi", "Bb") else -1]
        )
        if name in ("H", "L") and any(old[0] in "HL" for old in labels.get(syllable.index, ())):
            raise ProsodyError(f"tune: {quoted(form[0])} has two accents; keep one")
        labels.setdefault(syllable.index, []).append(label)
