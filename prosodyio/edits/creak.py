"""Which creak an edit gives a pitch, and what is said of the creak that it leaves."""

from ..core.contour import Spans, merge_spans, overlap, total_seconds, without_spans
from ..core.diagnostics import Diagnostic, Severity, format_spans
from .context import EditContext
from .parse import Edit
from .places import Place

_PEAK_EDITS = ("height", "peak_f0", "peak_time")
_MIN_CREAK_S = 0.04  # less is not worth a word
_MAX_KEPT_SHARE = 1 / 3  # of a place's voice; with more creak, an edit may well go unheard
_MAX_KEPT_SHARE_OF_ALL = 1 / 2  # for an edit of the whole utterance


def spans_to_revoice(context: EditContext, unpitched: Spans, earlier: Spans) -> Spans:
    """The parts of the `unpitched` voice that get a pitch.

    They are the `earlier` ones of a model's tune, and those in the place of an edit
    that states a pitch. The setting `creak` overrides that: for all edits, or in its own place.
    """

    def extent(name: str) -> tuple[float, float]:
        place = context.find_place(name)
        return place.start, place.voice_end

    choice, edits = context.setting("creak"), context.edits_of("pitch")
    chosen: Spans = ()
    if choice == "revoice":
        chosen = [*earlier, *(extent(context.place_name(edit)) for edit in edits)]
        chosen = chosen if edits else unpitched
    elif choice is None:
        stating = [edit for edit in edits if edit.kind.states_pitch and not context.is_older]
        chosen = [*earlier, *(extent(context.place_name(edit)) for edit in stating)]
    for setting in context.edits:
        if setting.name == "creak" and setting.place:
            span = extent(setting.place)
            chosen = without_spans(merge_spans(chosen), [span])
            chosen = [*chosen, span] if setting.value == "revoice" else chosen
    return tuple(overlap(unpitched, merge_spans(chosen)))


def check_kept_creak(place: Place, edit: Edit, kept: Spans) -> list[Diagnostic]:
    """A note on the voice in an edit's place that is `kept` with no pitch to change.

    It is a warning if that is much of the place; for the peak of one word, of its stressed vowel.
    """
    inside = overlap(kept, [(place.start, place.end)])
    spans = [(start, end) for start, end in inside if end - start >= _MIN_CREAK_S]
    if not spans:
        return []
    voice = merge_spans([*spans, *place.voice])
    is_in_one_word = place.last_word is not None and place.last_word <= place.start
    if edit.name in _PEAK_EDITS and is_in_one_word:
        voice = overlap(voice, [(place.landmarks["vowel"], place.landmarks["vowel_end"])]) or voice
    share = total_seconds(overlap(spans, voice)) / total_seconds(voice)
    text = (
        f"{place.title} is creaky or breathy at {format_spans(spans)}, and gets no new pitch there"
    )
    if not edit.kind.states_pitch:
        text += "; --set creak=revoice gives creak a pitch"
    limit = _MAX_KEPT_SHARE if place.name else _MAX_KEPT_SHARE_OF_ALL
    severity: Severity = "warning" if share > limit else "note"
    return [Diagnostic("creak-keeps-pitch", severity, text, spans)]
