"""Applies edits to a Result, whether its contour is a model's or the speaker's own.

The edits themselves, and the table of them, are in `prosodyio.edits`.
"""

from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..audio.analyzed_recording import AnalyzedRecording
from ..core.contour import Spans, Track, check_f0, merge_spans, overlap, without_spans
from ..core.diagnostics import Diagnostic, collect_diagnostics, report
from ..core.errors import ProsodyError, in_file
from ..core.scales import ratio_of
from ..core.tiers import Point, PointTier
from ..core.utterance import Utterance
from ..edits.context import Draw, EditContext
from ..edits.creak import check_kept_creak, spans_to_revoice
from ..edits.curve import Curve
from ..edits.parse import Edit, read_edits
from ..edits.pitch import GLIDE_HOLD_S, check_glide_length
from ..edits.places import PlaceFinder
from ..edits.timing import Donor, moved_spans, moved_times
from ..edits.treatment import Gain, Glide, Lowpass, Treatment
from .context import creak_to_revoice, speech_of, voicing_of, with_revoiced
from .options import AudioOptions, Settings
from .result import Result, reshaped, retimed, with_treatment
from .transplant import on_own_pitch, open_donor, stored_pitch, transplant

_ZONE_MARGIN_S = 0.04  # beyond a change of pitch, that are resynthesised for the crossfade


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
        self._last_revoiced: tuple[Result, Result] | None = None

    @cached_property
    def places(self) -> PlaceFinder:
        utterance = self.utterance
        if utterance.phones or utterance.words or utterance.syllables:
            speech = speech_of(utterance, self.recording)
            return PlaceFinder(speech, speech.heard, utterance.start, utterance.end)
        voice = voicing_of(utterance, self.recording, utterance.pitch)
        return PlaceFinder(None, voice, utterance.start, utterance.end)

    def places_after(self, revoiced: Spans) -> PlaceFinder:
        """The places, once those spans have been given a pitch."""
        places = self.places
        if not revoiced:
            return places
        if places.speech is None:
            return places._replace(voice=merge_spans([*places.voice, *revoiced]))
        speech = with_revoiced(places.speech, revoiced)
        return places._replace(speech=speech, voice=speech.heard)

    def revoice_own(self, own: Result, spans: Spans | None = None) -> Result:
        """A result on the recording's own F0, with a guess at that in creak that is re-voiced.

        With no `spans`, that is all the creak which a stated pitch would re-voice. The last result
        is kept, since the steps of a continuum all start from it.
        """
        spans = creak_to_revoice(self.utterance, self.recording) if spans is None else spans
        if not spans or self.recording is None:
            return own
        last = self._last_revoiced
        if last and last[0] is own and last[1].carrier.treatment.revoiced == spans:
            return last[1]
        pitch = self.recording.detailed_pitch
        pitch = Track(pitch.times, np.where(pitch.f0 > 0, own.contour.at(pitch.times), 0))
        contour = self.recording.unpitched_voice.with_guess(pitch, spans).continuous()
        self._last_revoiced = own, with_treatment(reshaped(own, contour), revoiced=spans)
        return self._last_revoiced[1]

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
            report(_check_edits(edits))
            context = self._context(result, edits, seed)
            revoiced = self._spans_to_revoice(result, context)
            if is_own:
                result = self.revoice_own(result, revoiced)
            places = self.places_after(revoiced)
            context = context._replace(find_place=cache(places.find), contour=result.contour)
            treatment = _edit_level(context)._replace(revoiced=revoiced)
            if is_own and self.recording:
                treatment = treatment._replace(
                    zones=_zones(context, revoiced), stated=_stated_spans(context, revoiced)
                )
            result = self._edit_pitch(result, context, revoiced)
            treatment = treatment._replace(
                glides=_recorded_glides(context), peak_times=_recorded_peak_times(context)
            )
            result = _edit_duration(result, context)
            for glide in treatment.glides:
                voice = overlap(places.voice, [(glide.start, glide.end + GLIDE_HOLD_S)])
                report(check_glide_length(glide.key, moved_spans(voice, result.carrier.timing)))
        donors = [self._donors[edit.value] for edit in edits if edit.value in self._donors]
        inputs = (*result.inputs, *(file for donor in donors for file in donor.files))
        result = replace(
            result, carrier=result.carrier._replace(treatment=treatment), inputs=inputs
        )
        drawn = {key: draw.values for key, draw in context.draws.items()}
        return Edited(_with_draw_tiers(result, context.draws), drawn)

    def _context(self, result: Result, edits: list[Edit], seed: int) -> EditContext:
        """A wrong place is refused here, before any work."""
        utterance = self.utterance
        context = EditContext(
            edits=edits,
            find_place=cache(self.places.find),
            contour=result.contour,
            timing=result.carrier.timing,
            donor=self.donor,
            seed=f"{seed}/{Path(utterance.name).stem}",
            draws={},
            glides={},
            peak_times={},
            has_words=bool(utterance.words),
            has_recording=self.recording is not None,
            is_older=utterance.compatibility.tracked_voice_only,
        )
        for edit in edits:
            context.find_place(edit.place)
        return context

    def _spans_to_revoice(self, result: Result, context: EditContext) -> Spans:
        earlier = result.carrier.treatment.revoiced
        asked = any(edit.name == "creak" or edit.kind.states_pitch for edit in context.edits)
        if self.recording is None or not asked:
            return earlier
        unpitched = self.recording.unpitched_voice.spans
        context = context._replace(find_place=self.places_after(unpitched).find)
        return spans_to_revoice(context, unpitched, earlier)

    def _edit_pitch(self, result: Result, context: EditContext, revoiced: Spans) -> Result:
        edits = context.edits_of("pitch")
        if not edits:
            return result
        curve = self._curve_of(result)
        for edit in edits:
            name = context.place_name(edit)
            place = context.place(name)
            place.require_voice()
            if self.recording:
                kept = without_spans(self.recording.unpitched, revoiced)
                report(check_kept_creak(context.find_place(name), edit, kept))
            before, glides = curve, list(context.glides.values())
            curve = edit.kind.load()(curve, place, edit, context)
            for glide in glides:
                context.glides[glide.key] = _after_edit(glide, before, curve)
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
    for edit in sorted(context.edits_of("duration"), key=lambda edit: edit.kind.order):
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


def _zones(context: EditContext, revoiced: Spans) -> Spans | None:
    """The stretches that the edits need resynthesised; None for the whole recording."""
    zones = [(start - _ZONE_MARGIN_S, end + _ZONE_MARGIN_S) for start, end in revoiced]
    for edit in context.edits_of("pitch") + context.edits_of("duration"):
        if edit.name == "pause":  # it only parts the samples
            continue
        if not (name := context.place_name(edit)):
            return None
        place, margin = context.find_place(name), context.fade_s(edit) + _ZONE_MARGIN_S
        zones.append((place.start - margin, max(place.end + margin, place.voice_end)))
    return merge_spans(zones)


def _stated_spans(context: EditContext, revoiced: Spans) -> Spans:
    edits = [edit for edit in context.edits_of("pitch") if edit.kind.states_pitch]
    places = [context.find_place(context.place_name(edit)) for edit in edits]
    return merge_spans([*revoiced, *((place.start, place.voice_end) for place in places)])


def _after_edit(glide: Glide, before: Curve, after: Curve) -> Glide:
    """A glide whose ends a later edit has moved."""
    start, end = (ratio_of(after.at(time) - before.at(time)) for time in (glide.start, glide.end))
    return glide._replace(start_hz=start * glide.start_hz, end_hz=end * glide.end_hz)


def _recorded_glides(context: EditContext) -> tuple[Glide, ...]:
    """The glides, in the times of the recording."""
    glides = []
    for glide in context.glides.values():
        if context.timing:
            start, end = context.timing.backward(np.array([glide.start, glide.end])).tolist()
            glide = glide._replace(start=start, end=end)
        glides.append(glide)
    return tuple(glides)


def _recorded_peak_times(context: EditContext) -> tuple[tuple[str, float], ...]:
    times = np.array(list(context.peak_times.values()))
    recorded = context.timing.backward(times) if context.timing else times
    return tuple(zip(context.peak_times, recorded.tolist()))


def _with_draw_tiers(result: Result, draws: dict[str, Draw]) -> Result:
    """Each random edit's values, at their times, as a tier of its name."""
    tiers = []
    for key, (times, values) in draws.items():
        moved = moved_times(times, result.carrier.timing)
        tiers.append(PointTier(key, [Point(t, f"{value:g}") for t, value in zip(moved, values)]))
    return replace(result, utterance=result.utterance.with_tiers(tiers)) if tiers else result


def _check_edits(edits: list[Edit]) -> list[Diagnostic]:
    """Doubtful units, and settings without the edit that they are for."""
    found = []
    for edit in edits:
        found += edit.check_unit()
        served = {each.name for each in edits if edit.place in ("", each.place)}
        needs = edit.kind.needs
        if needs and served.isdisjoint(needs):
            where = " in the same place" if edit.place else ""
            text = f"{edit.key} has no effect without {' or '.join(needs)}{where}"
            found.append(Diagnostic("edit-no-effect", "note", text))
    return found
