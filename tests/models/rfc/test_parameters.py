"""The definitions table, single settings, and the entries that are `auto`."""

from pathlib import Path

import pytest
from helpers import MARIANNA, contour, utterance
from pytest import approx
from rfc_helpers import LITERAL, RFC, literal_contour

import prosodyio
from prosodyio import ProsodyError, UsageError
from prosodyio.models.config.settings import global_parameters


def test_a_setting_for_one_accent():
    f0 = contour(utterance("a b"), "rfc", "a=H b=H", {"b:H.rise_amp": 20} | LITERAL)
    assert f0.at([0.3, 0.9]) == approx([140, 110])


def test_a_table_is_read_at_run_time():
    Path("own.scm").write_text(
        "; mine\r\n(define Element H (rise_amp = 12 semitones) (rise_dur = 0.5 rel))\r\n"
        "(define Feature elevated (rise_amp -= 30 Hz))\r\n"
        "(define Feature downstepped (rise_amp = 0 Hz) (rise_dur = 0 ms))\r\n"
        "(define Feature late (peak_pos += 60 ms) (rise_amp *= 0.5))\r\n"
        "(define PitchRange wide (min = 100 Hz) (max = 400 Hz))",
        encoding="utf-8-sig",
    )
    own = {"definitions": "own.scm", "range": "wide"}
    assert literal_contour("a", "a=H", **own).at([0, 0.15, 0.3]) == approx([100, 150, 200])
    assert literal_contour("a", "a=He", **own).at(0.3) == approx(170)
    assert literal_contour("a", "a=Hl", **own).at(0.36) == approx(100 * 2**0.5)
    assert literal_contour("a b", "a=Bi b=Hd", **own).at([0.7, 0.9, 1.06]) == approx(
        [122.5, 122.5, 100]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(define Element H\n(rise_amp = 50 ms))", "line 2: H.rise_amp cannot be"),
        ("(define Element Q)", "H, L, B, C"),
        ("(define Element H (height = 5 Hz))", "rise_amp, fall_amp"),
        ("(define Element H", "never closed"),
        ('(system "touch x")', "expected .define"),
    ],
)
def test_a_wrong_table_is_refused(text, message):
    Path("own.scm").write_text(text)
    with pytest.raises(ProsodyError, match=f"own.scm.*{message}"):
        literal_contour("a", "a=H", definitions="own.scm")


def test_the_printed_table_reads_back(cli):
    Path("slt.scm").write_text(cli("models", "rfc", "--speaker", "slt", "--show").out)
    values = prosodyio.generate(MARIANNA, parameters={"definitions": "slt.scm"}).parameters
    for name, value in global_parameters(
        RFC, prosodyio.Speaker.load("slt"), None, None, {}
    ).values.items():
        assert "." not in name or values[name] == value


def test_a_wrong_parameter_lists_the_valid():
    with pytest.raises(UsageError, match=r"H\.peak_pos"):
        literal_contour("a", "a=H", H__peak=1)
    with pytest.raises(UsageError, match="is in ms"):
        literal_contour("a", "a=H", H__rise_dur="0.12")


@pytest.mark.parametrize(
    ("name", "value", "tune", "phone"),
    [
        ("B.rise_amp", "45Hz", "a=He c=Ch,B", 0.2),
        ("downstepped.rise_amp", "*=0.5", "a=H b=Hd c=H", 0.2),
        ("downstepped.fall_amp", "*=0.6", "a=H b=Hd c=H", 0.2),
        ("H.peak_pos", "0.5rel", "c=H,Cl,B", 0.05),
        ("L.peak_pos", "0.5rel", "c=L,B", 0.05),
        ("late.peak_pos", "*=1.8", "c=Hl,Cl", 0.05),
        ("scooped.peak_pos", "+=0.3rel", "c=Hs,Cl", 0.05),
        ("trailing.peak_pos", "+=200ms", "c=Ht,Cl", 0.05),
        ("downstepped.peak_pos", "+=0rel", "c=Hd,B", 0.05),
        ("elevated.peak_pos", "+=0rel", "c=He,B", 0.05),
        ("antecedent.peak_pos", "+=0rel", "c=La,B", 0.05),
    ],
)
def test_an_entry_that_adapts_is_reported_as_auto(name, value, tune, phone):
    def generate(**settings):
        settings["two.max"] = 400
        return prosodyio.generate(utterance("a b c", phone), tune=tune, parameters=settings)

    usual, auto, fixed = generate(), generate(**{name: "auto"}), generate(**{name: value})
    times = usual.contour.times
    assert usual.parameters[name] == auto.parameters[name] == "auto"
    assert auto.contour.at(times) == approx(usual.contour.f0)
    assert str(fixed.parameters[name]) == str(generate(**LITERAL).parameters[name]) == value
    assert fixed.contour.at(times) != approx(usual.contour.f0, abs=0.5)
