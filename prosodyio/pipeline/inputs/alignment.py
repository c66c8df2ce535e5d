"""Forced alignment: from a recording and its text to tiers of words and phones."""

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

from ...adapters.registry import LABEL_EXTENSIONS
from ...audio.alignment.aligner import Aligner, Span
from ...audio.alignment.features import AlignedWord
from ...audio.alignment.sphinx import out_of_vocabulary
from ...audio.files import Sound
from ...core.contour import Spans
from ...core.diagnostics import Diagnostic, collect_diagnostics, format_spans, note, report
from ...core.errors import ProsodyError, in_file, listed, quoted
from ...core.files import PathLike, decode, is_folder, path_of, read_bytes
from ...core.jobs import progress_bar
from ...core.phones.diacritics import NUCLEI
from ...core.recording import Recording
from ...core.roles import holds_sentences, speaker_of, speakers_to_align
from ...core.tiers import Interval, IntervalTier
from ...core.utterance import Utterance
from ...structure.build import build_speech
from ...structure.phones import check_lexical_tones
from ...structure.speech import spoken
from ..context import check_stress_source
from ..options import Inputs, ReadOptions
from .annotations import pieces_of, without_pieces, without_remarks
from .labels import file_of, of_recording, read_labels
from .recordings import check_fit, on_recording_clock, recording_of, sound_for, sound_in
from .sidecars import is_label_file, text_of_recording
from .transcripts import as_spoken, language_of, printable, voice_of, without_stress_signs, words_in

# How far outside its label a sentence or a word is looked for.
_SENTENCE_MARGIN_S = 0.25
_WORD_MARGIN_S = 0.05
_MAX_DRIFT_S = 0.1  # how far from its label a word may be found without a warning
_MAX_LETTERS_PER_S = 60  # three times the pace of quick speech
_SPARE_LETTERS = 500  # a few sentences too many are only warned of
_MIN_PHONE_S = 0.005
_IPA_STRESS = {1: "ˈ", 2: "ˌ"}


class _Alignment(NamedTuple):
    """The words of each label as they were found, and the speech that none of them explains."""

    words: list[list[AlignedWord]]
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
        raise ProsodyError("has phones already; to have new ones added, give --tier phones=none")
    labels = _cut_to(labels, recording.duration)
    tier = labels.role("words")
    if tier and not holds_sentences(tier) and (words := spoken(labels.words)):
        alignment = _align(words, recording, labels.language, _WORD_MARGIN_S)
        report(_check_drift(words, alignment.words, _MAX_DRIFT_S))
        phones = _stressed(labels, _phones_within(words, alignment.words), alignment)
        return _with_phone_tier(labels, phones, alignment)
    if phrases := spoken(labels.words):
        note(
            "word-tier-added",
            "the tier of words holds several at a time, so a tier of single words was added",
        )
    if sentences := phrases or spoken(labels.intervals("utterances")):
        return _with_words(labels, sentences, recording)
    raise ProsodyError(
        "has no tier of words or sentences to align; name one with --tier words=NAME or "
        "--tier utterances=NAME"
    )


def _cut_to(labels: Utterance, duration: float) -> Utterance:
    """Labels that end with the recording. Subtitles often outlast it."""
    tiers = []
    for tier in labels.tiers:
        if isinstance(tier, IntervalTier) and tier.extent()[1] > duration:
            if spoken(tier.items) and spoken(tier.items)[-1].end > duration + _MAX_DRIFT_S:
                note(
                    "tier-cut",
                    f"the tier {quoted(tier.name)} outlasts the recording, and was cut to it",
                )
            kept = [i._replace(end=min(i.end, duration)) for i in tier.items if i.start < duration]
            tier = IntervalTier(tier.name, kept)
        tiers.append(tier)
    end = max([duration, *(tier.extent()[1] for tier in tiers)])
    return replace(labels, tiers=tiers, end=end)


def _with_words(labels: Utterance, texts: Sequence[Interval], recording: Recording) -> Utterance:
    alignment = _align(texts, recording, labels.language, _SENTENCE_MARGIN_S)
    report(_check_drift(texts, alignment.words, _SENTENCE_MARGIN_S + _MAX_DRIFT_S))
    found = [word for words in alignment.words for word in words if word.phones]
    words = [Interval(word.start, word.end, word.label) for word in found]
    phones = [phone for word in found for phone in word.phones]
    phones = _stressed(_with_tier(labels, "words", words), phones, alignment)
    words = [word._replace(label=without_stress_signs(word.label)) for word in words]
    return _with_phone_tier(_with_tier(labels, "words", words), phones, alignment)


def _align(
    texts: Sequence[Interval], recording: Recording, language: str | None, margin: float
) -> _Alignment:
    """Align each text within a `margin` of its own time, and say where they do not fit."""
    texts = [text._replace(label=without_remarks(printable(text.label))) for text in texts]
    _refuse_too_long(texts, recording.duration)
    with collect_diagnostics():  # they are reported once the annotations are known
        plain = [word for text in texts for word in words_in(text.label)]
    if not plain:
        raise ProsodyError("the text has no words; write what is said in the recording")
    language = language or language_of(plain)
    voice = voice_of(language)
    words: list[list[AlignedWord]] = []
    extra: list[Span] = []
    with progress_bar("aligning") as show:
        aligner = Aligner(recording, voice, show)
        for span, passage in _passages(texts, recording.duration, margin):
            said = _without_unsaid([text.label for text in passage], aligner, span, voice)
            each = [words_in(text, voice) for text in said]
            written = [word for own in each for word in own]
            found = aligner.align(span, as_spoken(written, voice)) if written else []
            found = [word._replace(label=label) for word, label in zip(found, written)]
            extra += aligner.unexplained(span, found)
            remaining = iter(found)
            words += [[next(remaining) for _ in own] for own in each]
    everything = [word for own in words for word in own]
    if not any(word.phones for word in everything):
        raise ProsodyError(
            f"the text {quoted(' '.join(plain))} was not heard in the recording; check that they "
            "belong together, and --language"
        )
    labels = list(dict.fromkeys(without_stress_signs(word.label) for word in everything))
    if aligner.uses_sphinx and (unlisted := out_of_vocabulary(labels)):
        note(
            "pronunciation-by-espeak",
            f"eSpeak NG gave the pronunciation of: {listed(map(quoted, unlisted), 5)}",
        )
    report(_check_misfits(everything, extra))
    return _Alignment(words, extra, "arpabet" if aligner.english else "ipa", language)


def _refuse_too_long(texts: Sequence[Interval], duration: float) -> None:
    """Refuse a text that is many times longer than anyone could say."""
    letters = sum(character.isalnum() for text in texts for character in text.label)
    if letters > _SPARE_LETTERS + _MAX_LETTERS_PER_S * duration:
        count = sum(len(text.label.split()) for text in texts)
        raise ProsodyError(
            f"the text has {count} word(s) and {letters} letters, far too many for "
            f"{duration:.1f} s of sound; give only what is said in this recording"
        )


def _without_unsaid(texts: Sequence[str], aligner: Aligner, span: Span, voice: str) -> list[str]:
    """The texts without those names, numbers and brackets that are not heard in a span."""
    each = [pieces_of(text) for text in texts]
    pieces = [piece for own in each for piece in own]
    if not any(piece.optional for piece in pieces):
        return list(texts)
    with collect_diagnostics():
        phrases = [as_spoken(words_in(piece.text, voice), voice) for piece in pieces]
    said = iter(aligner.are_said(span, phrases, [piece.optional for piece in pieces]))
    return [without_pieces(own, [next(said) for _ in own]) for own in each]


def _passages(
    texts: Sequence[Interval], duration: float, margin: float
) -> list[tuple[Span, list[Interval]]]:
    """Runs of texts, each with a span that allows for rough labels and overlaps no other."""
    runs: list[list[Interval]] = []
    for text in texts:
        if runs and text.start - runs[-1][-1].end < 2 * margin:
            runs[-1].append(text)
        else:
            runs.append([text])
    return [
        ((max(run[0].start - margin, 0.0), min(run[-1].end + margin, duration)), run)
        for run in runs
    ]


def _check_misfits(words: Sequence[AlignedWord], extra: Spans) -> list[Diagnostic]:
    """Warnings for words that were not found or fit badly, and for `extra` speech."""
    missing, doubtful, doubtful_spans, time = [], [], [], 0.0
    for (is_found, in_doubt), group in groupby(words, lambda w: (bool(w.phones), w.misfit > 1)):
        run = list(group)
        text = quoted(" ".join(word.label for word in run))
        if not is_found:
            missing.append(f"{text} at {time:.2f} s")
            continue
        time = run[-1].end
        if in_doubt:
            doubtful.append(f"{text} at {run[0].start:.2f} to {time:.2f} s")
            doubtful_spans.append((run[0].start, time))
    found = []
    if missing:
        text = f"not heard, and so left out: {listed(missing, 5)}; check the text"
        found.append(Diagnostic("words-not-heard", "warning", text))
    if doubtful:
        text = (
            f"the recording does not sound like {listed(doubtful, 5)}; check the text, "
            "--language and the boundaries there"
        )
        found.append(Diagnostic("words-doubtful", "warning", text, doubtful_spans))
    if extra:
        text = f"the text has no words for the sound at {format_spans(extra)}; check it there"
        found.append(Diagnostic("sound-without-words", "warning", text, extra))
    return found


def _check_drift(
    labels: Sequence[Interval], words: Sequence[Sequence[AlignedWord]], limit: float
) -> list[Diagnostic]:
    """A warning for labels whose words were found over `limit` seconds outside them."""
    adrift = []
    for label, own in zip(labels, words):
        earliest, latest = label.start - limit, label.end + limit
        if any(word.phones and (word.start < earliest or word.end > latest) for word in own):
            adrift.append(label)
    if not adrift:
        return []
    names = listed((f"{quoted(label.label)} at {label.start:.2f} s" for label in adrift), 5)
    text = (
        f"heard over {limit * 1000:.0f} ms outside its label: {names}; move the boundaries, or "
        "align the plain text"
    )
    spans = [(label.start, label.end) for label in adrift]
    return [Diagnostic("word-outside-label", "warning", text, spans)]


def _phones_within(
    labels: Sequence[Interval], words: Sequence[Sequence[AlignedWord]]
) -> list[Interval]:
    """The phones of each label's words, moved inside it, since the user's boundaries stand."""
    phones, reached = [], -math.inf
    for label, own in zip(labels, words):
        found = [phone for word in own for phone in word.phones]
        if found and label.end > reached:
            phones += _fit_between(found, max(label.start, reached), label.end)
            reached = label.end
    return phones


def _fit_between(phones: Sequence[Interval], start: float, end: float) -> list[Interval]:
    """Phones between two times. A long pause at either end stays one."""
    inner = [phone.start for phone in phones[1:]]
    first, last = phones[0].start, phones[-1].end
    if start + 2 * _MAX_DRIFT_S < first < last < end + _MAX_DRIFT_S and first < end - _MAX_DRIFT_S:
        start = first
    if start - _MAX_DRIFT_S < first < last < end - 2 * _MAX_DRIFT_S and last > start + _MAX_DRIFT_S:
        end = last
    if inner and not start + _MIN_PHONE_S <= inner[0] <= inner[-1] <= end - _MIN_PHONE_S:
        inner = [start + (time - first) * (end - start) / (last - first) for time in inner]
    edges = [start, *inner, end]
    return [Interval(a, b, phone.label) for a, b, phone in zip(edges, edges[1:], phones)]


def _with_tier(labels: Utterance, role: str, intervals: Sequence[Interval]) -> Utterance:
    """The labels with a new tier for a role, named after the speaker. It replaces an empty one."""
    text = labels.role("utterances") or labels.role("words")
    speaker = speaker_of(text) if text else ""
    name = f"{speaker} - {role}" if speaker else role
    while (taken := labels.tier(name)) and any(item.label.strip() for item in taken.items):
        name = f"aligned {name}"
    labels = labels.with_tiers([IntervalTier(name, intervals)])
    return replace(labels, roles={**labels.roles, role: name}) if labels.roles else labels


def _with_phone_tier(
    labels: Utterance, phones: Sequence[Interval], alignment: _Alignment
) -> Utterance:
    labels = replace(labels, phone_set=alignment.phone_set, language=alignment.language)
    return _with_tier(labels, "phones", phones)


def _stressed(
    labels: Utterance, phones: Sequence[Interval], alignment: _Alignment
) -> list[Interval]:
    """The phones of the labels' words, stressed as their marks or their language have it."""
    plain = [phone._replace(label=phone.label.strip("ˈˌ")) for phone in phones]
    with collect_diagnostics():  # they are reported when the structure is used
        speech = build_speech(_with_phone_tier(labels, plain, alignment))
    stresses = {
        s.nucleus.start: s.stress or 0
        for s in speech.syllables
        if s.nucleus and s.nucleus.is_nucleus
    }
    marked = []
    for phone in plain:
        stress, label = stresses.get(phone.start, 0), phone.label
        if alignment.phone_set == "ipa":
            label = _IPA_STRESS.get(stress, "") + label
        elif speech.phone_set.sound(label).kind in NUCLEI:
            label += str(stress)
        marked.append(phone._replace(label=label))
    report(check_stress_source(speech))
    text = " ".join(word.label for word in speech.words)
    report(check_lexical_tones(speech.phone_set, speech.phones, text, alignment.language))
    return marked


class Aligned(NamedTuple):
    """Labels with their phones, the sound that they describe, and the files that they came from."""

    utterance: Utterance
    sound: Sound
    files: list[str]


def align_recording(inputs: Inputs, reading: ReadOptions) -> Aligned:
    """The input is a recording. Its text is given, or lies beside it."""
    source: Any = inputs.labels
    sound = sound_in(source)
    path = path_of(sound.name)
    with in_file(sound.name):
        file = text_file(inputs.text, path)
        if file and (reading.input_format or is_label_file(file)):
            labels = on_recording_clock(read_labels(file, reading), source)
            return _aligned_labels(labels, sound, inputs)
        text = str(inputs.text)
        if file:
            with in_file(file):
                text = decode(read_bytes(file), reading.encoding)
        recording = recording_of(sound, None, replace(inputs.audio_options, f0=None)).waveform
        language = os.fspath(reading.language) if reading.language else None
        utterance = of_recording(aligned_text(text, recording, language), sound.name)
    utterance = read_labels(utterance, ReadOptions(tiers=reading.tiers))
    return Aligned(utterance, sound, [name for name in (path, file) if name])


def is_aligned(recording: str, folder: PathLike | None, reading: ReadOptions) -> bool:
    """Whether a recording has no transcript, but labels that have their phones already."""
    file = text_of_recording(recording, folder)
    if file is None or not is_label_file(file):
        return False
    try:
        with collect_diagnostics():
            return bool(read_labels(file, reading).phones)
    except ProsodyError:  # it is reported when the file's turn comes
        return False


def align_labels(labels: Utterance, inputs: Inputs) -> Aligned:
    """The input is labels without phones. Their recording is given, or lies beside them."""
    return _aligned_labels(labels, sound_for(labels, inputs.audio), inputs)


def _aligned_labels(labels: Utterance, sound: Sound, inputs: Inputs) -> Aligned:
    """Unless a tier was chosen, each speaker of a dialogue is aligned in turn."""
    choices = [] if labels.roles else speakers_to_align(labels.tiers)
    several = len({speaker_of(tier) for tier in labels.tiers} - {""}) > 1
    for roles in choices if several and choices else [labels.roles]:
        one = replace(labels, roles=roles)
        check_fit(one, sound)
        with in_file(labels.name):
            recording = recording_of(sound, one, replace(inputs.audio_options, f0=None)).waveform
            one = with_phones(one, recording)
        labels = replace(one, roles={}) if several and choices else one
    return Aligned(labels, sound, [n for n in (path_of(sound.name), file_of(labels)) if n])


def text_file(text: PathLike | None, recording: str | None) -> str | None:
    """The file that holds a recording's text; None if `text` is the words themselves."""
    if text is None or is_folder(text):
        found = text_of_recording(recording, text)
        if found is None:
            where = "beside it" if text is None else f"in {text}"
            raise ProsodyError(f"no text of the same name {where}; add a .txt, or give --text")
        if text is None:
            note(
                "text-from-sidecar",
                f"took the text from the {os.path.splitext(found)[1]} of the recording's name",
            )
        return found
    name = os.fspath(text)
    if os.path.isfile(name):
        return name
    if not isinstance(text, str) or name.lower().endswith(LABEL_EXTENSIONS):
        with in_file(name):
            raise ProsodyError("no such file; check the path, or give --text the words themselves")
    return None
