"""Places, by which users name a word or a syllable."""

import pytest
from helpers import reported_by, utterance

import prosodyio
from prosodyio import ProsodyError


def test_places_of_a_tune():
    source = utterance("the man the moon")
    for tune in ("the#2=H", "@3=H", "THE#2=H"):
        (point,) = prosodyio.generate(source, tune=tune).utterance.tier("rfc-tones").items
        assert point.time == pytest.approx(1.5)
    assert (
        " 2 times" in reported_by(prosodyio.generate, source, tune="the=H")["place-ambiguous"].text
    )
    for tune, listing in (("sun=H", "the, man, moon"), ("@5=H", "@1 to @4"), ("man=X", "H, Hd")):
        with pytest.raises(ProsodyError, match=listing):
            prosodyio.generate(source, tune=tune)
