"""Opens an utterance's recording and any corrected F0, and checks them against the labels."""

import io
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ...adapters.detect import starts_as_sound
from ...adapters.objects import as_pitch, as_recording, praat_span
from ...audio.analyzed_recording import AnalyzedRecording, TrackerOptions
from ...audio.channels import speaks_after
from ...audio.files import MAX_SAMPLE, Sound, SoundInFile, SoundInMemory, check_finite
from ...audio.level import peak_amplitude
from ...audio.voicing_mask import voicing_mask_of
from ...core.contour import Track, check_f0, frame_times, mask
from ...core.diagnostics import Diagnostic, collect_diagnostics, note, report, warn
from ...core.errors import ProsodyError, in_file, wrong_kind
from ...core.files import is_folder, is_path, path_of, recording_reads
from ...core.phones.pauses import is_silence
from ...core.recording import Recording
from ...core.tiers import Interval
from ...core.utterance import Utterance
from ..options import AudioOptions, AudioSource, F0Source, Inputs
from .clock import SAME_TIME_S, clock_offset, labels_start, moved_labels, pitch_on_clock
from .labels import file_of, read_labels
from .sidecars import AUDIO_EXTENSIONS, F0_EXTENSIONS, find_recording, sidecar
from .unlabelled import unlabelled_tiers

_MAX_OVERHANG_S = 0.05  # by how much labelled speech may outlast the recording
_MAX_SUBTITLE_OVERHANG_S = 2.0  # a subtitle stays up after its last word
_MAX_UNLABELLED_S = 0.3  # by how much any recording may outlast its labels
_MAX_F0_STEP_S = 0.03  # between frames of a corrected F0; points farther apart are a stylisation
_F0_SLACK_S = 0.1  # by how much a corrected F0 and its recording may differ in length


def on_recording_clock(utterance: Utterance, audio: AudioSource | None) -> Utterance:
    """Labels in the times of their recording: the one that is given, or else any of their name."""
    sound_start = _start_of(audio)
    if not (sound_start or labels_start(utterance)):
        return utterance
    try:
        with collect_diagnostics():
            sound = sound_for(utterance, audio)
    except ProsodyError:  # a run that needs the recording will say what is wrong with it
        return utterance
    fits = True
    with collect_diagnostics(), suppress(ProsodyError):  # a dialogue's speaker may be chosen later
        fits = not _overhangs(utterance, sound)
    offset = clock_offset(utterance, sound, sound_start, fits=fits)
    if not offset:
        return utterance
    note(
        "labels-times-moved",
        f"the labels have preserved times, so their {offset:g} s was taken for the start of the "
        "recording; places and outputs count from there, as a sound file does",
    )
    return moved_labels(utterance, offset)


def _start_of(audio: Any) -> float:
    """The time at which a Praat Sound starts; 0 for any other recording."""
    start, _ = praat_span(audio) or (0.0, 0.0)
    return start if abs(start) > SAME_TIME_S else 0.0


def recording_for(
    utterance: Utterance, inputs: Inputs, *, to_speak: bool, to_hear: bool
) -> AnalyzedRecording | None:
    """The named recording; else the one beside the labels, if the run has a use for it.

    It is needed `to_speak` if it is to be resynthesised, and `to_hear` if it is to be measured.
    An option for reading it is a sign that it is wanted, unless `pitch` may be what that is for.
    """
    if inputs.audio is not None or (to_speak and inputs.in_folder_run):
        return open_recording(utterance, inputs.audio, inputs.audio_options)
    meant = (
        inputs.audio_options.given
        and not is_recording(inputs.pitch)
        and not is_folder(inputs.pitch)
    )
    found = sidecar(file_of(utterance), AUDIO_EXTENSIONS) if to_speak or to_hear or meant else None
    if found is None:
        if meant:
            note(
                "audio-options-unused",
                "there is no recording, so the options for reading one had no effect",
            )
        return None
    if not inputs.in_folder_run:
        note("recording-from-sidecar", f"used the recording {found}")
    return open_recording(utterance, found, inputs.audio_options)


def check_unused_recording(utterance: Utterance) -> list[Diagnostic]:
    """A note on a recording beside the labels, which a WAV would use but this run does not."""
    with recording_reads():  # the outputs do not depend on it
        found = sidecar(file_of(utterance), AUDIO_EXTENSIONS)
    if found is None:
        return []
    text = (
        "the recording beside the labels was not used, so a WAV would get another contour, which "
        "is fitted to its range and voicing; --audio gives that one here too"
    )
    return [Diagnostic("recording-not-used", "note", text)]


def recording_to_plot(utterance: Utterance) -> AnalyzedRecording | None:
    """A recording that lies beside the labels is drawn, but changes nothing in the contour."""
    found = sidecar(file_of(utterance), AUDIO_EXTENSIONS)
    try:
        return open_recording(utterance, found, AudioOptions()) if found else None
    except ProsodyError:
        note(
            "recording-not-drawn", f"{found} does not fit the labels, so the picture leaves it out"
        )
        return None


def open_recording(
    utterance: Utterance, audio: AudioSource | None, options: AudioOptions
) -> AnalyzedRecording:
    """The recording of an utterance, with its diagnostics reported."""
    recording = open_unchecked(utterance, audio, options)
    report(recording.diagnostics)
    return recording


def open_unchecked(
    utterance: Utterance, audio: AudioSource | None, options: AudioOptions
) -> AnalyzedRecording:
    """The recording of an utterance. Its diagnostics are left to the caller."""
    sound = sound_for(utterance, audio)
    check_fit(utterance, sound)
    return recording_of(sound, utterance, options)


def sound_for(utterance: Utterance, audio: AudioSource | None) -> Sound:
    """The recording that is given, or that of the labels' stem in a folder or beside them."""
    if audio is None or is_path(audio):
        audio = find_recording(file_of(utterance), audio)
    return sound_in(audio)


def check_fit(utterance: Utterance, sound: Sound) -> None:
    """Refuse labels that cannot belong to a recording of this length."""
    if problem := misfit(utterance, sound):
        with in_file(utterance.name):
            raise ProsodyError(problem)
    if _stops_early(utterance, sound):
        warn(
            "speech-after-labels",
            f"the labels end at {utterance.end:.2f} s, but the speech goes on; check that "
            "they were made for this recording",
        )


def measured_recording(audio: Any, options: AudioOptions) -> tuple[AnalyzedRecording, Track]:
    """A recording that has no labels, and its F0, which may be unvoiced throughout."""
    recording = recording_of(sound_in(audio), None, options)
    report(recording.diagnostics)
    return recording, recording.pitch if recording.track.f0.any() else recording.track


def recording_of(
    sound: Sound, labels: Utterance | None, options: AudioOptions
) -> AnalyzedRecording:
    """The recording of the speaker whom the labels describe, or of whoever speaks."""
    f0 = options.f0
    if is_folder(f0):
        named = (labels and file_of(labels)) or sound.name or None
        f0 = sidecar(named, F0_EXTENSIONS, f0)
        if f0 is None:
            note(
                "f0-file-missing",
                f"{options.f0} has no F0 file of this name, so the pitch was tracked",
            )
    corrected = None if f0 is None else corrected_f0(f0, sound.frames / sound.rate, labels)
    tracker_options = TrackerOptions(
        options.pitch_floor,
        options.pitch_ceiling,
        options.channel,
        corrected,
        options.plain_tracking,
    )
    with in_file(labels.name if labels else ""):
        voicing_mask = voicing_mask_of(labels) if labels else None
    recording = AnalyzedRecording(sound, voicing_mask, tracker_options)
    is_old_design = options.plain_tracking
    if labels and not is_old_design and (tiers := unlabelled_tiers(labels, recording)):
        whole = voicing_mask_of(labels.with_tiers(tiers))
        recording.voicing_mask = whole and whole._replace(unlabelled=tiers)  # before any tracking
    if path := path_of(f0):
        recording.inputs.append(path)
    return recording


def for_other_recording(options: AudioOptions, sound: Sound) -> AudioOptions:
    """What also holds for a second recording: the limits, and a channel if it has some."""
    return replace(options, channel=options.channel if sound.channels > 1 else None, f0=None)


def sound_in(audio: Any) -> Sound:
    """A recording in any of the forms of an AudioSource."""
    if is_path(audio):
        return SoundInFile(audio)
    if recording := as_recording(audio):
        if start := _start_of(audio):
            note("sound-times-moved", f"the Sound starts at {start:g} s, but results count from 0")
        return SoundInMemory(_own_copy(recording))
    if hasattr(audio, "read") and not hasattr(audio, "class_name"):
        return SoundInFile(audio)
    raise wrong_kind(
        "audio", audio, "a path, an open file, (samples, rate), a Recording or a parselmouth Sound"
    )


def is_recording(source: Any) -> bool:
    """Whether a value is a sound in memory, or a sound file by its name or its first bytes."""
    if isinstance(source, io.BytesIO):
        return starts_as_sound(bytes(source.getbuffer()[:16]))
    path = path_of(source)
    if path is None:
        named = is_path(source) and os.fspath(source).lower().endswith(AUDIO_EXTENSIONS)
        return named or as_recording(source) is not None
    if path.lower().endswith((".utt", ".textgrid", ".pho")):  # spares a folder run a look at each
        return False
    with suppress(OSError), open(path, "rb") as file:
        return starts_as_sound(file.read(16)) or path.lower().endswith(AUDIO_EXTENSIONS)
    return False


def _own_copy(recording: Recording) -> Recording:
    """Checked samples in the precision of a file's, which the caller can no longer change."""
    if not len(recording):
        raise ProsodyError("the recording has no samples; give some")
    check_finite(recording.samples)
    peak = peak_amplitude(recording.samples)
    if peak > MAX_SAMPLE:
        raise ProsodyError(f"the recording's samples reach {peak:g}; scale them to -1 to 1")
    return replace(recording, samples=np.array(recording.samples, dtype=np.float32, order="C"))


def misfit(utterance: Utterance, sound: Sound) -> str:
    """Why the labels cannot belong to a recording; nothing if they can.

    They may end early, as an aligner's do. But labels that end in a pause say that nothing follows.
    """
    with in_file(utterance.name):
        units = _finest_intervals(utterance)
    ends_in_pause = any(not is_silence(unit.label) for unit in units) and is_silence(
        units[-1].label
    )
    if not (_overhangs(utterance, sound) or (ends_in_pause and _stops_early(utterance, sound))):
        return ""
    recording = f"recording {sound.name}".strip()
    return (
        f"the labels run from {utterance.start:.2f} to {utterance.end:.2f} s, but the {recording} "
        f"lasts {sound.frames / sound.rate:.2f} s; give the one that they were made for"
    )


def _overhangs(utterance: Utterance, sound: Sound) -> bool:
    """Whether the labelled speech, or by far the last pause, lies outside the recording."""
    units = _finest_intervals(utterance)
    spoken = [unit for unit in units if not is_silence(unit.label)]
    start, end = (spoken[0].start, spoken[-1].end) if spoken else (0.0, utterance.end)
    duration = sound.frames / sound.rate
    last = units[-1].end if units else utterance.end
    if spoken and not (utterance.phones or utterance.syllables or utterance.words):
        overhangs = spoken[-1].start > duration or end > duration + _MAX_SUBTITLE_OVERHANG_S
        too_long = last > duration + max(_MAX_SUBTITLE_OVERHANG_S, _slack(sound))
    else:
        overhangs = start < -_MAX_OVERHANG_S or end > duration + _MAX_OVERHANG_S
        too_long = last > duration + _slack(sound)
    return overhangs or too_long


def _finest_intervals(utterance: Utterance) -> Sequence[Interval]:
    finest = utterance.phones or utterance.syllables or utterance.words
    return finest or utterance.intervals("utterances")


def _slack(sound: Sound) -> float:
    """The seconds by which labels and recording may differ in length."""
    return max(_MAX_UNLABELLED_S, 0.1 * sound.frames / sound.rate)


def _stops_early(utterance: Utterance, sound: Sound) -> bool:
    """Whether the labels end long before the recording does, while someone still speaks."""
    early = utterance.end < sound.frames / sound.rate - _slack(sound)
    return early and bool(_finest_intervals(utterance)) and speaks_after(sound, utterance.end)


def corrected_f0(source: F0Source, duration: float, labels: Utterance | None = None) -> Track:
    """The F0 of a recording of this duration, from a Praat Pitch or any other track."""
    with in_file(source if is_path(source) else ""):
        pitch, span = as_pitch(source), praat_span(source)
        if pitch is None:
            held = read_labels(source)
            pitch = held.pitch
            if held.source and held.source.format == "pitch":
                span = held.start, held.end
        if pitch is None or len(pitch) < 2 or np.median(np.diff(pitch.times)) > _MAX_F0_STEP_S:
            raise ProsodyError(
                "holds no F0 frame by frame; give --f0 a Praat Pitch or a track of the recording"
            )
        moved = pitch_on_clock(pitch, span, duration, labels)
        end = span and span[1] + moved.times[0] - pitch.times[0]
        voiced = moved.continuous()
        check_f0(voiced.times, voiced.f0)
        if voiced.times[-1] > duration + _F0_SLACK_S or (end and abs(end - duration) > _F0_SLACK_S):
            raise ProsodyError(
                f"its F0 runs to {end or voiced.times[-1]:.2f} s, but the recording lasts "
                f"{duration:.2f} s; give the one that was measured from it"
            )
        # A listing may leave its unvoiced frames out, so a gap in time is unvoiced too.
        step = float(np.median(np.diff(pitch.times)))
        breaks = np.flatnonzero(np.diff(voiced.times) > 1.5 * step)
        starts, ends = voiced.times[np.r_[0, breaks + 1]], voiced.times[np.r_[breaks, -1]]
        times = frame_times(0, duration)
        return mask(voiced, times, list(zip(starts - step / 2, ends + step / 2)))
