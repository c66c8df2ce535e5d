"""From a recording and its text to tiers of words and phones."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from ..audio.alignment.aligner import Aligner, Span
from ..audio.alignment.pronunciations import lacking
from ..audio.alignment.words import Found
from ..audio.doubts import spelt
from ..core.contour import Spans
from ..core.errors import ProsodyError, collect_notes, listed, note, quoted
from ..core.phones import NUCLEI
from ..core.progress import progress_bar
from ..core.recording import Recording
from ..core.tiers import Interval, IntervalTier
from ..core.utterance import Utterance
from ..structure.build import build_speech
from ..structure.finder import spoken
from .carrier import say_stress
from .transcripts import language_of, voice_of, words_in

_JOINED = 0.5  # seconds: labels that lie closer together are aligned as one passage
_ADRIFT = 0.1  # seconds by which a word may be heard away from its label unremarked
_LEAST_PHONE = 0.005  # seconds
_IPA_STRESS = {1: "ˈ", 2: "ˌ"}


class _Heard(NamedTuple):
    """The words of each label as they were found, and the speech that none of them explains."""

    words: list[list[Found]]
    extra: Spans
    phone_set: str
    language: str


def aligned_text(text: str, recording: Recording, language: str | None) -> Utterance:
    """The words and phones of a recording's whole text."""
    whole = Interval(0.0, recording.duration, text)
    return _with_words(
        Utterance((), 0.0, recording.duration, language=language), [whole], recording
    )


def with_phones(labels: Utterance, recording: Recording) -> Utterance:
    """Labels of words with their phones added, or labels of sentences with words and phones."""
    if labels.phones:
        raise ProsodyError("has phones already; remove that tier to have them found anew")
    labels = replace(labels, end=max(labels.end, recording.duration))
    if words := spoken(labels.words):
        heard = _hear(words, recording, labels.language)
        return _with_phone_tier(labels, _within(words, heard.words), heard)
    if sentences := spoken(labels.intervals("utterances")):
        return _with_words(labels, sentences, recording)
    raise ProsodyError(
        "has no tier of words or sentences to align; name one with --tier words=NAME or "
        "--tier utterances=NAME"
    )


def _with_words(labels: Utterance, texts: Sequence[Interval], recording: Recording) -> Utterance:
    heard = _hear(texts, recording, labels.language)
    found = [word for words in heard.words for word in words if word.phones]
    tier = IntervalTier("words", [Interval(word.start, word.end, word.label) for word in found])
    phones = [phone for word in found for phone in word.phones]
    return _with_phone_tier(_with_tier(labels, "words", tier), phones, heard)


def _hear(texts: Sequence[Interval], recording: Recording, language: str | None) -> _Heard:
    """Align each text at about its own time, and say where they do not fit."""
    plain = [word for text in texts for word in words_in(text.label)]
    if not plain:
        raise ProsodyError("the text has no words; write what is said in the recording")
    language = language or language_of(plain)
    voice = voice_of(language)
    words: list[list[Found]] = []
    extra: list[Span] = []
    with progress_bar("aligning") as show:
        aligner = Aligner(recording, voice, show)
        for span, passage in _passages(texts, recording.duration):
            each = [words_in(text.label, voice) for text in passage]
            found = aligner.align(span, [word for own in each for word in own]) if any(each) else []
            extra += aligner.unexplained(span, found)
            remaining = iter(found)
            words += [[next(remaining) for _ in own] for own in each]
    everything = [word for own in words for word in own]
    if not any(word.phones for word in everything):
        raise ProsodyError(
            f"the text {quoted(' '.join(plain))} was not heard in the recording; check that they "
            "belong together, and --language"
        )
    if aligner.english and (unlisted := list(dict.fromkeys(lacking(plain)))):
        note(f"eSpeak NG gave the pronunciation of: {listed(map(quoted, unlisted), 5)}")
    _warn_of_misfits(everything, extra)
    return _Heard(words, extra, "arpabet" if aligner.english else "ipa", language)


def _passages(texts: Sequence[Interval], duration: float) -> list[tuple[Span, list[Interval]]]:
    """Runs of texts, each with a span that allows for rough labels and overlaps no other."""
    runs: list[list[Interval]] = []
    for text in texts:
        if runs and text.start - runs[-1][-1].end < _JOINED:
            runs[-1].append(text)
        else:
            runs.append([text])
    return [
        ((max(run[0].start - _JOINED / 2, 0.0), min(run[-1].end + _JOINED / 2, duration)), run)
        for run in runs
    ]


def _warn_of_misfits(words: Sequence[Found], extra: Spans) -> None:
    unheard, doubtful, time = [], [], 0.0
    for (heard, in_doubt), group in groupby(words, lambda w: (bool(w.phones), w.misfit > 1)):
        run = list(group)
        text = quoted(" ".join(word.label for word in run))
        if not heard:
            unheard.append(f"{text} at {time:.2f} s")
            continue
        time = run[-1].end
        if in_doubt:
            doubtful.append(f"{text} at {run[0].start:.2f} to {time:.2f} s")
    if unheard:
        note(f"warning: not heard, and so left out: {listed(unheard, 5)}; check the text")
    if doubtful:
        note(
            f"warning: the recording does not sound like {listed(doubtful, 5)}; check the text, "
            "--language and the boundaries there"
        )
    if extra:
        note(
            f"warning: the text has no words for the sound at {spelt(extra)}; add any that are said"
        )


def _within(labels: Sequence[Interval], words: Sequence[Sequence[Found]]) -> list[Interval]:
    """The phones of each label's words, moved inside it, since the user's boundaries stand."""
    phones, adrift, reached = [], [], -1.0
    for label, own in zip(labels, words):
        found = [phone for word in own for phone in word.phones]
        start, end = max(label.start, reached), label.end
        if not found or end <= start:
            continue
        if found[0].start < start - _ADRIFT or found[-1].end > end + _ADRIFT:
            adrift.append(f"{quoted(label.label)} at {start:.2f} s")
        phones += _fitted(found, start, end)
        reached = end
    if adrift:
        note(
            f"warning: heard over {_ADRIFT * 1000:.0f} ms outside its label, to which its phones "
            f"were fitted: {listed(adrift, 5)}; move the boundaries, or align the plain text"
        )
    return phones


def _fitted(phones: Sequence[Interval], start: float, end: float) -> list[Interval]:
    """Phones between two times. A long pause at either end stays one."""
    inner = [phone.start for phone in phones[1:]]
    first, last = phones[0].start, phones[-1].end
    if start + 2 * _ADRIFT < first < last < end + _ADRIFT and first < end - _ADRIFT:
        start = first
    if start - _ADRIFT < first < last < end - 2 * _ADRIFT and last > start + _ADRIFT:
        end = last
    if inner and not start + _LEAST_PHONE <= inner[0] <= inner[-1] <= end - _LEAST_PHONE:
        inner = [start + (time - first) * (end - start) / (last - first) for time in inner]
    edges = [start, *inner, end]
    return [Interval(a, b, phone.label) for a, b, phone in zip(edges, edges[1:], phones)]


def _with_tier(labels: Utterance, role: str, tier: IntervalTier) -> Utterance:
    """The labels with a new tier for a role. An empty one of that role is replaced."""
    named = labels.tier(tier.name)
    if named and any(item.label.strip() for item in named.items):
        tier = replace(tier, name=f"aligned - {tier.name}")
    labels = labels.with_tiers([tier])
    return replace(labels, roles={**labels.roles, role: tier.name}) if labels.roles else labels


def _with_phone_tier(labels: Utterance, phones: Sequence[Interval], heard: _Heard) -> Utterance:
    """The labels with these phones, stressed as their language has it."""
    plain = [phone._replace(label=phone.label.strip("ˈˌ")) for phone in phones]
    labels = replace(labels, phone_set=heard.phone_set, language=heard.language)
    with collect_notes():  # whoever uses the structure speaks of it
        speech = build_speech(_with_tier(labels, "phones", IntervalTier("phones", plain)))
    stresses = {s.nucleus.start: s.stress or 0 for s in speech.syllables if s.nucleus}
    marked = []
    for phone in plain:
        stress, label = stresses.get(phone.start, 0), phone.label
        if heard.phone_set == "ipa":
            label = _IPA_STRESS.get(stress, "") + label
        elif speech.phone_set.sound(label).kind in NUCLEI:
            label += str(stress)
        marked.append(phone._replace(label=label))
    say_stress(speech)
    return _with_tier(labels, "phones", IntervalTier("phones", marked))
