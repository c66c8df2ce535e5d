"""Any valid utterance gives a sound contour or a clear error, in every model."""

import random

import numpy as np
import pytest
from helpers import MODELS, read_pho, utterance

import prosodyio
from prosodyio import Interval, IntervalTier, ProsodyError, Utterance

LABELS = {
    "rfc": "H Hd Hl He Hdle L La Cr B Bi Hd,B L,Cr,B Bi,H",
    "gussenhoven": "HL HL HL HL HL HL LH HLH",
    "dobnikar": "main secondary 30 -10 yesno main,wh",
    "johnson": "1 1 1 1.2 0.8 1,rise",
    "sun": "H* L* L+H* H*,L-H%",
    "boosted": "H* L* L*+H !H*,H-H%",
    "momel": "T M B H S L U D L,H",
}
SETTINGS = {
    "gussenhoven": [
        {"delay": "yes"},
        {"narration": "yes"},
        {"half_completion": "yes"},
        {"downstep": "both", "spreading": "yes"},
        {"measure": "shift"},
        {"measure": "undershoot"},
        {"measure": "stretch"},
    ],
    "dobnikar": [{"pauses": "draw"}],
    "johnson": [{"style": "spontaneous", "variation": 2}],
}
EXTREMES = {
    "one syllable": "a 100\n",
    "no vowel": "p 80\ns 100\nt 80\n",
    "20 ms phones": "m 20\na 20\n" * 20,
    "1 ms phones": "m 1\na 1\n" * 5,
    "one long vowel": "a 20000\n",
    "empty phones": "m 0\na 100\nn 0\n_ 0\na 50\n",
    "only silence": "_ 300\n",
    "200 accents": utterance("man " * 200, 0.1),
}


def check(result):
    f0 = result.track().f0
    whole = result.contour.at(result.track().times)
    assert np.isfinite(whole).all() and whole.min() >= 20 and whole.max() <= 2000
    assert np.abs(np.diff(12 * np.log2(whole))).max(initial=0) < 2.6
    rows = read_pho(prosodyio.dumps(result, "pho"))
    assert rows[-1][2] == pytest.approx(result.utterance.end, abs=0.001)
    if f0.any() and rows[-1][2] < 15:
        times, values = np.array([point for row in rows for point in row[3]]).T
        inside = (f0 > 0) & np.roll(f0 > 0, 1) & np.roll(f0 > 0, -1)
        drawn = np.interp(result.track().times[inside], times, values)
        assert np.abs(1200 * np.log2(drawn / f0[inside])).max(initial=0) <= 10


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("name", EXTREMES)
@pytest.mark.parametrize("tune", [None, ""])
def test_extreme_utterances(model, name, tune):
    check(prosodyio.generate(EXTREMES[name], model=model, tune=tune))


def random_utterance(generator):
    words, phones, time = [], [], 0.0
    for _ in range(generator.randint(1, 12)):
        start = time
        names = generator.choices(
            ["m", "a", "s", "i", "t", "@", "l", "a", "b"], k=generator.randint(1, 6)
        )
        for name in ["_"] if generator.random() < 0.15 else names:
            phones.append(Interval(time, time := time + generator.uniform(0.02, 0.2), name))
        spoken = phones[-1].label != "_"
        words.append(
            Interval(
                start, time, "w" + generator.choice(["", "", "", ",", ".", "?"]) if spoken else ""
            )
        )
    return Utterance([IntervalTier("words", words), IntervalTier("phones", phones)], 0, time)


@pytest.mark.parametrize("model", MODELS)
def test_random_utterances_and_tunes(model):
    generator, sound = random.Random(model), 0
    for seed in range(150):
        source = random_utterance(generator)
        count = sum(bool(word.label) for word in source.words)
        places = generator.sample(range(1, count + 1), generator.randint(0, count))
        tune = " ".join(f"@{place}={generator.choice(LABELS[model].split())}" for place in places)
        options = {
            "model": model,
            "tune": generator.choice([tune, tune, None]),
            "speaker": generator.choice(["male", "female", "slt"]),
            "parameters": generator.choice([{}, *SETTINGS.get(model, [])]),
            "seed": seed,
        }
        try:
            result = prosodyio.generate(source, **options)
        except ProsodyError as error:
            assert "breaks a rule" in str(error) or "cannot be reached" in str(error)
            continue
        check(result)
        for format in ("pho", "csv", "textgrid", "utt"):
            assert prosodyio.dumps(
                prosodyio.generate(source, **options), format
            ) == prosodyio.dumps(result, format)
        sound += 1
    assert sound > 100


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("corpus", "low", "high"), [("arctic_bdl", 55, 280), ("dutch_nathalie", 80, 450)]
)
def test_whole_corpora_stay_in_the_speakers_range(data, model, corpus, low, high):
    paths = sorted((data / "corpora" / corpus).glob("*.TextGrid"))
    tracks = [prosodyio.generate(path, model=model, audio=path.parent).track().f0 for path in paths]
    f0 = np.concatenate(tracks)
    assert low < f0[f0 > 0].min() and f0.max() < high
