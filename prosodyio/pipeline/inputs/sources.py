"""Opens the input of a command, which is labels, or a recording that has yet to get some."""

from dataclasses import replace
from typing import Any, NamedTuple

from ...adapters.registry import LABEL_EXTENSIONS
from ...audio.analyzed_recording import AnalyzedRecording
from ...audio.files import Sound
from ...core.diagnostics import note, report
from ...core.errors import UsageError, in_file
from ...core.files import decode, path_of, read_bytes
from ...core.tiers import Interval, IntervalTier
from ...core.utterance import Utterance
from ...structure.punctuation import trailing_punctuation
from ...structure.syllables import acoustic_syllables
from ..options import Inputs, ReadOptions
from .labels import file_of, of_recording, read_labels
from .recordings import (
    is_recording,
    measured_recording,
    on_recording_clock,
    open_recording,
    recording_of,
)
from .sidecars import AUDIO_EXTENSIONS, sidecar, transcript_of


class Opened(NamedTuple):
    """Labels, and their recording if it had to be opened to get them."""

    utterance: Utterance
    recording: AnalyzedRecording | None = None


def open_source(inputs: Inputs, reading: ReadOptions) -> Opened:
    """The labels of the input.

    A recording takes the first that it has of these: the `text`, the label file of its name, the
    transcript of its name, and the syllable nuclei that are detected in it.
    """
    if not is_recording(inputs.labels):
        return _with_words(labels_on_clock(labels_with_text(inputs, reading), inputs), inputs)
    audio: Any = inputs.labels
    if inputs.audio is not None:
        raise UsageError("the input is a recording itself; leave out --audio")
    path = path_of(audio)
    if inputs.text is None and (labels := sidecar(path, LABEL_EXTENSIONS)):
        note("labels-from-sidecar", f"used the labels {labels}")
        utterance = on_recording_clock(read_labels(labels, reading), audio)
        utterance = _with_transcript(utterance, transcript_of(path), reading)
        utterance, recording = _with_words(utterance, replace(inputs, audio=audio))
        return Opened(
            utterance, recording or open_recording(utterance, audio, inputs.audio_options)
        )
    if inputs.text is None and transcript_of(path) is None:
        return _open_without_text(inputs, reading)
    from .alignment import align_recording

    return _open_aligned(*align_recording(inputs, reading), inputs)


def labels_on_clock(utterance: Utterance, inputs: Inputs) -> Utterance:
    """Labels in the times of their recording. If they have none, that of `pitch` stands for it."""
    audio: Any = inputs.audio
    lacks_own = audio is None and inputs.pitch is not None
    if lacks_own and is_recording(inputs.pitch):
        audio = sidecar(file_of(utterance), AUDIO_EXTENSIONS) or inputs.pitch
    return on_recording_clock(utterance, audio)


def labels_with_text(inputs: Inputs, reading: ReadOptions) -> Utterance:
    """The labels that are the input. Only a .pho takes its words from the `text`."""
    utterance = read_labels(inputs.labels, reading)
    if inputs.text is None or not utterance.source or utterance.source.format != "pho":
        inputs.refuse_text()
        return utterance
    from .pho_text import PhoText

    with in_file(utterance.name):
        text = PhoText(inputs.text, reading, file_of(utterance))
        utterance = text.on_phones(utterance)
        text.check_all_said()
    return utterance


def _with_words(utterance: Utterance, inputs: Inputs) -> Opened:
    """Labels that hold only sentences are aligned, if they have a recording."""
    with in_file(utterance.name):
        has_units = utterance.phones or utterance.syllables or utterance.words
        if has_units or not utterance.intervals("utterances"):
            return Opened(utterance)
    if inputs.audio is None and not sidecar(file_of(utterance), AUDIO_EXTENSIONS):
        return Opened(utterance)
    from .alignment import align_labels

    note(
        "sentences-aligned",
        "the labels hold only sentences, so they were aligned; `prosodyio align` keeps that",
    )
    return _open_aligned(*align_labels(utterance, inputs), inputs)


def _with_transcript(labels: Utterance, transcript: str | None, reading: ReadOptions) -> Utterance:
    """Aligners drop the punctuation, but the transcript that they were given still has it."""
    if transcript is None or "utterances" in labels.roles:
        return labels
    with in_file(labels.name):
        words, has_sentences = labels.words, labels.role("utterances") or labels.role("tokens")
    if not words or has_sentences or any(trailing_punctuation(word.label) for word in words):
        return labels
    with in_file(transcript):
        text = " ".join(decode(read_bytes(transcript), reading.encoding).split())
    if not any(map(trailing_punctuation, text.split())):
        return labels
    note("punctuation-from-transcript", f"took the punctuation from {transcript}")
    whole = Interval(labels.start, labels.end, text)
    return labels.with_tiers([IntervalTier("utterances", [whole])])


def _open_aligned(utterance: Utterance, sound: Sound, files: list[str], inputs: Inputs) -> Opened:
    recording = recording_of(sound, utterance, inputs.audio_options)
    recording.inputs += files
    report(recording.diagnostics)
    return Opened(utterance, recording)


def _open_without_text(inputs: Inputs, reading: ReadOptions) -> Opened:
    """A recording with a syllable for each detected nucleus, numbered from 1."""
    recording, _ = measured_recording(inputs.labels, inputs.audio_options)
    syllables = acoustic_syllables(recording.acoustics, recording.duration)
    note(
        "no-text",
        "there is no text, so the places are the syllables that were heard, "
        "which `prosodyio info` lists; --text gives words and stress",
    )
    utterance = Utterance([IntervalTier("syllables", syllables)], 0.0, recording.duration)
    return Opened(of_recording(read_labels(utterance, reading), recording.name), recording)
