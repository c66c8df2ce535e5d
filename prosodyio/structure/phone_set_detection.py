"""Chooses the phone set of an utterance, and reports a set that fits badly.

Each set gets a cost, where 0 is a perfect fit. It starts from `PhoneSet.cost`, which looks at each
label alone. Implausible phonotactics add to it: a word with no vowel, say, or five vowels in a row.
"""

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

_MIN_PHONES = 12  # in fewer, the share of vowels says nothing
_MIN_VOWEL_SHARE = 0.18  # of the phones
_MAX_VOWEL_SHARE = 0.75
_MAX_CLUSTERED_SHARE = 0.15  # of the phones, that may stand in a _VOWEL_CLUSTER
_MAX_COMPOSED_SHARE = 0.3  # of the distinct labels, that may be mere strings of the set's symbols
_IMPLAUSIBLE_COST = 0.3  # for passing one of these limits
_CLEAR_LEAD = 0.15  # in cost, at which a set is offered in place of the one that was named
_COST_TOLERANCE = 1e-5  # within which two sets fit equally well

# Patterns in the CV skeleton of a word, whose letters `_skeleton_letter` explains.
_VOWEL_CLUSTER = re.compile("V{5,}")
_LONE_GLIDE = re.compile("(?<!V)G(?!V)")
_ONSET_WITHOUT_VOWEL = re.compile("[BPG](?![VD])")
_MISPLACED_DEVOICED = re.compile("(?<!P)D|D[BGV]")  # Japanese devoices between unvoiced sounds

_CONSONANT_LETTERS = re.compile("[b-df-hj-np-tv-xzßłđбвгджзйклмнпрстфхцчшщь]*")


class _Run(NamedTuple):
    """The labels of a word, or of a stretch between pauses, whose `word` is then empty."""

    word: str
    start: float
    labels: list[str]


class _Fit(NamedTuple):
    """How badly a set fits, and those of its faults that the user is told, as clauses."""

    phone_set: PhoneSet
    cost: float
    faults: list[str]


def choose_phone_set(
    phones: Sequence[Interval],
    words: Sequence[Interval],
    word_indices: Sequence[int],
    named: PhoneSet | None,
    *,
    chinese: bool,
) -> tuple[PhoneSet, list[Diagnostic]]:
    """The `named` set or else the one that fits best, and notes on whatever speaks against it.

    `word_indices` has the index in `words` of each phone's word, or -1. `chinese` says that the
    words are Chinese.
    """
    runs = _label_runs(phones, words, word_indices)
    labels = sorted({label for run in runs for label in run.labels})
    if named is None:
        best, *ties = _best_fits(labels, runs, chinese)
        return best.phone_set, _check_fit(best, labels) or _check_ties(best, ties, labels)
    if has_positions(labels):
        named = named.with_positions
    return named, _check_named_set(named, labels, runs, chinese)


def _label_runs(
    phones: Sequence[Interval], words: Sequence[Interval], word_indices: Sequence[int]
) -> list[_Run]:
    runs: list[_Run] = []
    previous = None
    for (start, _, label), index in zip(phones, word_indices):
        if is_silence(label) and label != "@@":  # a vowel in Festival's mrpa
            previous = None
        elif index == previous:
            runs[-1].labels.append(label)
        else:
            runs.append(_Run(words[index].label.strip() if index >= 0 else "", start, [label]))
            previous = index
    return runs


def _best_fits(labels: Collection[str], runs: Sequence[_Run], chinese: bool) -> list[_Fit]:
    """The set with the least cost, followed by any that tie with it."""
    # Mostly some set fits perfectly, and then the others need not be tried.
    flawless = candidates(labels, chinese=chinese, flawless=True)
    fits = [_fit(phone_set, 0.0, labels, runs) for _, phone_set in flawless]
    if perfect := [fit for fit in fits if fit.cost <= _COST_TOLERANCE]:
        return perfect
    fits, least = [], float("inf")
    for label_cost, phone_set in candidates(labels, chinese=chinese):
        if label_cost > least + _COST_TOLERANCE:  # phonotactics can only add to it
            break
        fits.append(_fit(phone_set, label_cost, labels, runs))
        least = min(least, fits[-1].cost)
    return [fit for fit in fits if fit.cost <= least + _COST_TOLERANCE]


def _fit(phone_set: PhoneSet, cost: float, labels: Collection[str], runs: Sequence[_Run]) -> _Fit:
    """Add what the order of the phones shows to the `cost` of their labels."""
    letters = {label: _skeleton_letter(phone_set, phone_set.sound(label)) for label in labels}
    skeletons = ["".join([letters[label] for label in run.labels]) for run in runs]
    phone_count = sum(map(len, skeletons))
    if not phone_count:
        return _Fit(phone_set, cost, [])
    faults = []
    vowelless = [
        run
        for run, skeleton in zip(runs, skeletons)
        if "V" not in skeleton and _lacks_vowel(run.word, skeleton)
    ]
    if vowelless:
        word, start, spelt = vowelless[0]
        more = f" and {len(vowelless) - 1} more" if len(vowelless) > 1 else ""
        faults.append(
            f"it leaves the word {quoted(word)} at {start:.3f} s ({' '.join(spelt[:12])}){more} "
            "with no vowel"
        )
        cost += len(vowelless) / len(runs)
    implausible = _vowel_faults(runs, skeletons) + _table_faults(phone_set, labels)
    cost += _IMPLAUSIBLE_COST * len(implausible)
    cost += _count_oddities(phone_set, labels, runs, skeletons) / phone_count
    return _Fit(phone_set, cost, faults + implausible)


def _count_oddities(
    phone_set: PhoneSet, labels: Collection[str], runs: Sequence[_Run], skeletons: Sequence[str]
) -> int:
    """The unusual sequences. They only tell sets apart, and are no faults: speech has some."""
    whole = " ".join(skeletons)
    count = len(_LONE_GLIDE.findall(whole))
    if "@@" in labels:  # laughter, unless its stretch needs it as a vowel
        for run, skeleton in zip(runs, skeletons):
            count += "@@" in run.labels and set(skeleton) == {"C"}
    if phone_set.codas:
        count += len(_ONSET_WITHOUT_VOWEL.findall(whole)) + len(_MISPLACED_DEVOICED.findall(whole))
    return count


def _skeleton_letter(phone_set: PhoneSet, sound: Sound) -> str:
    """A sound's letter in the CV skeleton of a word.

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


def _lacks_vowel(word: str, skeleton: str) -> bool:
    """Whether a word with no voiced vowel should have one.

    A word may shrink to one consonant, lose its vowel to an apostrophe (qu', 's), or be spelt
    without one (Czech v and krk, hmm).
    """
    if "D" in skeleton or len(skeleton) < 2 or is_silence(word):
        return False
    if word.strip("'’") != word:
        return False
    letters = "".join(filter(str.isalnum, unicodedata.normalize("NFD", word.lower())))
    return not _CONSONANT_LETTERS.fullmatch(letters)


def _vowel_faults(runs: Sequence[_Run], skeletons: Sequence[str]) -> list[str]:
    """The fault of a set that finds too few vowels, too many, or too many in a row."""
    # Words with no vowel are left out, since each of those is a fault of its own.
    counted = [each for run, each in zip(runs, skeletons) if "V" in each or not run.word]
    count = sum(map(len, counted))
    vowels = sum([skeleton.count("V") + skeleton.count("D") for skeleton in skeletons])
    if count >= _MIN_PHONES and not _MIN_VOWEL_SHARE <= vowels / count <= _MAX_VOWEL_SHARE:
        return [f"it takes {vowels} of the {count} phones for vowels"]
    clusters = [
        (run, cluster)
        for run, skeleton in zip(runs, skeletons)
        for cluster in _VOWEL_CLUSTER.findall(skeleton)
    ]
    if sum(len(cluster) for _, cluster in clusters) <= _MAX_CLUSTERED_SHARE * count:
        return []
    run, cluster = clusters[0]
    place = f"the word {quoted(run.word)} at" if run.word else "the stretch from"
    return [f"it finds {len(cluster)} vowels in a row in {place} {run.start:.3f} s"]


def _table_faults(phone_set: PhoneSet, labels: Collection[str]) -> list[str]:
    """The fault of a set that reads many labels only letter by letter."""
    if phone_set.name == "ipa" and not "".join(labels).isascii():
        return []  # IPA spells diphthongs and affricates so
    composed = [label for label in labels if phone_set.match(label).cost == COMPOSED]
    if len(composed) < 3 or len(composed) <= _MAX_COMPOSED_SHARE * len(labels):
        return []
    return [f"its table lacks {listed(map(quoted, composed), 6)}"]


def _check_named_set(
    named: PhoneSet, labels: Collection[str], runs: Sequence[_Run], chinese: bool
) -> list[Diagnostic]:
    """Check the set that the user chose, and name a better one if there is one."""
    fit = _fit(named, named.cost(labels), labels, runs)
    best = _best_fits(labels, runs, chinese)[0] if fit.cost else fit
    if best.faults or best.cost >= fit.cost or best.phone_set.name == named.name:
        return _check_fit(fit, labels)
    disputed = _disputed_labels(named, best.phone_set, labels)
    if best.cost > fit.cost - _CLEAR_LEAD:  # then only labels that its table lacks count against it
        disputed = [label for label in disputed if named.match(label).cost == COMPOSED]
    if disputed and not fit.faults:
        fit = fit._replace(faults=[f"it takes {_describe_label(named, disputed[0])}"])
    return _check_fit(fit, labels, f"--phones {best.phone_set.name} fits better")


def _check_fit(fit: _Fit, labels: Collection[str], remedy: str = _REMEDY) -> list[Diagnostic]:
    """A note on the labels that a set does not know, and a warning of its faults."""
    phone_set, notes = fit.phone_set, []
    if unknown := [label for label in labels if phone_set.sound(label).kind == "unknown"]:
        text = (
            f"unknown phones, taken as voiced consonants: {listed(map(quoted, unknown))} "
            f"(phone set {phone_set.name}); {remedy}"
        )
        notes.append(Diagnostic("unknown-phones", "note", text))
    if fit.faults:
        faults = ", and ".join(fit.faults)
        text = f"the phone set {phone_set.name} fits badly: {faults}; {remedy}"
        notes.append(Diagnostic("phone-set-misfit", "warning", text))
    return notes


def _check_ties(fit: _Fit, ties: Sequence[_Fit], labels: Collection[str]) -> list[Diagnostic]:
    """A note if a set that fits as well would give other syllables or other voicing."""
    for rival, _, _ in ties:
        if disputed := _disputed_labels(fit.phone_set, rival, labels):
            text = (
                f"the phone set {fit.phone_set.name} is a guess: it takes "
                f"{_describe_label(fit.phone_set, disputed[0])}, while {rival.name} fits as well "
                f"and takes {_describe_label(rival, disputed[0])}; --phones settles it"
            )
            return [Diagnostic("phone-set-guessed", "note", text)]
    return []


def _disputed_labels(one: PhoneSet, other: PhoneSet, labels: Collection[str]) -> list[str]:
    """The labels that both sets know, but do not both take for a vowel, or both for voiced."""
    disputed = []
    for label in labels:
        ours, theirs = one.sound(label), other.sound(label)
        known = ours.kind != "unknown" and theirs.kind not in ("unknown", "silence")
        if known and (ours.is_nucleus, ours.voiced) != (theirs.is_nucleus, theirs.voiced):
            disputed.append(label)
    return disputed


def _describe_label(phone_set: PhoneSet, label: str) -> str:
    """What a set takes a label for, as in `'y' for a vowel`."""
    sound = phone_set.sound(label)
    if sound.kind == "silence":
        meaning = "a noise"
    elif sound.is_nucleus:
        meaning = "a devoiced vowel" if sound.devoiced else "a vowel"
    else:
        meaning = "a voiced consonant" if sound.voiced else "an unvoiced consonant"
    return f"{quoted(label)} for {meaning}"
