"""Trained speaker files: their checks on loading, and the accuracy of the shipped ones."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import (
    LEMON,
    MODELS,
    ROOT,
    contour,
)

import prosodyio
from prosodyio import ProsodyError
from prosodyio.models.training.forest import pack, unpack

SLT = ROOT / "models/speakers/slt.json"


def test_the_shipped_speakers_fit_in_3_mb():
    assert sum(path.stat().st_size for path in SLT.parent.rglob("*.json")) <= 3_000_000
    assert set(json.loads(SLT.read_text())["models"]) == set(MODELS)


def _cycle(content):
    tree = content["models"]["sun"]["data"]["trees"]["one: position"]
    tree["child"] = pack(0 * unpack(tree["child"], "<i4"), "<i4")


@pytest.mark.parametrize(
    ("damage", "model", "cause"),
    [
        (lambda c: c.update(version=99), "rfc", "upgrade prosodyio"),
        (lambda c: c.pop("format"), "rfc", "not a speaker file"),
        (lambda c: c["range"].update(low="x"), "rfc", "range"),
        (
            lambda c: c["models"]["dobnikar"]["parameters"].update(Fa=float("nan")),
            "dobnikar",
            "Fa cannot be",
        ),
        (lambda c: c["models"]["boosted"]["data"]["features"].pop(), "boosted", "damaged"),
        (lambda c: c["models"]["boosted"]["data"].update(forest_weight=2), "boosted", "damaged"),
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
    [("sun", 13.6, 0.68), ("boosted", 10.8, 0.79), *((name, 15.19, 0.551) for name in MODELS[:4])],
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
