"""A recording together with everything measured from it. Each thing is measured once, on demand."""

import json
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..core.contour import FRAME_S, Array, PitchRange, Spans, Track, frame_times, runs, within
from ..core.diagnostics import Diagnostic, format_spans, note
from ..core.errors import ProsodyError, in_file
from ..core.files import cache_folder, make_folder, path_of, write_text
from ..core.recording import Recording
from ..core.timing import Timing
from ..structure.syllables import Acoustics
from .channels import choose_channel
from .files import Sound, read_sound
from .pitch import measure
from .pitch.hum import Cleaned, remove_hum
from .pitch.nuclei import find_nuclei
from .pitch.postprocess import smooth
from .pitch.recovery import modal_voice
from .pitch.revoicing import UnpitchedVoice, find_unpitched_voice
from .pitch.tracker import Limits
from .voicing_mask import BOUNDARY_ERROR_S, VoicingMask

if TYPE_CHECKING:
    from .resynthesis.engine import Resynthesis

_CACHE_VERSION = 5  # raise it whenever the tracker, its checks or the smoothing changes


class TrackerOptions(NamedTuple):
    """What the user has set: limits in Hz, a channel from 1, or the whole corrected F0.

    `plain` is for the stored designs that have `Compatibility.plain_tracking`.
    """

    floor: float | None = None
    ceiling: float | None = None
    channel: int | None = None
    f0: Track | None = None
    plain: bool = False


_AUTOMATIC = TrackerOptions()


class AnalyzedRecording:
    """One speaker in one recording. The `voicing_mask` is what the labels tell of that speaker.

    Its F0 comes in three forms: the raw `track`, the smoothed `pitch` that analyses fit, and the
    `detailed_pitch` that edits start from.
    """

    def __init__(
        self,
        sound: Sound,
        voicing_mask: VoicingMask | None = None,
        options: TrackerOptions = _AUTOMATIC,
    ) -> None:
        self._sound = sound
        self._resyntheses: dict[object, Resynthesis] = {}
        self.voicing_mask = voicing_mask
        self.options = options
        self.name = sound.name
        self.rate = sound.rate
        self.path = path_of(sound.name)
        self.inputs = [self.path] if self.path else []  # the files behind it
        with in_file(self.name):
            self.choice = choose_channel(sound, options.channel, voicing_mask)
        self.duration = self.waveform.duration

    @cached_property
    def waveform(self) -> Recording:
        """The chosen channel, or the mix. It is read again if it was released."""
        count, channel = self._sound.channels, self.choice.channel
        weights = np.full(count, 1 / count) if channel is None else np.eye(count)[channel]
        return read_sound(self._sound, weights[:, None])

    @cached_property
    def _without_hum(self) -> Cleaned:
        if self.options.plain:
            return Cleaned(self.waveform)
        return remove_hum(self.waveform, self.options.floor)

    @property
    def has_hum(self) -> bool:
        return self._without_hum.mains_hz is not None

    @property
    def cleaned(self) -> Recording:
        """The `waveform` without mains hum and rumble. The voice is measured in this."""
        return self._without_hum.sound

    @cached_property
    def limits(self) -> Limits:
        """The floor and ceiling of the tracker."""
        floor, ceiling = self.options.floor, self.options.ceiling
        recordings = [(self.cleaned, self.voicing_mask)]
        return measure.find_limits(recordings, floor, ceiling, plain=self.options.plain)

    @property
    def _outer_limits(self) -> Limits | None:
        if self.options.plain:
            return None
        return measure.find_outer_limits(self.limits, self.options.floor, self.options.ceiling)

    @cached_property
    def pitch_analysis(self) -> measure.PitchAnalysis:
        if self.options.f0:
            return measure.adopt_corrected_f0(self.cleaned, self.options.f0, self.voicing_mask)
        return measure.measure_pitch(
            self.cleaned, self.limits, self.voicing_mask, self._outer_limits
        )

    @cached_property
    def diagnostics(self) -> list[Diagnostic]:
        """Where the F0 is not to be trusted."""
        analysis, options = self.pitch_analysis, self.options
        found = measure.check_voicing(*self._lack_of_pitch)
        if options.f0:
            return found + measure.check_creak(analysis, None)
        if not (options.floor and options.ceiling):
            found += measure.check_range(self._modal_track)
        if options.ceiling:
            found += measure.check_ceiling(self.cleaned, self.track, options.ceiling)
        if not found:
            found += measure.check_cut_off(analysis, self._outer_limits or self.limits)
        if not found:  # each of those explains a leap
            found += measure.check_leaps(self._modal_track, analysis.strength)
        found += self._without_hum.diagnostics
        return found + measure.check_creak(analysis, self.limits)

    @cached_property
    def _lack_of_pitch(self) -> tuple[str, Spans]:
        analysis, mask = self.pitch_analysis, self.voicing_mask
        lack = measure.lack_of_pitch(analysis, mask)
        if lack[0] and not self.options.plain:  # only then is it worth the search for creak
            return measure.lack_of_pitch(analysis, mask, self.unpitched_voice.spans)
        return lack

    @property
    def track(self) -> Track:
        """The speaker's F0 as tracked."""
        return self.pitch_analysis.track

    @cached_property
    def pitch(self) -> Track:
        """The F0 for measurement: the user's, or else that of the modal voice, smoothed.

        It is refused if none is voiced.
        """
        self._require_voice()
        return self.track if self.options.f0 else smooth(self._modal_track)

    def _require_voice(self) -> None:
        if not self.track.f0.any():
            cause = "it is creaky" if self.pitch_analysis.creak else self._lack_of_pitch[0]
            with in_file(self.name):
                raise ProsodyError(
                    f"no voiced speech was found in the recording: {cause}; check the file, or "
                    "give --channel, or --pitch-floor and --pitch-ceiling"
                )

    @cached_property
    def _modal_track(self) -> Track:
        """The F0 without regular creak and weak voice, which an edit moves but no model fits."""
        if self.options.plain:
            return self.track
        floor = None if self.options.floor else self.limits[0]
        f0 = modal_voice(self.track.f0, self.pitch_analysis.strength, floor)
        return Track(self.track.times, f0)

    @cached_property
    def detailed_pitch(self) -> Track:
        """The F0 for editing: unsmoothed, and level over the weak edges of each voiced stretch.

        What is measured in those edges is unsure, and a resynthesis would make it plainly heard.
        """
        self._require_voice()
        f0, reliable = self.track.f0.copy(), np.flatnonzero(self.track.f0)
        for start, end in runs(self.pitch_analysis.periodic > 0):
            inside = reliable[np.searchsorted(reliable, start) : np.searchsorted(reliable, end)]
            if len(inside):
                f0[start:end] = np.interp(np.arange(start, end), inside, f0[inside])
        return Track(self.track.times, f0)

    @cached_property
    def unpitched(self) -> Spans:
        """Where there is creak, or an audible sonorant with no pitch that could be changed."""
        times, analysis, mask = self.track.times, self.pitch_analysis, self.voicing_mask
        flags = within(times, analysis.creak)
        if mask and mask.unit == "voiced phones":
            flags |= analysis.audible & (analysis.periodic == 0) & within(times, mask.sonorants)
        return [(float(times[first]), float(times[last - 1])) for first, last in runs(flags)]

    @cached_property
    def unpitched_voice(self) -> UnpitchedVoice:
        """The creaky or untracked sonorants that can be given a pitch."""
        return find_unpitched_voice(
            self.cleaned, self.pitch_analysis, self.voicing_mask, is_corrected=bool(self.options.f0)
        )

    @cached_property
    def range(self) -> PitchRange | None:
        """The speaker's range; None if there is too little pitch to tell."""
        if self._lack_of_pitch[0] and (self.pitch_analysis.creak or self.track.f0.any()):
            return None
        return PitchRange.of(self.pitch.f0[self.pitch.f0 > 0])

    @cached_property
    def acoustics(self) -> Acoustics:
        """The syllable nuclei and the voiced stretches, which stand in for missing phones."""
        return Acoustics(find_nuclei(self.waveform, self.track), self.track.voiced_spans())

    def resynthesis(
        self, engine: str, *, by_labels: bool, zones: Spans | None = None, revoiced: Spans = ()
    ) -> "Resynthesis":
        """The recording analysed for "world" or "psola".

        The labels, and the `zones` of some edits, may limit what is resynthesised. The `revoiced`
        spans are parts of `unpitched_voice`.
        """
        from .resynthesis.engine import Resynthesis, load_engine
        from .resynthesis.modal_voice import ModalVowel, Revoicing

        key = engine, by_labels, None if zones is None else tuple(zones), tuple(revoiced)
        if key not in self._resyntheses:
            f0 = np.where(self._frames_to_resynthesize(by_labels), self.pitch_analysis.periodic, 0)
            revoicing = None
            if revoiced:
                voice, creaky = self.unpitched_voice, within(self.track.times, revoiced)
                f0[creaky] = voice.with_guess(self.track, revoiced).f0[creaky]
                revoicing = Revoicing(creaky, ModalVowel.of(self.cleaned, voice.modal.f0))
            self._resyntheses[key] = Resynthesis(
                self.waveform, f0, load_engine(engine), zones, revoicing
            )
        return self._resyntheses[key]

    def check_unlabelled_voice(self, *, by_labels: bool) -> list[Diagnostic]:
        """A note on voice that a resynthesis will leave as it is."""
        left_out = (self.pitch_analysis.periodic > 0) & ~self._frames_to_resynthesize(by_labels)
        spans = [
            (first * FRAME_S, last * FRAME_S)
            for first, last in runs(left_out)
            if (last - first) * FRAME_S >= BOUNDARY_ERROR_S
        ]
        if not spans:
            return []
        text = (
            f"the voice at {format_spans(spans)} lies outside the voiced labels, so it keeps "
            "its own pitch; --voicing recording gives it the new one"
        )
        return [Diagnostic("voice-outside-labels", "note", text, spans)]

    def _frames_to_resynthesize(self, by_labels: bool) -> Array:
        periodic = self.pitch_analysis.periodic > 0
        if by_labels and self.voicing_mask:
            return self.voicing_mask.select_frames(periodic)
        return periodic

    def with_other_channels(self, new: Recording, timing: Timing | None) -> Recording:
        """New sound for the chosen channel, among the others as they were."""
        if not self.choice.keeps_others:
            return new
        samples = read_sound(self._sound, np.eye(self._sound.channels)).samples
        if timing:
            from .resynthesis.time_stretch import insert_pauses, time_stretch

            note(
                "other-channels-spliced",
                "the other channels were cut and repeated in places, to follow the new timing",
            )
            stretching, pauses = timing.split_pauses()
            samples = time_stretch(samples, self.rate, stretching, ())
            samples = insert_pauses(samples, self.rate, pauses, samples.mean(0))
        samples[:, self.choice.channel] = new.samples
        return replace(new, samples=samples)

    def release(self) -> None:
        """Free the samples and their analyses, which are large, and keep the measurements."""
        self._resyntheses.clear()
        self.__dict__.pop("waveform", None)
        self.__dict__.pop("_without_hum", None)


def cached_pitch(recording: AnalyzedRecording) -> tuple[Track, list[Diagnostic]]:
    """A recording's `pitch` and `diagnostics`, kept on disk so that a corpus is tracked once."""
    import hashlib

    if recording.options.f0:
        return recording.pitch, recording.diagnostics
    settings = f"{_CACHE_VERSION} {recording.limits} {recording.rate} {recording.voicing_mask}"
    key = hashlib.sha256(settings.encode())
    key.update(recording.waveform.samples.data)
    path = cache_folder() / "f0" / f"{key.hexdigest()}.json"
    with suppress(OSError, ValueError, TypeError, ProsodyError):
        f0, stored = json.loads(path.read_bytes())
        track = Track(frame_times(0, recording.duration), f0)
        return track, [Diagnostic(*fields) for fields in stored]
    track, diagnostics = recording.pitch, recording.diagnostics
    with suppress(ProsodyError):  # a cache that cannot be written only costs time
        make_folder(path.parent)
        write_text(path, json.dumps([track.f0.tolist(), diagnostics]))
    return track, diagnostics
