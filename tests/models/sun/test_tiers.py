"""Editing the tiers of an analysis and of a prediction."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import LEMON, LEMON_WAV, SAMPLES, buzz, labels, reported_by, utterance
from pytest import approx
from tune_helpers import english

import prosodyio
from prosodyio import IntervalTier, ProsodyError
from prosodyio.core.fields import read_fields, write_fields
from prosodyio.core.migration import CURRENT, STRUCTURE_3
from prosodyio.core.utterance import drop_tiers

FRAMES = np.arange(600) * 0.005
PREDICTED = "sun-predicted-targets"


def numbers(label):
    return {key: float(value) for key, value in read_fields(label)[1].items()}


def edited(source, tier, index, **added):
    items = [item for item in source.tier(tier).items if item.label]
    values = numbers(items[index].label)
    values |= {key: values[key] + amount for key, amount in added.items()}
    items[index] = items[index]._replace(label=write_fields("", values))
    return source.with_tiers([IntervalTier(tier, items)])


def f0_of(source, **options):
    return prosodyio.generate(source, **options).contour.at(FRAMES)


def written(source=LEMON, **options):
    """The TextGrid that generate writes, read back."""
    path = f"made{len(list(Path().iterdir()))}.TextGrid"
    prosodyio.generate(source, model="sun", output=path, **options)
    return prosodyio.read(path)


@pytest.mark.parametrize(
    ("edit", "at_middle", "later"), [({"mid": 30}, 30, 30), ({"slope": 100}, 0, 20)]
)
def test_an_analysed_target_is_edited_smoothly_and_locally(edit, at_middle, later):
    buzz("line.wav", [0, 3], [150, 120])
    analysed = prosodyio.analyze(utterance("a b c d e"), audio="line.wav", model="sun").utterance
    change = f0_of(edited(analysed, "sun-targets", 2, **edit)) - f0_of(analysed)
    assert np.interp([1.5, 1.7], FRAMES, change) == approx([at_middle, later], abs=0.01)
    assert change[np.abs(FRAMES - 1.5) > 0.351] == approx(0, abs=1e-6)
    # Two half parabolas over 100 ms are at most twice as steep as a line.
    assert np.abs(np.diff(change)).max() <= 2 * 30 / 20 + 0.01


@pytest.mark.parametrize(("version", "expected"), [(1, 150), (2, 150), (3, 150 + 2 * 2 * 0.3**2)])
def test_older_tiers_keep_their_steps(version, expected):
    tiers = {
        "sun-targets": [(0, 0.6, "mid=150"), (0.6, 1.2, "mid=152")],
        "sun-settings": [(0, 1.2, f"version={version}")],
    }
    assert prosodyio.generate(utterance("a b", **tiers)).contour.at(0.58) == approx(expected)


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (LEMON, {"speaker": "slt"}),
        (LEMON, {"audio": LEMON_WAV, "tune": "lemon=L*+H morning=L-H%"}),
        (LEMON, {"tune": "lemon=H*", "parameters": {"lemon:accent": 7, "lemon:median": 150}}),
        (LEMON, {"tune": "lemon=H*", "parameters": {"literal": "yes", "onset_raise": 0}}),
        (SAMPLES / "marianna.utt", {}),
    ],
)
def test_a_written_prediction_gives_its_contour_again(source, options):
    assert f0_of(written(source, **options)) == approx(
        f0_of(source, model="sun", **options), abs=0.01
    )


@pytest.mark.parametrize(("compatibility", "version"), [(STRUCTURE_3, "3"), (CURRENT, "4")])
def test_a_prediction_keeps_its_version_and_contour_when_written_again(compatibility, version):
    source = replace(english("not the red one, the blue one, Molly."), compatibility=compatibility)
    again = written(written(source))
    assert read_fields(again.tier("sun-settings").items[0].label)[1]["version"] == version
    assert f0_of(again) == approx(f0_of(source, model="sun"), abs=0.01)


def test_the_shares_add_up_to_the_targets_and_those_lie_on_the_contour():
    source = utterance("a b c d")
    made = prosodyio.generate(
        source, model="sun", speaker="female", parameters={"labels": "without"}
    )
    for start, end, label in made.utterance.tier(PREDICTED):
        middle = (start + end) / 2
        assert made.contour.at(middle) == approx(numbers(label)["mid"], abs=0.06)
        rate = np.diff(made.contour.at([middle, middle + 0.005]))[0] / 0.005
        assert rate == approx(numbers(label)["slope"], abs=0.3)
    lemon = written()
    for start, end, label in (item for item in lemon.tier(PREDICTED) if item.label):
        shares = {}
        for name in ("sun-anchors", "sun-differences", "sun-slopes"):
            shares |= numbers(next(x for a, b, x in lemon.tier(name) if a <= (start + end) / 2 < b))
        total = {"mid": shares["f0"] + shares.get("difference", 0), "slope": shares["slope"]}
        assert numbers(label) == approx(total)


@pytest.mark.parametrize("tune", [None, "b=H* c=L* e=L-H%"])
@pytest.mark.parametrize(
    ("tier", "edit", "expected"),
    [
        (PREDICTED, {"mid": 30}, [30, 30]),
        (PREDICTED, {"slope": 100}, [0, 20]),
        ("sun-anchors", {"f0": -10}, [-10, -10]),
        ("sun-slopes", {"slope": 100}, [0, 20]),
    ],
)
def test_an_edit_changes_the_prediction_there(tune, tier, edit, expected):
    made = written(utterance("a b c d e"), tune=tune)
    new = edited(made, tier, 2, **edit)
    change = f0_of(new) - f0_of(made)
    assert np.interp([1.5, 1.7], FRAMES, change) == approx(expected, abs=0.01)
    assert change[(FRAMES < 1.2) | (FRAMES > 2.1)] == approx(0, abs=1e-6)
    assert np.abs(np.diff(change)).max() < 1
    again = written(new)
    assert f0_of(again) == approx(f0_of(new), abs=0.01)
    assert numbers(labels(again, PREDICTED)[2])["mid"] == approx(
        numbers(labels(made, PREDICTED)[2])["mid"] + expected[0], abs=0.11
    )


def test_an_anchor_moves_its_word_and_a_difference_one_syllable():
    made = written()
    word = [item.label.strip(",.") for item in made.words if item.label].index("lemon")

    def moved(source):
        pairs = zip(labels(written(source), PREDICTED), labels(made, PREDICTED))
        changes = [round(numbers(new)["mid"] - numbers(old)["mid"]) for new, old in pairs]
        return [change for change in changes if change]

    assert moved(edited(made, "sun-anchors", word, f0=20)) == [20, 20]
    assert moved(edited(made, "sun-differences", 0, difference=-8)) == [-8]


def test_a_target_comes_before_its_share():
    made = written(utterance("a b c d e"))
    both = edited(edited(made, PREDICTED, 2, mid=30), "sun-anchors", 2, f0=10)
    assert (f0_of(both) - f0_of(made))[300] == approx(30)
    assert "target-overrides-share" in reported_by(prosodyio.generate, both)


@pytest.mark.parametrize(
    "later",
    [
        {"tune": "lemon=L*,H-H% morning=H*"},
        {"speaker": "slt"},
        {"parameters": {"median": 220, "span": 3}},
        {"parameters": {"onset_raise": 0, "lemon:median": 90}},
        {"parameters": {"labels": "with"}, "tune": "lemon=H*"},
        {"parameters": {"literal": "yes"}, "tune": "lemon=H*"},
    ],
)
def test_later_options_count_as_they_do_for_the_plain_file(later):
    made = written()
    assert f0_of(made, **later) == approx(f0_of(LEMON, model="sun", **later), abs=0.01)
    assert np.abs(f0_of(made, **later) - f0_of(made)).max() > 1


def test_a_written_prediction_can_be_varied(cli):
    cli("stimuli", written().name, "--vary", "median=100:200:2", "--engine", "hum", "-o", "set")
    low, high = (
        prosodyio.read(p).pitch.f0.mean() for p in sorted(Path("set").rglob("*.PitchTier"))
    )
    assert high / low == approx(2, rel=0.02)


def test_damaged_tiers_are_refused_and_removed_ones_are_predicted_anew():
    made = written()
    with pytest.raises(ProsodyError, match="without the tier sun-record"):
        prosodyio.generate(drop_tiers(made, ["sun-record"]))
    with pytest.raises(ProsodyError, match=r"tier sun-slopes at 0\.000 s: the interval misses"):
        prosodyio.generate(made.with_tiers([IntervalTier("sun-slopes", [(0, 0.01, "slope=1")])]))
    bare = drop_tiers(made, [PREDICTED, "sun-anchors", "sun-differences", "sun-slopes"])
    assert f0_of(bare) == approx(f0_of(made), abs=0.01)


def test_an_utt_for_festival_is_spared_the_tiers():
    prosodyio.generate(SAMPLES / "marianna.utt", model="sun", output="out.utt")
    assert "sun-record" not in Path("out.utt").read_text()
