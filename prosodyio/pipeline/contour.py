"""An utterance's contour from a model or from a file, with any edits after it."""

from ..audio.analyzed_recording import AnalyzedRecording
from ..core.utterance import Utterance
from .generate import run_model
from .options import AudioOptions, ModelOptions, PitchSource
from .result import Result
from .transplant import on_given_pitch


def make_contour(
    utterance: Utterance,
    options: ModelOptions,
    recording: AnalyzedRecording | None,
    pitch: PitchSource | None = None,
    audio_options: AudioOptions | None = None,
    *,
    from_text: bool = False,
    editable: bool = False,
) -> Result:
    """The utterance on the `pitch` that is given, or else on the model's."""
    if pitch is None:
        result = run_model(utterance, options, recording, from_text=from_text, editable=editable)
    else:
        result = on_given_pitch(utterance, pitch, recording, audio_options or AudioOptions())
    if not options.edits:
        return result
    from .edit import Editor  # most runs have no edits, and start faster without them

    return (
        Editor(utterance, recording, audio_options).edit(result, options.edits, options.seed).result
    )
