"""The edits of duration."""

import numpy as np
import pytest
from audio_helpers import edited, talker
from helpers import labels, reported_by, utterance
from pytest import approx

import prosodyio


@pytest.mark.parametrize("ratio", [0.5, 1.5])
def test_a_place_changes_its_length_and_moves_what_follows(ratio):
    result, end = edited({"b:duration": ratio}), 0.6 + 0.6 * ratio
    assert [word.end for word in result.utterance.words] == approx([0.6, end, end + 0.6])
    assert result.contour.at(0.6 + 0.3 * ratio) == approx(150)


def test_each_part_grows_by_the_exponential_of_its_draw():
    result = edited({"b:random_duration": 0.3, "random_points": 3})
    ratios = np.exp(np.array(labels(result, "b:random_duration"), dtype=float))
    assert [phone.end - phone.start for phone in result.utterance.phones[3:6]] == approx(
        0.2 * ratios
    )


@pytest.mark.parametrize("length", ["400ms", "0.4s"])
def test_a_place_gets_a_set_length(length):
    result = edited({"b:duration": length})
    assert [word.end for word in result.utterance.words] == approx([0.6, 1.0, 1.6])


def test_a_set_length_is_within_tenfold():
    with pytest.raises(prosodyio.ProsodyError, match="lasts 600 ms"):
        edited({"b:duration": "50ms"})


def test_pauses_keep_their_lengths_beside_other_edits():
    result = edited({"a:pause": "200ms", "b:pause": "0.1s", "duration": 2})
    spans = [word[:2] for word in result.utterance.words if word.label]
    assert np.ravel(spans) == approx([0, 1.2, 1.4, 2.6, 2.7, 3.9])
    assert result.contour.at(2.0) == approx(150)


def test_a_pause_is_silence_between_the_recordings_own_samples():
    samples, rate = talker("modal")
    edits = {"b:pause": "250ms"}
    new = prosodyio.edit(utterance("a b c"), audio=(samples, rate), parameters=edits).sound()
    assert len(new) == len(samples) + 4000 and np.ptp(new.samples[19_200:23_200]) == 0
    assert new.samples[:19_000] == approx(samples[:19_000], abs=1e-6)
    assert new.samples[23_400:] == approx(samples[19_400:], abs=1e-6)


def test_a_pause_that_is_there_already_is_noted():
    def reported_for(place):
        edits = {f"{place}:pause": "100ms"}
        return reported_by(prosodyio.generate, utterance("a b _ c"), parameters=edits)

    assert "600 ms" in reported_for("b")["pause-already-there"].text
    assert "pause-already-there" not in reported_for("a")
