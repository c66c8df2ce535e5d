"""The labels that analysis finds."""

import tracemalloc

import numpy as np
import pytest
from helpers import CASES, contour, labels, utterance
from pytest import approx
from rfc_helpers import (
    MALE,
    RFC,
    TIMES,
    WORDS,
    analysed,
    example,
    found,
    hill,
    literal_contour,
    uneven,
)

import prosodyio
from prosodyio.core.scales import semitones
from prosodyio.models.analysis.weighted_f0 import WeightedF0
from prosodyio.models.rfc.analysis.labelling import remove_onset_jumps


def without_heights(label):
    """The label without d and e, which analysis measures against the recording's own accents."""
    return label.replace("d", "").replace("e", "")


def found_again(tune, speaker):
    source = utterance(WORDS)
    return found(source, contour(source, "rfc", tune, speaker=speaker).at).labels


@pytest.mark.parametrize(
    ("tune", "expected"),
    [
        ("ab=Bi,H de=L gh=B", {0: ["H"], 3: ["L"], 6: ["B"]}),  # Bi is part of the first rise
        ("ab=He cd=Hl fg=Hd", {0: ["H"], 2: ["Hl"], 5: ["H"]}),
        ("bc=H,Cr", {1: ["H", "Cr"]}),
        ("ab=H de=H gh=Cl", {0: ["H"], 3: ["H"]}),  # Cl is not among the paper's labels
        ("ab=Hle cd=H ef=Hdl", {0: ["Hl"], 2: ["H"], 4: ["Hl"]}),
    ],
)
@pytest.mark.parametrize("speaker", ["male", "female"])
def test_generated_elements_and_late_peaks_come_back(tune, expected, speaker):
    found_labels = found_again(tune, speaker)
    assert {at: list(map(without_heights, own)) for at, own in found_labels.items()} == expected


@pytest.mark.parametrize("speaker", ["male", "female"])
def test_an_elevated_first_peak_and_a_downstepped_last_come_back(speaker):
    plain, late = (found_again(t, speaker) for t in ("ab=He cd=Hl fg=Hd", "ab=Hle cd=H ef=Hdl"))
    assert (plain[0], plain[5]) == (["He"], ["Hd"])
    assert (late[0], late[4]) == (["Hle"], ["Hdl"])


@pytest.mark.parametrize("speaker", ["male", "female"])
def test_a_rising_connection_and_a_steep_fall_come_back(speaker):
    """The search also puts small accents on the slopes between these labels."""
    found_labels = found_again("ab=H,Cr de=H fg=La", speaker)
    given = [list(map(without_heights, found_labels[at])) for at in (0, 3, 5)]
    assert given == [["H", "Cr"], ["H"], ["La"]]


def test_a_steep_rise_at_the_start_is_an_initial_rise():
    def f0_at(times):
        return np.interp(times, [0, 0.1], [90, 130]) + hill(times, 2.1, 40, 0.2, 0.2)

    assert found(utterance(WORDS), f0_at).labels[0] == ["Bi"]


def test_elements_come_back_from_their_sound():
    made = prosodyio.generate(CASES / "plain.TextGrid", tune="Molly=Bi,H nominee=L,B")
    result = prosodyio.analyze(CASES / "plain.TextGrid", audio=made.sound())
    assert list(map(without_heights, labels(result, "rfc-tones"))) == ["H", "L", "B"]


def test_two_crowded_peaks_come_back_from_a_hum():
    source = CASES / "short_statement.TextGrid"
    made = prosodyio.generate(source, tune="to=H brat=Hd")
    result = prosodyio.analyze(source, audio=made.sound())
    assert list(map(without_heights, labels(result, "rfc-tones"))) == ["H", "H"]


@pytest.mark.parametrize("literal", ["no", "yes"])
def test_a_tune_by_the_literal_rules_is_found_and_given_back(literal):
    source = utterance(WORDS)
    made = literal_contour(source, "bc=H de=Hl gh=B")
    grid = analysed(source, made, parameters={"literal": literal})
    assert list(map(without_heights, labels(grid, "rfc-tones"))) == ["H", "Hl", "B"]
    assert prosodyio.generate(grid).contour.at(TIMES) == approx(made.at(TIMES), abs=3)


def test_jumps_after_consonants_are_no_accents():
    result = prosodyio.analyze(CASES / "no_accents.TextGrid", audio=CASES / "no_accents.wav")
    assert labels(result, "rfc-tones") == []
    assert [text.split()[0] for text in labels(result, "rfc-events")] == [
        "phrase_start",
        "phrase_end",
    ]


def test_jumps_too_large_for_the_weights_are_no_accents_either():
    """Level speech, 4 semitones high at each onset. Unless they are removed, these become H."""

    def f0_at(times):
        since_onset = times % 0.3 - 0.1 + 1e-9
        return np.where(since_onset >= 0, 120 * 2 ** (4 * np.exp(-since_onset / 0.035) / 12), 0)

    assert found(utterance(WORDS, phone=0.1), f0_at).labels == {}


def test_an_onset_jump_is_removed_and_the_slope_under_it_stays():
    times = np.arange(30) * 0.01
    line = 120 * 2 ** (-2 * times / 12)
    frames = WeightedF0(times, line * 2 ** (3 * np.exp(-times / 0.025) / 12), np.ones(30))
    assert semitones(remove_onset_jumps(frames).f0 / line) == approx(0, abs=0.2)


def test_a_boundary_that_is_not_heard_is_marked_so():
    source = utterance(WORDS, phrases=[(0, 1.8, "B"), (1.8, 4.2, "BB")])
    assert list(found(source, uneven).joins) == [2]
    assert not found(source, lambda times: uneven(times) + 30 * (times > 1.8)).joins


def test_memory_grows_no_faster_than_a_phrase():
    peaks = []
    for count in (28, 70):
        speech = example(utterance(" ".join(["ab"] * count), phone=0.06), lambda t: 120 + 0 * t)
        tracemalloc.start()
        RFC.analyze(speech, MALE)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 2.5 * peaks[0]
