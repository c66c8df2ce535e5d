import json
import random
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import LEMON, MODELS, ROOT, buzz, contour, utterance
from pytest import approx

import prosodyio
from prosodyio import ProsodyError
from prosodyio.models.training.forest import pack, unpack

SLT = ROOT / "models/speakers/slt.json"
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
    said = cli("train", labelled, "--model", "rfc", "-o", "own.json").err
    found = prosodyio.generate(LEMON, speaker="own.json").parameters
    assert {name: found[name].amount for name in TABLE} == approx(TABLE, rel=0.12)
    assert "elevated.rise_amp" in said and not [name for name in TABLE if f" {name}" in said]
    listing = cli("models", "rfc", "--speaker", "own.json").out.splitlines()
    unfitted = {line.split()[0] for line in listing if "(not fitted)" in line}
    assert "antecedent.fall_amp" in unfitted and not unfitted & set(TABLE)


def test_the_definitions_are_derived_from_events(labelled):
    speaker = prosodyio.train(labelled, model="rfc", parameters={"derive": "events"})
    found = prosodyio.generate(LEMON, speaker=speaker).parameters
    assert {name: found[name].amount for name in TABLE} == approx(TABLE, rel=0.2)
    assert "elevated.rise_amp" in speaker.models["rfc"]["left_alone"]


def test_training_can_listen_for_its_labels(cli):
    """The accents lie on function words, where no rule would put them."""
    Path("heard").mkdir()
    for number in range(4):
        source = utterance("man " * (1 + number % 2) + "the man man the man man", 0.09)
        made = contour(source, "rfc", "the=H the#2=H", {"H.rise_amp": 45, "H.fall_amp": 45})
        prosodyio.write(source, f"heard/{number}.TextGrid")
        buzz(f"heard/{number}.wav", made.times, made.f0)
    cli("train", "heard", "--model", "rfc", "--labels", "analysed", "-o", "own.json")
    again = contour(source, "rfc", "the=H the#2=H", speaker="own.json")
    assert again.at(made.times) == approx(made.f0, rel=0.06)
    refusal = cli("train", "heard", "--model", "momel", "--labels", "analysed", "-o", "x", status=2)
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


@pytest.mark.parametrize("model", ["sun", "boosted"])
def test_drift_between_sittings_is_not_learnt(model):
    """The first sitting has short sentences at 100 Hz, the second long ones at 140 Hz."""
    Path("drifting").mkdir()
    sources = {100: utterance("man moon man", 0.08), 140: utterance("man moon " * 3, 0.08)}
    for f0, source in sources.items():
        for number in range(30):
            prosodyio.write(source, f"drifting/{f0}_{number:02}.TextGrid")
            buzz(f"drifting/{f0}_{number:02}.wav", [0, source.end], [f0, f0])
    speaker = prosodyio.train("drifting", model=model)
    short, long = (contour(s, model, speaker=speaker).f0[-20] for s in sources.values())
    assert long / short < 1.1


def test_cross_validation_scores_every_file(corpus):
    scores = prosodyio.evaluate(corpus, model="dobnikar", folds=2)
    assert len(scores.files) == 12 and scores.mean().rmse_hz < 1


def test_the_shipped_speakers_fit_in_3_mb():
    assert sum(path.stat().st_size for path in SLT.parent.iterdir()) <= 3_000_000
    assert set(json.loads(SLT.read_text())["models"]) == set(MODELS)


def _cycle(content):
    tree = content["models"]["sun"]["data"]["trees"]["one: position"]
    tree["child"] = pack(0 * unpack(tree["child"], "<i4"), "<i4")


@pytest.mark.parametrize(
    ("damage", "model", "cause"),
    [
        (lambda c: c.update(version=3), "rfc", "upgrade prosodyio"),
        (lambda c: c.pop("format"), "rfc", "not a speaker file"),
        (lambda c: c["range"].update(low="x"), "rfc", "range"),
        (
            lambda c: c["models"]["dobnikar"]["parameters"].update(Fa=float("nan")),
            "dobnikar",
            "Fa cannot be",
        ),
        (lambda c: c["models"]["boosted"]["data"]["features"].pop(), "boosted", "damaged"),
        (_cycle, "sun", "damaged"),
    ],
)
def test_a_speaker_file_is_checked(damage, model, cause):
    content = json.loads(SLT.read_text())
    damage(content)
    Path("bad.json").write_text(json.dumps(content))
    with pytest.raises(ProsodyError, match=f"bad.json: .*{cause}"):
        contour(LEMON, model, speaker="bad.json")


def test_a_pickle_is_not_a_speaker(refused):
    Path("own.pkl").write_bytes(b"cos\nmkdir\n(S'made'\ntR.")
    assert "not JSON" in refused("generate", LEMON, "--speaker", "own.pkl", "-o", "out.csv")


def scored(data, folder):
    command = [
        sys.executable,
        data / "tools/score_f0.py",
        data / "corpora/arctic_slt/dev_f0",
        folder,
    ]
    words = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    return float(words[1]), float(words[-1])


@pytest.mark.parametrize(
    ("model", "rmse", "r"),
    [("sun", 13.6, 0.68), ("boosted", 11.0, 0.78), *((name, 15.19, 0.551) for name in MODELS[:4])],
)
def test_predictions_on_dev(data, cli, model, rmse, r):
    cli(
        "generate",
        data / "corpora/arctic_slt/dev",
        "--model",
        model,
        "--speaker",
        "slt",
        "--to",
        "csv",
        "-o",
        "out",
    )
    found = scored(data, "out")
    assert found[0] <= rmse and found[1] >= r


@pytest.mark.parametrize(("model", "rmse", "r"), [("rfc", 7.5, 0.85), ("sun", 6.0, 0.92)])
def test_analysed_and_regenerated_on_dev(data, model, rmse, r):
    """On every fourth file, to be quick; benchmarks/accuracy.py takes them all."""
    Path("some").mkdir()
    for path in sorted((data / "corpora/arctic_slt/dev").glob("*.utt"))[::4]:
        for file in (path, path.with_suffix(".flac")):
            Path("some", file.name).symlink_to(file)
    run = prosodyio.analyze("some", model=model, output="tiers")
    assert np.mean([fit.rmse_hz for fit in run.fits.values()]) <= rmse
    assert np.mean([fit.r for fit in run.fits.values()]) >= r
    if model == "rfc":
        grids = [prosodyio.read(path) for path in Path("tiers").glob("*.TextGrid")]
        syllables = sum(bool(s.label) for grid in grids for s in grid.syllables)
        assert sum(len(grid.tier("rfc-events").items) for grid in grids) <= syllables
