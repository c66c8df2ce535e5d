"""Prosody transplantation: pitch or durations from a file, or from another reading."""

from dataclasses import replace
from typing import Any

from ..adapters.objects import as_pitch
from ..adapters.registry import LABEL_EXTENSIONS
from ..audio.analyzed_recording import AnalyzedRecording
from ..core.contour import Contour, Track, check_f0, contour_through, frame_times
from ..core.diagnostics import note, report
from ..core.errors import ProsodyError, WrongKind, in_file, wrong_kind
from ..core.files import is_folder, is_path, path_of
from ..core.utterance import Utterance
from ..edits.timing import Donor, match_readings
from ..structure.speech import Speech
from .context import RenderContext, check_timing, creak_to_revoice, speech_of, voicing_of
from .generate import run_model
from .inputs.labels import file_of, read_labels
from .inputs.recordings import (
    for_other_recording,
    is_recording,
    misfit,
    open_recording,
    recording_of,
    sound_in,
)
from .inputs.sidecars import AUDIO_EXTENSIONS, PITCH_EXTENSIONS, sidecar
from .model_tiers import analyses_in
from .options import AudioOptions, ModelOptions, PitchSource
from .result import Result, with_treatment

_AUTOMATIC = AudioOptions()


def stored_pitch(utterance: Utterance) -> Contour | Track | None:
    """The pitch of a file: that which its analysed tiers spell out, or else its own."""
    if names := analyses_in(utterance):
        return run_model(utterance, ModelOptions(names[0]), None).contour
    return utterance.pitch


def _load_pitch(source: Any) -> Contour | Track:
    """The pitch of a PitchTier, a track, or any other PitchSource that is no recording."""
    if isinstance(source, Result):
        return source.contour
    if pitch := as_pitch(source):
        return pitch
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
        return pitch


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
    else:
        pitch, inputs = _load_pitch(source), [path] if path else []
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
        content = None if is_recording(path) else read_labels(path)
        has_labels = bool(content and (content.phones or content.words or content.syllables))
        is_pitch_file = content is not None and not has_labels
        labels_path = path if has_labels else sidecar(path, LABEL_EXTENSIONS)
        if is_pitch_file and labels_path is None:
            note(
                "donor-without-labels",
                f"{path} has no labels beside it, so it was taken time for time",
            )
            contour = transplant(utterance, _load_pitch(path), recording).contour
            return Donor(path, contour, None, (path,))
        if labels_path is None or speech is None:
            raise ProsodyError(
                "can be matched only if both readings have a label file of their name; add it"
            )
        labels = content if content and has_labels else read_labels(labels_path)
        audio = path if content is None else sidecar(path, AUDIO_EXTENSIONS)
        other = None
        if audio:
            other = open_recording(labels, audio, for_other_recording(options, sound_in(audio)))
        pitch = other.pitch if other and not is_pitch_file else stored_pitch(content or labels)
        match = match_readings(speech, speech_of(labels, other))
    files = tuple(str(file) for file in (path, file_of(labels), audio) if file)
    if pitch is None:
        return Donor(path, None, match, files)
    times = frame_times(utterance.start, utterance.end)
    f0 = pitch.continuous().at(match.their_times(times))
    return Donor(path, contour_through(times, f0), match, files)
