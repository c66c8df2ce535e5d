"""Applies edits to a Result, whether its contour is a model's or the speaker's own.

The edits themselves, and the table of them, are in `prosodyio.edits`.
"""

from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

from ..audio.analyzed_recording import AnalyzedRecording
from ..core.contour import Spans, check_f0, overlap
from ..core.diagnostics import Diagnostic, collect_diagnostics, format_spans, report
from ..core.errors import ProsodyError, in_file
from ..core.tiers import Point, PointTier
from ..core.utterance import Utterance
from ..edits.context import Draw, EditContext
from ..edits.level import Gain, Lowpass, Treatment
from ..edits.parse import Edit, read_edits
from ..edits.pitch import Curve
from ..edits.places import FADE_S, Place, PlaceFinder
from ..edits.timing import Donor, moved_times
from .context import speech_of, voicing_of
from .options import AudioOptions, Settings
from .result import Result, retimed
from .transplant import on_own_pitch, open_donor, stored_pitch, transplant

_ZONE_MARGIN_S = FADE_S + 0.04  # beyond a place, that are resynthesised, crossfade and all
_MIN_UNPITCHED_S = 0.04  # of voice without a pitch, that are worth a warning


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
        self.utterance = utterance
        self.recording = recording
        self._audio_options = audio_options or AudioOptions()
        self._donors: dict[str, Donor] = {}
        self._donor_diagnostics: dict[str, list[Diagnostic]] = {}
        self._last_curve: tuple[Result, Curve] | None = None

    @cached_property
    def places(self) -> PlaceFinder:
        utterance = self.utterance
        if utterance.phones or utterance.words or utterance.syllables:
            speech = speech_of(utterance, self.recording)
            return PlaceFinder(speech, speech.heard, utterance.start, utterance.end)
        voice = voicing_of(utterance, self.recording, utterance.pitch)
        return PlaceFinder(None, voice, utterance.start, utterance.end)

    def own(self) -> Result:
        """The utterance on the F0 of its recording, with all its detail; else on the file's."""
        if self.recording:
            return on_own_pitch(self.utterance, self.recording.detailed_pitch, self.recording)
        pitch = stored_pitch(self.utterance)
        if pitch is None:
            with in_file(self.utterance.name):
                raise ProsodyError(
                    "has no pitch of its own to edit; give the recording with --audio, or name a "
                    "--model in `generate` or `stimuli`"
                )
        return transplant(self.utterance, pitch.continuous(), None)

    def donor(self, path: str) -> Donor:
        """Another reading. Its diagnostics are reported each time, as each stimulus shares them."""
        if path not in self._donors:
            speech = self.places.speech
            with collect_diagnostics() as self._donor_diagnostics[path]:
                self._donors[path] = open_donor(
                    path, self.utterance, speech, self.recording, self._audio_options
                )
        diagnostics = self._donor_diagnostics[path]
        report(each if path in each.text else each.about(path) for each in diagnostics)
        return self._donors[path]

    def edit(
        self, result: Result, settings: Settings | None, seed: int, *, is_own: bool = False
    ) -> Edited:
        """The result after the edits: those of F0 in the order given, then those of duration.

        If it `is_own`, the recording's F0, only the zones around the edits are to be resynthesised.
        """
        if not settings:
            return Edited(result, {})
        with in_file(self.utterance.name):
            edits = read_edits(settings)
            context = EditContext(
                edits=edits,
                find_place=cache(self.places.find),
                contour=result.contour,
                timing=result.carrier.timing,
                donor=self.donor,
                seed=f"{seed}/{Path(self.utterance.name).stem}",
                draws={},
            )
            for edit in edits:
                context.find_place(edit.place)  # a wrong one is refused before any work
            report(_check_edits(edits))
            treatment = _edit_level(context)
            if is_own and self.recording:
                treatment = treatment._replace(zones=_zones(context))
            result = _edit_duration(self._edit_pitch(result, context), context)
        donors = [self._donors[edit.value] for edit in edits if edit.value in self._donors]
        inputs = (*result.inputs, *(file for donor in donors for file in donor.files))
        result = replace(
            result, carrier=result.carrier._replace(treatment=treatment), inputs=inputs
        )
        drawn = {key: draw.values for key, draw in context.draws.items()}
        return Edited(_with_draw_tiers(result, context.draws), drawn)

    def _edit_pitch(self, result: Result, context: EditContext) -> Result:
        edits = context.edits_of("pitch")
        if not edits:
            return result
        curve = self._curve_of(result)
        for edit in edits:
            place = context.place(edit.place)
            place.require_voice()
            report(_check_unpitched(context.find_place(edit.place), self.recording))
            curve = edit.kind.load()(curve, place, edit, context)
        contour = curve.contour()
        check_f0(contour.times, contour.f0)
        return replace(result, contour=contour)

    def _curve_of(self, result: Result) -> Curve:
        """The last is kept, since the steps of a continuum all start from one result."""
        if self._last_curve is None or self._last_curve[0] is not result:
            utterance = result.utterance
            self._last_curve = result, Curve.of(result.contour, utterance.start, utterance.end)
        return self._last_curve[1]


def _edit_duration(result: Result, context: EditContext) -> Result:
    """An edit that inserts pauses comes first, since `Timing.then` cannot add any."""
    for edit in sorted(context.edits_of("duration"), key=lambda edit: not edit.kind.inserts_pauses):
        context = context._replace(timing=result.carrier.timing)
        if timing := edit.kind.load()(context.place(edit.place), edit, context):
            result = retimed(result, timing)
    return result


def _edit_level(context: EditContext) -> Treatment:
    """These edits keep to the recording's times, and are moved when the sound is made."""
    edits = context.edits_of("level")
    changes = [edit.kind.load()(context.find_place(edit.place), edit, context) for edit in edits]
    return Treatment(
        gains=tuple(change for change in changes if isinstance(change, Gain)),
        lowpasses=tuple(change for change in changes if isinstance(change, Lowpass)),
        follows_loudness=context.setting("loudness") == "recording",
    )


def _zones(context: EditContext) -> Spans | None:
    """The stretches that the edits need resynthesised; None for the whole recording."""
    edits = context.edits_of("pitch") + context.edits_of("duration")
    if not all(edit.place for edit in edits):
        return None
    places = [context.find_place(edit.place) for edit in edits]
    return merge_spans([(p.start - _ZONE_MARGIN_S, p.end + _ZONE_MARGIN_S) for p in places])


def _with_draw_tiers(result: Result, draws: dict[str, Draw]) -> Result:
    """Each random edit's values, at their times, as a tier of its name."""
    tiers = []
    for key, (times, values) in draws.items():
        moved = moved_times(times, result.carrier.timing)
        tiers.append(PointTier(key, [Point(t, f"{value:g}") for t, value in zip(moved, values)]))
    return replace(result, utterance=result.utterance.with_tiers(tiers)) if tiers else result


def _check_edits(edits: list[Edit]) -> list[Diagnostic]:
    """Doubtful units, and settings without the edit that they are for."""
    found, names = [], {edit.name for edit in edits}
    for edit in edits:
        found += edit.check_unit()
        if edit.kind.needs and names.isdisjoint(edit.kind.needs):
            text = f"{edit.name} has no effect without {' or '.join(edit.kind.needs)}"
            found.append(Diagnostic("edit-no-effect", "note", text))
    return found


def _check_unpitched(place: Place, recording: AnalyzedRecording | None) -> list[Diagnostic]:
    """A warning for creaky or rough voice in a named place, which no edit of F0 can change."""
    if recording is None or not place.name:
        return []
    inside = overlap(recording.unpitched, [(place.start, place.end)])
    spans = [(start, end) for start, end in inside if end - start >= _MIN_UNPITCHED_S]
    if not spans:
        return []
    text = (
        f"{place.title} is creaky or rough at {format_spans(spans)}, and keeps its own pitch there"
    )
    return [Diagnostic("creak-keeps-pitch", "warning", text, spans)]


def merge_spans(spans: Spans) -> Spans:
    """Spans in order, with those that overlap made one."""
    merged: list[tuple[float, float]] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return tuple(merged)
