"""What holds for all that aligners, recognisers, subtitlers and editors write."""

from pathlib import Path

import pytest
from exports import (
    EXPORTS,
    OF_SENTENCES,
    OF_WORDS,
    SENTENCES,
    TONES,
    WORDS,
    aligned,
    eaf,
    tier,
    tiers_of,
)
from helpers import CASES, LEMON
from pytest import approx

import prosodyio
from prosodyio import ProsodyError, Utterance


@pytest.mark.parametrize("name", OF_WORDS)
def test_words_keep_their_times_and_punctuation(name):
    assert prosodyio.read(OF_WORDS[name]).words == WORDS


@pytest.mark.parametrize("name", OF_SENTENCES)
def test_sentences_are_utterances_and_not_words(name):
    assert tiers_of(OF_SENTENCES[name]) == {"utterances": list(SENTENCES)}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_reads_the_same_however_it_was_saved(name):
    for encoding, ending in (("utf-8-sig", "\r\n"), ("utf-16", "\r"), ("cp1252", "\n")):
        if (name, encoding) != ("cpp.json", "cp1252"):
            Path("saved").write_bytes(EXPORTS[name].replace("\n", ending).encode(encoding))
            assert tiers_of("saved") == tiers_of(EXPORTS[name])


@pytest.mark.parametrize("name", ["words.ctm", "words.csv", "words_start_end.csv"])
def test_the_lemon_sentence(name):
    spoken = [word for word in prosodyio.read(LEMON).words if word.label]
    words = prosodyio.read(CASES / name).words
    assert [w.label.strip(",.") for w in words] == [w.label.strip(",.") for w in spoken]
    assert [w.end for w in words] == approx([w.end for w in spoken], abs=0.011)


@pytest.mark.parametrize("format", ["ctm", "audacity", "eaf"])
def test_points_come_back_as_points(format):
    assert prosodyio.read(prosodyio.dumps(Utterance([TONES], 0, 1), format)).tiers == (TONES,)


ENTITY = '<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c"><!ENTITY d "&b;&b;">]><a>&d;</a>'
BAD = [
    ("Molly ordered a lemon.", "is a transcript with no times.*prosodyio.align.*recording as IN"),
    ("In 1984 he left.", "is a transcript with no times"),
    ('{"text": "Molly ordered"}', "is a transcript with no times"),
    ('{"format": "prosodyio-speaker"}', "is a speaker file"),
    ('{"segments": []}', "holds no words"),
    ('{"segments": [{"text": "a b", "start": true, "end": 1}]}', "is not a time"),
    ('{"segments":\n[{', "line 2: not valid JSON"),
    ('{"a":' + "[" * 100_000, "nested too deeply"),
    ("u 1 0.1 0.2 a\nu 1 0.3 -0.2 b", "line 2: the duration is negative"),
    ("u 1 0.1 0.2 a\nu 1 0.3", "line 2: .* is no line of a CTM"),
    ("1\n00:00:02,000 --> 00:00:01,000\na", "line 2: time runs backwards"),
    ("1\n00:00:01,000 --> 00:00:02,000\na\n\n2\n00:00:03,000 --> x\nb", "line 6: cannot read"),
    ("word,start,end\none,3520,9120\ntwo,9120,15360", "could be samples"),
    ("word,start,duration\none,0.2,350\ntwo,0.55,390", "differ in unit"),
    ("word,start (frames),end (frames)\none,1,9", "is in 'frames'"),
    ("word,start,end\none,0,1\ntwo,1,2\nuno,0,1", "line 4: time runs backwards"),
    ("one,0.1,0.4\ntwo,0.4,0.9", "no header"),
    ('0.1,0.4,one\n0.4,0.9,"two,"', "no header"),
    ("start\tend\ttext\n220\t1,400\tgood day", "line 2: '1.400' .* between thousands"),
    ("n/a\t0.4\tone\n0.4\t0.9\ttwo\n0.9\t1.2\tsix", "line 1: 'n/a' is not a finite"),
    ('start,end,word,"\n0,1,one\n1,2,two', "line 1: cannot read the header"),
    (ENTITY, "DOCTYPE"),
    ('<?xml version="1.0"?><html/>', "is XML of the kind 'html'"),
    (eaf([0], tier("a", "", aligned("a", 0, 7, ""))), "time slot 't7', which is missing"),
    (eaf([], tier("a", "b"), tier("b", "a")), "its own ancestor"),
]


@pytest.mark.parametrize(("text", "cause"), BAD, ids=range(len(BAD)))
def test_bad_exports_are_refused_for_their_cause(text, cause):
    Path("in.txt").write_text(text)
    with pytest.raises(ProsodyError, match=cause):
        prosodyio.read("in.txt")
