"""Adds to a design what was found out about a recording, so that no machine finds it otherwise."""

from dataclasses import replace

from ...audio.take import Take
from ...core.errors import ProsodyError, collect_notes
from ...core.kept import FIRST_RULES
from ...core.utterance import Utterance
from ...pipeline.carrier import speech_of
from ...structure.kept import stress_to_keep
from .design import Item


def with_findings(item: Item, utterance: Utterance, take: Take | None) -> Item:
    """The item with the language of its words, and the stress that its labels lack."""
    if utterance.stress == FIRST_RULES:
        return item
    try:
        with collect_notes():
            speech = speech_of(utterance, take)
    except ProsodyError:  # then the stimuli, which are planned by now, did without syllables
        return item
    if utterance.words:
        item = replace(item, language=item.language or speech.language.name)
    source, words = stress_to_keep(speech) or (None, None)
    return replace(item, stress=source, stresses=words)
