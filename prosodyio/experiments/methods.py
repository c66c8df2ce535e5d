"""The methods paragraph of a stimulus set."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..core.errors import listed
from ..core.version import VERSION
from ..edits.parse import edit_keys
from ..models import get_model
from ..models.config.parameters import AUTO, Parameter
from ..models.config.settings import split_key
from ..pipeline.options import ModelOptions
from .design import Design, Item
from .stimulus import Plan, Stimulus

_ENGINES = {
    "world": "resynthesised with the WORLD vocoder (Morise, Yokomori and Ozawa, WORLD: a "
    "vocoder-based high-quality speech synthesis system for real-time applications)",
    "psola": "resynthesised with Praat's overlap-add (Moulines and Charpentier, Pitch-Synchronous "
    "Waveform Processing Techniques for Text-To-Speech Synthesis Using Diphones)",
    "mbrola": "synthesised with the MBROLA diphone synthesizer",
    "hum": "synthesised as a harmonic hum",
}
_MAX_LISTED_LEVELS = 9  # more are given by their ends
_LEFT_TO_ADAPT = f"left to adapt to the speech ({AUTO})"


def methods_paragraph(
    design: Design,
    plans: Sequence[Plan],
    rows: Sequence[Mapping[str, Any]],
    rate: int,
    *,
    padded: bool,
) -> str:
    """How the sounds were made, in sentences for a paper."""
    groups = [plan.stimuli for plan in plans]
    stimuli = [stimulus for group in groups for stimulus in group]
    seeded = any(_is_drawn(s) and "seed" not in s.levels for s in stimuli)
    sentences = [
        f"The {len(rows)} stimuli were made from {len(groups)} "
        f"utterance{'s' if len(groups) > 1 else ''} with prosodyio {VERSION}"
        + (f" (seed {design.seed})." if seeded else ".")
    ]
    for name in dict.fromkeys(s.result.model for s in stimuli if not s.control):
        shaping = {key for plan in plans for key in plan.shaping.get(name, ())}
        own = [s for s in stimuli if s.result.model == name and not s.control]
        sentences += _model_sentences(design, name, own, shaping)
    for item, group in zip(design.recording, groups):
        if clauses := _recording_clauses(design, item, group):
            sentences.append(f"For {group[0].recording}, {'; '.join(clauses)}.")
    sentences += _stress_sentences(design, groups)
    sentences += _sound_sentences(design, stimuli, rate)
    if any(plan.rate != rate for plan in plans):
        sentences.append("Sounds of another sample rate were resampled.")
    if padded:
        sentences.append("Shorter sounds were padded with silence to one length before levelling.")
    if errors := [row["f0_error_cents"] for row in rows if row["f0_error_cents"] is not None]:
        sentences.append(
            f"F0 was measured again by autocorrelation; "
            f"the median error of a stimulus was {min(errors):g} to {max(errors):g} cents."
        )
    return " ".join(sentences)


def _is_drawn(stimulus: Stimulus) -> bool:
    """Whether anything of a stimulus depends on the seed."""
    values = stimulus.result.parameters
    return bool(stimulus.drawn or values.get("variation") or values.get("pauses") == "draw")


def _model_sentences(
    design: Design, name: str, stimuli: Sequence[Stimulus], shaping: set[str]
) -> list[str]:
    """Where the F0 of some stimuli came from. `name` is their model's, or "" for none.

    Of the `shaping` parameters, those are named that were the same for all of these stimuli.
    """
    if not name:
        given = any(item.pitch for item in design.recording)
        source = "a given contour" if given else "the speaker's own"
        return [f"F0 started from {source}."]
    model, used = get_model(name), [stimulus.result.parameters for stimulus in stimuli]
    sentences = [f"F0 was generated with the model {name} ({model.citation})."]
    fixed, adapting = [], []
    for key, value in used[0].items():
        if key in shaping and all(values.get(key) == value for values in used):
            if value == AUTO and model.parameter(key).adapts:
                adapting.append(key)
            else:
                fixed.append(f"{key} {model.parameter(key).spell(value)}")
    if fixed:
        sentences.append(f"Its fixed parameters were {', '.join(fixed)}.")
    if len(adapting) == 1:
        sentences.append(f"Its parameter {adapting[0]} was {_LEFT_TO_ADAPT}.")
    elif adapting:
        sentences.append(f"Its parameters {', '.join(adapting)} were {_LEFT_TO_ADAPT}.")
    return sentences


def _recording_clauses(design: Design, item: Item, group: Sequence[Stimulus]) -> list[str]:
    """The tune, the edits and the factors of one recording."""
    clauses = []
    tune = ModelOptions(tune=design.tune if item.tune is None else item.tune).tune_text
    if tune is not None and "tune" not in group[0].levels:
        clauses.append(f'the tune was "{tune}"')
    settings = {**design.set, **item.set}
    edits = edit_keys({**settings, **group[0].levels})
    for key, value in settings.items():
        if (":" in key or key in edits) and key not in group[0].levels:
            clauses.append(f"{key} was {_file_name(value) if key.endswith('_from') else value}")
    if item.pitch:
        clauses.append(f"the contour was that of {_file_name(item.pitch)}")
    if item.morph:
        clauses.append(f"the goal of the morph was the F0 of {_file_name(item.morph)}")
    clauses += [_factor_clause(key, group) for key in group[0].levels]
    return clauses + [f"{' and '.join(keys)} moved together" for keys in design.groups]


def _file_name(path: str) -> str:
    """With its folder, since two readings often share a name."""
    return "/".join(Path(os.path.abspath(path)).parts[-2:])


def _stress_sentences(design: Design, groups: Sequence[Sequence[Stimulus]]) -> list[str]:
    """A sentence for each source of the stress that the labels lacked."""
    names: dict[str, list[str]] = {}
    for item, group in zip(design.recording, groups):
        if item.stress:
            names.setdefault(item.stress, []).append(group[0].recording)
    sentences = []
    for source, own in names.items():
        where = "" if len(own) == len(groups) else f" in {listed(own)}"
        sentences.append(f"Word stress{where} was taken from {source}.")
    return sentences


def _factor_clause(key: str, group: Sequence[Stimulus]) -> str:
    """A factor's levels. The level `auto` is told apart from the numbers, and gets no unit."""
    name = split_key(key)[1]
    varied = [stimulus for stimulus in group if key in stimulus.levels]
    autos = [s for s in varied if s.levels[key].strip().lower() == AUTO and _can_adapt(s, name)]
    auto_levels = {stimulus.levels[key] for stimulus in autos}
    levels = list(dict.fromkeys(s.levels[key] for s in varied if s.levels[key] not in auto_levels))
    if not autos:
        return f"{key} {_levels_phrase(levels, group[0], name)}"
    if all(stimulus.result.parameters.get(name) == AUTO for stimulus in autos):
        auto = _LEFT_TO_ADAPT
    else:
        auto = "set to auto, which adapts it to the speech only under literal = no"
    if not levels:
        return f"{key} was {auto}"
    return f"{key} {_levels_phrase(levels, group[0], name)}, and at one more level was {auto}"


def _declared(stimulus: Stimulus, name: str) -> Parameter | None:
    """The parameter of that name in the stimulus's model, if it has both."""
    model = stimulus.result.model
    return get_model(model).declared.get(name) if model else None


def _can_adapt(stimulus: Stimulus, name: str) -> bool:
    parameter = _declared(stimulus, name)
    return parameter is not None and parameter.adapts


def _levels_phrase(levels: Sequence[str], first: Stimulus, name: str) -> str:
    """Bare numbers are followed by the unit that the `first` stimulus's model declares."""
    if len(levels) > _MAX_LISTED_LEVELS:
        phrase = f"took {len(levels)} steps from {levels[0]} to {levels[-1]}"
    else:
        phrase = f"took the levels {', '.join(levels)}"
    parameter = _declared(first, name)
    if parameter and parameter.unit and levels[-1][-1:].isdigit():
        phrase += f" {parameter.unit}"
    return phrase


def _sound_sentences(design: Design, stimuli: Sequence[Stimulus], rate: int) -> list[str]:
    """The synthesis, the level, the ends and the control."""
    engine = "mbrola" if design.voice else design.engine or "world"
    treatments = [stimulus.result.carrier.treatment for stimulus in stimuli]
    vocoded = engine in ("world", "psola")
    untouched = vocoded and all(treatment.zones == () for treatment in treatments)
    made = "not resynthesised. They were saved" if untouched else _ENGINES[engine]
    gained = " before any gain" if any(treatment.gains for treatment in treatments) else ""
    sentences = [
        f"The sounds were {made} at {rate} Hz, "
        f"and set to an RMS level of {design.level:g} dB re full scale{gained}."
    ]
    if vocoded and not untouched:
        local = all(treatment.zones is not None for treatment in treatments)
        near = " around an edited place" if local else ""
        sentences.append(
            f"Only voiced stretches{near} were resynthesised; the rest is the recording's."
        )
        sentences += _revoicing_sentences(stimuli)
    if design.ramp:
        sentences.append(f"They have raised-cosine ramps of {design.ramp:g} ms.")
    if design.pad:
        sentences.append(f"They have {design.pad:g} ms of silence at each end.")
    if design.control:
        sentences.append("A control was made in the same way with the original F0 and timing.")
    return sentences


def _revoicing_sentences(stimuli: Sequence[Stimulus]) -> list[str]:
    """In which recordings creak was given a pitch, if in any."""
    revoiced = [stimulus for stimulus in stimuli if stimulus.result.carrier.treatment.revoiced]
    if not revoiced:
        return []
    names = list(dict.fromkeys(stimulus.recording for stimulus in revoiced))
    in_all = len(revoiced) == sum(stimulus.recording in names for stimulus in stimuli)
    return [
        f"In {'all' if in_all else 'some'} stimuli from {listed(names, len(names))}, creaky or "
        "untracked voice was re-voiced: WORLD gave it the new F0, with a smoothed spectral "
        "envelope and the aperiodicity of one of the speaker's modal vowels."
    ]
