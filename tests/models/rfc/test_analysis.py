"""The analysis of `rfc`: the labels that it finds, their events, and edits of its tiers."""

import re
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from helpers import CASES, contour, labels, notes_of, utterance
from pytest import approx

import prosodyio
from prosodyio import Interval, IntervalTier, Point, PointTier, ProsodyError
from prosodyio.core.contour import PitchRange, Track, within
from prosodyio.core.tilt import are_event_names, read_events
from prosodyio.core.utterance import drop_tiers
from prosodyio.models import get_model
from prosodyio.models.base import Example, Tune
from prosodyio.models.config.settings import global_parameters
from prosodyio.models.rfc.training import measure_labels
from prosodyio.structure.build import build_speech

RFC = get_model("rfc")
MALE = global_parameters(RFC, None, PitchRange(90, 120, 160), None, {})
WORDS = "ab bc cd de ef fg gh"  # word k has its middle at 0.6 k + 0.3
TIMES = np.arange(0, 4.2, 0.005)


def example(source, f0_at):
    times = np.arange(0, source.end, 0.005)
    speech = build_speech(source)
    return Example(
        speech, Tune({}, "rules"), Track(times, f0_at(times) * within(times, speech.voiced))
    )


def found(source, f0_at):
    return RFC.analyze(example(source, f0_at), MALE).tune


def hill(times, peak, height, rise, fall):
    """A raised cosine, which is near the model's shape but not it."""
    share = np.clip(np.where(times < peak, (peak - times) / rise, (times - peak) / fall), 0, 1)
    return height * (1 + np.cos(np.pi * share)) / 2


def analysed(source, f0, **options):
    times = np.arange(0, source.end, 0.005)
    tone = 0.3 * np.sin(2 * np.pi * np.cumsum(np.repeat(f0.at(times), 40)) / 8000)
    result = prosodyio.analyze(source, audio=(tone, 8000), f0=Track(times, f0.at(times)), **options)
    return prosodyio.read(prosodyio.dumps(result, "textgrid"))


@pytest.fixture(scope="module")
def grid():
    """H at 0.9 s and at 2.1 s, of 50 Hz each, and a B."""
    source, tune = utterance(WORDS), "bc=H de=H gh=B"
    return analysed(source, contour(source, "rfc", tune), tune=tune)


def with_point(source, tier, near, label=None, time=None):
    """The point nearest a time with another label or time; the label "" removes it."""
    points = list(source.tier(tier).items)
    old = min(points, key=lambda point: abs(point.time - near))
    points.remove(old)
    if label != "":
        points.append(
            Point(time or old.time, label(old.label) if callable(label) else label or old.label)
        )
    return source.with_tiers([PointTier(tier, sorted(points))])


def with_label(source, time, label):
    points = sorted([*source.tier("rfc-tones").items, Point(time, label)])
    return source.with_tiers([PointTier("rfc-tones", points)])


def more(key, amount):
    return lambda text: re.sub(rf"(?<= {key}=)\S+", lambda m: f"{float(m[0]) + amount:g}", text)


def change(before, after, start, end):
    """The difference that an edit makes, which is smooth and is none outside a span."""
    old, new = (prosodyio.generate(source).contour.at(TIMES) for source in (before, after))
    assert (new - old)[~within(TIMES, [(start, end)])] == approx(0, abs=0.1)
    assert np.abs(np.diff(new)).max() < 8  # Hz in 5 ms
    return new - old


def added(before, after, start, end, at):
    return np.interp(at, TIMES, change(before, after, start, end))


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


def test_jumps_after_consonants_are_no_accents():
    result = prosodyio.analyze(CASES / "no_accents.TextGrid", audio=CASES / "no_accents.wav")
    assert labels(result, "rfc-tones") == []
    assert [text.split()[0] for text in labels(result, "rfc-events")] == [
        "phrase_start",
        "phrase_end",
    ]


def uneven(times):
    hills = (0.9, 60, 0.25, 0.3), (2.3, 32, 0.3, 0.1), (3.3, 14, 0.08, 0.35)
    return 130 - 8 * times + sum(hill(times, *shape) for shape in hills)


def test_accents_that_keep_to_no_table_are_measured():
    measured = list(measure_labels(example(utterance(WORDS), uneven), MALE))
    accents = [item for item in measured if item.rise]
    assert [item.syllable.index for item in accents] == [1, 3, 5]
    assert [item.time for item in accents] == approx([0.9, 2.3, 3.3], abs=0.015)
    assert [item.rise.change_hz for item in accents] == approx([58, 30, 13.4], abs=2.5)
    assert accents[0].fall.duration == approx(0.3, abs=0.03)
    assert ["l" in item.label for item in accents] == [False, True, False]
    assert accents[2].label == "Hd"
    slopes = [
        item.connection.change_hz / item.connection.duration
        for item in measured
        if item.label == "C"
    ]
    assert slopes == approx([-8] * 4, abs=2)


def test_a_boundary_that_is_not_heard_is_marked_so():
    source = utterance(WORDS, phrases=[(0, 1.8, "B"), (1.8, 4.2, "BB")])
    assert list(found(source, uneven).joins) == [2]
    assert not found(source, lambda times: uneven(times) + 30 * (times > 1.8)).joins


def test_given_labels_are_kept_and_each_gets_an_event():
    source = utterance(WORDS)
    given = example(source, uneven)._replace(tune=Tune({1: ["Hd"], 4: ["L"], 6: ["B"]}, "tune"))
    findings = RFC.analyze(given, MALE)
    assert findings.tune is given.tune
    names = [event.name for event in read_events(findings.tiers[0])]
    assert names == ["phrase_start", "a", "a", "rb", "phrase_end"]


def test_memory_grows_no_faster_than_a_phrase():
    peaks = []
    for count in (28, 70):
        speech = example(utterance(" ".join(["ab"] * count), phone=0.06), lambda t: 120 + 0 * t)
        tracemalloc.start()
        RFC.analyze(speech, MALE)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 2.5 * peaks[0]


@pytest.mark.parametrize(
    ("tier", "key", "higher"),
    [("events", "rise_amp", 30), ("events", "f0", 30), ("tilt", "f0", 30), ("tilt", "amp", 15)],
)
def test_one_field_raises_one_accent_and_digs_no_valley(grid, tier, key, higher):
    edited = with_point(grid, f"rfc-{tier}", 0.9, more(key, 30))
    difference = change(grid, edited, 0.76, 1.08)
    assert (difference.min(), difference.max()) == approx((0, higher), abs=0.2)
    tilt = prosodyio.read(prosodyio.dumps(edited, "tilt"))
    assert read_events(tilt.tier("rfc-tilt"))[1].f0 == approx(
        read_events(grid.tier("rfc-events"))[1].f0 + higher, abs=0.01
    )


def test_tilt_alone_can_be_edited(grid):
    alone = drop_tiers(grid, ["rfc-events"])
    assert added(
        alone, with_point(alone, "rfc-tilt", 0.9, more("amp", 30)), 0.7, 1.1, 0.9
    ) == approx(15, abs=0.2)


def test_a_whole_new_label_of_numbers_is_taken_as_written(grid):
    text = "a f0=200 rise_amp=100 rise_dur=200 fall_amp=80 fall_dur=200"
    made = prosodyio.generate(with_point(grid, "rfc-events", 0.9, text)).contour
    assert made.at([0.7, 0.9, 1.1]) == approx([100, 200, 120], abs=0.5)


def test_what_was_ambiguous_is_said(grid):
    edited = with_point(grid, "rfc-events", 0.9, more("rise_amp", 30))
    assert "so f0 follows" in notes_of(prosodyio.generate, edited)
    both = with_point(edited, "rfc-tilt", 0.9, more("f0", -10))
    assert "both were edited, and rfc-events was used" in notes_of(prosodyio.generate, both)
    assert "add up" in notes_of(prosodyio.generate, with_point(edited, "rfc-tones", 0.9, "He"))
    settings = with_point(grid, "rfc-tones", 0.9, "H H.amp=9")
    assert "H.amp in rfc-tones" in notes_of(prosodyio.generate, settings)


def test_a_changed_label_changes_its_accent(grid):
    def at_peak(label):
        return added(grid, with_point(grid, "rfc-tones", 2.1, label), 1.9, 2.6, 2.1)

    assert at_peak("He") > 8
    assert at_peak("Hd") == approx(-25, abs=2)  # the table halves it
    assert at_peak("") == approx(-50, abs=2)
    assert at_peak("L") < -55
    late = prosodyio.generate(with_point(grid, "rfc-tones", 2.1, "Hl")).contour
    assert TIMES[400 + late.at(TIMES[400:600]).argmax()] == approx(1.8 + 0.9 * 0.6, abs=0.01)


def test_labels_can_be_added_and_moved(grid):
    assert added(grid, with_label(grid, 3.3, "H"), 3.15, 3.5, 3.3) > 20
    moved = with_point(grid, "rfc-tones", 2.1, time=2.7)
    assert added(grid, moved, 1.95, 2.9, [2.1, 2.7]) == approx([-50, 50], abs=2)
    nudged = prosodyio.generate(with_point(grid, "rfc-tones", 0.9, time=0.95)).contour
    assert TIMES[nudged.at(TIMES[:300]).argmax()] == approx(0.95, abs=0.01)


def test_edges_and_connections_can_be_edited(grid):
    level = with_point(grid, "rfc-tones", 4.2, "")
    assert added(grid, level, 4.0, 4.3, 4.195) == approx(-45, abs=3)
    assert added(grid, with_label(grid, 0, "Bi"), -1, 0.1, 0) < -8
    assert added(grid, with_label(grid, 1.2, "Cr"), 1.0, 2.1, 1.95) > 10
    assert added(grid, with_point(grid, "rfc-tones", 4.2, "Ch,B"), 2.1, 4.3, 2.5) > 45


def test_a_misspelt_label_and_a_damaged_record_are_refused(grid):
    with pytest.raises(ProsodyError, match="no label 'Hx'"):
        prosodyio.generate(with_point(grid, "rfc-tones", 0.9, "Hx"))
    with pytest.raises(ProsodyError, match=r"rfc-analysed at 0\.\d+ s: cannot read"):
        prosodyio.generate(with_point(grid, "rfc-analysed", 0.9, "a 150 x"))


def test_without_the_record_events_count_as_written(grid):
    plain = drop_tiers(grid, ["rfc-analysed"])
    edited = with_point(plain, "rfc-events", 0.9, more("rise_amp", 30))
    assert added(plain, edited, 0, 0.9, [0.78, 0.9]) == approx([-30, 0], abs=1)


def test_tilts_labels_are_told_from_phones():
    assert are_event_names(["sil", "c", "a", "c", "afb"])
    assert not are_event_names(["sil", "m", "a", "l", "a"])


def test_events_are_fitted_within_tilts_intervals():
    spans = [(0, 0.7, "c"), (0.7, 1.2, "a"), (1.2, 2.0, "c"), (2.0, 2.4, "a"), (2.4, 3, "c")]
    tier = IntervalTier("intonation", [Interval(*span) for span in spans])
    source = replace(utterance("a b c d e"), tiers=[tier])
    events = read_events(
        analysed(source, prosodyio.Contour(TIMES, uneven(TIMES))).tier("rfc-events")
    )
    assert [event.time for event in events[1:-1]] == approx([0.9, 2.3], abs=0.015)


@pytest.mark.parametrize("extension", ["il", "tilt"])
def test_the_speech_tools_files_are_labels(data, extension):
    path = data / f"corpora/ked_tilt/kdt_001.{extension}"
    result = prosodyio.analyze(path, audio=path.with_suffix(".wav"))
    events = [e for e in read_events(result.utterance.tier("rfc-events")) if e.name == "a"]
    # The times, and two of the amplitudes, in kdt_001.tilt
    assert [event.time for event in events] == approx([1.0, 1.26, 1.72, 2.04, 2.76], abs=0.06)
    assert [events[at].tilt()[0] for at in (2, 4)] == approx([18.1, 40.8], abs=4)
