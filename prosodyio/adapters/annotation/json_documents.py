"""The values in a JSON file, the lines on which they stand, and the layouts of some recognisers.

Vosk and PocketSphinx write one value for each utterance. `as_one_document` gives those the keys
of Whisper's segments.
"""

import json
import re
from collections.abc import Iterator, Sequence

from ...core.errors import ProsodyError
from ..times import Place, line_at
from .timed import without_variant

_DECODER = json.JSONDecoder(strict=False, parse_int=float)
_BLANKS = re.compile(r"\s*+")
_STRING_OR_BRACKET = re.compile(r'"(?>(?:[^"\\]++|\\.)*)"|([\[{])', re.S)
_SPHINX_LEVELS = ("words", "phones")


class JsonFile:
    """The `values` in a text, of which there may be several in a row. All numbers are floats."""

    def __init__(self, text: str) -> None:
        self._text = text
        self.values: list[object] = []
        at = len(text) - len(text.lstrip())
        try:
            while at < len(text) or not self.values:
                value, at = _DECODER.raw_decode(text, at)
                self.values.append(value)
                at = blanks.end() if (blanks := _BLANKS.match(text, at)) else at
        except json.JSONDecodeError as error:
            raise ProsodyError(
                f"line {error.lineno}: not valid JSON ({error.msg}); check that it was saved whole"
            ) from None
        except RecursionError:
            raise ProsodyError("its brackets are nested too deeply; check the file") from None

    def place(self, items: Sequence[object]) -> Place:
        """The Place of some objects or lists among the values."""
        return lambda index: self._line_of(items[index])

    def _line_of(self, item: object) -> str:
        brackets = (found for found in _STRING_OR_BRACKET.finditer(self._text) if found[1])
        pairs = zip(self._containers(), brackets)
        return line_at(self._text, next((at.start() for own, at in pairs if own is item), 0))

    def _containers(self) -> Iterator[object]:
        """Each object and list once, in the order of their opening brackets."""
        waiting, seen = self.values[::-1], set()
        while waiting:
            value = waiting.pop()
            if isinstance(value, dict | list) and id(value) not in seen:
                seen.add(id(value))
                yield value
                waiting += reversed(value.values() if isinstance(value, dict) else value)


def as_one_document(values: list[object]) -> object:
    """The file's one value, or the utterances of Vosk or PocketSphinx as segments.

    Their objects get further keys but are not copied, so that their lines can still be found.
    """
    items = values[0] if len(values) == 1 and isinstance(values[0], list) else values
    objects = [_best_alternative(item) for item in items if isinstance(item, dict)]
    if of_vosk := [item for item in objects if isinstance(item.get("result"), list)]:
        for item in of_vosk:
            item["words"] = item["result"]
        return {"segments": of_vosk}
    if objects and all({"b", "d", "t"} <= item.keys() for item in objects):
        for item in objects:
            _add_sphinx_keys(item, _SPHINX_LEVELS)
        return {"segments": objects}
    return values[0] if len(values) == 1 else values


def _best_alternative(item: dict[str, object]) -> dict[str, object]:
    """Vosk may give several readings of an utterance, the best first."""
    readings = item.get("alternatives")
    best = readings[0] if isinstance(readings, list) and readings else None
    return best if isinstance(best, dict) else item


def _add_sphinx_keys(item: dict[str, object], levels: Sequence[str]) -> None:
    """PocketSphinx writes b for the start, d the duration, t the text, and w the level below."""
    text, below = item.get("t", ""), item.get("w")
    item["text"] = without_variant(text) if isinstance(text, str) else text
    item["start"], item["duration"] = item.get("b"), item.get("d")
    if levels and isinstance(below, list):
        item[levels[0]] = below
        for part in below:
            if isinstance(part, dict):
                _add_sphinx_keys(part, levels[1:])
