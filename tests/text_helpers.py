"""Text analysis of words with round times, shown as text."""

from dataclasses import replace

from helpers import utterance

from prosodyio.structure.build import build_speech
from prosodyio.structure.markup import markup_tier
from prosodyio.structure.text.analysis import with_default_prosody
from prosodyio.structure.text.boundaries import with_sentences


def text(words, language="en", marked=None, phone=0.1, **tiers):
    """One syllable of 0.3 s to a word. `marked` gives the Markup under a word's index."""
    source = replace(utterance(words, phone, **tiers), language=language)
    spans = [(*source.words[index][:2], markup) for index, markup in (marked or {}).items()]
    return source.with_tiers([markup_tier(spans)]) if spans else source


def analysed(*arguments, **options):
    return with_default_prosody(with_sentences(build_speech(text(*arguments, **options))))


def phrases(speech):
    """Each phrase as its last word and its type."""
    return [f"{p.words[-1].spelling} {p.words[-1].ending}" for p in speech.phrases]


def nuclei(speech):
    return [[word.spelling for word in p.words if word.prominence][-1] for p in speech.phrases]
