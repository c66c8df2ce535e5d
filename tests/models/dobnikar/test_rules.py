"""The rules of Dobnikar's paper."""

import math

import numpy as np
import pytest
from helpers import contour, labels, utterance
from pytest import approx

import prosodyio
from prosodyio.models.dobnikar import rules

FLAT = {"Fa": 100, "Ap": 0, "final.statement": 0}


def generated(words, tune=None, seed=0, **settings):
    source = prosodyio.read(utterance(words), language="sl")
    return prosodyio.generate(source, model="dobnikar", tune=tune, parameters=settings, seed=seed)


def test_a_pause_over_40_ms_ends_a_unit():
    for pause, units in ((40, 1), (41, 2)):
        pho = f"m 100\na 100\n_ {pause}\nm 100\na 100\n"
        result = prosodyio.generate(pho, model="dobnikar", parameters={"literal": "yes"})
        assert len(labels(result, "dobnikar-units")) == units


def test_unit_types_and_boundary_classes():
    result = generated("Vreme _ jutri _ in danes, dež. Kdo pride? Prideš danes? Pridi!")
    assert labels(result, "dobnikar-units") == [
        "statement |1A",
        "statement |1B",
        "nonterminal |3",
        "statement |2",
        "wh |2",
        "yesno |2",
        "imperative",
    ]


def test_an_accent_is_a_rise_of_more_than_10_percent():
    assert rules.is_accent(221, 200) and not rules.is_accent(219, 200)


@pytest.mark.parametrize(
    ("numbers", "expected"),
    [([3], (True, False, False)), ([8], (False, True, False)), ([4, 7], (False, False, True))],
)
def test_accent_positions_among_ten_syllables(numbers, expected):
    assert rules.accent_positions(numbers, 10) == expected


def test_drawing_divides_long_stretches_before_a_conjunction():
    result = generated("a b c d in e f g", pauses="draw")
    assert labels(result, "dobnikar-units") == ["nonterminal |1B", "statement"]
    assert not result.track().f0[481:491].any()


@pytest.mark.parametrize(
    ("words", "accents", "end"),
    [
        ("je dež hud.", {0.9: "main", 1.5: "secondary"}, 80),
        ("in kdo gre?", {0.9: "main", 1.5: "secondary"}, 80),
        ("je dež hud?", {0.9: "secondary", 1.5: "main"}, 160),
        ("je dež hud,", {0.9: "main", 1.5: "secondary"}, 120),
    ],
)
def test_accents_and_final_movement_by_rule(words, accents, end):
    result = generated(words, Fa=100, Ap=0, d=0.05)
    tones = result.utterance.tier("dobnikar-tones").items
    assert {round(t, 3): x.split()[0] for t, x in tones if t < 1.8} == accents
    assert result.contour.at(1.8) == approx(end)


def test_drawn_pauses_lie_between_the_quartiles_and_favour_the_median():
    phones = generated("dež. " * 400, pauses="draw").utterance.phones
    pauses = np.array([b.start - a.end for a, b in zip(phones[2::3], phones[3::3])])
    assert pauses.min() >= 0.4 and pauses.max() <= 0.75
    # A triangle from 400 to 750 with its top at 550 has 49 % of its area within 50 of the top.
    assert np.mean(np.abs(pauses - 0.55) < 0.05) == approx(0.49, abs=0.08)


def test_pauses_change_only_on_request_and_follow_the_seed():
    assert generated("a, b").utterance.end == 1.2
    ends = [generated("a, b", pauses="draw", seed=seed).utterance.end for seed in (1, 1, 2)]
    assert ends[0] == ends[1] != ends[2]


def test_phrase_component():
    f0 = contour(utterance("a b c"), "dobnikar", "", FLAT | {"Ap": 1, "alpha": 2})
    assert f0.at([0, 0.5, 1.5]) == approx([100, 144.5, 100 * math.exp(3 * math.exp(-3))], abs=0.05)
    assert f0.times[f0.f0.argmax()] == 0.5


def test_accent_component():
    f0 = contour(utterance("a"), "dobnikar", "a=main", FLAT | {"Aa": 10, "d": 0.05})
    assert f0.at([0.14, 0.25, 0.3, 0.46]) == approx([100, 110 + 10 * math.cos(1), 120, 100])


def test_d_follows_the_syllable():
    for phone in (0.1, 0.2):  # d is a quarter of three phones
        f0 = contour(utterance("a b c", phone), "dobnikar", "b=20", FLAT)
        assert f0.at(4.5 * phone + 0.75 * phone * math.pi / 2) == approx(110, abs=0.01)
