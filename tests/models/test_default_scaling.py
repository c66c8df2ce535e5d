"""What text analysis finds can be heard in every rule model, and can be stored."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from helpers import SAMPLES, contour, reported_by
from pytest import approx
from text_helpers import text
from tune_helpers import st

import prosodyio
from prosodyio.structure.markup import Markup

rule_models = pytest.mark.parametrize(
    "model", ["rfc", "gussenhoven", "dobnikar", "johnson", "momel"]
)
LONG = (
    "Dr. J. Lee said that the old bridge over the wide river will stay closed all summer while "
    "the men from the town mend the damage, the rails, the road, the lamps, and the gate."
)
DIALOGUE = '"Are you coming, Molly?" he asked. "Not the red one, the blue one," she said.'


def words_st(source, model, settings=None):
    """The semitones within each word."""
    f0 = contour(source, model, None, settings)
    return [st(f0, np.arange(start, end - 0.004, 0.005)) for start, end, _ in source.words]


@rule_models
@pytest.mark.parametrize("index", [1, 4, 5])
def test_an_emphasised_word_is_the_highest_and_no_peak_follows(model, index):
    marked = {index: Markup("moderate")}
    words = words_st(text("Anna never wore the yellow gown.", marked=marked, phone=0.14), model)
    assert np.argmax([word.max() for word in words]) == index
    assert np.diff(np.concatenate([words[index][-2:], *words[index + 1 :]])).max() < 0.01


@rule_models
def test_a_reporting_clause_stays_low_after_a_rise(model):
    *question, _, she, asked = words_st(text('"Are you going?" _ she asked.'), model)
    assert question[-1][-1] > question[-1].min() + 3
    assert max(she.max(), asked.max()) < 12 * np.log2(112) - 1  # under the speaker's middle


@rule_models
def test_a_phrase_that_goes_on_ends_above_the_floor_which_all_sentences_share(model):
    words = words_st(text(LONG), model)
    floor = words[-1][-1]
    assert words[LONG.split().index("summer")][-1] > floor + 1.5
    assert floor == approx(words_st(text("Anna wore the yellow gown."), model)[-1][-1], abs=1)


@rule_models
def test_the_default_tune_keeps_to_the_speed_of_a_voice(model):
    (six,) = words_st(text("Six?", phone=0.04), model)
    assert six[-1] > six.min() + 2 and np.abs(np.diff(six)).max() / 0.005 < 125


@rule_models
@pytest.mark.parametrize("words", [LONG, DIALOGUE])
def test_the_written_tones_give_the_same_contour(model, words):
    first = prosodyio.generate(text(words), model=model)
    again = prosodyio.generate(prosodyio.dumps(first, "textgrid"), language="en")
    assert again.track().f0 == approx(first.track().f0, rel=1e-3)


@pytest.mark.parametrize("model", ["rfc", "dobnikar", "gussenhoven"])
def test_prominence_scales_the_height_of_an_accent_in_hz(model):
    tune = {"rfc": "b=H", "dobnikar": "b=main", "gussenhoven": "b=HL"}[model]
    peaks = [
        contour(text("a b c", phone=0.2), model, tune, {"b:prominence": factor}).at(0.9)
        for factor in (0.6, 0.8, 1.0)
    ]
    assert peaks[2] - peaks[1] == approx(peaks[1] - peaks[0], abs=0.01) and np.ptp(peaks) > 10


def test_a_content_word_with_a_setting_gets_its_accent():
    source = text("Here comes the fire engine.")
    usual, sized = (words_st(source, "rfc", own)[-1] for own in (None, {"engine:H.amp": 40}))
    assert sized.max() > usual.max() + 4


def test_festivals_guesses_are_replaced_unless_they_are_asked_for():
    path = SAMPLES / "marianna.utt"
    assert "guessed-tones-replaced" in reported_by(prosodyio.generate, path)
    asked = prosodyio.generate(path, tiers={"tones": "IntEvent"})
    accents = [label for _, label in asked.utterance.tier("rfc-tones").items]
    assert accents == ["H", "Hd", "Cl"]  # its H* L+H* L-L%, with no heights of ours


def test_a_design_stores_the_accents_and_obeys_them():
    prosodyio.write(text("Anna wore a gown."), "a.TextGrid")
    options = {"model": "rfc", "engine": "hum", "language": "en", "vary": {"downstep": [0.5]}}
    prosodyio.stimuli("a.TextGrid", "set", **options)
    design = Path("set/design.toml")
    stored = tomllib.loads(design.read_text())["recording"][0]["accents"]
    assert stored.startswith("anna=") and stored.endswith(",statement")

    design.write_text(design.read_text().replace(stored, "anna wore a gown=1,yesno"))
    prosodyio.stimuli(design, "again")
    (pitch,) = (prosodyio.read(path).pitch for path in Path("again").rglob("*.PitchTier"))
    assert pitch.at(1.2) > 1.3 * pitch.f0.min()

    design.write_text(design.read_text().replace("anna wore", "molly wore"))
    with pytest.raises(prosodyio.ProsodyError, match="accents"):
        prosodyio.stimuli(design, "third")
