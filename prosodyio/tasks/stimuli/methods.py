"""The methods paragraph of a stimulus set."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...core.version import VERSION
from ...models import get_model
from ...models.config.parameters import Quantity
from ...models.config.settings import split_key
from ...pipeline.options import ModelOptions
from .design import Design, Item
from .planning import Stimulus

_ENGINES = {
    "world": "resynthesised with the WORLD vocoder (Morise, Yokomori and Ozawa, WORLD: a "
    "vocoder-based high-quality speech synthesis system for real-time applications)",
    "psola": "resynthesised with Praat's overlap-add (Moulines and Charpentier, Pitch-Synchronous "
    "Waveform Processing Techniques for Text-To-Speech Synthesis Using Diphones)",
    "mbrola": "synthesised with the MBROLA diphone synthesizer",
    "hum": "synthesised as a harmonic hum",
}
_MOST_LEVELS = 9  # more are given by their ends


def methods(
    design: Design,
    groups: Sequence[Sequence[Stimulus]],
    rows: Sequence[Mapping[str, Any]],
    rate: int,
) -> str:
    """How the sounds were made, in sentences for a paper."""
    sentences = [
        f"The {len(rows)} stimuli were made from {len(groups)} utterance(s) "
        f"with prosodyio {VERSION} (seed {design.seed})."
    ]
    everything = [stimulus for group in groups for stimulus in group]
    for name in dict.fromkeys(s.result.model for s in everything if not s.control):
        sentences += _of_model(name, [s for s in everything if s.result.model == name])
    for item, group in zip(design.recording, groups):
        if clauses := _of_recording(design, item, group):
            sentences.append(f"For {group[0].recording}, {'; '.join(clauses)}.")
    sentences += _of_sounds(design, rate)
    if errors := [row["f0_error_cents"] for row in rows if row["f0_error_cents"] is not None]:
        sentences.append(
            f"F0 was measured again by autocorrelation; "
            f"the median error of a stimulus was {min(errors):g} to {max(errors):g} cents."
        )
    return " ".join(sentences)


def _of_model(name: str, stimuli: Sequence[Stimulus]) -> list[str]:
    if not name:
        return ["F0 was taken from the utterance itself or from a given contour."]
    model, used = get_model(name), [stimulus.result.parameters for stimulus in stimuli]
    sentences = [f"F0 was generated with the model {name} ({model.citation})."]
    fixed = [
        f"{key} {model.parameter(key).spell(value)}"
        for key, value in used[0].items()
        if all(values.get(key) == value for values in used) and not _is_idle(value)
    ]
    if fixed:
        sentences.append(f"Its fixed parameters were {', '.join(fixed)}.")
    return sentences


def _is_idle(value: object) -> bool:
    if isinstance(value, Quantity):
        return value.operator == "+=" and value.amount == 0
    return value == ""


def _of_recording(design: Design, item: Item, group: Sequence[Stimulus]) -> list[str]:
    clauses = []
    tune = ModelOptions(tune=design.tune if item.tune is None else item.tune).tune_text
    if tune is not None and "tune" not in group[0].levels:
        clauses.append(f'the tune was "{tune}"')
    settings = {**design.set, **item.set}
    clauses += [f"{key} was {value}" for key, value in settings.items() if ":" in key]
    return clauses + [_of_factor(key, group) for key in group[0].levels]


def _of_factor(key: str, group: Sequence[Stimulus]) -> str:
    levels = list(dict.fromkeys(s.levels[key] for s in group if key in s.levels))
    if len(levels) > _MOST_LEVELS:
        clause = f"{key} took {len(levels)} steps from {levels[0]} to {levels[-1]}"
    else:
        clause = f"{key} took the levels {', '.join(levels)}"
    model = group[0].result.model
    declared = get_model(model).declared.get(split_key(key)[1]) if model else None
    if declared and declared.unit and levels[-1][-1:].isdigit():
        clause += f" {declared.unit}"
    return clause


def _of_sounds(design: Design, rate: int) -> list[str]:
    engine = "mbrola" if design.voice else design.engine or "world"
    sentences = [
        f"The sounds were {_ENGINES[engine]} at {rate} Hz, "
        f"and set to an RMS level of {design.level:g} dB re full scale."
    ]
    if engine in ("world", "psola"):
        sentences.append("Only voiced stretches were resynthesised; the rest is the recording's.")
    if design.ramp:
        sentences.append(f"They have raised-cosine ramps of {design.ramp:g} ms.")
    if design.pad:
        sentences.append(f"They have {design.pad:g} ms of silence at each end.")
    if design.control:
        sentences.append("A control was made in the same way with the original F0.")
    return sentences
