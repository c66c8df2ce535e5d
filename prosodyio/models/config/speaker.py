"""Speaker files: a pitch range and one parameter set per model, as versioned JSON."""

import json
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from ...core.contour import PitchRange
from ...core.errors import ProsodyError, UsageError, in_file, quoted
from ...core.files import DATA, PathLike, read_text, shipped_or_own, write_text
from ...core.limits import MAX_F0, MIN_F0
from ..base import Model
from .parameters import Quantity, Values

FORMAT, VERSION = "prosodyio-speaker", 1
_FOLDER = "models/speakers"


@dataclass(frozen=True)
class Speaker:
    """A voice's pitch range and, by model name, its "parameters" and any trained "data".

    A model with no entry is moved into the range.
    """

    name: str
    range: PitchRange
    models: dict[str, dict[str, Any]]
    credit: str = ""
    _loaded: dict[str, Any] = field(default_factory=dict, init=False, compare=False, repr=False)

    def save(self, path: PathLike) -> None:
        """Write the speaker file."""
        fields = {"name": self.name, "credit": self.credit, "range": self.range._asdict()}
        content = {"format": FORMAT, "version": VERSION, **fields, "models": self.models}
        write_text(path, json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False) + "\n")


def with_model(speaker: Speaker, model: Model, values: Values, data: Any) -> Speaker:
    """A copy that holds this parameter set for the model."""

    def stored(value: Any) -> Any:
        if isinstance(value, Quantity):
            return value.spell()
        return value if isinstance(value, str | bool) else float(f"{value:.6g}")

    entry = {"parameters": {name: stored(value) for name, value in values.items()}}
    return replace(
        speaker, models=speaker.models | {model.name: entry | ({"data": data} if data else {})}
    )


def speaker_values(speaker: Speaker, model: Model) -> Values:
    """The speaker's checked parameter values for a model."""
    if model.name not in speaker.models:
        return model.in_range(speaker.range)
    values = speaker.models[model.name]["parameters"]
    with in_file(speaker.name):
        try:
            return {name: model.parameter(name).parse(value) for name, value in values.items()}
        except UsageError as error:
            raise ProsodyError(str(error)) from None


def speaker_data(speaker: Speaker, model: Model) -> Any:
    """The speaker's checked data for a model. One that has none borrows that of `slt`."""
    data = speaker.models.get(model.name, {}).get("data")
    if data is None:
        borrows = model.needs_data and speaker is not _shipped("slt")
        return speaker_data(_shipped("slt"), model) if borrows else None
    if model.name not in speaker._loaded:
        with in_file(speaker.name):
            try:
                speaker._loaded[model.name] = model.load_data(data)
            except (ValueError, LookupError, TypeError, AttributeError, OverflowError) as fault:
                raise ProsodyError(
                    f"the data of {model.name} is damaged ({quoted(fault)}); train it again"
                ) from None
    return speaker._loaded[model.name]


def shipped_speakers() -> list[str]:
    """The names of the speakers that come with prosodyio."""
    return sorted(path.stem for path in (DATA / _FOLDER).glob("*.json"))


def load_speaker(name: PathLike | Speaker) -> Speaker:
    """A shipped speaker by name, or the speaker file at that path."""
    if isinstance(name, Speaker):
        return name
    path = shipped_or_own(name, _FOLDER, ".json", "speaker")
    return _read(str(path), str(name)) if str(path) == str(name) else _shipped(path.stem)


@cache
def _shipped(name: str) -> Speaker:
    return _read(str(DATA / _FOLDER / f"{name}.json"), name)


def _read(path: str, name: str) -> Speaker:
    with in_file(path):
        try:
            content = json.loads(read_text(path))
        except (ValueError, RecursionError) as error:
            where = f"line {getattr(error, 'lineno', 1)}"
            raise ProsodyError(
                f"{where}: not JSON; make a speaker with `prosodyio train`"
            ) from None
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            raise ProsodyError("not a speaker file; make one with `prosodyio train`")
        if content.get("version") != VERSION:
            raise ProsodyError(
                f"speaker format {quoted(content.get('version'))}, but this release reads "
                f"{VERSION}; upgrade prosodyio"
            )
        try:
            voice, models = PitchRange(**content["range"]), content["models"]
            whole = MIN_F0 <= voice.low < voice.middle < voice.high <= MAX_F0 and all(
                isinstance(entry["parameters"], dict) for entry in models.values()
            )
        except (LookupError, TypeError, AttributeError):
            whole = False
        if not whole:
            raise ProsodyError(
                "needs a `range` with rising low, middle and high in Hz, and `models` with "
                "`parameters`; correct it or train it again"
            )
        return Speaker(name, voice, models, str(content.get("credit", "")))
