"""Whatever we write, we can read again, and what changes on the way is said."""

import random
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

import prosodyio
from prosodyio import Contour, IntervalTier, PointTier, ProsodyError, Track, Utterance
from prosodyio.adapters import registry
from prosodyio.adapters.common import as_intervals, single_tier
from prosodyio.adapters.registry import FORMATS
from prosodyio.core.diagnostics import collect_diagnostics
from prosodyio.core.phones.pauses import is_silence
from prosodyio.core.tilt import TILT_TIER, Event, event_tier, read_events

WRITTEN = [name for name, row in FORMATS.items() if row.writable]
CASES_PER_FORMAT = 400
PHONES = ["m", "a", "l", "i", "s", "t"]
ODD_LABELS = [
    *["", " ", "word", "two words", " padded ", "New\tYork", "two\nlines", "a\rb", "a\u2028b"],
    *["ə", "日本語", "😀", "\x01", "\x1a", '"', '"a"', "'", "'=1", "=1+1", "-", "\\", "a\\", "#"],
    *[";", ";;", "a;b", ",", "a,b", "|", "(", "(:", "{", "<&>", "]]>", "<!DOCTYPE", "!", "*"],
    *["0", "1", "7", "0.5", "-3", "nan", "NA", "the(2)", "H*", "L-L%", "Total", "start", "end"],
    *["start,end,label", "time,f0", "EST_File", "End_of_Stream_Items", "WEBVTT", "-->", "ev.f0"],
    *["a^b-c+d=e", "separator ;", "ooTextFile"],
]
NAMES = ["words", "Words", "tones", "Ann - words", "ann - words", "f0", "notes", "Segment"]
STEPS_S = [
    [0.05, 0.08, 0.3],
    [0.0123456789, 0.25],
    [1, 2, 3],
    [1e-7, 1e-4, 0.1],
    [100, 350],
    [7000],
]
# How exactly each format holds a time, in seconds.
RESOLUTION_S = {"eaf": 5.1e-4, "pho": 1.1e-3, "ctm": 1.1e-6, "audacity": 1.1e-6, "htk": 1.1e-6}
# The notes which say that labels or their times have changed.
CHANGES = {
    *["white-space-replaced", "control-characters-replaced", "empty-intervals-dropped"],
    *["overlaps-cut", "empty-tier-dropped", "tier-renamed", "points-joined", "variant-mark"],
    *["xlabel-kind-changed", "long-phone-split", "empty-intervals-widened"],
}


def random_times(generator, steps):
    times = [generator.choice([0.0, 0.0, 0.0, 0.25, 500.0, -0.5])]
    for _ in range(generator.choice([1, 1, 2, 3, 9])):
        times.append(round(times[-1] + generator.choice(steps), 10))
    return times


def random_tier(generator, steps):
    name = generator.choice([*NAMES, *NAMES, generator.choice(ODD_LABELS)])
    times = random_times(generator, steps) if generator.random() < 0.9 else []
    labels = generator.choice([ODD_LABELS, ["one", "two"], [generator.choice(ODD_LABELS)]])
    if generator.random() < 0.3:
        return PointTier(name, [(time, generator.choice(labels)) for time in times])
    spans = [span for span in pairwise(times) if generator.random() < 0.85]
    if spans and min(steps) > 0.02 and generator.random() < 0.05:
        spans[0] = (spans[0][0], spans[-1][1])
    return IntervalTier(name, [(*span, generator.choice(labels)) for span in spans])


def random_utterance(generator, format):
    steps = generator.choice(STEPS_S)
    tiers = [random_tier(generator, steps) for _ in range(generator.randint(1, 3))]
    if format in ("pho", "utt") or generator.random() < 0.2:
        labels = PHONES * 20 + ODD_LABELS if generator.random() < 0.3 else PHONES
        spans = pairwise(random_times(generator, generator.choice(STEPS_S[:4])))
        tiers.append(IntervalTier("phones", [(*span, generator.choice(labels)) for span in spans]))
    times, pitch = random_times(generator, steps), None
    f0 = [generator.choice([1, 20, 100, 123.456, 2000]) for _ in times]
    if format == "tilt":
        events = [Event("a", time, hz, 10, 0.1, 5, 0.2) for time, hz in zip(times, f0)]
        tiers.append(event_tier(events, TILT_TIER))
    elif format in ("csv", "est"):
        pitch = Track(times, [hz * (generator.random() < 0.8) for hz in f0])
    elif FORMATS[format].tiers == "none" or generator.random() < 0.3:
        pitch = Contour(times, f0)
    if format == "pho":  # hours of silence are slow to write
        tiers, times = tiers[-1:], []
    edges = [0, *times, *(time for tier in tiers for time in tier.extent())]
    return Utterance(tiers, min(edges), max(edges), pitch)


def labelled(tiers, with_pauses=True):
    """The items with a label, without the blanks around it."""
    items = [item for tier in tiers for item in as_intervals(tier)]
    kept = [item for item in items if with_pauses or not is_silence(item.label)]
    return [(start, end, label.strip()) for start, end, label in kept if label.strip()]


def assert_same(found, given, resolution):
    assert [label for _, _, label in found] == [label for _, _, label in given]
    times = [np.ravel([item[:2] for item in items]) for items in (found, given)]
    assert times[0] == approx(times[1], abs=resolution, rel=0)


def assert_same_labels(back, utterance, format):
    resolution = RESOLUTION_S.get(format, 1.1e-6)
    if format == "tilt":
        found, given = (read_events(each.tier(TILT_TIER)) for each in (back, utterance))
        assert np.array([event[1:3] for event in found]) == approx(
            np.array([event[1:3] for event in given]), abs=1e-3
        )
    elif format == "pho":
        shifted = [(a - utterance.start, b - utterance.start, x) for a, b, x in utterance.phones]
        spoken = [phone for phone in shifted if phone[2] in PHONES]
        assert_same([phone for phone in back.phones if phone.label in PHONES], spoken, resolution)
    elif format == "utt":  # the other tiers with a role are rebuilt from the phones
        spoken = [phone for phone in utterance.phones if phone.label in PHONES]
        assert_same([p for p in back.tier("phones") if p.label in PHONES], spoken, resolution)
        if notes := utterance.tier("notes"):
            assert_same(labelled([back.tier("notes")]), labelled([notes]), resolution)
    elif FORMATS[format].tiers == "one":
        context = back.tier("context")  # of labels that look like those of HTS
        found = sorted(
            labelled([context] if context else back.tiers, with_pauses=False),
            key=lambda item: item[:2],
        )
        assert_same(found, labelled([single_tier(utterance)], with_pauses=False), resolution)
    elif FORMATS[format].tiers == "all":
        found, given = ([t for t in u.tiers if t.name != "f0"] for u in (back, utterance))
        assert [(type(t), t.name) for t in found] == [(type(t), t.name) for t in given]
        assert_same(labelled(found), labelled(given), resolution)


def check_round_trip(utterance, format):
    """Whether the utterance was written; if so, it must come back."""
    with collect_diagnostics() as said:
        try:
            text = registry.dumps(utterance, format)
        except ProsodyError:
            return False
        back = registry.loads(text.encode(), name=f"out{FORMATS[format].extension}")
        assert format.startswith(back.source.format)
        if not any(diagnostic.code in CHANGES for diagnostic in said):
            assert_same_labels(back, utterance, format)
    if utterance.pitch and FORMATS[format].pitch != "none" and format not in ("pho", "utt"):
        assert back.pitch.times == approx(utterance.pitch.times, abs=1e-6, rel=0)
        assert back.pitch.f0 == approx(utterance.pitch.f0, rel=1e-5)
    return True


@pytest.mark.parametrize("format", WRITTEN)
def test_what_is_written_is_read_again(format):
    generator = random.Random(format)
    utterances = (random_utterance(generator, format) for _ in range(CASES_PER_FORMAT))
    written = sum(check_round_trip(utterance, format) for utterance in utterances)
    assert written > CASES_PER_FORMAT / 4


@pytest.mark.parametrize("label", ["m\0", "(:"])
def test_a_phone_that_would_spoil_a_pho_is_refused(label):
    phones = IntervalTier("phones", [(0, 0.1, label), (0.1, 0.3, "a")])
    with pytest.raises(ProsodyError, match="rename"):
        registry.dumps(Utterance([phones], 0, 0.3), "pho")


def test_a_label_with_null_characters_is_not_written():
    tier = prosodyio.IntervalTier("phones", [prosodyio.Interval(0, 1, "a\0" * 20)])
    with pytest.raises(prosodyio.ProsodyError, match="null characters"):
        prosodyio.dumps(prosodyio.Utterance([tier], 0, 1), "xlabel")


def test_a_vanishing_f0_does_not_overflow():
    utterance = prosodyio.read(b"_ 90 30 104\nE 50 64 1e-320\nk 100 7 129\n")
    assert len(prosodyio.read(prosodyio.dumps(utterance, "utt").encode()).phones) == 3
