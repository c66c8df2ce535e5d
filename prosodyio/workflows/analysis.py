"""From a recording to editable tiers, from which `generate` makes the contour again."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from ..core.errors import ProsodyError, collect_notes, in_file, listed, note
from ..core.fields import write_fields
from ..core.files import PathLike
from ..core.utterance import Utterance
from ..models import get_model
from ..models.base import Example
from ..models.config.settings import checked_settings, global_parameters, settings_tiers
from ..models.config.speaker import Speaker
from ..models.config.tune import tone_tier
from ..models.registry import BUILT_IN
from ..structure.build import acoustic_tiers
from .generation import Request, owned, perform, prepare, speech_of, without
from .reading import open_take, read
from .result import Result, Score

if TYPE_CHECKING:
    from ..audio.take import Take


def analyze(
    source: Any,
    *,
    audio: PathLike,
    model: str = "rfc",
    tune: str | None = None,
    speaker: PathLike | Speaker | None = None,
    parameters: Mapping[str, object] | None = None,
) -> Result:
    """Describe the F0 of the recording `audio` in a model's terms.

    The result's utterance holds the description as tiers, its contour is made from those tiers,
    and its `fit` compares that with the recording. With a `tune`, its accents are the ones fitted.
    """
    utterance = read(source)
    request = Request(model, tune, speaker, parameters)
    return describe(utterance, request, open_take(utterance, audio))[0]


def describe(utterance: Utterance, request: Request, take: "Take") -> tuple[Result, Example]:
    """The analysis, and the speech and F0 that it was made from."""
    with in_file(utterance.name):
        model = get_model(request.model or "rfc")
        settings = checked_settings(model, request.settings or {})
        earlier = owned(utterance, model.name)
        # Labels are an input, unless they are the by-product of an earlier analysis.
        labels = [] if any(map(utterance.tier, model.analysed_tiers)) else [f"{model.name}-tones"]
        utterance = without(utterance, [name for name in earlier if name not in labels])
        speech = speech_of(utterance, take)
        if not speech.syllables:
            raise ProsodyError("holds only silence; there is nothing to analyse")
        voice = None if request.speaker else take.range
        values = global_parameters(model, request.loaded_speaker, voice, None, settings)
        speech, tune, values = prepare(model, speech, request.tune_text, values, settings)
        example = Example(speech, tune, take.pitch)
        findings = model.analyze(example, values)
        tiers = list(findings.tiers)
        if request.tune is not None and not findings.tune:
            note(f"the analysis of {model.name} takes no labels, so the tune was not used")
        if findings.tune:
            own = {
                index: {k: v for k, v in local.items() if model.parameter(k).scope == "accent"}
                for index, local in findings.local.items()
            }
            tiers.insert(0, tone_tier(model, speech, findings.tune, own))
        if speech.guessed:
            note(f"made by rule: {listed(speech.guessed)}; `prosodyio info` shows them")
        if others := [name for name in BUILT_IN if name != model.name and owned(utterance, name)]:
            note(f"the file also has tiers of {listed(others)}, so `generate` will need --model")
        analysed = utterance.with_tiers([*tiers, *settings_tiers(model, speech, findings)])
        if not utterance.phones:
            analysed = analysed.with_tiers(acoustic_tiers(take.acoustics))
        with collect_notes():
            contour = perform(analysed, Request(model.name), take).contour
        fit = Score.of(contour, take.pitch)
        analysed = replace(analysed, pitch=contour)
        return Result(
            analysed, contour, model.name, findings.values, fit, _voiced=speech.voiced, _take=take
        ), example


class Summary(NamedTuple):
    """What `analyze` prints of a file; the last two fields feed Dobnikar's corpus counts."""

    fit: Score
    findings: str
    positions: Sequence[tuple[bool, bool, bool]] = ()
    pauses: Sequence[tuple[str, float]] = ()


def summarise(result: Result, example: Example) -> Summary:
    """The fit, and the values that hold for the whole utterance."""
    assert result.fit
    if result.model != "dobnikar":
        return Summary(result.fit, write_fields("", result.parameters))
    from ..models.dobnikar.statistics import accent_positions, pause_lengths

    return Summary(result.fit, "", accent_positions(example), pause_lengths(example.speech))


def corpus_summary(summaries: Sequence[Summary]) -> str:
    """The mean fit of a folder, and for dobnikar the paper's table 1 and pause quartiles."""
    text = f"mean of {len(summaries)} files: {Score.mean([summary.fit for summary in summaries])}"
    if positions := [row for summary in summaries for row in summary.positions]:
        from ..models.dobnikar.statistics import Counts, corpus_report

        text += "\n" + corpus_report(
            [Counts(positions, [pause for s in summaries for pause in s.pauses])]
        )
    return text
