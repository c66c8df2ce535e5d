"""Repairing times, and choosing among speakers and recordings."""

import random
from itertools import pairwise
from pathlib import Path

import pytest
from exports import as_json, near, tiers_of, whisper_json
from helpers import labels, reported_by

import prosodyio
from prosodyio import ProsodyError


def test_a_word_of_no_length_gets_time_from_a_pause_or_its_neighbour():
    in_pause = whisper_json((0, 1, " a"), (1.5, 1.5, " b,"), (2, 3, " c"))
    assert tiers_of(in_pause)["words"] == near((0, 1, "a"), (1.5, 1.6, "b,"), (2, 3, "c"))
    wedged = whisper_json((0, 1, " a"), (1, 1, " b"), (1, 1, " c"), (1, 2, " d"))
    assert tiers_of(wedged)["words"] == near(
        (0, 0.96, "a"), (0.96, 0.98, "b"), (0.98, 1, "c"), (1, 2, "d")
    )
    text = reported_by(tiers_of, wedged)["empty-intervals-widened"].text
    assert all(fact in text for fact in ("2 labels", "'words'", "'b' at 1 s"))


def test_an_overlap_is_cut_with_a_note():
    text = whisper_json((0, 1.04, " a"), (1, 2, " b"))
    assert tiers_of(text)["words"] == [(0, 1, "a"), (1, 2, "b")]
    assert "'a' at 0 s" in reported_by(tiers_of, text)["overlaps-cut"].text


def test_no_word_is_lost_however_its_times_jitter():
    generator = random.Random(1)
    for _ in range(500):
        words, time = [], 0.0
        for count in range(generator.randint(1, 9)):
            start = max(0, time + generator.choice([0, 0, 0, 0.3, -0.02, -0.3]))
            time = start + generator.choice([0, 0, 0.02, 0.3])
            words.append(generator.choice([(start, time, f" w{count}")] * 4 + [f" w{count}"]))
        read = prosodyio.read(whisper_json(*words))
        assert all(0 <= a.start < a.end <= b.start for a, b in pairwise(read.words))
        grid = prosodyio.read(prosodyio.dumps(read, "textgrid"))
        assert labels(grid, "words") == [f"w{count}" for count in range(len(words))]


@pytest.mark.parametrize(
    "text",
    [
        "Begin,End,Label,Type,Speaker\n0,1,hello,words,Ann\n0.5,2,there,words,Bo\n",
        "speaker,word,start,end\nAnn,hello,0,1\nBo,there,0.5,2\n",
        "u 1 0.0 1.0 hello 0.9 lex Ann\nu 1 0.5 1.5 there 0.9 lex Bo\n",
        "WEBVTT\n\n00:00.000 --> 00:01.000\n<v Ann>hello\n\n00:00.500 --> 00:02.000\n<v Bo>there\n",
        as_json(
            [
                {"word": "hello", "start": 0, "end": 1, "speaker": "Ann"},
                {"word": "there", "start": 0.5, "end": 2, "speaker": "Bo"},
            ]
        ),
        as_json(
            {
                "tiers": {
                    "Ann - words": {"entries": [[0, 1, "hello"]]},
                    "Bo - words": {"entries": [[0.5, 2, "there"]]},
                }
            }
        ),
    ],
)
def test_speakers_are_never_merged(text):
    assert tiers_of(text) == {"Ann - words": [(0, 1, "hello")], "Bo - words": [(0.5, 2, "there")]}
    assert prosodyio.read(text, tiers={"words": 2}).words == ((0.5, 2, "there"),)
    with pytest.raises(ProsodyError, match="several tiers could hold the words"):
        prosodyio.read(text).role("words")


@pytest.mark.parametrize(
    "text",
    [
        "one 1 0.1 0.3 hello\ntwo 1 0.5 0.3 there\n",
        "file,word,start,end\none.wav,hello,0.1,0.4\ntwo.wav,there,0.5,0.8\n",
    ],
)
def test_of_several_recordings_the_files_name_picks_one(refused, text):
    for name in ("two.txt", "all.txt"):
        Path(name).write_text(text)
    assert prosodyio.read("two.txt").words == ((0.5, 0.8, "there"),)
    assert "labels of 2 recordings" in refused("convert", "all.txt", "a.TextGrid")
