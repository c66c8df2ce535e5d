from itertools import pairwise

import numpy as np
import pytest
from helpers import CASES, MARIANNA, MARIANNA_WAV, contour, labels, utterance
from pytest import approx

import prosodyio
from prosodyio import ProsodyError


def derive(source, tune=None, **settings):
    return prosodyio.generate(source, model="gussenhoven", tune=tune, parameters=settings)


def targets(source, tune=None, **settings):
    """Each target as (ms, tone, Hz)."""
    source = utterance(source) if isinstance(source, str) and "{" not in source else source
    points = derive(source, tune, **settings).utterance.tier("gussenhoven-targets").items
    return [
        (round(time * 1000), label.split()[0], float(label.split()[1])) for time, label in points
    ]


def peaks(*arguments, **settings):
    return [f0 for _, tone, f0 in targets(*arguments, **settings) if tone.endswith("H*")]


def test_example_6():
    assert targets("{(*HLH j/60 A/80 n/80)}") == [
        (0, "%L", 109.0),
        (100, "H*", 163.9),
        (160, "L", 79.5),
        (220, "H%", 104.8),
    ]
    assert targets("{(*HLH j A n)}") == targets("{(*HLH j/60 A/80 n/80)}")


def test_example_2_becomes_3():
    result = derive("!{(*LH m a - *LH m a - *HLH m a n) ~!(*HL m a - *HL m a n)}")
    assert labels(result, "gussenhoven-narrow") == ["(%L L*H L*H H*L H%)", "!(%L ~H* L*L L%)"]


def test_example_1_needs_no_tune():
    assert labels(derive("{(m A r - * j A n)}"), "gussenhoven-narrow") == ["(%L H*L L%)"]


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


def test_half_completion():
    assert targets("a", "a=HL", half_completion="yes")[2:] == [
        (300, "H*", 163.9),
        (600, "L", 130.1),
    ]


def test_delay():
    assert targets("a b", "a=HL", delay="yes")[2:5] == [
        (300, "L*", 79.5),
        (400, "H", 163.9),
        (500, "L", 79.5),
    ]


def test_narration():
    assert targets("a b", "a=HL", narration="yes")[2:] == [
        (300, "~H*", 163.9),
        (1070, "~H*", 163.9),
        (1170, "L", 79.5),
        (1200, "L", 79.5),
    ]
    assert targets("a b", "a=LH", narration="yes")[0] == (0, "%H", 163.9)


def test_spreading_from_a_phrase_tier():
    source = utterance("a b", phrases=[(0, 1.2, "~!")])
    assert targets(source, "a=HL b=HL")[2:5] == [
        (300, "~H*", 163.9),
        (800, "~H*", 163.9),
        (900, "L*", 79.5),
    ]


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


def test_the_spline_is_flat_at_each_target():
    f0 = derive(utterance("a"), "a=HL").contour  # from H* at 0.3 s to L at 0.4 s
    high, low = f0.at([0.3, 0.4])
    assert (high - f0.at([0.325, 0.35, 0.375])) / (high - low) == approx([0.125, 0.5, 0.875])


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


def steepest(f0):
    return np.abs(np.diff(12 * np.log2(f0.f0)) / np.diff(f0.times)).max()


def test_undershoot_moves_only_unstarred_targets():
    source = "{(m a - *HL m a - *HL m a - m a n/200)}"
    assert steepest(derive(source).contour) > 200
    free, held = targets(source), targets(source, measure="undershoot")
    assert steepest(derive(source, measure="undershoot").contour) < 151
    assert [t for t in held if "*" in t[1] or t[1] == "L%"] == [
        t for t in free if "*" in t[1] or t[1] == "L%"
    ]


def test_shift_moves_the_star_away_from_the_wall():
    source = "{(m a - *HL m/150 a/60 n/20)}"
    free, moved = (derive(source, measure=m, speed_limit=300) for m in ("none", "shift"))
    assert (
        moved.contour.times[moved.contour.f0.argmax()]
        < free.contour.times[free.contour.f0.argmax()]
    )
    assert steepest(moved.contour) < 301


def test_stretch_lengthens_phones_where_timing_is_free():
    result = derive("{(*HLH j A n)}", measure="stretch")
    assert steepest(result.contour) < 151
    assert result.utterance.end > 0.22
    assert all(a.end == approx(b.start) for a, b in pairwise(result.utterance.phones))
    with pytest.raises(ProsodyError, match="recording fixes"):
        prosodyio.generate(
            MARIANNA,
            model="gussenhoven",
            speaker="male",
            audio=MARIANNA_WAV,
            parameters={"measure": "stretch"},
        )


def hertz(*arguments, **settings):
    return [(ms, f0) for ms, _, f0 in targets(*arguments, **settings)]


LOW_START = [(0, 109.0), (200, 98.1)]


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


def test_todis_downstep_is_that_one_accents():
    assert peaks("a b c d", "a=%L,H*L b=!H*L c=!H*L d=H*L,L%") == [163.9, 114.8, 89.5, 163.9]


def test_the_calling_contour_has_two_levels():
    f0 = derive(utterance("a b"), "a=%L,H*!H b=%").contour
    assert f0.at([0.3, 0.6, 0.7, 1.2]) == approx([163.9, 163.9, 114.8, 114.8], abs=0.05)


@pytest.mark.parametrize(
    ("name", "narrow"),
    [
        ("todi_plain_fall.TextGrid", "(%L H*L L%)"),
        ("todi_high_rise.TextGrid", "(%L H* H%)"),
        ("todi_high_start.TextGrid", "(%H H* %)"),
        ("starred_label.txt", "(%L L*H H%)"),
    ],
)
def test_todi_is_taken_as_written(name, narrow):
    assert labels(derive(CASES / name), "gussenhoven-narrow") == [narrow]


def test_written_boundary_tones_make_the_phrases():
    result = derive(utterance("a, b c d"), "a=%L,H*L b=H*L,H% c=%H d=L*,L%")
    assert labels(result, "gussenhoven-narrow") == ["(%L H*L H*L H%)", "(%H L* L%)"]
    notation = "{(%H m a - *L*H m a n/200 L%)}"
    assert labels(derive(notation), "gussenhoven-narrow") == ["(%H L*H L%)"]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"downstep": "both"},
        {"downstep": "accentual", "spreading": "yes"},
        {"narration": "yes"},
        {"delay": "yes"},
        {"delay": "yes", "downstep": "accentual"},
        {"half_completion": "yes"},
    ],
)
@pytest.mark.parametrize("tune", [None, "a=HL b=HL c=HL d=HL e=HL", "a=LH b=LH c=HL d=HL e=LH"])
def test_the_narrow_transcription_reads_back(tune, settings):
    source = utterance("a b c, d e")
    first = derive(source, tune, **settings)
    again = derive(source, " ".join(labels(first, "gussenhoven-narrow")))
    assert again.track().f0 == approx(first.track().f0)


@pytest.mark.parametrize(
    ("tune", "settings"),
    [
        ("a=!,HL b=HL c=HL", {"downstep": "accentual"}),
        ("a=~!HL b=HL c=HL", {"downstep": "accentual", "spreading": "yes"}),
        ("a=HL b=HL,narration c=HL", {"narration": "yes"}),
        ("a=@HL b=HL c=HL", {"delay": "yes"}),
        ("a==HL b=HL c=HL", {"half_completion": "yes"}),
        ("a=HL,= b=HL c=HL", {"half_completion": "yes"}),
        ("{~!(HL HL HL)}", {"downstep": "accentual", "spreading": "yes"}),
    ],
)
def test_morphemes_in_a_tune(tune, settings):
    assert targets("a b c", tune) == targets("a b c", "a=HL b=HL c=HL", **settings)


def test_phrasal_downstep_in_a_tune():
    assert peaks("a, b, c", "a=!{,HL b=HL c=HL") == [163.9, 145.5, 130.8]


def test_words_alone_take_a_tune():
    options = {"audio": CASES / "early_accent.wav", "speaker": "male"}
    f0 = contour(CASES / "early_accent.TextGrid", "gussenhoven", "@1=HL", **options)
    assert (f0.f0.max(), f0.f0[-1]) == approx((163.9, 71.1), abs=0.05)
