"""Telling a plain transcript from labels."""

import pytest
from helpers import CASES, SAMPLES

from prosodyio.adapters.detect import is_transcript
from prosodyio.core.files import read_text

TRANSCRIPTS = [
    "Molly ordered a lemon.",
    "yes",
    "1984",
    "3 1 4 1 5",
    "1984 was a good year.\n",
    "In 1984 he left.\nHe came back in 1990.\n",
    "10 20 dollar bills were lost",
    "3.5 million people live there.",
    "Chapter 1",
    "Chapter 1\nIt was late.\n",
    "Trains leave 10 11 and 12",
    '"Stop," she said.',
    "\ufeff“Nee”, zei hij.\r\n",
    "[laughs] well {cough} <unk> yes",
    "<unk> well",
    "Start each word at the end",
    "The time of the pitch\nis late.",
    "One, two, three\nfour, five, six\n",
    "今日は晴れです。",
]
LABELS = [
    "",
    " \n",
    "a 100\n",
    "; a comment\n_ 50\na 100 50 120 ; and another\n",
    "0 1000000 sil\n",
    "0.1\t0.4\thello there\n",
    "0,1\t0,4\thallo\n\\\t100,0\t200,0\n",
    "0.1\t0.1\t\n",
    "utt1 1 0.22 0.35 Molly\n",
    ";; a comment\nutt1 A 0.22 0.35 Molly 0.9\n",
    "1\n00:00:00,220 --> 00:00:01,400\nMolly ordered\na lemon\n",
    "WEBVTT\n",
    "start\tend\ttext\n0\t1400\tMolly ordered a lemon\n",
    "word,start,end\nMolly,0.22,0.57\n",
    "file,step,model\na.wav,one,rfc\n",
    '{"segments": []}',
    '<?xml version="1.0"?>\n<ANNOTATION_DOCUMENT/>',
    "#\n0.2 100 hello\n",
    "x^x-pau+ae=l@x_x/A:0_0_0\n",
    "{(d @ # * m { n)}",
]


@pytest.mark.parametrize("text", TRANSCRIPTS)
def test_running_text_is_a_transcript(text):
    assert is_transcript(text)


@pytest.mark.parametrize("text", LABELS)
def test_labels_are_no_transcript(text):
    assert not is_transcript(text)


def test_the_samples_are_no_transcripts():
    paths = [*SAMPLES.glob("*.[TPpu][eiht][xtot]*"), CASES / "praat_listing.txt"]
    assert len(paths) == 6 and not any(is_transcript(read_text(path)) for path in paths)
    assert is_transcript(read_text(CASES / "paragraph.txt"))


def test_of_the_wild_files_only_the_transcript_is_one(data):
    paths = [path for path in (data / "wild").glob("*/*") if path.suffix != ".md"]
    found = [path.name for path in paths if is_transcript(read_text(path))]
    assert found == ["MontrealCorpusTools__cold_corpus.lab"]
    sentences = list((data / "corpora/fda").glob("*.txt"))
    assert sentences and all(is_transcript(read_text(path)) for path in sentences)
