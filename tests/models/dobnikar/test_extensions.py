"""Our additions to Dobnikar's model: what `auto` does, and what `literal=yes` leaves out."""

import math

import pytest
from helpers import LEMON, contour, utterance
from pytest import approx

import prosodyio
from prosodyio.models import get_model

FLAT = {"Fa": 100, "Ap": 0, "final.statement": 0}
ADAPTING = {"Ta", "final.d", "final.yesno", "final.nonterminal"}
LITERAL = {"literal": "yes"}


def peak_time(f0):
    return f0.times[f0.f0.argmax()]


def test_a_last_peak_comes_early_only_while_ta_is_auto():
    """The last vowel has its middle at 0.3 s, only 60 ms before the end."""
    source, settings = utterance("a b c", 0.04), FLAT | {"d": 0.02}
    for auto in ({}, {"Ta": "auto"}):
        assert 0.24 <= peak_time(contour(source, "dobnikar", "c=main", settings | auto)) < 0.28
    for fixed in ({"Ta": 0}, {"c:Ta": 0}, LITERAL):
        assert peak_time(contour(source, "dobnikar", "c=main", settings | fixed)) == approx(0.3)


@pytest.mark.parametrize(
    ("settings", "d"), [({}, 0.15 / math.pi), ({"final.d": 0.08}, 0.08), (LITERAL, 0.08)]
)
def test_the_final_fall_starts_at_the_last_peak_only_while_its_d_is_auto(settings, d):
    """An accent of no height stands 0.15 s before the end."""
    settings = FLAT | {"final.statement": -10} | settings
    f0 = contour(utterance("a b c", 0.1), "dobnikar", "c=0", settings)
    assert f0.at(0.8) == approx(100 - 10 * (1 + math.cos(0.1 / d)))


@pytest.mark.parametrize(
    ("mark", "name", "semitones"), [("?", "final.yesno", 6), (",", "final.nonterminal", 3)]
)
def test_a_final_rise_is_enlarged_only_while_it_is_auto(mark, name, semitones):
    def end_hz(settings):
        high_voice = {"Fa": 300, "Ap": 0} | settings
        return contour(utterance(f"a b c{mark}"), "dobnikar", "a=0", high_voice).at(1.8)

    assert end_hz({}) == end_hz({name: "auto"}) == approx(300 * 2 ** (semitones / 12))
    assert end_hz({name: 10}) == approx(320)
    assert end_hz(LITERAL) == approx(300 + 2 * get_model("dobnikar").parameter(name).default)


def test_what_adapts_is_reported_as_auto_until_it_is_set():
    def automatic(settings):
        values = prosodyio.generate(LEMON, model="dobnikar", parameters=settings).parameters
        return {name for name, value in values.items() if value == "auto"} - {"alpha", "d"}

    assert automatic({}) == ADAPTING
    assert automatic({"final.d": 0.08}) == ADAPTING - {"final.d"}
    assert automatic(LITERAL) == set()


def test_the_reported_values_give_the_same_contour_where_all_four_adapt():
    options = {"model": "dobnikar", "tune": "b=main d=main"}
    source = utterance("a b, c d?", 0.04)
    usual = prosodyio.generate(source, parameters={"Fa": 300}, **options)
    again = prosodyio.generate(source, parameters=usual.parameters, **options)
    assert again.contour.f0 == approx(usual.contour.f0)


@pytest.mark.parametrize(("settings", "time"), [({}, 1.8 / 4), (LITERAL, 1 / 2)])
def test_the_phrase_curve_peaks_a_quarter_into_the_unit(settings, time):
    f0 = contour(utterance("a b c"), "dobnikar", "", FLAT | {"Ap": 1} | settings)
    assert peak_time(f0) == approx(time)


@pytest.mark.parametrize(
    ("settings", "scale"), [({}, 0.5 + 0.5 * 0.6), ({"d:Aa": 10}, 1), (LITERAL, 1)]
)
def test_a_later_unit_of_a_sentence_has_smaller_accents(settings, scale):
    settings = FLAT | {"Aa": 10, "d": 0.05} | settings
    f0 = contour(utterance("a b, c d e"), "dobnikar", "a=main d=main", settings)
    assert f0.at([0.3, 2.1]) == approx([120, 100 + 20 * scale])


def test_a_short_statement_settles_on_fa():
    source, settings = utterance("a", 0.1), FLAT | {"Ap": 1, "alpha": 2}
    assert contour(source, "dobnikar", "", settings).at(0.3) == approx(100)
    by_the_paper = 100 * math.exp(0.6 * math.exp(-0.6))
    assert contour(source, "dobnikar", "", settings | LITERAL).at(0.3) == approx(by_the_paper)


def test_the_label_low_stays_under_literal():
    assert contour(utterance("a b c"), "dobnikar", "b=low", FLAT | LITERAL).at(0.9) == approx(94)
