"""Prosody transplantation: pitch or durations from a file, or from another reading."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..adapters.objects import as_pitch
from ..audio.analyzed_recording import AnalyzedRecording
from ..core.contour import Contour, Spans, Track, check_f0, frame_times, through, within
from ..core.diagnostics import note, report
from ..core.errors import ProsodyError, WrongKind, in_file, wrong_kind
from ..core.files import is_folder, is_path, path_of
from ..core.utterance import Utterance
from ..edits.matching import Match, matched_times
from ..structure.speech import Speech
from .context import RenderContext, check_timing, speech_of, voicing_of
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
from .inputs.sidecars import AUDIO_EXTENSIONS, LABEL_EXTENSIONS, PITCH_EXTENSIONS, sidecar
from .model_tiers import analyses_in
from .options import AudioOptions, ModelOptions, PitchSource
from .result import Result

_AS_IT_COMES = AudioOptions()


def held_pitch(utterance: Utterance) -> Contour | Track | None:
    """The pitch of a file: that which its analysed tiers spell out, or else its own."""
    if names := analyses_in(utterance):
        return run_model(utterance, ModelOptions(names[0]), None).contour
    return utterance.pitch


def load_pitch(source: Any) -> Contour | Track:
    """The pitch of a PitchTier, a track, or any other PitchSource that is no recording."""
    if isinstance(source, Result):
        return source.contour
    if pitch := as_pitch(source):
        return pitch
    with in_file(source if is_path(source) else ""):
        try:
            held = read_labels(source)
        except WrongKind:
            kinds = "a Contour, a Track, (times, f0), a pitch file or a recording"
            raise wrong_kind("pitch", source, kinds) from None
        pitch = held_pitch(held)
        if pitch is None:
            raise ProsodyError("holds no pitch; give a PitchTier, a track or a recording")
        pitch.continuous()  # a track with no voiced frame is refused here, under its own name
        return pitch


def on_given_pitch(
    utterance: Utterance,
    source: PitchSource,
    recording: AnalyzedRecording | None,
    options: AudioOptions = _AS_IT_COMES,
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
    if recording and path in recording.inputs[:1]:
        pitch, inputs = recording.pitch, recording.inputs
    elif is_recording(source):
        donor = _donor(utterance, source, options, beside_own=recording is not None)
        pitch, inputs = donor.pitch, donor.inputs
    else:
        pitch, inputs = load_pitch(source), [path] if path else []
    return replace(transplant(utterance, pitch, recording), inputs=tuple(inputs))


def _donor(
    utterance: Utterance, source: Any, options: AudioOptions, *, beside_own: bool
) -> AnalyzedRecording:
    """A recording that gives its pitch. The labels guide the tracker if they fit it."""
    sound = sound_in(source)
    if beside_own:
        options = for_other_recording(options, sound)
    donor = recording_of(sound, None if misfit(utterance, sound) else utterance, options)
    report(donor.diagnostics)
    return donor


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


class Donor(NamedTuple):
    """Its contour in our times, if it has one; its `match`, if it has labels; and its files."""

    path: str
    contour: Contour | None
    match: Match | None
    files: tuple[str, ...]

    def pitch(self) -> Contour:
        if self.contour is None:
            with in_file(self.path):
                raise ProsodyError("holds no pitch and has no recording of the same name; add one")
        return self.contour


def open_donor(
    path: str,
    utterance: Utterance,
    speech: Speech | None,
    recording: AnalyzedRecording | None,
    options: AudioOptions,
) -> Donor:
    """A recording, a pitch file or a label file; its partner of the same stem gives what it lacks.

    A pitch file with no labels beside it is taken time for time.
    """
    with in_file(path):
        given = None if is_recording(path) else read_labels(path)
        labelled = given is not None and bool(given.phones or given.words or given.syllables)
        labels = path if labelled else sidecar(path, LABEL_EXTENSIONS)
        if labels is None and given is not None:
            note(
                "donor-without-labels",
                f"{path} has no labels beside it, so it was taken time for time",
            )
            contour = transplant(utterance, load_pitch(path), recording).contour
            return Donor(path, contour, None, (path,))
        if labels is None or speech is None:
            raise ProsodyError(
                "can be matched only if both readings have a label file of their name; add it"
            )
        other = given if labelled and given else read_labels(labels)
        audio = path if given is None else sidecar(path, AUDIO_EXTENSIONS)
        other_take = None
        if audio:
            other_take = open_recording(other, audio, for_other_recording(options, sound_in(audio)))
        from_recording = other_take and (labelled or given is None)
        pitch = other_take.pitch if other_take and from_recording else held_pitch(given or other)
        match = matched_times(speech, speech_of(other, other_take))
    times = frame_times(utterance.start, utterance.end)
    matched = None if pitch is None else through(times, pitch.continuous().at(match.theirs(times)))
    files = tuple(str(file) for file in (path, file_of(other), audio) if file)
    return Donor(path, matched, match, files)


def in_own_register(borrowed: Contour, own: Contour, heard: Spans) -> Contour:
    """A borrowed contour on the median of the speaker's own, with its intervals as they were."""
    times = borrowed.times[within(borrowed.times, heard)]
    if not len(times):
        return borrowed
    ratio = np.median(own.at(times)) / np.median(borrowed.at(times))
    return Contour(borrowed.times, borrowed.f0 * ratio)
