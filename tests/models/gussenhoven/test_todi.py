"""The tier `gussenhoven-todi`, and which of two tone tiers counts."""

import pytest
from gussenhoven_helpers import MODEL, TODI, TONES, analysed, edited, names
from helpers import labels, reported_by
from pytest import approx

import prosodyio
from prosodyio import ProsodyError
from prosodyio.core.utterance import drop_tiers


def test_the_tones_count_and_no_edit_passes_in_silence():
    result = analysed("be=HL bu=HL")
    unedited = reported_by(prosodyio.generate, result.utterance)
    assert not any(TODI in each.text for each in unedited.diagnostics)

    in_todi = edited(result, TODI, 1, lambda label: "L*H")
    text = reported_by(prosodyio.generate, in_todi)["todi-tier-rewritten"].text
    assert all(fact in text for fact in ("'L*H' at 0.900 s", "H*L", f"{TONES} counts"))
    reported = reported_by(prosodyio.analyze, in_todi, audio="made.wav", model=MODEL)
    assert f"{TONES} counts" in reported["todi-tier-rewritten"].text
    assert prosodyio.generate(in_todi).contour.f0 == approx(result.contour.f0)

    alone = drop_tiers(in_todi, [TONES])
    assert TODI in reported_by(prosodyio.generate, alone)["labels-from-todi"].text
    assert prosodyio.generate(alone).contour.at(0.9) == approx(79.5, abs=2)
    assert names(prosodyio.analyze(alone, audio="made.wav", model=MODEL)) == "%L L*H H*L L%"
    with pytest.raises(ProsodyError, match=f"{TODI}.* at 0.900 s"):
        prosodyio.generate(edited(alone, TODI, 1, lambda label: "X*"))

    in_tones = edited(result, TONES, 0, lambda label: "LH")
    assert labels(prosodyio.generate(in_tones), TODI) == ["%L", "L*H", "H*L", "L%"]
