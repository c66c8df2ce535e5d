"""The contours of `boosted`."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from helpers import LEMON, contour, utterance
from pytest import approx

import prosodyio
from prosodyio.core.migration import STRUCTURE_3


def test_boosted_is_smooth_and_needs_no_training_library():
    f0 = contour(LEMON, "boosted", speaker="slt").at(np.arange(600) / 200)
    assert np.abs(np.diff(12 * np.log2(f0))).max() < 0.5
    script = f"import prosodyio, sys; prosodyio.generate({str(LEMON)!r}, model='boosted')"
    script += "; print(*sys.modules)"
    modules = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert not {"sklearn", "scipy"} & set(modules.split())


@pytest.mark.parametrize(
    ("tune", "time", "semitones"),
    [
        ("b=H*", 0.9, 3.5),
        ("b=!H*", 0.9, 0.6 * 3.5),
        ("b=L*", 0.9, -0.7 * 3.5),
        ("the=L*+H", 0.42, 3.5),
        ("c=L-H%", 1.8, 5),
        ("c=H-H%", 1.8, 5),
    ],
)
def test_literal_boosted_adds_a_tunes_shapes(tune, time, semitones):
    plain, tuned = (
        contour(utterance("the b c"), "boosted", text, {"literal": "yes"}) for text in ("", tune)
    )
    assert 12 * np.log2(tuned.at(time) / plain.at(time)) == approx(semitones, abs=0.3)


@pytest.mark.parametrize(
    ("speaker", "literal", "released"),
    [
        ("slt", "yes", [203.43, 182.29, 187.44, 170.35, 157.1]),
        ("slt", "no", [203.43, 182.29, 188.76, 170.35, 157.1]),
        ("male", "yes", [140.32, 119.55, 124.57, 108.3, 96.23]),
        ("male", "no", [140.32, 119.55, 125.3, 108.3, 96.23]),
    ],
)
def test_literal_and_older_designs_keep_the_released_contour(speaker, literal, released):
    source = prosodyio.read(LEMON)
    if literal == "no":
        source = replace(source, compatibility=STRUCTURE_3)
    made = contour(source, "boosted", None, {"literal": literal}, speaker=speaker)
    assert made.at([0.4, 1.0, 1.6, 2.2, 2.8]) == approx(released, abs=0.01)


def test_the_shared_data_spans_a_persons_range_with_words_or_without():
    with_words = prosodyio.read(LEMON)
    without = prosodyio.Utterance([with_words.role("phones")], 0, with_words.end)
    for source in (with_words, without):
        f0 = prosodyio.generate(source, model="boosted").track().f0
        assert 5.5 < np.ptp(np.percentile(12 * np.log2(f0[f0 > 0]), [5, 95])) < 11
