import re
from pathlib import Path

import numpy as np
from helpers import CASES, LEMON, SAMPLES, cents_off, labels, read_csv, reported_by, utterance
from pytest import approx

import prosodyio

UTT = SAMPLES / "marianna.utt"
DUMP = """(set! utt (utt.load nil "{}"))
(mapcar (lambda (name) (print (list name (mapcar item.features (utt.relation.items utt name))
   (mapcar (lambda (item) (length (item.daughters item)))
      (utt.relation.items utt name))))) (utt.relationnames utt))"""
SPEAK = '(voice_kal_diphone) (utt.save.wave (Wave_Synth (utt.load nil "{}")) "spoken.wav" \'riff)'


def test_tiers_agree_with_festival(festival):
    script = f"""(set! utt (utt.load nil "{UTT}"))
    (mapcar (lambda (s) (format t "%f %f %s\\n" (item.feat s "syllable_start")
       (item.feat s "syllable_end")
       (item.feat s "stress"))) (utt.relation.items utt 'Syllable))"""
    ours = [(start, end, "ˈ" in label) for start, end, label in prosodyio.read(UTT).syllables]
    assert np.array(ours) == approx(np.loadtxt(festival(script).out.splitlines()), abs=1e-5)


def test_festival_loads_our_copies_with_the_same_relations(data, festival):
    for path in sorted((data / "wild/utt").iterdir()):
        read = prosodyio.read(path)
        assert len(read.words) >= 5 and len(read.syllables) >= len(read.words), path.name
        prosodyio.write(read, "copy.utt")
        # A new tier makes the writer lay out the whole graph anew.
        prosodyio.write(read.with_tiers([prosodyio.PointTier("extra", [])]), "relaid.utt")
        before, copy, relaid = (
            festival(DUMP.format(name)).out for name in (path, "copy.utt", "relaid.utt")
        )
        assert "Segment" in before and copy == before and relaid.startswith(before), path.name


def test_stale_targets_are_moved_with_a_note(data):
    path = data / "wild/utt/shamidreza__cmu_us_arctic_slt_a0001.utt"
    assert "targets-misplaced" in reported_by(prosodyio.read, path)
    assert prosodyio.read(path).pitch.times[-1] < prosodyio.read(path).end
    assert not reported_by(prosodyio.read, UTT)


def test_generate_replaces_targets_and_drops_waveform_stubs(festival, cli):
    festival(
        "(voice_kal_diphone)"
        '(utt.save (utt.synth (Utterance Text "Nine \\"new\\" lemons; one melon.")) "saved.utt")'
    )
    cli("generate", "saved.utt", "--model", "gussenhoven", "-o", "new.utt", "-o", "new.csv")
    assert "[Val" in Path("saved.utt").read_text() and "[Val" not in Path("new.utt").read_text()
    assert not festival(SPEAK.format("new.utt")).err
    assert np.median(cents_off("spoken.wav", *read_csv("new.csv"))) < 30


def test_festival_speaks_a_textgrid(festival, cli):
    cli("convert", LEMON, "made.utt")
    relations = re.findall(r"^Relation (\S+) ;.*\n\d", Path("made.utt").read_text(), re.M)
    assert {"Word", "Syllable", "Segment", "SylStructure", "Phrase", "Intonation", "Target"} <= set(
        relations
    )
    cli("convert", "made.utt", "made.csv")
    assert not festival(SPEAK.format("made.utt")).err
    assert np.median(cents_off("spoken.wav", *read_csv("made.csv"))) < 30


def test_festival_speaks_an_aligners_textgrid_and_a_lab(data, festival, cli):
    sources = sorted((data / "corpora/arctic_bdl").glob("*.TextGrid"))[:5]
    for source in (
        *sources,
        data / "wild/lab/r9y9__arctic_a0001.lab",
        data / "wild/lab/r9y9__p225_001.lab",
    ):
        cli("convert", source, "made.utt")
        cli("convert", "made.utt", "made.csv")
        assert not festival(SPEAK.format("made.utt")).err
        assert np.median(cents_off("spoken.wav", *read_csv("made.csv"))) < 30


def test_odd_labels_and_extra_tiers_stay_text(festival):
    odd = 'a "b" \\ ; (c)\n7 é'
    prosodyio.write(utterance('x"y 12 $(z)q', **{"my notes": [(0, 1, odd)]}), "odd.utt")
    back = prosodyio.read("odd.utt")
    assert labels(back, "words") == ['x"y', "12", "$(z)q"] and labels(back, "my notes") == [odd]
    script = '(format t "%s" (item.name (utt.relation.first (utt.load nil "odd.utt") "my_notes")))'
    assert festival(script).out == odd


def test_a_label_whose_second_line_looks_like_an_item_stays_whole():
    odd = "one ; \n7 two"
    text = prosodyio.dumps(utterance("a b c", notes=[(0, 1, odd)]), "utt")
    assert odd in text
    assert labels(prosodyio.read(text), "notes") == [odd]


def test_through_a_textgrid_stress_accents_and_targets_survive():
    first = prosodyio.read(UTT)
    back = prosodyio.read(
        prosodyio.dumps(prosodyio.read(prosodyio.dumps(first, "textgrid")), "utt")
    )
    assert back.tiers == first.tiers
    assert back.pitch.at(first.pitch.times) == approx(first.pitch.f0, rel=0.004)


def test_festivals_own_targets_stay_where_they_are():
    read = prosodyio.read(UTT)
    relaid = prosodyio.dumps(read.with_tiers([prosodyio.PointTier("extra", [])]), "utt")
    target = r"f0 \S+ ; pos \S+ ;"
    assert re.findall(target, relaid) == re.findall(target, UTT.read_text()) != []


def test_a_tier_of_tones_comes_back_from_a_utt():
    prosodyio.convert(CASES / "tobi_H_LL.TextGrid", "a.utt")
    assert prosodyio.read("a.utt").tones == prosodyio.read(CASES / "tobi_H_LL.TextGrid").tones
