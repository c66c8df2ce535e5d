"""Levels, their units and scales, and factors that move together."""

import pytest
from pytest import approx
from stimulus_helpers import BASE, MANA, column, manifest

import prosodyio


def test_steps_in_semitones_and_erb(cli, refused):
    common = [*BASE, "--set", "literal=yes", "--engine", "hum", "--force", "-o", "set"]
    for steps, peaks in (
        ("two.min=50:150:3:erb", None),
        ("two.min=40:160:3:st", [90, 130, 210]),
        ("H.rise_amp=0st:12st:3", [90, 127.3, 180]),
    ):
        cli(*common, "--vary", steps)
        found = [float(row["intended_peak_hz"]) for row in manifest()]
        assert found == approx(
            peaks or [100, 50 + (((1 + 0.2185) * (1 + 0.6555)) ** 0.5 - 1) / 0.00437, 200], abs=0.06
        )
    assert "2st:6st:5" in refused(*common, "--vary", "H.rise_amp=20:60:3:st", status=2)


def test_one_unit_holds_for_all_levels(cli):
    cli(*MANA, "--tune", "na=H", "--set", "C.fall_amp=0", "--vary", "H.rise_amp=2,4,6st")
    peaks = list(map(float, column("intended_peak_hz")))
    assert peaks == approx([112.5 * 2 ** (st / 12) for st in (2, 4, 6)], abs=0.06)


def test_rise_and_fall_move_together(cli):
    factors = ["--vary", "ma:H.rise_amp=50,90", "ma:H.fall_amp=50,90"]
    cli(*MANA, "--tune", "ma=H la=H", *factors, "--together", "ma:H.rise_amp,ma:H.fall_amp")
    assert column("ma_H_fall_amp") == ["50", "90"] and column("warnings") == ["", ""]
    assert len(prosodyio.stimuli("set/design.toml", "again")) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--vary", "H.rise_amp=1,5st, 2,8st"], "decimal comma"),
        (["--vary", "H.rise_amp=1,5st,2,8st"], "decimal comma"),
        (["--vary", "shift=1,2", "gain=1,2,3", "--together", "shift,gain"], "as many levels"),
        (["--vary", "shift=1,2", "--together", "shift,gain"], "'gain', which is not varied"),
    ],
)
def test_muddled_factors_are_refused(refused, options, message):
    assert message in refused(*MANA, *options, status=2)
