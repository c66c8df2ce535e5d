"""The paper's examples, and its rules with values worked out from its formulas."""

import pytest
from gussenhoven_helpers import derive, peaks, targets
from helpers import contour, labels, utterance
from pytest import approx

from prosodyio import ProsodyError
from prosodyio.models.gussenhoven import rules


def test_example_1_needs_no_tune():
    assert labels(derive("{(m A r - * j A n)}"), "gussenhoven-narrow") == ["(%L H*L L%)"]


def test_example_2_becomes_3():
    result = derive("!{(*LH m a - *LH m a - *HLH m a n) ~!(*HL m a - *HL m a n)}")
    assert labels(result, "gussenhoven-narrow") == ["(%L L*H L*H H*L H%)", "!(%L ~H* L*L L%)"]


@pytest.mark.parametrize(
    ("notation", "rule"),
    [
        ("{(*HL m a - *LH m a - *HL m a)}", "non-final accents"),
        ("{~(* m a)}", "SPREAD"),
        ("{&!(* m a)}", "NARRATION .* DOWNSTEP"),
        ("{&(*HLH m a)}", "HL and LH only"),
        ("{=&(* m a)}", "HALF-COMPLETION .* NARRATION"),
        ("{=!(* m a)}", "HALF-COMPLETION .* DOWNSTEP"),
        ("{(* m a}", "out of place"),
    ],
)
def test_forbidden_combinations_name_their_rule(notation, rule):
    with pytest.raises(ProsodyError, match=rule):
        derive(notation)


def test_spreading_from_a_phrase_tier():
    source = utterance("a b", phrases=[(0, 1.2, "~!")])
    assert targets(source, "a=HL b=HL")[2:5] == [
        (300, "~H*", 163.9),
        (800, "~H*", 163.9),
        (900, "L*", 79.5),
    ]


def test_narration():
    assert targets("a b", "a=HL", narration="yes")[2:] == [
        (300, "~H*", 163.9),
        (1070, "~H*", 163.9),
        (1170, "L", 79.5),
        (1200, "L", 79.5),
    ]
    assert targets("a b", "a=LH", narration="yes")[0] == (0, "%H", 163.9)


def test_delay():
    assert targets("a b", "a=HL", delay="yes")[2:5] == [
        (300, "L*", 79.5),
        (400, "H", 163.9),
        (500, "L", 79.5),
    ]


def test_example_6():
    assert targets("{(*HLH j/60 A/80 n/80)}") == [
        (0, "%L", 109.0),
        (100, "H*", 163.9),
        (160, "L", 79.5),
        (220, "H%", 104.8),
    ]
    assert targets("{(*HLH j A n)}") == targets("{(*HLH j/60 A/80 n/80)}")


def test_timing_and_f0_rules_with_room():
    assert targets("a b", "a=HL b=HL") == [
        (0, "%L", 109.0),
        (200, "%L", 98.1),
        (300, "H*", 163.9),
        (800, "L", 100.6),
        (900, "H*", 163.9),
        (1000, "L", 79.5),
        (1100, "L", 79.5),
        (1200, "L%", 71.1),
    ]


def test_a_non_final_hlh():
    assert targets("a b", "a=HLH b=HL")[3:5] == [(400, "L", 100.6), (800, "H", 163.9)]


def test_short_of_room_a_tone_goes_midway():
    assert targets("{(*HL m/60 a/80 - *HL m/60 a/80 n/300)}")[2][:2] == (170, "L")


def test_overlapping_targets_merge_midway_but_not_onto_the_tone_before():
    assert rules.overlap_and_simplify(0.2, 0.3, previous=0.1, end=0.4) == [0.2, 0.3]
    assert rules.overlap_and_simplify(0.2, 0.12, previous=0.1, end=0.22) == approx([0.16])
    assert rules.overlap_and_simplify(0.16, 0.06, previous=0.1, end=0.16) == approx([0.13])


def test_half_completion():
    assert targets("a", "a=HL", half_completion="yes")[2:] == [
        (300, "H*", 163.9),
        (600, "L", 130.1),
    ]


def test_accentual_downstep_and_its_floor():
    tune = "a=HL b=HL c=HL d=HL"
    assert peaks("a b c d", tune, downstep="accentual", floor="no") == [163.9, 114.8, 89.5, 75.1]
    assert peaks("a b c d", tune, downstep="accentual")[3] == 79.5


def test_phrasal_downstep_starts_again_with_each_sentence():
    assert peaks("a, b, c. d", "a=HL b=HL c=HL d=HL", downstep="phrasal") == [
        163.9,
        145.5,
        130.8,
        163.9,
    ]


def test_da_is_08_under_phrasal_downstep():
    assert peaks("a b", "a=HL b=HL", downstep="both")[1] == approx(
        50 * 2.1 ** (1.6 * 0.8), abs=0.05
    )


def test_the_female_reference_line_is_100_hz():
    assert contour(utterance("a"), "gussenhoven", "a=HL", speaker="female").at(0.3) == approx(
        100 * 2.1**1.6
    )


def test_named_parameters_can_be_set():
    found = targets(
        "a", "a=HL", STARTIME=25, TOTIME=50, FROMTIME=150, STARTSINK=0, STARTSLOPE=1, ENDSINK=0
    )
    assert [(ms, f0) for ms, _, f0 in found] == [
        (0, 79.5),
        (200, 79.5),
        (250, 163.9),
        (400, 79.5),
        (550, 79.5),
        (600, 79.5),
    ]


def test_the_spline_is_flat_at_each_target():
    f0 = derive(utterance("a"), "a=HL").contour  # from H* at 0.3 s to L at 0.4 s
    high, low = f0.at([0.3, 0.4])
    assert (high - f0.at([0.325, 0.35, 0.375])) / (high - low) == approx([0.125, 0.5, 0.875])
