"""`prosodyio info` and `prosodyio models`."""

from argparse import Namespace

from ..core.errors import ProsodyError, in_file, listed, note
from ..core.roles import NAMES
from ..core.tiers import IntervalTier
from ..models import get_model, model_names
from ..models.config.parameters import Quantity
from ..models.config.settings import global_parameters
from ..models.config.speaker import load_speaker, shipped_speakers
from ..structure.accents import default_accents
from ..structure.speech import Speech
from ..workflows.generation import speech_of
from ..workflows.reading import AUDIO_EXTENSIONS, open_take, read, sibling
from .commands import reading_of
from .messages import show, show_table


def info(options: Namespace) -> None:
    """The tiers of any readable file; and its roles and syllables, as far as they can be found."""
    utterance = read(options.source, **reading_of(options))
    source = utterance.source
    show(f"{source.format if source else ''} from {utterance.start:g} to {utterance.end:g} s")
    if utterance.pitch:
        f0 = utterance.pitch.f0[utterance.pitch.f0 > 0]
        show(
            f"pitch: {len(f0)} points"
            + (f", {f0.min():.0f} to {f0.max():.0f} Hz" if len(f0) else "")
        )
    if not utterance.tiers:
        return
    roles, speech = {}, None
    try:
        roles = {id(tier): role for role in NAMES if (tier := utterance.role(role))}
        audio = options.audio or (
            None if utterance.phones else sibling(utterance.name, AUDIO_EXTENSIONS)
        )
        with in_file(utterance.name):
            speech = speech_of(utterance, open_take(utterance, audio) if audio else None)
    except ProsodyError as error:
        if options.audio or options.phones or options.language:
            raise
        note(f"no syllables can be listed: {error}")
    show()
    tiers = (
        (
            n,
            repr(t.name),
            "intervals" if isinstance(t, IntervalTier) else "points",
            len(t.items),
            roles.get(id(t), ""),
        )
        for n, t in enumerate(utterance.tiers, 1)
    )
    show_table([("tier", "name", "kind", "size", "role"), *tiers])
    if speech:
        _syllables(speech)


def _syllables(speech: Speech) -> None:
    phone_set = speech.phone_set.name if speech.phones else "none"
    show(f"\nphone set: {phone_set}; language: {speech.language.name}")
    show(f"made by rule: {listed(speech.guessed) or 'nothing'}\n")
    rows: list[tuple[object, ...]] = [
        ("place", "start", "end", "phones", "stress", "word", "phrase", "default accent")
    ]
    for number, phrase in enumerate(speech.phrases, 1):
        accents = {syllable.index for syllable in default_accents(phrase)}
        for s in phrase.syllables:
            phones, word = " ".join(phone.name for phone in s.phones), speech.words[s.word].label
            times = f"{s.start:.3f}", f"{s.end:.3f}"
            rows.append(
                (
                    f"@{s.index + 1}",
                    *times,
                    phones,
                    s.stress,
                    word,
                    number,
                    "*" * (s.index in accents),
                )
            )
    show_table(rows)


def models(options: Namespace) -> None:
    """All models in a line each, or one in full."""
    if options.name is None:
        show_table((name, get_model(name).title) for name in model_names())
        show(f"\nspeakers: {listed(shipped_speakers())}. `prosodyio models NAME` tells more.")
        return
    model = get_model(options.name)
    values = global_parameters(model, load_speaker(options.speaker or "male"), None, None, {})
    if options.show:
        show(model.show(values).rstrip())
        return
    show(f"{model.name}: {model.title}\n{model.citation}\n")
    show(f"needs: {listed(model.needs)} (syllables and phrases can be made by rule)")
    show(f"speakers: {listed(shipped_speakers())}\n")
    show_table([("label", "meaning"), *model.labels.items()])
    show()
    rows = [("parameter", options.speaker or "male", "origin", "scope", "meaning")]
    for parameter in model.parameters:
        value = values[parameter.name]
        if isinstance(value, Quantity):
            unit = value.unit * (value.operator != "*=")
            text = f"{value.operator * parameter.modifies} {value.amount:.4g} {unit}"
        else:
            text = value if isinstance(value, str) else f"{value:.4g} {parameter.unit}"
        choices = f" ({parameter.allowed()})" * bool(parameter.choices)
        rows.append(
            (
                parameter.name,
                text.strip(),
                parameter.origin,
                parameter.scope,
                parameter.about + choices,
            )
        )
    show_table(rows)
