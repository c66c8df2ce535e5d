"""Prosody transplantation: pitch or durations from a file, or from another reading."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..adapters.objects import as_pitch, praat_span
from ..adapters.registry import LABEL_EXTENSIONS
from ..audio.analyzed_recording import AnalyzedRecording
from ..core.contour import Contour, Track, check_f0, contour_through, frame_times
from ..core.diagnostics import note, report
from ..core.errors import ProsodyError, WrongKind, in_file, wrong_kind
from ..core.files import is_folder, is_path, path_of
from ..core.utterance import Utterance
from ..edits.timing import Donor, match_readings
from ..structure.language import UNKNOWN
from ..structure.speech import Speech, spoken
from .context import RenderContext, check_timing, creak_to_revoice, speech_of, voicing_of
from .generate import run_model
from .inputs.clock import pitch_on_clock
from .inputs.labels import file_of, read_labels
from .inputs.recordings import (
    for_other_recording,
    is_recording,
    misfit,
    open_recording,
    recording_of,
    sound_in,
)
from .inputs.sidecars import (
    AUDIO_EXTENSIONS,
    PITCH_EXTENSIONS,
    holds_transcript,
    sidecar,
    transcript_of,
)
from .inputs.sources import Opened, open_source
from .model_tiers import analyses_in
from .options import AudioOptions, Inputs, ModelOptions, PitchSource, ReadOptions
from .result import Result, with_treatment

_AUTOMATIC = AudioOptions()


def stored_pitch(utterance: Utterance) -> Contour | Track | None:
    """The pitch of a file: that which its analysed tiers spell out, or else its own."""
    if names := analyses_in(utterance):
        return run_model(utterance, ModelOptions(names[0]), None).contour
    return utterance.pitch


def _load_pitch(source: Any, labels: Utterance) -> Contour | Track:
    """The pitch of any PitchSource that is no recording, on the clock of the labels."""
    if isinstance(source, Result):
        return source.contour
    duration = labels.end - labels.start
    if pitch := as_pitch(source):
        return pitch_on_clock(pitch, praat_span(source), duration, labels)
    with in_file(source if is_path(source) else ""):
        try:
            utterance = read_labels(source)
        except WrongKind:
            kinds = "a Contour, a Track, (times, f0), a pitch file or a recording"
            raise wrong_kind("pitch", source, kinds) from None
        pitch = stored_pitch(utterance)
        if pitch is None:
            raise ProsodyError("holds no pitch; give a PitchTier, a track or a recording")
        pitch.continuous()  # a track with no voiced frame is refused here, under its own name
        span = (utterance.start, utterance.end) if utterance.start else None
        return pitch_on_clock(pitch, span, duration, labels)


def on_given_pitch(
    utterance: Utterance,
    source: PitchSource,
    recording: AnalyzedRecording | None,
    options: AudioOptions = _AUTOMATIC,
) -> Result:
    """The utterance on the pitch of `--pitch`, which may name a folder to look in."""
    if is_folder(source):
        found = sidecar(file_of(utterance), PITCH_EXTENSIONS, source)
        if found is None:
            with in_file(utterance.name):
                raise ProsodyError(f"no pitch file of the same name in {source}; add one")
        source = found
    path = path_of(source)
    pitch: Contour | Track
    is_own = recording is not None and path in recording.inputs[:1]
    if recording and is_own:
        pitch, inputs = recording.pitch, recording.inputs
    elif is_recording(source):
        other = _open_pitch_recording(utterance, source, options, beside_own=recording is not None)
        pitch, inputs = other.pitch, other.inputs
        is_own = recording is not None and np.array_equal(
            other.waveform.samples, recording.waveform.samples
        )
    else:
        pitch, inputs = _load_pitch(source, utterance), [path] if path else []
    result = replace(transplant(utterance, pitch, recording), inputs=tuple(inputs))
    return with_treatment(result, revoiced=() if is_own else creak_to_revoice(utterance, recording))


def _open_pitch_recording(
    utterance: Utterance, source: Any, options: AudioOptions, *, beside_own: bool
) -> AnalyzedRecording:
    """A recording that gives its pitch. The labels are its voicing mask if they fit it.

    With `beside_own`, the options were meant for the utterance's own recording.
    """
    sound = sound_in(source)
    if beside_own:
        options = for_other_recording(options, sound)
    other = recording_of(sound, None if misfit(utterance, sound) else utterance, options)
    report(other.diagnostics)
    return other


def transplant(
    utterance: Utterance, pitch: Contour | Track, recording: AnalyzedRecording | None
) -> Result:
    """The utterance on that pitch, time for time."""
    with in_file(utterance.name):
        contour = pitch.continuous()
        check_f0(contour.times, contour.f0)
        voiced = voicing_of(utterance, recording, pitch)
        check_timing(contour, utterance, voiced)
        return Result(utterance, contour, carrier=RenderContext(voiced, recording))


def on_own_pitch(utterance: Utterance, pitch: Track, recording: AnalyzedRecording) -> Result:
    """The utterance on the pitch of its own recording, whose timing needs no check."""
    with in_file(utterance.name):
        contour = pitch.continuous()
        check_f0(contour.times, contour.f0)
        voiced = voicing_of(utterance, recording, contour)
        return Result(utterance, contour, carrier=RenderContext(voiced, recording))


def open_donor(
    path: str,
    utterance: Utterance,
    speech: Speech | None,
    recording: AnalyzedRecording | None,
    options: AudioOptions,
) -> Donor:
    """Another reading from a recording, a pitch file or a label file. Sidecars give what it lacks.

    A pitch file with no labels beside it is taken time for time.
    """
    with in_file(path):
        if is_recording(path) or (holds_transcript(path) and sidecar(path, AUDIO_EXTENSIONS)):
            content, labels_path = None, sidecar(path, LABEL_EXTENSIONS)
        else:
            content = read_labels(path)
            labels_path = path if _has_labels(content) else sidecar(path, LABEL_EXTENSIONS)
        is_pitch_file = content is not None and labels_path != path
        if is_pitch_file and labels_path is None:
            note(
                "donor-without-labels",
                f"{path} has no labels beside it, so it was taken time for time",
            )
            contour = transplant(utterance, _load_pitch(path, utterance), recording).contour
            return Donor(path, contour, None, (path,))
        if speech is None:
            raise ProsodyError(
                f"cannot be matched with {utterance.name or 'the input'}, which has no words, "
                "syllables or phones; add them with `prosodyio align`"
            )
        audio = path if is_recording(path) else sidecar(path, AUDIO_EXTENSIONS)
        labels, other = _open_reading(labels_path, audio, speech, options)
        pitch: Contour | Track | None
        if is_pitch_file:
            pitch = _load_pitch(path, labels)
        else:
            pitch = other.pitch if other else stored_pitch(labels)
        match = match_readings(speech, speech_of(labels, other))
    read = (path, file_of(labels), *(other.inputs if other else ()))
    files = tuple(dict.fromkeys(str(file) for file in read if file))
    if pitch is None:
        return Donor(path, None, match, files)
    times = frame_times(utterance.start, utterance.end)
    f0 = pitch.continuous().at(match.their_times(times))
    return Donor(path, contour_through(times, f0), match, files)


def _has_labels(utterance: Utterance) -> bool:
    return bool(utterance.phones or utterance.words or utterance.syllables)


def _open_reading(
    labels: str | None, audio: str | None, ours: Speech, options: AudioOptions
) -> Opened:
    """A second reading, opened as an input is. With no text of its own, it has `ours`."""
    if audio is None:
        return Opened(read_labels(labels))
    options = for_other_recording(options, sound_in(audio))
    if labels:
        utterance, recording = open_source(Inputs(labels, audio, None, options), ReadOptions())
        return Opened(utterance, recording or open_recording(utterance, audio, options))
    text = None
    if ours.utterance.words and transcript_of(audio) is None:
        if not all(word.label for word in ours.words):
            raise ProsodyError(
                "has no text, and only some words are labelled; add a .txt of its name"
            )
        text = " ".join(word.label for word in spoken(ours.utterance.words))
        note(
            "donor-text-assumed",
            f"{audio} has no text or labels beside it, so it was aligned with the same words",
        )
    language = ours.utterance.language or ours.language.name
    reading = ReadOptions(language=None if language == UNKNOWN else language)
    return open_source(Inputs(audio, None, None, options, text=text), reading)
