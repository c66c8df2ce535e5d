"""A recording together with everything measured from it, each thing once."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.contour import PitchRange, Spans, Track, runs, within
from ..core.diagnostics import Diagnostic, format_spans, note
from ..core.errors import ProsodyError, in_file
from ..core.files import path_of
from ..core.recording import Recording
from ..core.timing import Timing
from ..structure.build import Acoustics
from .channels import choose_channel
from .files import Sound, read_sound
from .pitch.measure import PitchAnalysis, find_limits, from_corrected_f0, measure_pitch, voice_above
from .pitch.nuclei import find_nuclei
from .pitch.postprocess import smooth
from .pitch.quality import check_pitch, lack_of_pitch
from .pitch.tracker import Limits
from .resynthesis.engine import Engine, Resynthesis, frames_to_revoice
from .resynthesis.time_stretch import spliced, with_pauses
from .voicing_mask import VoicingMask


class TrackerOptions(NamedTuple):
    """The user's word on a recording: limits in Hz, a channel from 1, or its whole corrected F0."""

    floor: float | None = None
    ceiling: float | None = None
    channel: int | None = None
    f0: Track | None = None


AUTOMATIC = TrackerOptions()


class AnalyzedRecording:
    """One speaker in one recording. The `voicing_mask` is what the labels tell of that speaker."""

    def __init__(
        self,
        sound: Sound,
        voicing_mask: VoicingMask | None = None,
        options: TrackerOptions = AUTOMATIC,
    ) -> None:
        self._sound, self.voicing_mask, self.options = sound, voicing_mask, options
        self._resyntheses: dict[object, Resynthesis] = {}
        self.name, self.rate = sound.name, sound.rate
        self.path = path_of(sound.name)
        self.inputs = [self.path] if self.path else []  # the files behind it
        with in_file(self.name):
            self.choice = choose_channel(
                sound.blocks(), sound.channels, sound.rate, options.channel, voicing_mask
            )
        self.duration = self.waveform.duration

    @cached_property
    def waveform(self) -> Recording:
        """The chosen channel, or the mix. It is read again if it was released."""
        count, channel = self._sound.channels, self.choice.channel
        weights = np.full(count, 1 / count) if channel is None else np.eye(count)[channel]
        return read_sound(self._sound, weights[:, None])

    @cached_property
    def limits(self) -> Limits:
        """The floor and ceiling of the tracker."""
        floor, ceiling = self.options.floor, self.options.ceiling
        return find_limits([(self.waveform, self.voicing_mask)], floor, ceiling)

    @cached_property
    def pitch_analysis(self) -> PitchAnalysis:
        if self.options.f0:
            return from_corrected_f0(self.waveform, self.options.f0, self.voicing_mask)
        return measure_pitch(self.waveform, self.limits, self.voicing_mask)

    @cached_property
    def diagnostics(self) -> list[Diagnostic]:
        """Where the F0 is not to be trusted."""
        floor, ceiling, _, f0 = self.options
        if f0:
            return check_pitch(self.pitch_analysis, self.voicing_mask, None, limits_given=True)
        above = voice_above(self.waveform, self.track, ceiling) if ceiling else None
        return check_pitch(
            self.pitch_analysis,
            self.voicing_mask,
            self.limits,
            limits_given=bool(floor and ceiling),
            above=above,
        )

    @cached_property
    def _lack_of_pitch(self) -> str:
        return lack_of_pitch(self.pitch_analysis, self.voicing_mask)[0]

    @property
    def track(self) -> Track:
        """The speaker's F0 as tracked."""
        return self.pitch_analysis.track

    @cached_property
    def pitch(self) -> Track:
        """The F0 for measurement: smoothed, unless it is the user's. Some of it is voiced."""
        if not self.track.f0.any():
            cause = "it is creaky" if self.pitch_analysis.creak else self._lack_of_pitch
            with in_file(self.name):
                raise ProsodyError(
                    f"no voiced speech was found in the recording: {cause}; check the file, or "
                    "give --channel, or --pitch-floor and --pitch-ceiling"
                )
        return self.track if self.options.f0 else smooth(self.track)

    @cached_property
    def detailed_pitch(self) -> Track:
        """The F0 for editing: unsmoothed, and level over the weak edges of each voiced stretch.

        What is measured in those edges is unsure, and a resynthesis would make it plainly heard.
        """
        f0, sure = self.track.f0.copy(), np.flatnonzero(self.pitch.f0)
        for start, end in runs(self.pitch_analysis.periodic > 0):
            own = sure[np.searchsorted(sure, start) : np.searchsorted(sure, end)]
            if len(own):
                f0[start:end] = np.interp(np.arange(start, end), own, f0[own])
        return Track(self.track.times, f0)

    @cached_property
    def unpitched(self) -> Spans:
        """Where a sonorant is loud enough to be heard, but has no pitch that could be changed."""
        times, pitch_analysis = self.track.times, self.pitch_analysis
        flags = within(times, pitch_analysis.creak)
        if self.voicing_mask and self.voicing_mask.unit == "voiced phones":
            flags |= (
                pitch_analysis.audible
                & (pitch_analysis.periodic == 0)
                & within(times, self.voicing_mask.sonorants)
            )
        return [(float(times[first]), float(times[last - 1])) for first, last in runs(flags)]

    @cached_property
    def range(self) -> PitchRange | None:
        """The speaker's range; None if there is too little pitch to tell."""
        if self._lack_of_pitch and (self.pitch_analysis.creak or self.track.f0.any()):
            return None
        return PitchRange.of(self.pitch.f0[self.pitch.f0 > 0])

    @cached_property
    def acoustics(self) -> Acoustics:
        return Acoustics(find_nuclei(self.waveform, self.track), self.track.voiced_spans())

    def say_what_keeps_its_pitch(self, *, by_labels: bool) -> None:
        """Tell the user of voice that a resynthesis will leave as it is."""
        _, left = frames_to_revoice(
            self.pitch_analysis.periodic, self.voicing_mask if by_labels else None
        )
        if left:
            note(
                "voice-outside-labels",
                f"the voice at {format_spans(left)} lies outside the voiced labels, so it keeps "
                "its own pitch; --voicing recording gives it the new one",
            )

    def resynthesis(
        self, engine: str, *, by_labels: bool, zones: Spans | None = None
    ) -> Resynthesis:
        """The recording analysed for "world" or "psola".

        The labels, and the `zones` of some edits, may limit what is made anew.
        """
        key = engine, by_labels, None if zones is None else tuple(zones)
        if key not in self._resyntheses:
            periodic = self.pitch_analysis.periodic
            chosen, _ = frames_to_revoice(periodic, self.voicing_mask if by_labels else None)
            f0 = np.where(chosen, periodic, 0.0)
            self._resyntheses[key] = Resynthesis(self.waveform, f0, _engine(engine), zones)
        return self._resyntheses[key]

    def with_other_channels(self, spoken: Recording, timing: Timing | None) -> Recording:
        """New sound for the chosen channel, among the others as they were."""
        if not self.choice.keeps_others:
            return spoken
        samples = read_sound(self._sound, np.eye(self._sound.channels)).samples
        if timing:
            note(
                "other-channels-spliced",
                "the other channels were cut and repeated in places, to follow the new timing",
            )
            stretching, pauses = timing.apart()
            samples = spliced(samples, self.rate, stretching, ())
            samples = with_pauses(samples, self.rate, pauses, samples.mean(0))
        samples[:, self.choice.channel] = spoken.samples
        return replace(spoken, samples=samples)

    def release(self) -> None:
        """Free the samples and their analyses, which are large, and keep the measurements."""
        self._resyntheses.clear()
        self.__dict__.pop("waveform", None)


def _engine(name: str) -> Engine:
    if name == "psola":
        from .resynthesis.psola import Psola

        return Psola
    from .resynthesis.world import World

    return World
