"""`stimuli`: makes a stimulus set, from a design or from options that stand for one."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..batch.discovery import find_sources, matching_subfolder, require_folders
from ..batch.record import FolderOptions
from ..batch.workers import Workers
from ..core.errors import ProsodyError, UsageError, in_file, listed, wrong_kind
from ..core.files import PathLike, is_path
from ..experiments.build import build_set
from ..experiments.design import Design, Item, load_design
from ..experiments.exports import Row
from ..pipeline.inputs.sidecars import find_recording
from ..pipeline.options import (
    AudioOptions,
    Engine,
    Inputs,
    ModelOptions,
    Settings,
    TierRoles,
    TuneSource,
    Voicing,
    names_in,
    one_output,
    require,
    tune_as_text,
    whole_number,
)
from .option_table import document_arguments


@document_arguments
def stimuli(
    source: PathLike,
    folder: PathLike | None = None,
    *,
    output: PathLike | None = None,
    vary: Mapping[str, str | Iterable[object]] | None = None,
    together: str | Sequence[str | Sequence[str]] | None = None,
    responses: str | Sequence[str] | None = None,
    model: str | None = None,
    tune: TuneSource | None = None,
    speaker: PathLike | None = None,
    parameters: Settings | None = None,
    seed: int | None = None,
    audio: PathLike | None = None,
    text: PathLike | None = None,
    pitch: PathLike | None = None,
    morph: PathLike | None = None,
    control: bool | None = None,
    level: float | None = None,
    ramp: float | None = None,
    pad: float | None = None,
    rate: int | None = None,
    own_lengths: bool | None = None,
    pitch_floor: float | None = None,
    pitch_ceiling: float | None = None,
    channel: int | None = None,
    f0: PathLike | None = None,
    input_format: str | None = None,
    encoding: str | None = None,
    tiers: TierRoles | None = None,
    phones: PathLike | None = None,
    language: PathLike | None = None,
    engine: Engine | None = None,
    voice: PathLike | None = None,
    phone_map: PathLike | None = None,
    voicing: Voicing | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    force: bool = False,
    resume: bool = False,
) -> list[Row]:
    """Make a set of stimuli, measure each again, and write its manifest, design and page.

    The set's folder is the second argument or `output`. An option that is given overrides the
    design's. All inputs are files, since the set's own design has to name them.

    Returns:
        The rows of the manifest, each a dict.

    Example:
        >>> import prosodyio
        >>> rows = prosodyio.stimuli(
        ...     "samples/lemon.TextGrid", "set", tune={"lemon": "H"}, vary={"H.rise_amp": [20, 40]}
        ... )
        >>> [row["file"] for row in rows]
        ['lemon_01.wav', 'lemon_02.wav']
    """
    target = _path(one_output(folder, output), "folder") or ""
    require(vary, Mapping, "vary", 'a dict such as {"H.rise_amp": [20, 40]}')
    options = ModelOptions(model, tune, None, parameters)
    item = Item(
        labels=_path(source, "source") or "",
        audio=_path(audio, "audio"),
        text=_path(text, "text"),
        pitch=_path(pitch, "pitch"),
        morph=_path(morph, "morph"),
        f0=_path(f0, "f0"),
        format=input_format,
        encoding=encoding,
        phones=_path(phones, "phones"),
        language=_path(language, "language"),
        tiers=tiers or {},
    )
    design = _overridden(
        _design_for(item),
        model=model,
        tune=tune_as_text(options.tune),
        speaker=_path(speaker, "speaker"),
        seed=None if seed is None else whole_number(seed, "seed"),
        engine=engine,
        voice=_path(voice, "voice"),
        phone_map=_path(phone_map, "phone_map"),
        voicing=voicing,
        control=control,
        level=level,
        ramp=ramp,
        pad=pad,
        rate=None if rate is None else whole_number(rate, "rate"),
        own_lengths=own_lengths,
        pitch_floor=pitch_floor,
        pitch_ceiling=pitch_ceiling,
        channel=channel,
        together=_factor_groups(together),
        responses=None if responses is None else list(names_in(responses, "responses")),
    )
    factors = {key: _stored_levels(key, levels) for key, levels in (vary or {}).items()}
    design = replace(
        design, set={**design.set, **options.settings}, vary={**design.vary, **factors}
    )
    workers = Workers(jobs, cluster)
    with workers.on_one_job():
        return build_set(design, target, workers, FolderOptions(force, resume))


def _path(value: object, what: str) -> str | None:
    """A path as text. Any other object is refused, since a design could not name it."""
    if value is None:
        return None
    if not is_path(value):
        raise wrong_kind(
            f"the {what} of a stimulus set", value, "a file, which its design can name"
        )
    return os.fspath(value)


def _factor_groups(together: Any) -> list[list[str]] | None:
    """The keys of each group of factors that step together."""
    if together is None:
        return None
    groups = together if isinstance(together, list | tuple) else [together]
    return [list(names_in(group, "together")) for group in groups]


def _stored_levels(key: str, levels: object) -> object:
    """A range or an array as the list that a design can hold, and tunes as their text."""
    if isinstance(levels, str) or not isinstance(levels, Iterable):
        return levels
    if key == "tune":
        return [tune_as_text(level) for level in levels]
    return [level.item() if isinstance(level, np.generic) else level for level in levels]


def _overridden(design: Design, **values: Any) -> Design:
    """The design with those of the values that are not None."""
    return replace(design, **{key: value for key, value in values.items() if value is not None})


def _design_for(item: Item) -> Design:
    """The design that `item.labels` names; or one for that label file, or that folder of them."""
    source = item.labels
    if source.lower().endswith(".toml"):
        if given := [key for key, value in vars(item).items() if value and key != "labels"]:
            raise UsageError(f"with a design, give {listed(given)} under its [[recording]]")
        return load_design(source)
    if os.path.isdir(source):
        inputs = Inputs(source, item.audio, None, AudioOptions(f0=item.f0), text=item.text)
        require_folders(inputs)
        items = [
            replace(
                item,
                labels=path,
                audio=matching_subfolder(path, source, item.audio),
                text=matching_subfolder(path, source, item.text),
                f0=matching_subfolder(path, source, item.f0),
            )
            for path in find_sources(source, inputs)
        ]
    elif os.path.isfile(source):
        items = [item]
    else:
        with in_file(source):
            raise ProsodyError("is not a file, and a design must name one; check the path")
    if item.audio:
        items = [
            replace(each, audio=str(find_recording(each.labels, each.audio))) for each in items
        ]
    return Design(items)
