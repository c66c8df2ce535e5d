"""Speaker files: a pitch range and one parameter set per model, as versioned JSON."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import IO, Any

from ...core.contour import PitchRange
from ...core.diagnostics import collect_diagnostics
from ...core.errors import ProsodyError, UsageError, in_file, listed, quoted, wrong_kind
from ...core.files import (
    DATA,
    PathLike,
    find_data_file,
    is_path,
    path_of,
    read_open_text,
    read_text,
    write_text,
)
from ...core.limits import MAX_F0_HZ, MIN_F0_HZ
from ...core.migration import SPEAKER_VERSION, is_readable, upgrade_speaker
from ..base import Model
from .parameters import Quantity, Values

FORMAT = "prosodyio-speaker"
_FOLDER = "models/speakers"
# Whose data a speaker borrows for a model that it was not trained for, if not that of `slt`.
_LENDERS = {"boosted": "shared/arctic"}


@dataclass(frozen=True, repr=False)
class Speaker:
    """A voice's pitch range and its parameters for each model, as `train` gives them.

    Args:
        name: What messages call it.
        range: The 5th, 50th and 95th percentile of its F0, in Hz.
        models: Under each model's name, its "parameters" and any trained "data". A model with
            no entry has its defaults moved into the range.
        credit: Where its corpus came from.
        path: The file that it was loaded from, which no output may replace.

    Example:
        >>> import prosodyio
        >>> prosodyio.Speaker.load("female").name
        'female'
    """

    name: str
    range: PitchRange
    models: dict[str, dict[str, Any]]
    credit: str = ""
    path: str | None = field(default=None, compare=False, kw_only=True)
    _loaded: dict[tuple[str, str], Any] = field(default_factory=dict, init=False, compare=False)

    def __post_init__(self) -> None:
        try:
            object.__setattr__(self, "range", PitchRange(*self.range))
        except TypeError:
            raise wrong_kind("range", self.range, "(low, middle, high) in Hz") from None

    @staticmethod
    def load(source: PathLike | IO[str] | IO[bytes]) -> "Speaker":
        """Open a speaker.

        Args:
            source: "male", "female", "slt" or "slt-analysed"; or a speaker file, by path or open.

        Example:
            >>> import prosodyio
            >>> "boosted" in prosodyio.Speaker.load("slt").models
            True
        """
        if hasattr(source, "read"):
            name = path_of(source) or "speaker"
            with in_file(name):
                return replace(_parse(read_open_text(source), name), path=path_of(source))
        if not is_path(source):
            raise wrong_kind("a speaker", source, "a Speaker, a name or a file")
        path = find_data_file(source, _FOLDER, ".json", "speaker")
        if path.parent == DATA / _FOLDER and source == path.stem:
            return _shipped(path.stem)
        with in_file(path):
            return replace(_parse(read_text(path), str(source)), path=path_of(path))

    def save(self, path: PathLike) -> None:
        """Write the speaker file.

        Args:
            path: A new file, or a speaker file to replace. Any other file is refused.

        Example:
            >>> import prosodyio
            >>> prosodyio.Speaker.load("male").save("copy.json")
        """
        holds_speaker(path)
        fields = {"name": self.name, "credit": self.credit, "range": self.range._asdict()}
        content = {"format": FORMAT, "version": SPEAKER_VERSION, **fields, "models": self.models}
        write_text(path, json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False) + "\n")

    def data_for(self, model: Model, *, older: bool = False) -> Any:
        """The checked data for a model. A speaker that has none borrows the shipped data.

        `older` asks for the data that `literal=yes` and older stored files have always had.
        """
        entry = self.models.get(model.name, {})
        key = "older_data" if older and "older_data" in entry else "data"
        if entry.get(key) is None:
            if not model.needs_data:
                return None
            lender = _shipped("slt" if older else _LENDERS.get(model.name, "slt"))
            return None if lender is self else lender.data_for(model, older=older)
        if (model.name, key) not in self._loaded:
            with in_file(self.name):
                try:
                    self._loaded[model.name, key] = model.load_data(entry[key])
                except (ValueError, LookupError, TypeError, AttributeError, OverflowError) as fault:
                    raise ProsodyError(
                        f"the data of {model.name} is damaged ({quoted(fault)}); train it again"
                    ) from None
        return self._loaded[model.name, key]

    def __repr__(self) -> str:
        low, _, high = self.range
        models = listed(self.models, 7) or "no model"
        return f"<Speaker {quoted(self.name)}: {low:.0f} to {high:.0f} Hz; values for {models}>"


def holds_speaker(path: PathLike) -> bool:
    """Whether a path to be written holds a speaker already. If it holds anything else, refuse."""
    if not is_path(path):
        raise wrong_kind("the speaker file", path, "a path")
    if not os.path.isfile(path) or not os.path.getsize(path):
        return False
    with collect_diagnostics():
        try:
            content = json.loads(read_text(path))
        except (ValueError, RecursionError, ProsodyError):
            content = None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        with in_file(path):
            raise ProsodyError("is not a speaker file, so it stays as it is; write to another name")
    return True


def with_model(
    speaker: Speaker, model: Model, values: Values, data: Any, unfitted: Sequence[str] = ()
) -> Speaker:
    """A copy that holds this parameter set, and the names in it that training left `unfitted`."""

    def stored(value: Any) -> Any:
        if isinstance(value, Quantity):
            return value.spell()
        return value if isinstance(value, str | bool) else float(f"{value:.6g}")

    entry: dict[str, Any] = {"parameters": {name: stored(value) for name, value in values.items()}}
    if unfitted:
        entry["left_alone"] = list(unfitted)
    if data:
        entry["data"] = data
    return replace(speaker, models=speaker.models | {model.name: entry})


def left_alone(speaker: Speaker, model: Model) -> list[str]:
    """The parameters that keep a default in a speaker's set, since its corpus did not tell."""
    names = speaker.models.get(model.name, {}).get("left_alone")
    return [str(name) for name in names] if isinstance(names, list) else []


def speaker_values(
    speaker: Speaker, model: Model, *, literal: bool = False, older: bool = False
) -> Values:
    """The speaker's checked values for a model.

    It may hold others for the `literal` rules, and for `older` stored files.
    """
    if model.name not in speaker.models:
        return model.in_range(speaker.range)
    entry = speaker.models[model.name]
    values = entry["parameters"]
    if literal or older:
        values = entry.get("literal_parameters" if literal else "older_parameters", values)
    with in_file(speaker.name):
        try:
            return {name: model.parameter(name).parse(value) for name, value in values.items()}
        except UsageError as error:
            raise ProsodyError(error.message) from None


def shipped_speakers() -> list[str]:
    """The names of the speakers that come with prosodyio."""
    return sorted(path.stem for path in (DATA / _FOLDER).glob("*.json"))


@cache
def _shipped(name: str) -> Speaker:
    return _parse(read_text(DATA / _FOLDER / f"{name}.json"), name)


def _parse(text: str, name: str) -> Speaker:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        where = f"line {getattr(error, 'lineno', 1)}"
        raise ProsodyError(f"{where}: not JSON; make a speaker with `prosodyio train`") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise ProsodyError("not a speaker file; make one with `prosodyio train`")
    version = str(content.get("version")).strip().removesuffix(".0")
    if not is_readable(version, SPEAKER_VERSION):
        raise ProsodyError(
            f"speaker format {quoted(content.get('version'))}, but this release reads "
            f"1 to {SPEAKER_VERSION}; upgrade prosodyio"
        )
    try:
        pitch_range, models = PitchRange(**content["range"]), content["models"]
        whole = (
            MIN_F0_HZ <= pitch_range.low < pitch_range.middle < pitch_range.high <= MAX_F0_HZ
            and all(
                isinstance(entry["parameters"], dict)
                and isinstance(entry.get("literal_parameters", {}), dict)
                and isinstance(entry.get("older_parameters", {}), dict)
                for entry in models.values()
            )
        )
    except (LookupError, TypeError, AttributeError):
        whole = False
    if not whole:
        raise ProsodyError(
            "needs a `range` with rising low, middle and high in Hz, and `models` with "
            "`parameters`; correct it or train it again"
        )
    upgrade_speaker(version, models)
    return Speaker(name, pitch_range, models, str(content.get("credit", "")))
