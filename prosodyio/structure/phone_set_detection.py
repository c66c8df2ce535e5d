"""Weighs phone sets by what they make of an utterance's labels and words."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..core.diagnostics import Diagnostic
from ..core.errors import listed, quoted
from ..core.phones.diacritics import COMPOSED, Sound
from ..core.phones.pauses import has_positions, is_silence
from ..core.phones.sets import PhoneSet, candidates
from ..core.tiers import Interval

_REMEDY = "--phones names another set or your own table"
_ENOUGH_PHONES = 12  # below this, the share of vowels says nothing
_FEWEST_VOWELS, _MOST_VOWELS = 0.18, 0.75  # as shares of the phones
_VOWEL_RUN = re.compile("V{5,}")
_MOST_IN_RUNS = 0.15  # the share of the phones that may stand in such runs
_MOST_COMPOSED = 0.3  # the share of the distinct labels that may be mere strings of symbols
_IMPLAUSIBLE = 0.3  # the doubt that each of these faults adds
_CLEARLY_BETTER = 0.15  # the lead in doubt at which a set is offered for the one that was named
_EQUAL = 1e-5
_LONE_GLIDE = re.compile("(?<!V)G(?!V)")
_OPEN_ONSET = re.compile("[BPG](?![VD])")
_STRAY_DEVOICED = re.compile("(?<!P)D|D[BGV]")
_CONSONANT_LETTERS = re.compile("[b-df-hj-np-tv-xzßłđбвгджзйклмнпрстфхцчшщь]*")


class _Run(NamedTuple):
    """The labels of a word, or of a stretch between pauses, whose `word` is then empty."""

    word: str
    start: float
    labels: list[str]


class _Verdict(NamedTuple):
    """How much speaks against a set, and those of its faults that a user has to hear of."""

    phone_set: PhoneSet
    doubt: float
    faults: list[str]


def choose_phone_set(
    phones: Sequence[Interval],
    words: Sequence[Interval],
    owners: Sequence[int],
    named: PhoneSet | None,
    *,
    chinese: bool,
) -> tuple[PhoneSet, list[Diagnostic]]:
    """The `named` set or else the one that fits best, and notes on whatever speaks against it.

    `owners` has the index in `words` of each phone's word, or -1.
    """
    runs = _runs(phones, words, owners)
    labels = sorted({label for run in runs for label in run.labels})
    if named is None:
        verdict, *equals = _best(labels, runs, chinese)
        return verdict.phone_set, _check_fit(verdict, labels) or _check_rivals(
            verdict, equals, labels
        )
    if has_positions(labels):
        named = named.with_positions
    verdict = _judge(named, named.doubt(labels), labels, runs)
    best = _best(labels, runs, chinese)[0] if verdict.doubt else verdict
    if best.faults or best.doubt >= verdict.doubt or best.phone_set.name == named.name:
        return named, _check_fit(verdict, labels)
    disputed = _disputed(named, best.phone_set, labels)
    if best.doubt > verdict.doubt - _CLEARLY_BETTER:
        disputed = [label for label in disputed if named.reading(label).doubt == COMPOSED]
    if disputed and not verdict.faults:
        verdict.faults.append(f"it takes {_as_read(named, disputed[0])}")
    return named, _check_fit(verdict, labels, f"--phones {best.phone_set.name} fits better")


def _runs(
    phones: Sequence[Interval], words: Sequence[Interval], owners: Sequence[int]
) -> list[_Run]:
    runs: list[_Run] = []
    previous = None
    for (start, _, label), owner in zip(phones, owners):
        if is_silence(label) and label != "@@":  # a vowel in Festival's mrpa
            previous = None
        elif owner == previous:
            runs[-1].labels.append(label)
        else:
            runs.append(_Run(words[owner].label.strip() if owner >= 0 else "", start, [label]))
            previous = owner
    return runs


def _best(labels: Collection[str], runs: Sequence[_Run], chinese: bool) -> list[_Verdict]:
    """The set with the least doubt, followed by its equals."""
    # Mostly some set leaves no doubt at all, and then the others need not be read through.
    flawless = candidates(labels, chinese=chinese, flawless=True)
    verdicts = [_judge(phone_set, 0.0, labels, runs) for _, phone_set in flawless]
    if perfect := [verdict for verdict in verdicts if verdict.doubt <= _EQUAL]:
        return perfect
    verdicts, least = [], float("inf")
    for doubt, phone_set in candidates(labels, chinese=chinese):
        if doubt > least + _EQUAL:  # the words can only add to it
            break
        verdicts.append(_judge(phone_set, doubt, labels, runs))
        least = min(least, verdicts[-1].doubt)
    return [verdict for verdict in verdicts if verdict.doubt <= least + _EQUAL]


def _judge(
    phone_set: PhoneSet, doubt: float, labels: Collection[str], runs: Sequence[_Run]
) -> _Verdict:
    """Add what the order of the phones shows to the `doubt` that their labels leave."""
    letters = {label: _letter(phone_set, phone_set.sound(label)) for label in labels}
    shapes = ["".join([letters[label] for label in run.labels]) for run in runs]
    whole = " ".join(shapes)
    count = len(whole) - whole.count(" ")
    if not count:
        return _Verdict(phone_set, doubt, [])
    faults = []
    bare = [
        run
        for run, shape in zip(runs, shapes)
        if "V" not in shape and _lacks_vowel(run.word, shape)
    ]
    if bare:
        word, start, spelt = bare[0]
        more = f" and {len(bare) - 1} more" if len(bare) > 1 else ""
        faults.append(
            f"it leaves the word {quoted(word)} at {start:.3f} s ({' '.join(spelt[:12])}){more} "
            "with no vowel"
        )
        doubt += len(bare) / len(runs)
    implausible = _implausible_vowels(runs, shapes) + _composed(phone_set, labels)
    doubt += _IMPLAUSIBLE * len(implausible)
    # These only tell sets apart, since speech has exceptions to them.
    odd = len(_LONE_GLIDE.findall(whole))
    if "@@" in labels:  # laughter, unless its stretch needs it as a vowel
        odd += sum("@@" in run.labels and set(shape) == {"C"} for run, shape in zip(runs, shapes))
    if phone_set.codas:
        odd += len(_OPEN_ONSET.findall(whole)) + len(_STRAY_DEVOICED.findall(whole))
    return _Verdict(phone_set, doubt + odd / count, faults + implausible)


def _letter(phone_set: PhoneSet, sound: Sound) -> str:
    """A sound's letter in the shape of a word.

    V is a vowel, D a devoiced one and G the glide y. B and P are voiced and unvoiced consonants
    that need a vowel after them, and C is any other.
    """
    if sound.kind == "silence":
        return ""
    if sound.is_nucleus:
        return "D" if sound.devoiced else "V"
    if sound.name == "y":  # other sets have it as a vowel
        return "G"
    if not phone_set.codas or sound.name in phone_set.codas:
        return "C"
    return "B" if sound.voiced else "P"


def _lacks_vowel(word: str, shape: str) -> bool:
    """Whether a word with no voiced vowel should have one.

    A word may shrink to one consonant, lose its vowel to an apostrophe (qu', 's), or be spelt
    without one (Czech v and krk, hmm).
    """
    if "D" in shape or len(shape) < 2 or is_silence(word):
        return False
    if word.strip("'’") != word:
        return False
    letters = "".join(filter(str.isalnum, unicodedata.normalize("NFD", word.lower())))
    return not _CONSONANT_LETTERS.fullmatch(letters)


def _implausible_vowels(runs: Sequence[_Run], shapes: Sequence[str]) -> list[str]:
    # Words with no vowel are judged one by one.
    count = sum([len(shape) for run, shape in zip(runs, shapes) if "V" in shape or not run.word])
    vowels = sum([shape.count("V") + shape.count("D") for shape in shapes])
    if count >= _ENOUGH_PHONES and not _FEWEST_VOWELS <= vowels / count <= _MOST_VOWELS:
        return [f"it takes {vowels} of the {count} phones for vowels"]
    found = [(run, row) for run, shape in zip(runs, shapes) for row in _VOWEL_RUN.findall(shape)]
    if sum(len(row) for _, row in found) <= _MOST_IN_RUNS * count:
        return []
    run, row = found[0]
    place = f"the word {quoted(run.word)} at" if run.word else "the stretch from"
    return [f"it finds {len(row)} vowels in a row in {place} {run.start:.3f} s"]


def _composed(phone_set: PhoneSet, labels: Collection[str]) -> list[str]:
    """The fault of a set that reads many labels only letter by letter."""
    if phone_set.name == "ipa" and not "".join(labels).isascii():
        return []  # IPA spells diphthongs and affricates so
    composed = [label for label in labels if phone_set.reading(label).doubt == COMPOSED]
    if len(composed) < 3 or len(composed) <= _MOST_COMPOSED * len(labels):
        return []
    return [f"its table lacks {listed(map(quoted, composed), 6)}"]


def _check_fit(
    verdict: _Verdict, labels: Collection[str], remedy: str = _REMEDY
) -> list[Diagnostic]:
    phone_set, notes = verdict.phone_set, []
    if unknown := [label for label in labels if phone_set.sound(label).kind == "unknown"]:
        text = (
            f"unknown phones, taken as voiced consonants: {listed(map(quoted, unknown))} "
            f"(phone set {phone_set.name}); {remedy}"
        )
        notes.append(Diagnostic("unknown-phones", "note", text))
    if verdict.faults:
        faults = ", and ".join(verdict.faults)
        text = f"the phone set {phone_set.name} fits badly: {faults}; {remedy}"
        notes.append(Diagnostic("phone-set-misfit", "warning", text))
    return notes


def _check_rivals(
    verdict: _Verdict, equals: Sequence[_Verdict], labels: Collection[str]
) -> list[Diagnostic]:
    """A note if a set that fits as well would give other syllables or other voicing."""
    for rival, _, _ in equals:
        if disputed := _disputed(verdict.phone_set, rival, labels):
            text = (
                f"the phone set {verdict.phone_set.name} is a guess: it takes "
                f"{_as_read(verdict.phone_set, disputed[0])}, while {rival.name} fits as well and "
                f"takes {_as_read(rival, disputed[0])}; --phones settles it"
            )
            return [Diagnostic("phone-set-guessed", "note", text)]
    return []


def _disputed(one: PhoneSet, other: PhoneSet, labels: Collection[str]) -> list[str]:
    """The labels that both sets know, but do not both take for a vowel, or both for voiced."""
    disputed = []
    for label in labels:
        a, b = one.sound(label), other.sound(label)
        known = a.kind != "unknown" and b.kind not in ("unknown", "silence")
        if known and (a.is_nucleus, a.voiced) != (b.is_nucleus, b.voiced):
            disputed.append(label)
    return disputed


def _as_read(phone_set: PhoneSet, label: str) -> str:
    sound = phone_set.sound(label)
    if sound.kind == "silence":
        meaning = "a noise"
    elif sound.is_nucleus:
        meaning = "a devoiced vowel" if sound.devoiced else "a vowel"
    else:
        meaning = "a voiced consonant" if sound.voiced else "an unvoiced consonant"
    return f"{quoted(label)} for {meaning}"
