"""Applies edits to a Result, whether its contour is a model's or the speaker's own."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..audio.analyzed_recording import AnalyzedRecording
from ..core.contour import Contour, Spans, check_f0, overlap
from ..core.diagnostics import Diagnostic, collect_diagnostics, format_spans, note, report, warn
from ..core.errors import ProsodyError, UsageError, in_file, quoted
from ..core.scales import semitones
from ..core.tiers import Point, PointTier
from ..core.timing import Timing
from ..core.utterance import Utterance
from ..edits import pitch, random
from ..edits.level import RAMP_S, Gain, Lowpass, Treatment
from ..edits.matching import borrowed_timing
from ..edits.parse import OF_PITCH, OF_SOUND, OF_TIMING, Edit, read_edits
from ..edits.pitch import Curve
from ..edits.places import FADE_S, Place, Scene
from ..edits.timing import moved_contour, moved_times
from .context import speech_of, voicing_of
from .options import AudioOptions, Settings
from .result import Result, retimed
from .transplant import Donor, held_pitch, in_own_register, on_own_pitch, open_donor, transplant

_ZONE = FADE_S + 0.04  # seconds beyond a place that are resynthesised, seam and all
_ROUGH = 0.04  # seconds of voice without a pitch that are worth a warning
_OF_PITCH = {
    "shift": pitch.shifted,
    "scale": pitch.scaled,
    "height": pitch.with_height,
    "peak_f0": pitch.with_height,
    "peak_time": pitch.with_peak_time,
    "final": pitch.with_final,
    "final_f0": pitch.with_final,
}
_NEEDS = {
    "random_points": ("random_pitch", "random_duration", "random_gain"),
    "register": ("pitch_from",),
}


class Edited(NamedTuple):
    """A result after its edits, and under each random edit's key the values that it drew."""

    result: Result
    drawn: dict[str, list[float]]


class Editor:
    """Edits the results of one utterance. Its structure and any donors are found once."""

    def __init__(
        self,
        utterance: Utterance,
        recording: AnalyzedRecording | None,
        audio_options: AudioOptions | None = None,
    ) -> None:
        self.utterance, self.recording, self.audio_options = (
            utterance,
            recording,
            audio_options or AudioOptions(),
        )
        self._donors: dict[str, Donor] = {}
        self._notes: dict[str, list[Diagnostic]] = {}
        self._last_curve: tuple[Result, Curve] | None = None

    @cached_property
    def scene(self) -> Scene:
        utterance = self.utterance
        if utterance.phones or utterance.words or utterance.syllables:
            speech = speech_of(utterance, self.recording)
            return Scene(speech, speech.heard, utterance.start, utterance.end)
        heard = voicing_of(utterance, self.recording, utterance.pitch)
        return Scene(None, heard, utterance.start, utterance.end)

    def own(self) -> Result:
        """The utterance on the F0 of its recording, with all its detail; else on the file's."""
        if self.recording:
            return on_own_pitch(self.utterance, self.recording.detailed_pitch, self.recording)
        if (found := held_pitch(self.utterance)) is None:
            with in_file(self.utterance.name):
                raise ProsodyError(
                    "has no pitch of its own to edit; give the recording with --audio, or name a "
                    "--model in `generate` or `stimuli`"
                )
        return transplant(self.utterance, found.continuous(), None)

    def curve_of(self, result: Result) -> Curve:
        """The last is kept, since the steps of a continuum all start from one result."""
        if self._last_curve is None or self._last_curve[0] is not result:
            utterance = result.utterance
            self._last_curve = result, Curve.of(result.contour, utterance.start, utterance.end)
        return self._last_curve[1]

    def donor(self, path: str) -> Donor:
        if path not in self._donors:
            speech = self.scene.speech
            with collect_diagnostics() as self._notes[path]:
                donor = open_donor(path, self.utterance, speech, self.recording, self.audio_options)
            self._donors[path] = donor
        # Each time, since they hold for each stimulus alike.
        report(each if path in each.text else each.about(path) for each in self._notes[path])
        return self._donors[path]

    def edit(
        self, result: Result, settings: Settings | None, seed: int, *, is_own: bool = False
    ) -> Edited:
        """The result after the edits: those of F0 in the order given, then those of timing.

        If it `is_own`, the recording's F0, only the zones around the edits are to be resynthesised.
        """
        if not settings:
            return Edited(result, {})
        with in_file(self.utterance.name):
            job = _Job(self, read_edits(settings), seed)
            treatment = job.treatment(local=is_own and self.recording is not None)
            result = job.with_timing(job.with_pitch(result))
        files = [
            file for edit in job.edits if (d := self._donors.get(edit.value)) for file in d.files
        ]
        context = result.carrier._replace(treatment=treatment)
        result = replace(result, carrier=context, inputs=(*result.inputs, *files))
        return Edited(job.with_drawn_tiers(result), {key: v for key, (_, v) in job.drawn.items()})


class _Job:
    """Some edits on one result."""

    def __init__(self, editor: Editor, edits: Sequence[Edit], seed: int) -> None:
        self.editor, self.edits, self.seed = editor, edits, seed
        self.options = {edit.name: edit.value for edit in edits}
        self.places = {edit.place: editor.scene.place(edit.place) for edit in edits}
        self.count = round(float(self.options.get("random_points", random.POINTS)))
        self.drawn: dict[str, tuple[list[float], list[float]]] = {}
        for name, needs in _NEEDS.items():
            if name in self.options and not self.options.keys() & needs:
                note("edit-no-effect", f"{name} has no effect without {' or '.join(needs)}")

    def _draw(self, edit: Edit, times: Sequence[float]) -> list[float]:
        recording = Path(self.editor.utterance.name).stem
        values = random.draw(edit, self.seed, recording, len(times))
        self.drawn[edit.key] = list(times), values
        return values

    def _even_times(self, edit: Edit, count: int) -> list[float]:
        return [float(time) for time in random.even_times(self.places[edit.place], count)]

    def with_pitch(self, result: Result) -> Result:
        edits = [edit for edit in self.edits if edit.name in OF_PITCH]
        timing = result.carrier.timing
        if not edits:
            return result
        curve = before = self.editor.curve_of(result)
        for edit in edits:
            place = self.places[edit.place].moved(timing)
            place.voiced()  # refuses a place that has no voice
            self._say_creak(edit)
            if edit.name == "targets":
                median = before.median(self.editor.scene.place("").moved(timing))
                curve = pitch.with_targets(curve, place, edit, median)
            elif edit.name == "pitch_from":
                borrowed = semitones(self._borrowed(edit, result).at(curve.times))
                curve = curve.blended(borrowed, place.start, place.end)
            elif edit.name == "random_pitch":
                values = self._draw(edit, self._even_times(edit, self.count))
                added = np.interp(curve.times, random.even_times(place, self.count), values)
                curve = curve.blended(curve.pitch + added, place.start, place.end)
            else:
                curve = _OF_PITCH[edit.name](curve, place, edit)
        contour = curve.contour()
        check_f0(contour.times, contour.f0)
        return replace(result, contour=contour)

    def _say_creak(self, edit: Edit) -> None:
        place, recording = self.places[edit.place], self.editor.recording
        inside = (
            overlap(recording.unpitched, [(place.start, place.end)])
            if recording and place.name
            else ()
        )
        if rough := [(start, end) for start, end in inside if end - start >= _ROUGH]:
            warn(
                "creak-keeps-pitch",
                f"{place.title} is creaky or rough at {format_spans(rough)}, and keeps its own "
                "pitch there",
            )

    def _borrowed(self, edit: Edit, result: Result) -> Contour:
        contour, timing = self.editor.donor(edit.value).pitch(), result.carrier.timing
        contour = moved_contour(contour, timing) if timing else contour
        if self.options.get("register") == "own":
            heard = self.editor.scene.place("").moved(timing).voice
            return in_own_register(contour, result.contour, heard)
        return contour

    def with_timing(self, result: Result) -> Result:
        """Another reading's durations come first, since they may put in pauses."""
        edits = [edit for edit in self.edits if edit.name in OF_TIMING]
        for edit in sorted(edits, key=lambda edit: edit.name != "duration_from"):
            if timing := self._timing(edit, result.carrier.timing):
                result = retimed(result, timing)
        return result

    def _timing(self, edit: Edit, earlier: Timing | None) -> Timing | None:
        place = self.places[edit.place].moved(earlier)
        if edit.name == "duration":
            return Timing.of(
                [(place.start, place.end, edit.amount.number * (place.end - place.start))]
            )
        if edit.name == "random_duration":
            own = self._even_times(edit, self.count + 1)
            values = self._draw(edit, [(a + b) / 2 for a, b in pairwise(own)])
            edges = random.even_times(place, self.count + 1).tolist()
            parts = zip(pairwise(edges), values)
            return Timing.of((a, b, (b - a) * math.exp(value)) for (a, b), value in parts)
        match = self.editor.donor(edit.value).match
        if match is None:
            raise ProsodyError(f"{quoted(edit.value)} has no labels, so no durations; add them")
        if earlier:
            raise UsageError("duration_from needs fixed timing; give it once, without pauses=draw")
        return borrowed_timing(match, place.start, place.end)

    def treatment(self, *, local: bool) -> Treatment:
        gains, lowpasses = [], []
        for edit in (edit for edit in self.edits if edit.name in OF_SOUND):
            start, end = _extent(self.places[edit.place])
            if edit.name == "lowpass":
                lowpasses.append(Lowpass(start, end, edit.amount.number))
                continue
            times, values = [start, end], [edit.amount.number] * 2
            if edit.name == "random_gain":
                inner = self._even_times(edit, self.count)
                drawn = self._draw(edit, inner)
                times, values = [start, *inner, end], [drawn[0], *drawn, drawn[-1]]
            gains.append(Gain((start - RAMP_S, *times, end + RAMP_S), (0.0, *values, 0.0)))
        follows = self.options.get("loudness") == "recording"
        return Treatment(self._zones() if local else None, tuple(gains), tuple(lowpasses), follows)

    def _zones(self) -> Spans | None:
        voiced = [e for e in self.edits if e.name in OF_PITCH or e.name in OF_TIMING]
        places = [self.places[edit.place] for edit in voiced]
        if not all(place.name for place in places):
            return None
        return joined([(place.start - _ZONE, place.end + _ZONE) for place in places])

    def with_drawn_tiers(self, result: Result) -> Result:
        """Each random edit's values, at their times, as a tier of its name."""
        timing, tiers = result.carrier.timing, []
        for key, (times, values) in self.drawn.items():
            moved = moved_times(times, timing)
            tiers.append(PointTier(key, [Point(t, f"{v:g}") for t, v in zip(moved, values)]))
        return replace(result, utterance=result.utterance.with_tiers(tiers)) if tiers else result


def _extent(place: Place) -> tuple[float, float]:
    """The whole utterance takes in all of a recording that outlasts its labels."""
    return (place.start, place.end) if place.name else (-1.0, place.end + 1e6)


def joined(spans: Spans) -> Spans:
    """Spans in order, with those that overlap made one."""
    result: list[tuple[float, float]] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            start, end = result[-1][0], max(end, result.pop()[1])
        result.append((start, end))
    return tuple(result)
