"""The targets of ToDI's tones, and under our parameters for single accents."""

import pytest
from gussenhoven_helpers import MODEL, WORDS, derive, targets
from helpers import contour, utterance
from pytest import approx

LOW_START = [(0, 109.0), (200, 98.1)]


def hertz(*arguments, **settings):
    return [(ms, f0) for ms, _, f0 in targets(*arguments, **settings)]


@pytest.mark.parametrize(
    ("tune", "expected"),
    [
        ("a=%L,H*L b=L%", [*LOW_START, (300, 163.9), (400, 79.5), (1100, 79.5), (1200, 71.1)]),
        ("a=%L,H*L b=H%", [*LOW_START, (300, 163.9), (400, 79.5), (1100, 79.5), (1200, 104.8)]),
        ("a=%L,H*L b=%", [*LOW_START, (300, 163.9), (1200, 130.1)]),
        ("a=%L,L*H b=%", [*LOW_START, (300, 79.5), (400, 130.1), (1200, 130.1)]),
        ("a=%L,H* b=H%", [*LOW_START, (300, 163.9), (1100, 163.9), (1200, 189.2)]),
        ("a=%L,L* b=%", [*LOW_START, (300, 79.5), (1100, 79.5), (1200, 79.5)]),
        ("a=%H,L* b=L%", [(0, 163.9), (200, 147.5), (300, 79.5), (1100, 79.5), (1200, 71.1)]),
        ("a=%HL b=L*,%", [(0, 163.9), (800, 98.1), (900, 79.5), (1100, 79.5), (1200, 79.5)]),
        ("a=%L b=H%", [(0, 109.0), (1100, 98.1), (1200, 123.4)]),
    ],
)
def test_todi_has_the_papers_scaling_and_timing(tune, expected):
    assert hertz("a b", tune) == expected


@pytest.mark.parametrize(
    ("accent", "expected"),
    [
        ("H*L", [(300, 163.9), (800, 100.6)]),
        ("L*H", [(300, 79.5), (800, 163.9)]),
        ("H*", [(300, 163.9), (800, 163.9)]),
        ("H*LH", [(300, 163.9), (400, 100.6), (800, 163.9)]),
        ("L*HL", [(300, 79.5), (400, 163.9), (800, 100.6)]),
        ("L*!HL", [(300, 79.5), (400, 114.8), (800, 88.3)]),
    ],
)
def test_todi_before_another_accent(accent, expected):
    assert hertz("a b", f"a=%L,{accent} b=H*L,L%")[2:-4] == expected


def test_the_calling_contour_has_two_levels():
    f0 = derive(utterance("a b"), "a=%L,H*!H b=%").contour
    assert f0.at([0.3, 0.6, 0.7, 1.2]) == approx([163.9, 163.9, 114.8, 114.8], abs=0.05)


def test_high_low_steps_and_lead_by_the_papers_formula():
    low, high, twice = (50 * 2.1**power for power in (1 / 1.6, 1.6, 1.6 * 0.7**2))
    settings = {"ba:high": 50, "ba:lead": 200, "bi:low": 20, "bu:steps": 2}
    made = contour(utterance(WORDS), MODEL, "ba=H*L bi=L*H bu=!H*L", settings)
    start = 0.9 * (low + 0.35 * (high - low))
    expected = [start, (low + high) / 2, low + 0.2 * (high - low), twice]
    assert made.at([0.1, 0.3, 1.5, 2.7]) == approx(expected, abs=0.01)
