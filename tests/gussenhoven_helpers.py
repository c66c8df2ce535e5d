"""What the tests of `gussenhoven` share: its targets, and analyses of a known tune."""

from dataclasses import replace

from helpers import buzz, contour, labels, utterance

import prosodyio
from prosodyio.core.fields import read_fields

MODEL, TONES, TODI = "gussenhoven", "gussenhoven-tones", "gussenhoven-todi"
WORDS = "ba be bi bo bu by"  # word k has its vowel's middle at 0.6 k + 0.3 s


def derive(source, tune=None, **settings):
    return prosodyio.generate(source, model="gussenhoven", tune=tune, parameters=settings)


def targets(source, tune=None, **settings):
    """Each target as (ms, tone, Hz)."""
    source = utterance(source) if isinstance(source, str) and "{" not in source else source
    points = derive(source, tune, **settings).utterance.tier("gussenhoven-targets").items
    return [
        (round(time * 1000), label.split()[0], float(label.split()[1])) for time, label in points
    ]


def peaks(*arguments, **settings):
    return [f0 for _, tone, f0 in targets(*arguments, **settings) if tone.endswith("H*")]


def spoken(tune, settings=None, words=WORDS):
    """Words, and a sawtooth that has their tune."""
    source = utterance(words)
    made = contour(source, MODEL, tune, settings)
    return source, buzz("made.wav", [*made.times, source.end + 0.01], [*made.f0, made.f0[-1]])


def analysed(tune, settings=None, words=WORDS, **options):
    source, audio = spoken(tune, settings, words)
    return prosodyio.analyze(source, audio=audio, model=MODEL, **options)


def names(result):
    return " ".join(read_fields(label)[0][0] for label in labels(result, TONES))


def edited(result, tier, place, change):
    source = getattr(result, "utterance", result)
    items = list(source.tier(tier).items)
    items[place] = items[place]._replace(label=change(items[place].label))
    return source.with_tiers([replace(source.tier(tier), items=items)])
