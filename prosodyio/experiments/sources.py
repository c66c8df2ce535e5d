"""The labels of one recording of a design, and what the design records about them."""

import os
from dataclasses import replace
from typing import NamedTuple

from ..adapters import registry
from ..audio.analyzed_recording import AnalyzedRecording
from ..core.diagnostics import collect_diagnostics, report
from ..core.errors import ProsodyError
from ..core.files import PathLike
from ..core.utterance import Utterance
from ..pipeline.context import speech_of
from ..pipeline.inputs.labels import file_of
from ..pipeline.inputs.sources import open_source
from ..pipeline.options import Inputs, ReadOptions
from ..structure.stress.assign import stress_to_store
from .design import Design, Item

FOLDER = "labels"  # of a set, for the labels that it had to find itself


class Labelled(NamedTuple):
    """An item whose `labels` are a label file, their utterance, and the take if it is open.

    Where that file has yet to be written, `content` is its text.
    """

    item: Item
    utterance: Utterance
    recording: AnalyzedRecording | None = None
    content: str | None = None


def labelled(design: Design, item: Item, name: str, folder: PathLike) -> Labelled:
    """What is aligned goes into the set, to be corrected, and to make the set again from."""
    reading = ReadOptions(item.format, item.encoding, item.tiers, item.phones, item.language)
    inputs = Inputs(item.labels, item.audio, None, design.audio_options(item), text=item.text)
    with collect_diagnostics() as diagnostics:
        utterance, recording = open_source(inputs, reading)
    report(each.about(item.labels) if recording else each for each in diagnostics)
    utterance = replace(
        utterance, stress=design.stored_stress(item), compatibility=design.compatibility(item)
    )
    if recording is None:
        return Labelled(item, utterance)
    item = replace(item, audio=recording.name, text=None)
    if utterance.source and utterance.source.tiers == utterance.tiers:
        return Labelled(
            replace(item, labels=file_of(utterance) or item.labels), utterance, recording
        )
    item = replace(
        item,
        labels=os.path.join(folder, FOLDER, f"{name}.TextGrid"),
        format=None,
        encoding=None,
        phones=utterance.phone_set,
        language=utterance.language,
        tiers=utterance.roles,
    )
    # Syllables that were heard guide the tracker too, as they will when the file is read.
    return Labelled(
        item,
        utterance,
        recording if recording.voicing_mask else None,
        registry.dumps(utterance, "textgrid"),
    )


def with_findings(item: Item, utterance: Utterance, recording: AnalyzedRecording | None) -> Item:
    """The item with the language of its words, and the stress that its labels lack."""
    if utterance.compatibility.stress_by_length:
        return item
    try:
        with collect_diagnostics():
            speech = speech_of(utterance, recording)
    except ProsodyError:  # then the stimuli, which are planned by now, did without syllables
        return item
    if utterance.words:
        item = replace(item, language=item.language or speech.language.name)
    source, words = stress_to_store(speech) or (None, None)
    return replace(item, stress=source, stresses=words)
