"""Targets on Festival's frames, and the contour between them."""

from pathlib import Path

import numpy as np
import pytest
from helpers import reported_by, utterance
from pytest import approx

import prosodyio
from prosodyio import Contour, ProsodyError


def steep_utt():
    """Voiced throughout, with corners and a jump between Festival's frames."""
    pitch = Contour([0, 0.2043, 0.2643, 0.4012, 0.4013, 0.6], [100, 100, 283, 250, 120, 90])
    prosodyio.convert(utterance("man"), "steep.utt", pitch=pitch)
    return pitch


def test_what_happens_between_frames_reads_back():
    pitch, times = steep_utt(), np.arange(6001) / 10_000
    assert not reported_by(prosodyio.read, "steep.utt")
    ratios = prosodyio.read("steep.utt").pitch.at(times) / pitch.at(times)
    assert np.abs(1200 * np.log2(ratios)).max() < 5.5


def test_targets_changed_in_festival_take_their_bends_along(festival):
    pitch, times = steep_utt(), np.arange(6001) / 10_000
    festival("""(set! utt (utt.load nil "steep.utt"))
    (mapcar (lambda (i) (if (item.parent i) (item.set_feat i "f0" (* 1.5 (item.feat i "f0")))))
       (utt.relation.items utt 'Target))
    (utt.save utt "raised.utt")""")
    assert prosodyio.read("raised.utt").pitch.at(times) == approx(1.5 * pitch.at(times), rel=0.004)


@pytest.mark.parametrize("bend", ["x", "0.5:0", "2:1", "nan:1"])
def test_a_damaged_bend_is_refused(bend):
    steep_utt()
    text = Path("steep.utt").read_text().replace('prosodyio_bends "', f'prosodyio_bends "{bend} ')
    with pytest.raises(ProsodyError, match="remove the feature"):
        prosodyio.read(text)


def test_a_contour_above_festivals_limit_gets_a_note():
    high = Contour([0, 0.6], [400, 600])
    reported = reported_by(prosodyio.convert, utterance("man"), "a.utt", pitch=high)
    assert "500 Hz" in reported["above-festival-ceiling"].text
