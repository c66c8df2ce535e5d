"""Reading what aligners, recognisers, subtitlers and editors write."""

import random
from itertools import pairwise
from pathlib import Path

import pytest
from exports import (
    EXPORTS,
    OF_SENTENCES,
    OF_WORDS,
    SENTENCES,
    WORDS,
    aligned,
    as_json,
    cpp,
    eaf,
    referring,
    rows,
    tier,
)
from helpers import CASES, LEMON, labels, notes_of
from pytest import approx

import prosodyio
from prosodyio import ProsodyError


def tiers_of(source):
    return {tier.name: list(tier.items) for tier in prosodyio.read(source).tiers}


def near(*intervals):
    return [(approx(start), approx(end), label) for start, end, label in intervals]


def heard(*words, start=0, end=5):
    """Whisper's JSON for one segment. A word is (start, end, text), or its text alone."""
    fields = [
        {"word": w} if isinstance(w, str) else dict(zip(("start", "end", "word", "speaker"), w))
        for w in words
    ]
    return as_json({"segments": [{"start": start, "end": end, "text": "a b", "words": fields}]})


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


def test_a_word_of_no_length_gets_time_from_a_pause_or_its_neighbour():
    in_pause = heard((0, 1, " a"), (1.5, 1.5, " b,"), (2, 3, " c"))
    assert tiers_of(in_pause)["words"] == near((0, 1, "a"), (1.5, 1.6, "b,"), (2, 3, "c"))
    wedged = heard((0, 1, " a"), (1, 1, " b"), (1, 1, " c"), (1, 2, " d"))
    assert tiers_of(wedged)["words"] == near(
        (0, 0.96, "a"), (0.96, 0.98, "b"), (0.98, 1, "c"), (1, 2, "d")
    )
    assert "2 labels of tier 'words' had no length, first 'b' at 1 s" in notes_of(tiers_of, wedged)


def test_an_overlap_is_cut_and_said():
    text = heard((0, 1.04, " a"), (1, 2, " b"))
    assert tiers_of(text)["words"] == [(0, 1, "a"), (1, 2, "b")]
    assert "overlapped the next, first 'a' at 0 s" in notes_of(tiers_of, text)


def test_no_word_is_lost_however_its_times_jitter():
    generator = random.Random(1)
    for _ in range(500):
        words, time = [], 0.0
        for count in range(generator.randint(1, 9)):
            start = max(0, time + generator.choice([0, 0, 0, 0.3, -0.02, -0.3]))
            time = start + generator.choice([0, 0, 0.02, 0.3])
            words.append(generator.choice([(start, time, f" w{count}")] * 4 + [f" w{count}"]))
        read = prosodyio.read(heard(*words))
        assert all(0 <= a.start < a.end <= b.start for a, b in pairwise(read.words))
        grid = prosodyio.read(prosodyio.dumps(read, "textgrid"))
        assert labels(grid, "words") == [f"w{count}" for count in range(len(words))]


def test_whisperx_numbers_take_the_time_between_their_neighbours():
    text = heard("1", (1, 2, "a"), "20", "30,", (3, 4, "b"), "4.", start=0.5, end=4.5)
    assert tiers_of(text)["words"] == near(
        (0.5, 1, "1"), (1, 2, "a"), (2, 2.5, "20"), (2.5, 3, "30,"), (3, 4, "b"), (4, 4.5, "4.")
    )
    assert "4 labels had no times" in notes_of(tiers_of, text)


def test_tokens_join_into_words_but_not_in_chinese():
    french = heard((0, 1, " «"), (1, 2, "l"), (2, 3, "'avion"), (3, 4, " ?"))
    assert tiers_of(french)["words"] == [(1, 3, "«l'avion ?")]
    chinese = heard((0, 1, " 你好"), (1, 2, "世界"), (2, 2, "。"))
    assert tiers_of(chinese)["words"] == [(0, 1, "你好"), (1, 2, "世界。")]


def test_a_letter_that_whisper_cpp_cut_in_two_is_whole():
    tokens = [cpp(0, 1, " <"), cpp(1, 2, ">as"), cpp(2, 3, " je")]
    text = as_json({"systeminfo": "", "transcription": [cpp(0, 3, " čas je", tokens=tokens)]})
    cut = text.encode().replace(b"<", "č".encode()[:1]).replace(b">", "č".encode()[1:])
    assert tiers_of(cut) == {
        "words": [(0, 2, "čas"), (2, 3, "je")],
        "utterances": [(0, 3, "čas je")],
    }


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


def test_mfas_table_has_words_and_phones():
    assert tiers_of(CASES / "mfa_export.csv") == {
        "words": [(0.1, 0.4, "ma")],
        "phones": [(0.1, 0.2, "M"), (0.2, 0.4, "AA1")],
    }


def test_a_ctm_of_phones_of_channels_and_of_numbers():
    assert list(tiers_of("u 1 0.1 0.1 M\nu 1 0.2 0.2 AA1\n")) == ["phones"]
    channels = "u A 0.1 0.3 hello\nu B 0.2 0.3 there(2)\n"
    assert tiers_of(channels)["channel B - words"] == [(0.2, 0.5, "there")]
    assert "int2sym" in notes_of(prosodyio.read, "u 1 0.00 0.10 17\nu 1 0.10 0.20 45\n")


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


def test_audacitys_points_tracks_and_empty_labels():
    words, phones = "0.1\t0.4\tmother\n0.4\t0.6\tknows\n", "0.1\t0.2\tM\n0.2\t0.4\tAH1\n"
    assert tiers_of(words + phones + "0.3\t0.3\tH*\n") == {
        "words": [(0.1, 0.4, "mother"), (0.4, 0.6, "knows")],
        "phones": [(0.1, 0.2, "M"), (0.2, 0.4, "AH1")],
        "tones": [(0.3, "H*")],
    }
    nested = tiers_of("0.1\t0.6\tmother knows\n" + words)
    assert nested["utterances"] == [(0.1, 0.6, "mother knows")] and len(nested["words"]) == 2
    assert list(tiers_of("0.100000\t0.400000\t\n").values()) == [[(0.1, 0.4, "")]]


def test_tabs_do_not_make_audacitys_labels_of_a_lab_or_of_pitch():
    Path("a.lab").write_text("0.0\t0.5\tm\n0.5\t1.0\ta\n")
    prosodyio.convert("a.lab", "b.lab")
    assert Path("b.lab").read_text() == Path("a.lab").read_text()
    assert prosodyio.read("0\t5000000\tm\n").end == 0.5
    assert prosodyio.read("0.100000\t120.000000\n0.200000\t130.000000\n").pitch.f0[1] == 130


def test_subtitles_that_highlight_each_word_give_words():
    cues = [(0, 1, "<u>Good</u> day."), (1, 2, "Good day."), (2, 3, "Good <u>day.</u>")]
    assert tiers_of(rows("7\n00:00:0{a},000 --> 00:00:0{b},000\n{w}\n", cues)) == {
        "words": [(0, 1, "Good"), (2, 3, "day.")],
        "utterances": [(0, 3, "Good day.")],
    }


def test_a_subtitle_may_be_a_number_and_lie_past_the_hour():
    text = "1\n01:02:03,5 --> 01:02:04,000\n42\n\n2\n01:02:05,000 --> 01:02:06,000\nx < y, 7\n"
    assert tiers_of(text) == {"utterances": [(3723.5, 3724, "42"), (3725, 3726, "x < y, 7")]}


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("text\txmax\txmin", "{w}\t{b}\t{a}"),
        ("Word;Onset;Offset", "{w};{a};{b}"),
        ("offset|duration|word", "{a}|{d}|{w}"),
        ("start_time;end_time;duration;token;score", "{a};{b};9;{w};1"),
        ("Start Time (ms);End Time (ms);Label", "{A};{B};{w}"),
        ("startMs;endMs;word", "{A};{B};{w}"),
        ("tmin (s);tmax [ms];word", "{a};{B};{w}"),
        ("Begin Time - hh:mm:ss.ms\tEnd Time - hh:mm:ss.ms\tword", "00:00:0{a}\t00:00:0{b}\t{w}"),
        ("number;type;start;end;word", "{A};content;{a};{b};{w}"),
    ],
)
def test_the_usual_columns_in_any_order(header, row):
    for items in (WORDS, WORDS[::-1]):
        assert prosodyio.read(f"{header}\n{rows(row, items)}").words == WORDS


def test_milliseconds_are_never_guessed_in_silence():
    in_ms = "word;start;end\n" + rows("{w};{A};{B}")
    assert prosodyio.read(in_ms).words == WORDS
    assert "took the times for milliseconds" in notes_of(prosodyio.read, in_ms)
    assert prosodyio.dumps(prosodyio.read(in_ms), "csv").splitlines()[1] == "words,0.22,0.57,Molly"
    assert "milliseconds" in notes_of(prosodyio.read, OF_SENTENCES["whisper.tsv"])
    assert prosodyio.read("start\tend\ttext\n0\t2\tgood day\n").end == 2
    assert "for seconds" in notes_of(prosodyio.read, "tier,start,end,label\npart,0,300,one\n")


def test_a_table_as_a_spreadsheet_leaves_it():
    text = "word, start, end\n one , 1, 2\ntwo, 2, 3\nTotal, 3, 5\n"
    assert tiers_of(text) == {"words": [(1, 2, "one"), (2, 3, "two")]}
    assert len(tiers_of(text.replace("Total, 3", "total, 4"))["words"]) == 3


def test_whispers_table_has_bare_quotes():
    text = 'start\tend\ttext\n0\t900\t"Stop it, she\n900\t2000\tsaid." "No\n'
    assert labels(prosodyio.read(text), "utterances") == ['"Stop it, she', 'said." "No']


def test_tiers_that_differ_in_case_are_one_unless_they_share_time():
    assert labels(prosodyio.read(CASES / "tier_case.csv"), "words") == ["one", "two", "three"]
    assert len(prosodyio.read(CASES / "tier_case.csv").tiers) == 1
    assert list(tiers_of("tier,start,end,label\nx,0,1,a\nX,0,1,b\n")) == ["x", "X"]


def test_elans_annotations_without_times_share_their_parents():
    text = eaf(
        [1000, None, 1100, None, 4000, 1200],
        tier("gloss", "parts", referring("g", "p2", "G")),
        tier("parts", "words", referring("p2", "w1", "y", "p1"), referring("p1", "w1", "x")),
        tier("words", "said", *map(aligned, ("w1", "w2", "w3"), (0, 1, 3), (1, 3, 4), "abc")),
        tier("said", "", aligned("s", 0, 4, "a &amp; b")),
    )
    assert tiers_of(text) == {
        "gloss": [(1.5, 2, "G")],
        "parts": [(1, 1.5, "x"), (1.5, 2, "y")],
        "words": [(1, 2, "a"), (2, 3, "b"), (3, 4, "c")],
        "said": [(1, 4, "a & b")],
    }
    assert "'words', 'parts' have no times of their own" in notes_of(tiers_of, text)


def test_elans_offset_and_declared_code_page():
    media = '<MEDIA_DESCRIPTOR MIME_TYPE="audio/x-wav" TIME_ORIGIN="500"/>'
    text = eaf([0, 1000], tier("words", "", aligned("a", 0, 1, "čas")), header=media)
    data = text.replace("UTF-8", "ISO-8859-2").encode("iso-8859-2")
    assert tiers_of(data) == {"words": [(0.5, 1.5, "čas")]}
    assert prosodyio.dumps(prosodyio.read(data), "eaf") == text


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


def test_hts_accents_are_those_of_the_utt_that_they_were_made_from(data):
    lab = prosodyio.read(data / "wild/lab/CSTR-Edinburgh__full_testutt_001.lab")
    utt = prosodyio.read(data / "wild/utt/CSTR-Edinburgh__testutt_001.utt")
    assert [tone.time for tone in lab.tones] == approx([tone.time for tone in utt.tones], abs=1e-5)
    assert [tone.label for tone in lab.tones] == ["H*", "H*", "L-L%"]


@pytest.mark.parametrize("accented", [0, 1, 2])
def test_an_hts_accent_makes_the_peak(accented):
    lines = []
    for n in range(3):
        context = f"/A:0_0_0/B:1-{int(n == accented)}-2@1-1&{n + 1}-{3 - n}#1-1/H:3=3@1=1|L-L%/I:0"
        lines.append(f"{0.4 * n:.1f} {0.4 * n + 0.1:.1f} x^x-m+aa=x@1_2{context}\n")
        lines.append(f"{0.4 * n + 0.1:.1f} {0.4 * n + 0.4:.1f} x^m-aa+x=x@2_1{context}\n")
    track = prosodyio.generate("".join(lines)).track()
    assert track.times[track.f0.argmax()] // 0.4 == accented
