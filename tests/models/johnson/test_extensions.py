"""Our additions to Johnson's rules, and the parameters that adapt."""

import json
from pathlib import Path

import pytest
from helpers import ROOT, contour, reported_by, utterance
from pytest import approx

import prosodyio
from prosodyio import Point, PointTier


def generated(words, tune, settings):
    return prosodyio.generate(utterance(words), model="johnson", tune=tune, parameters=settings)


def test_variation_follows_the_seed_within_its_bounds():
    peaks = [
        contour(utterance("a"), "johnson", "a=1", {"variation": 2}, seed=n).at(0.3)
        for n in (1, 1, 2)
    ]
    assert peaks[0] == peaks[1] != peaks[2]
    assert all(150 / 2 ** (1 / 6) <= peak <= 150 * 2 ** (1 / 6) for peak in peaks)


def test_a_low_prominence_from_a_wide_voice_suits_any_speaker():
    tones = PointTier("johnson-tones", [Point(0.3, "1"), Point(0.9, "0.3")])
    source = utterance("a b").with_tiers([tones])
    assert contour(source, None).at(0.9) == approx(85 * 2 ** (1 / 12))
    assert "raised to a small peak" in reported_by(contour, source, None)["prominence-too-low"].text


@pytest.mark.parametrize(
    ("literal", "reported"), [("no", ["auto"] * 3), ("yes", ["read", 1.6, 0.5])]
)
def test_the_parameters_that_adapt_are_reported_as_auto(literal, reported):
    values = generated("a", "a=1", {"literal": literal}).parameters
    assert [values[name] for name in ("style", "rise", "peak_pos")] == reported


def test_an_auto_rise_is_at_least_6_semitones():
    """The speaker's own rise is 1.2, or 3.2 semitones."""
    narrow = {"parameters": {"prehead": 100, "peak": 110, "tail": 100, "rise": 1.2}}
    speaker = json.loads((ROOT / "models/speakers/male.json").read_text())
    Path("narrow.json").write_text(json.dumps(speaker | {"models": {"johnson": narrow}}))

    def top(settings):
        tune = "a=1 b=rise"
        return contour(utterance("a b"), "johnson", tune, settings, speaker="narrow.json").at(1.2)

    assert [top({}), top({"rise": "auto"})] == approx([100 * 2**0.5] * 2)
    assert [top({"rise": 1.2}), top({"literal": "yes"})] == approx([120, 120])


@pytest.mark.parametrize(("style", "between"), [("auto", 100), ("read", 150)])
def test_an_auto_style_gives_tobi_accents_peaks(style, between):
    settings = {"style": style, "prehead": 100, "peak": 150, "tail": 100}
    assert generated("a b", "a=H* b=H*,L-L%", settings).contour.at(0.6) == approx(between)


def test_an_auto_peak_pos_leaves_time_for_the_ending():
    """The vowel runs from 0.05 to 0.1 s, and only 0.05 s of voice follow it."""

    def peak_time(peak_pos):
        f0 = contour(utterance("a", phone=0.05), "johnson", "a=1", {"peak_pos": peak_pos})
        return f0.times[f0.f0.argmax()]

    assert peak_time(0.5) == approx(0.075)
    assert peak_time("auto") < 0.05
