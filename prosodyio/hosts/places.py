"""A host's options hold for many sentences, so a word that they name need not be in each."""

from dataclasses import replace
from functools import cache

from ..core.diagnostics import collect_diagnostics, note
from ..core.errors import ProsodyError, quoted
from ..core.utterance import Utterance
from ..edits.parse import edit_keys
from ..edits.places import PlaceFinder
from ..models.config.settings import split_key
from ..models.config.tune_syntax import is_bracketed, split_item, tune_items
from ..pipeline.options import ModelOptions
from ..structure.build import build_speech


def without_absent_places(options: ModelOptions, utterance: Utterance) -> ModelOptions:
    """The options less the tones, settings and edits of places that the utterance lacks."""

    @cache
    def finder() -> PlaceFinder:
        speech = build_speech(utterance)
        return PlaceFinder(speech, speech.voiced, utterance.start, utterance.end)

    def is_present(place: str) -> bool:
        try:
            with collect_diagnostics():
                return not place or bool(finder().find(place))
        except ProsodyError:
            note(
                "place-absent",
                f"where a sentence has no {quoted(place)}, its settings are left out",
            )
            return False

    settings = {k: value for k, value in options.settings.items() if is_present(split_key(k)[0])}
    edits = {k: value for k, value in (options.edits or {}).items() if is_present(split_key(k)[0])}
    tune = options.tune_text
    if tune and not is_bracketed(tune):
        items = [(item, *split_item(item)) for item in tune_items(tune)]
        kept = [item for item, place, labels in items if not labels or is_present(place)]
        tune = tune if len(kept) == len(items) else " ".join(kept) or None
    if (settings, edits, tune) == (options.settings, options.edits or {}, options.tune_text):
        return options
    used_edits = {key: edits[key] for key in edit_keys(edits)}  # less the variables of the others
    return replace(options, tune=tune, parameters=settings, edits=used_edits)
