"""Turns planned stimuli into files at one rate, level and length, and has each measured."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..adapters.common import pitch_in
from ..audio.files import load_recording, save_wav
from ..audio.level import fade_edges, fix_length, normalize_rms, resample
from ..audio.pitch.tracker import Limits
from ..batch.record import Progress, Receipt
from ..batch.workers import Workers
from ..core.backups import keeping_corrections
from ..core.diagnostics import Diagnostic, collect_diagnostics, note, report
from ..core.files import replacing, utf8, writing_to
from ..core.recording import Recording
from ..core.timing import Timing
from ..pipeline.options import SoundOptions
from ..pipeline.outputs.sound import make_sound, resynthesis_of, with_gains
from ..pipeline.outputs.sound_check import check_sound
from ..pipeline.outputs.sound_tracking import (
    TrackedSound,
    track_recording,
    track_sound,
    tracking_limits,
    without_hum,
)
from ..pipeline.outputs.write import text_of
from ..pipeline.result import Result, retimed
from .design import Design
from .measurement import Frames, Measurement, checksum, measure
from .stimulus import Plan, Stimulus

# The extension and format of each file that may go with a WAV.
_SIDECAR_FORMATS = {".PitchTier": "pitchtier", ".TextGrid": "textgrid", ".pho": "pho"}
EXTENSIONS = (*_SIDECAR_FORMATS, ".wav")
_MAX_DC_OFFSET = 0.05  # as a share of the RMS, which it then raises by 0.01 dB
_MAX_BATCH_SAMPLES = 50_000_000  # of a long recording's stimuli, that are synthesised together


class Rendered(NamedTuple):
    """What was measured in a finished stimulus, and the receipt for its files."""

    measurement: Measurement
    frames: Frames
    checksum: int
    warnings: list[Diagnostic]
    receipt: Receipt


class _Tracks(NamedTuple):
    """What the stimuli of one recording share: limits, its track, and that of the first of them."""

    limits: Limits
    recorded: TrackedSound | None
    first: TrackedSound | None = None


_Map = Callable[[Callable[[int], Rendered], range], Iterator[Rendered]]


def unpadded_length(stimulus: Stimulus, sound_options: SoundOptions) -> float:
    """Seconds that a stimulus lasts before any padding."""
    result = stimulus.result
    if not (sound_options.needs_recording and result.carrier.recording):
        return result.utterance.end
    duration = result.carrier.recording.duration
    return result.carrier.timing.forward(duration) if result.carrier.timing else duration


@dataclass(frozen=True)
class Renderer:
    """Writes and measures the sounds of a set.

    Attributes:
        rate: The set's sample rate in Hz.
        length: The seconds to which every sound is padded; None if each keeps its own length.
        progress: What an earlier run left of each stimulus. One that is done is only measured.
    """

    design: Design
    sound_options: SoundOptions
    folder: str
    rate: int
    bits: int
    length: float | None
    progress: Mapping[str, Progress]
    _last_textgrid: dict[str, Any] = field(default_factory=dict, compare=False)

    def render(self, plans: Sequence[Plan], workers: Workers) -> Iterator[Rendered]:
        """Write and measure each stimulus, in order.

        The workers share out the recordings, or the stimuli if there is one recording. The first
        stimulus of a recording comes before the others, which reuse its pitch tracking.
        """
        groups = [plan.stimuli for plan in plans]
        if len(groups) > 1:
            for rendered in workers.values(self._render_alone, groups, "stimuli"):
                yield from rendered
        else:
            yield from self._render_group(groups[0], partial(workers.values, title="stimuli"))

    def _render_alone(self, group: Sequence[Stimulus]) -> list[Rendered]:
        return list(self._render_group(group, map))

    def _render_group(self, group: Sequence[Stimulus], map_over: _Map) -> Iterator[Rendered]:
        """The stimuli of one recording, in batches that fit in memory. It is freed afterwards."""
        recording = group[0].result.carrier.recording
        tracks = _Tracks(tracking_limits(stimulus.result.contour for stimulus in group), None)
        if recording and self.sound_options.needs_recording:
            tracks = tracks._replace(recorded=track_recording(recording, tracks.limits))
        samples = recording.duration * recording.rate if recording else 1
        size = max(int(_MAX_BATCH_SAMPLES / samples), 1)
        for start in range(0, len(group), size):
            numbers = range(start, min(start + size, len(group)))
            self._prepare([group[number].result for number in numbers])
            if tracks.first is None:
                rendered, first = self._render_one(group[0], tracks)
                yield rendered
                tracks, numbers = tracks._replace(first=first), numbers[1:]
            yield from map_over(partial(self._render_later, group, tracks), numbers)
        if recording:
            recording.release()

    def _render_later(self, group: Sequence[Stimulus], tracks: _Tracks, number: int) -> Rendered:
        return self._render_one(group[number], tracks)[0]

    def _prepare(self, results: Sequence[Result]) -> None:
        """Analyse the recording once for all of these, and for all workers."""
        if not self.sound_options.needs_recording:
            return
        prosodies = defaultdict(list)
        for result in results:
            resynthesis = resynthesis_of(result.carrier, self.sound_options)
            prosodies[resynthesis].append((result.contour, result.carrier.timing))
        for resynthesis, own in prosodies.items():
            resynthesis.prepare(own)

    def _render_one(self, stimulus: Stimulus, tracks: _Tracks) -> tuple[Rendered, TrackedSound]:
        stem = os.path.join(self.folder, stimulus.name)
        wav = stem + ".wav"
        sidecars = {stem + extension: name for extension, name in self._formats(stimulus).items()}
        pad_samples = round(self.design.pad / 1000 * self.rate)
        offset_s = pad_samples / self.rate
        # A sound that is done is made again, since a resumed set needs its warnings too.
        with collect_diagnostics() as diagnostics:
            sound = self._make_sound(stimulus, pad_samples)
        is_done, corrected = self.progress[stimulus.name]
        if not is_done:
            result = _in_wav_times(stimulus.result, offset_s, sound.duration)
            due = {path: format for path, format in sidecars.items() if path not in corrected}
            self._write(due, result, wav, sound)
        contour, context = stimulus.result.contour, stimulus.result.carrier
        written, options = load_recording(wav), self.sound_options
        cleaned = without_hum(written, context.recording) if tracks.recorded else written
        tracked = track_sound(cleaned, tracks.limits, tracks.first)
        measurement, frames, peak_warnings = measure(
            stimulus, tracked._replace(sound=written), offset_s, options
        )
        warnings = check_sound(tracked, tracks.recorded, contour, context, options, offset_s)
        warnings += peak_warnings
        report(each for each in diagnostics if each.severity == "note")
        warnings += [each for each in diagnostics if each.severity == "warning"]
        receipt = Receipt.of("", [*sidecars, wav])
        return Rendered(measurement, frames, checksum(written), warnings, receipt), tracked

    def _formats(self, stimulus: Stimulus) -> dict[str, str]:
        """The extension and format of each file that goes with the WAV."""
        source, options = stimulus.result.utterance.source, self.sound_options
        if options.voice or options.phone_map or (source and source.format == "pho"):
            return _SIDECAR_FORMATS
        return {extension: name for extension, name in _SIDECAR_FORMATS.items() if name != "pho"}

    def _make_sound(self, stimulus: Stimulus, pad: int) -> Recording:
        """The sound at the set's rate, length and level, with `pad` samples of silence around."""
        result = stimulus.result
        spoken = make_sound(result.utterance, result.carrier, self.sound_options, for_a_set=True)
        samples = spoken.samples.astype(float)
        if abs(samples.mean()) > _MAX_DC_OFFSET * samples.std():
            note(
                "dc-offset-removed",
                "a DC offset was taken out, since it would count as level and click at the ends",
            )
            samples -= samples.mean()
        samples = resample(samples, spoken.rate, self.rate)
        length = round((self.length or unpadded_length(stimulus, self.sound_options)) * self.rate)
        samples = fade_edges(samples[:length], round(self.design.ramp / 1000 * self.rate))
        samples = np.pad(fix_length(samples, length), pad)
        samples = normalize_rms(samples, 10 ** (self.design.level / 20), self.rate)
        if result.carrier.treatment.gains:  # after the level, which would undo them
            samples[pad:] = with_gains(samples[pad:], self.rate, result.carrier)
        return Recording(samples, self.rate, self.bits)

    def _sidecar_bytes(self, result: Result, format: str) -> bytes:
        """The steps of a set mostly share their TextGrid, so the last one is kept."""
        labels = result.utterance
        if format != "textgrid" or pitch_in(labels.tiers):
            return utf8(text_of(result, format, self.sound_options))
        if self._last_textgrid.get("of") != (labels.tiers, labels.end):
            text = utf8(text_of(result, format, self.sound_options))
            self._last_textgrid.update(of=(labels.tiers, labels.end), text=text)
        return bytes(self._last_textgrid["text"])

    def _write(self, sidecars: dict[str, str], result: Result, wav: str, sound: Recording) -> None:
        """Write all the files of a stimulus, or none. `sidecars` has the format of each path."""
        with keeping_corrections(sidecars), replacing([*sidecars, wav]) as parts:
            for (path, format), part in zip(sidecars.items(), parts):
                with writing_to(path):
                    Path(part).write_bytes(self._sidecar_bytes(result, format))
            with writing_to(wav), open(parts[-1], "wb") as file:
                save_wav(sound, file)


def _in_wav_times(result: Result, offset: float, duration: float) -> Result:
    """The result in the times of its WAV, padding included."""
    if offset:
        untimed = replace(result, carrier=result.carrier._replace(timing=None))
        result = retimed(untimed, Timing((0.0,), (offset,)))
    tiers = [replace(tier, span=None) for tier in result.utterance.tiers]
    utterance = replace(result.utterance, tiers=tiers, start=0.0, end=duration)
    # Its TextGrid need not repeat the PitchTier.
    return replace(result, utterance=utterance, from_tiers=True)
