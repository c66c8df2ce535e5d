"""The model's input: nested phrases and their pitch ranges (Taylor, sections 2.1 and 2.2).

They come from a tune in the paper's brackets, from a file's tiers, or else from its phrasing.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ...core import sexpr
from ...core.errors import ProsodyError, listed, quoted
from ...core.tiers import Interval, IntervalTier, Tier
from ...structure.punctuation import bare
from ...structure.speech import Phrase, Speech, Syllable, Word
from ..base import Labels, Tune
from ..config.parameters import Parameters
from .parameters import FEATURE_NAMES
from .rules import RangedPhrase, Span, inherit_pitch_ranges

INITIAL_LABELS = ("Bi", "Bb")  # they start a phrase at their word
_RANGE_TIER = re.compile(r"(rfc-|pitch[ _-]?)?ranges?[ _-]?\d*", re.I)
_PHRASE_TIER = re.compile(r"(phrase|clause|sentence)s?[ _-]?\d*", re.I)
_NAMED_RANGE = re.compile(r"(?:pitch)?range[ =]+([\w-]+)", re.I)
_MEASURED_RANGE = re.compile(r"[\d.()\s-]{3,}")  # such as PoLaR's "110-250", which names no range
_UNMARKED = "-"


def find_spans(speech: Speech, tune: Tune, parameters: Parameters) -> list[Span]:
    """Every phrase, outer ones first."""
    if tune.spans:
        return list(tune.spans)
    spans = list(_spans_in_tiers(speech, _range_names(parameters)))
    if any(name for _, _, name in spans):
        known = {span[:2] for span in spans}
        others = ((phrase.words[0].index, phrase.words[-1].index) for phrase in speech.phrases)
        spans += [(*words, "") for words in others if words not in known]
    else:
        # By the paper only a top-level phrase, our sentence, must be marked. We mark every phrase,
        # unless the user's own labels are to be taken literally.
        marks_all = parameters.adapted or tune.source not in ("tune", "tier")
        opens_sentence = True
        for phrase in speech.phrases:
            name = parameters["range"] if marks_all or opens_sentence else ""
            spans.append((phrase.words[0].index, phrase.words[-1].index, name))
            opens_sentence = phrase.ends_sentence
    return sorted(spans, key=lambda span: (span[0], -span[1]))


def _range_names(parameters: Parameters) -> list[str]:
    """The pitch ranges that are defined."""
    names = [name.removesuffix(".min") for name in parameters.values if name.endswith(".min")]
    return [name for name in names if f"{name}.max" in parameters.values]


def _spans_in_tiers(speech: Speech, range_names: Sequence[str]) -> Iterator[Span]:
    """In a tier of ranges every label names a range; in a tier of phrases, only some do."""
    for tier in speech.utterance.tiers:
        of_ranges = _RANGE_TIER.fullmatch(tier.name)
        of_phrases = _PHRASE_TIER.fullmatch(tier.name) or tier is speech.utterance.role("phrases")
        if not isinstance(tier, IntervalTier) or not (of_ranges or of_phrases):
            continue
        for start, end, text in tier.items:
            label = text.strip()
            if not label or _MEASURED_RANGE.fullmatch(label):
                continue
            if named := _NAMED_RANGE.search(label):
                name = named[1]
            else:
                name = label if of_ranges or label in range_names else ""
            if words := speech.words_between(start, end):
                yield words[0].index, words[-1].index, "" if name == _UNMARKED else name


def ranged_phrases(
    speech: Speech, tune: Tune, spans: Sequence[Span], parameters: Parameters
) -> list[RangedPhrase]:
    """The words, cut at every phrase boundary and wherever B, Bi or Bb implies one."""
    words = speech.words
    cuts = {0, len(words), *implied_phrase_starts(speech, tune.labels)}
    for first, last, _ in spans:
        cuts |= {first, last + 1}
    resets = {0, *(first for first, _, name in spans if name)}
    declination_s: list[float] = []  # for each word
    for first, stop in pairwise(sorted({*resets, len(words)})):
        declination_s += [words[stop - 1].end - words[first].start] * (stop - first)
    ranges = inherit_pitch_ranges(spans, len(words), parameters["range"])
    return [
        RangedPhrase(
            Phrase(words[first:stop]),
            *_range_limits(ranges[first], parameters),
            marked=first in resets,
            declination_s=declination_s[first],
        )
        for first, stop in pairwise(sorted(cuts))
    ]


def implied_phrase_starts(speech: Speech, labels: Labels) -> set[int]:
    """The words that start a phrase because they have Bi or Bb, or follow a B."""
    starts = set()
    for index, own in labels.items():
        word = speech.syllables[index].word
        if any(label in INITIAL_LABELS for label in own):
            starts.add(word)
        if "B" in own:
            starts.add(word + 1)
    return starts


def _range_limits(name: str, parameters: Parameters) -> tuple[float, float]:
    low, high = parameters.values.get(f"{name}.min"), parameters.values.get(f"{name}.max")
    if low is None or high is None:
        raise ProsodyError(
            f"no pitch range {quoted(name)}; set its .min and .max, or use one of: "
            + listed(_range_names(parameters))
        )
    if low >= high:
        raise ProsodyError(
            f"the pitch range {name} runs from {low:g} to {high:g} Hz; raise {name}.max"
        )
    return low, high


def range_tiers(speech: Speech, spans: Sequence[Span]) -> list[Tier]:
    """The phrases as `find_spans` reads them back: a tier for each depth, `-` if unmarked."""
    depths: list[list[Interval]] = []
    for first, last, name in spans:
        interval = Interval(speech.words[first].start, speech.words[last].end, name or _UNMARKED)
        for intervals in depths:
            if intervals[-1].end <= interval.start:
                intervals.append(interval)
                break
        else:
            depths.append([interval])
    return [
        IntervalTier("rfc-ranges" if depth == 1 else f"rfc-ranges{depth}", intervals)
        for depth, intervals in enumerate(depths, 1)
    ]


def read_bracketed(speech: Speech, text: str) -> Tune:
    """The paper's input: `(:S ((PitchRange two)) (:C () (Marianna (B (initial)) (H)) (made)))`."""
    reader = _BracketReader(speech)
    for form in sexpr.parse(text):
        reader.read(form)
    labels, spans = reader.labels, reader.spans
    if reader.word_count < len(speech.words):
        missing = speech.words[reader.word_count]
        raise ProsodyError(f"the tune ends before {quoted(missing.label)}; list every word")
    # In the paper's notation a marked phrase starts at its minimum, which Bb asks for.
    for first in {0, *(first for first, _, name in spans if name)}:
        own = labels.setdefault(speech.words[first].syllables[0].index, [])
        if not any(label in INITIAL_LABELS for label in own):
            own.insert(0, "Bb")
    return Tune(dict(sorted(labels.items())), "tune", spans=spans)


class _BracketReader:
    """Gathers the `labels` and `spans` of a bracketed tune, and matches its words to the file's."""

    def __init__(self, speech: Speech) -> None:
        self.speech = speech
        self.labels: Labels = {}
        self.spans: list[Span] = []
        self.word_count = 0

    def read(self, form: sexpr.Expression) -> None:
        """Read a phrase or a word."""
        form = sexpr.Form([form]) if isinstance(form, str) else form
        if not form or not isinstance(form[0], str):
            raise ProsodyError(
                "tune: write a phrase as (:TYPE (FEATURES) ...), a word as (WORD ...)"
            )
        if form[0].startswith(":"):
            self._read_phrase(form)
        else:
            self._read_word(form)

    def _read_phrase(self, form: sexpr.Form) -> None:
        if len(form) < 3 or isinstance(form[1], str) or any(isinstance(f, str) for f in form[1]):
            raise ProsodyError(
                f"tune: write ({form[0]} () WORDS) or ({form[0]} ((PitchRange two)) WORDS)"
            )
        names = [str(f[1]) for f in form[1] if len(f) == 2 and str(f[0]).lower() == "pitchrange"]
        place, first_word = len(self.spans), self.word_count
        for daughter in form[2:]:
            self.read(daughter)
        self.spans.insert(place, (first_word, self.word_count - 1, names[0] if names else ""))

    def _read_word(self, form: sexpr.Form) -> None:
        words, index, spelling = self.speech.words, self.word_count, str(form[0])
        word = words[index] if index < len(words) else None
        if word is None or (word.label and bare(word.label) != bare(spelling)):
            raise ProsodyError(
                f"word {index + 1} of the tune is {quoted(spelling)}, but the file has "
                f"{quoted(word.label) if word else 'no more'}; list the file's words in order"
            )
        for element in form[1:]:
            label = _read_label(element, spelling)
            own = self.labels.setdefault(_syllable_for(label, word).index, [])
            if label[0] in "HL" and any(other[0] in "HL" for other in own):
                raise ProsodyError(f"tune: {quoted(spelling)} has two accents; keep one")
            own.append(label)
        self.word_count += 1


def _read_label(element: sexpr.Expression, word: str) -> str:
    """`Hd` for `(H (downstepped))`."""
    name, *rest = _as_list(element) or [""]
    features = {str(feature) for part in rest for feature in _as_list(part)}
    known = FEATURE_NAMES.get(str(name))
    if known is None or features - set(known.values()):
        valid = (f"({e} ({' '.join(names.values())}))" for e, names in FEATURE_NAMES.items())
        raise ProsodyError(
            f"tune: cannot read an element of {quoted(word)}; elements and their features "
            f"are: {listed(valid)}"
        )
    return str(name) + "".join(letter for letter, feature in known.items() if feature in features)


def _as_list(expression: sexpr.Expression) -> list[sexpr.Expression]:
    return expression if isinstance(expression, list) else [expression]


def _syllable_for(label: str, word: Word) -> Syllable:
    if label[0] in "HL":
        return word.stressed
    return word.syllables[0 if label in INITIAL_LABELS else -1]
