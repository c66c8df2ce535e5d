"""Where another reading's pitch comes from."""

import pytest
from audio_helpers import edited, hertz
from helpers import buzz, reported_by, utterance
from pytest import approx

import prosodyio
from prosodyio import Contour, ProsodyError


@pytest.fixture
def other():
    """The labels of a reading that is twice as fast, whose recording is on 200 Hz."""
    prosodyio.write(utterance("a b c", 0.1), "other.TextGrid")
    buzz("other.wav", [0, 0.9], [200, 200])
    prosodyio.write(Contour([0, 0.9], [100, 190]), "other.PitchTier")


@pytest.mark.parametrize(
    ("path", "f0"), [("other.wav", 200), ("other.TextGrid", 200), ("other.PitchTier", 145)]
)
def test_sidecars_give_what_a_donor_lacks(other, path, f0):
    assert hertz({"pitch_from": path}, 0.9) == approx(f0, abs=0.5)


def test_a_pitch_file_without_labels_is_taken_time_for_time():
    prosodyio.write(Contour([0, 1.8], [100, 190]), "alone.PitchTier")
    edits = {"pitch_from": "alone.PitchTier"}
    assert hertz(edits, 0.6) == approx(130, abs=0.1)
    assert "donor-without-labels" in reported_by(edited, edits)
    with pytest.raises(ProsodyError, match="no durations"):
        edited({"duration_from": "alone.PitchTier"})
