"""Reads labels from a file, from its content, or from another library's object."""

import os
import sys
from dataclasses import replace
from typing import Any

from ...adapters import registry
from ...adapters.objects import as_utterance
from ...core.errors import in_file, wrong_kind
from ...core.files import is_path, path_of, read_bytes, read_open_file
from ...core.utterance import Source, Utterance
from ...structure.language import checked_language
from ..options import ReadOptions

STDIN = "standard input"
BY_CONTENT = ReadOptions()


def read_labels(source: object, options: ReadOptions = BY_CONTENT) -> Utterance:
    """The utterance in a LabelSource, with the roles, phone set and language that were chosen."""
    utterance = _utterance_in(source, options)
    if utterance.language and not options.language and utterance is not source:
        words = [word for item in utterance.words for word in item.label.split()]
        utterance = replace(utterance, language=checked_language(utterance.language, words))
    if options.tiers or options.phones or options.language:
        utterance = replace(
            utterance,
            roles=dict(options.tiers or utterance.roles),
            phone_set=os.fspath(options.phones) if options.phones else utterance.phone_set,
            language=os.fspath(options.language) if options.language else utterance.language,
        )
    if options.tiers:
        with in_file(utterance.name):
            utterance.role("phones")  # a wrong choice is refused even if no role is ever needed
    return utterance


def _utterance_in(source: Any, options: ReadOptions) -> Utterance:
    if isinstance(source, Utterance):
        return source
    if isinstance(source, bytes) or (isinstance(source, str) and _is_content(source)):
        return registry.loads(source, options.input_format, options.encoding)
    if isinstance(source, str) and source == "-":
        with in_file(STDIN):
            content = read_open_file(sys.stdin.buffer)
            return registry.loads(content, options.input_format, options.encoding, STDIN)
    if is_path(source):
        return _from_file(read_bytes(source), os.fspath(source), options)
    if utterance := as_utterance(source):  # before open files: a textgrid.TextGrid has `read` too
        return utterance
    if hasattr(source, "read") and not hasattr(source, "class_name"):
        name = path_of(source) or ""
        with in_file(name):
            return _from_file(read_open_file(source), name, options)
    raise wrong_kind(
        "the labels",
        source,
        "a path, a file's content, an open file, an Utterance, a DataFrame of intervals, or a "
        "TextGrid of parselmouth, praatio, tgt or textgrid",
    )


def _from_file(content: str | bytes, name: str, options: ReadOptions) -> Utterance:
    with in_file(name):
        utterance = registry.loads(
            content, options.input_format, options.encoding, name, with_targets=options.with_targets
        )
    if name and utterance.source:
        return replace(utterance, source=replace(utterance.source, path=os.path.abspath(name)))
    return utterance


def _is_content(text: str) -> bool:
    """Whether a string is a file's content, or an utterance in Gussenhoven's notation."""
    return "\n" in text or (text.lstrip().startswith(("{", "!{")) and not os.path.exists(text))


def of_recording(utterance: Utterance, name: str) -> Utterance:
    """Labels that were found in a recording, which then stands for their file."""
    path = os.path.abspath(name) if path_of(name) else None
    return replace(utterance, name=name, source=Source("recording", None, (), None, path=path))


def file_of(utterance: Utterance) -> str | None:
    """The file that an utterance was read from, spelt as the user did if that still finds it."""
    path = utterance.source.path if utterance.source else None
    if path and os.path.abspath(utterance.name) == path:
        return utterance.name
    return path
