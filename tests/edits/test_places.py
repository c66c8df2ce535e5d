"""Places that are times, or that have no voice."""

import numpy as np
import pytest
from helpers import buzz, praat_pitch
from pytest import approx

import prosodyio
from prosodyio import ProsodyError


def test_a_recording_without_labels_is_edited_by_times(cli, refused):
    buzz("in.wav", [0, 1.5], [120, 120])
    cli("edit", "in.wav", "--set", "0.5s..0.9s:shift=12st", "-o", "out.wav")
    assert np.interp([0.2, 0.7, 1.3], *praat_pitch("out.wav")) == approx([120, 240, 120], abs=1)
    assert "name a syllable" in refused("edit", "in.wav", "--set", "a:shift=1", "-o", "other.wav")


def test_a_place_with_no_voice_is_refused():
    with pytest.raises(ProsodyError, match="has no pitch to change"):
        prosodyio.edit("a 200 0 100\ns 300\na 200 0 100\n", parameters={"0.25s..0.45s:height": 2})
