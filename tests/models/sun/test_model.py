"""The rows of Sun's tables 1 and 2."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
from helpers import buzz, utterance
from pytest import approx

import prosodyio


def test_evaluate_gives_the_papers_tables(cli):
    """On a straight line the model F0 is the original, so the rows of table 2 pair off."""
    Path("corpus").mkdir()
    plain = utterance("a b c")
    tones = prosodyio.PointTier("tones", [(0.9, "H*"), (1.8, "L-L%")])
    prosodyio.write(plain, "corpus/plain.TextGrid")
    prosodyio.write(replace(plain, tiers=[*plain.tiers, tones]), "corpus/toned.TextGrid")
    shutil.copy(buzz("corpus/plain.wav", [0, 1.8], [200, 150]), "corpus/toned.wav")
    scores = prosodyio.evaluate("corpus", model="sun", speaker="slt", jobs=1)
    assert all(set(own) == {"model", "mean", "line"} for own in scores.files.values())
    assert [len(row) for row in scores.comparisons.values()] == [2, 2, 2, 1, 1]
    assert scores.mean("original F0 - model F0").rmse_hz < 0.5
    times = np.arange(0.02, 1.78, 0.005)
    for setting, kind in (("without", "no labels"), ("with", "with labels")):
        options = {"model": "sun", "speaker": "slt", "parameters": {"labels": setting}}
        made = prosodyio.generate("corpus/toned.TextGrid", **options).contour.at(times)
        rmse = np.sqrt(np.mean((made - np.interp(times, [0, 1.8], [200, 150])) ** 2))
        for reference in ("original", "model"):
            row = scores.comparisons[f"{reference} F0 - predicted F0 ({kind})"]
            assert list(row.values())[-1].rmse_hz == approx(rmse, abs=0.5)
    first, second = cli("evaluate", "corpus", "--model", "sun", "--jobs", "1").out.split("\n\n")
    assert first.splitlines()[-1].startswith("baseline: one falling line")
    assert "model F0 - predicted F0 (with labels)" in second
    assert not prosodyio.evaluate("corpus", model="boosted", jobs=1).comparisons
