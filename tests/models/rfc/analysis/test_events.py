"""The events that are fitted to labels: a person's, or Tilt's."""

from dataclasses import replace

import pytest
from helpers import utterance
from pytest import approx
from rfc_helpers import MALE, RFC, TIMES, WORDS, analysed, example, uneven

import prosodyio
from prosodyio import Interval, IntervalTier
from prosodyio.core.tilt import are_event_names, read_events
from prosodyio.models.base import Tune


def test_given_labels_are_kept_and_each_gets_an_event():
    source = utterance(WORDS)
    given = example(source, uneven)._replace(tune=Tune({1: ["Hd"], 4: ["L"], 6: ["B"]}, "tune"))
    findings = RFC.analyze(given, MALE)
    assert findings.tune is given.tune
    names = [event.name for event in read_events(findings.tiers[0])]
    assert names == ["phrase_start", "a", "a", "rb", "phrase_end"]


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
