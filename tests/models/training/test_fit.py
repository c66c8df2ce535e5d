"""Training on corpora whose true parameters are known."""

import json
import random
from pathlib import Path

import numpy as np
import pytest
from helpers import (
    LEMON,
    MODELS,
    buzz,
    contour,
    utterance,
)
from pytest import approx

import prosodyio

TRUE = {"Fa": 140, "Ap": 0.5, "alpha": 3, "Aa": 12}


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    """Twelve sawtooth sentences on contours of dobnikar."""
    folder, generator = tmp_path_factory.mktemp("corpus"), random.Random(0)
    for number in range(12):
        source = utterance(
            " ".join(generator.choices(["the", "man", "moon"], k=generator.randint(5, 9))), 0.08
        )
        made = contour(source, "dobnikar", None, TRUE)
        prosodyio.write(source, folder / f"{number}.TextGrid")
        buzz(folder / f"{number}.wav", made.times, made.f0)
    return folder


def test_training_recovers_a_speakers_parameters(corpus):
    found = prosodyio.generate(
        LEMON, model="dobnikar", speaker=prosodyio.train(corpus, model="dobnikar")
    ).parameters
    assert (found["Fa"], found["Ap"], found["alpha"], found["Aa"].amount) == approx(
        tuple(TRUE.values()), rel=0.04
    )


TABLE = {
    "L.fall_amp": 25,
    "L.rise_dur": 220,
    "L.peak_pos": 0.7,
    "late.peak_pos": 1.5,
    "late.rise_dur": 50,
    "rising.rise_amp": 18,
    "B.rise_dur": 230,
    "H.rise_amp": 35,
}


@pytest.fixture(scope="module")
def labelled(tmp_path_factory):
    """Sawtooth sentences that rfc made from TABLE, with their labels."""
    folder, generator = tmp_path_factory.mktemp("labelled"), random.Random(0)
    for number in range(12):
        first, second = generator.sample(["H", "Hl", "L"], 2)
        tune = f"b={first}{',Cr' * (number % 2)} e={second} h={'B' if number % 3 else 'C'}"
        source = utterance("a b c d e f g h", 0.09)
        settings = {**TABLE, "two.min": 100, "start": 45}
        made = prosodyio.generate(source, tune=tune, parameters=settings)
        prosodyio.write(made, folder / f"{number}.TextGrid")
        buzz(folder / f"{number}.wav", made.contour.times, made.contour.f0)
    return folder


def test_every_entry_that_the_data_bears_on_is_fitted_and_the_rest_is_named(labelled, cli):
    run = cli("train", labelled, "--model", "rfc", "-o", "own.json")
    said = run.reported["defaults-kept"].text
    found = prosodyio.generate(LEMON, speaker="own.json", parameters={"literal": "yes"}).parameters
    assert {name: found[name].amount for name in TABLE} == approx(TABLE, rel=0.12)
    assert "elevated.rise_amp" in said and not [name for name in TABLE if f" {name}" in said]
    listing = cli("models", "rfc", "--speaker", "own.json").out.splitlines()
    unfitted = {line.split()[0] for line in listing if "(not fitted)" in line}
    assert "antecedent.fall_amp" in unfitted and not unfitted & set(TABLE)


def test_the_definitions_are_derived_from_events(labelled):
    speaker = prosodyio.train(labelled, model="rfc", parameters={"derive": "events"})
    found = prosodyio.generate(LEMON, speaker=speaker, parameters={"literal": "yes"}).parameters
    assert {name: found[name].amount for name in TABLE} == approx(TABLE, rel=0.2)
    assert "elevated.rise_amp" in speaker.models["rfc"]["left_alone"]


def test_training_can_take_its_labels_from_analysis(cli):
    """The accents lie on function words, where no rule would put them."""
    Path("corpus").mkdir()
    for number in range(4):
        source = utterance("man " * (1 + number % 2) + "the man man the man man", 0.09)
        made = contour(source, "rfc", "the=H the#2=H", {"H.rise_amp": 45, "H.fall_amp": 45})
        prosodyio.write(source, f"corpus/{number}.TextGrid")
        buzz(f"corpus/{number}.wav", made.times, made.f0)
    cli("train", "corpus", "--model", "rfc", "--labels", "analysed", "-o", "own.json")
    # Analysis finds these two peaks as He and Hd.
    again = contour(source, "rfc", "the=He the#2=Hd", speaker="own.json")
    assert again.at(made.times) == approx(made.f0, rel=0.06)
    refusal = cli(
        "train", "corpus", "--model", "momel", "--labels", "analysed", "-o", "x", status=2
    )
    assert "leave out --labels" in refusal.err


@pytest.mark.parametrize("model", MODELS)
def test_every_model_trains_and_beats_the_mean(corpus, cli, model):
    cli("train", corpus, "--model", model, "-o", "own.json")
    scores = prosodyio.evaluate(corpus, model=model, speaker="own.json")
    assert scores.mean().rmse_hz < scores.mean("mean").rmse_hz


def test_a_speaker_file_keeps_its_other_models(corpus, cli):
    cli("train", corpus, "--model", "momel", "--set", "span=1", "-o", "own.json")
    cli("train", corpus, "--model", "sun", "-o", "own.json")
    models = json.loads(Path("own.json").read_text())["models"]
    assert set(models) == {"momel", "sun"} and models["momel"]["parameters"]["span"] == 1


def test_cross_validation_scores_every_file(corpus):
    scores = prosodyio.evaluate(corpus, model="dobnikar", folds=2)
    assert len(scores.files) == 12 and scores.mean().rmse_hz < 1


def test_evaluate_by_the_formulas(cli):
    Path("one").mkdir()
    prosodyio.write(utterance("a b c"), "one/x.TextGrid")
    buzz("one/x.wav", [0, 1.8], [160, 100])
    scores = prosodyio.evaluate("one", model="momel", parameters={"key": 90, "span": 0})
    assert scores.mean("mean").rmse_hz == approx(60 / 12**0.5, rel=0.02)
    assert scores.mean().rmse_hz == approx((40**2 + 60**2 / 12) ** 0.5, rel=0.01)
    ratios = np.linspace(160, 100, 1000) / 90
    assert scores.mean().rmse_st == approx(np.sqrt(np.mean((12 * np.log2(ratios)) ** 2)), rel=0.01)
    assert scores.mean("line")[::2] == approx((0, 1), abs=0.2)
    assert "baseline: one falling line" in cli("evaluate", "one", "--model", "rfc").out
