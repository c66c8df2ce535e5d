"""Stress from a rule, a dictionary or eSpeak NG. The expected values are the grammars'."""

import contextlib
import random
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from exports import mutated
from helpers import LEMON, SAMPLES, notes_of
from language_helpers import hide_dictionary, hide_espeak, needs_espeak, patterns, stresses, typed

import prosodyio
from prosodyio import Interval, IntervalTier, ProsodyError
from prosodyio.structure.build import Acoustics, build_speech
from prosodyio.structure.espeak.client import Lexicon, pronounce
from prosodyio.structure.stress.assign import stress_source
from prosodyio.structure.stress.dictionaries import ipa_vowels

BY_RULE = [
    ("fr", "le=l ə|chocolat=ʃ ɔ k ɔ l a", "0 001"),
    ("fr", "petite=p ə t i t ə|petite=p t i t|table=t a b l ø", "010 1 10"),
    ("fr", "poète=p ɔ ɛ t|musée=m y z e|souvent=s u v ɑ̃", "01 01 01"),
    ("fr", "l'ami=l a m i|c'est=s ɛ|qu’il=k i l", "01 0 0"),
    ("pl", "w=f|Warszawie=v a r ʂ a v j ɛ", "0 010"),
    ("cs", "v=f|Olomouci=o l o m ou ts ɪ", "0 1000"),
    ("es", "camino=k a m i n o|ciudad=θ i u d a d|rápido=r a p i d o", "010 001 100"),
    ("es", "historia=i s t o r i a|María=m a r i a|comen=k o m e n", "0100 010 10"),
    ("it", "città=tʃ i t a|amico=a m i k o|mio=m i o", "01 010 10"),
    ("pt", "irmão=i r m ɐ̃ w̃|órgão=ɔ r g ɐ̃ w̃|falar=f a l a r|cidade=s i d a d i", "01 10 01 010"),
]


@pytest.mark.parametrize(("language", "text", "expected"), BY_RULE)
def test_rules_need_no_espeak(monkeypatch, language, text, expected):
    hide_espeak(monkeypatch)
    assert stresses(text, language) == expected


def test_a_syllable_tier_may_hold_a_vowelless_preposition_or_a_syllabic_l():
    spans = [Interval(0, 0.1, "v"), Interval(0.1, 0.3, "pl"), Interval(0.3, 0.6, "zni")]
    source = typed("v Plzni=f p l z ɲ ɪ", "cs").with_tiers([IntervalTier("syllables", spans)])
    assert patterns(build_speech(source)) == "010"


@needs_espeak
@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        *(row for row in BY_RULE if row[0] in ("es", "it", "pt")),
        ("de", "Universität=u n i v ɛ ʁ z i t ɛː t|gesehen=g ə z eː n", "00001 01"),
        ("it", "tavolo=t a v o l o", "100"),
        ("nl", "konijn=k o n ɛi n|aankoop=ˈa n k o p", "01 10"),
        ("ru", "молоко=m a l a k o", "001"),
    ],
)
def test_lexical_stress(language, text, expected):
    assert stresses(text, language) == expected


@needs_espeak
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("hotel=HH OW T EH L|about=AH B AW T|the=DH AH", "01 01 0"),
        ("police=P L IY S|potato=P T EY T OW|family=F AE M L IY", "1 10 10"),
        ("idea=AY D IY AH|desire=D IH Z AY ER", "010 010"),
        ("the=DH AH|record=R IH K AO R D|to=T UW|record=R EH K ER D", "0 01 0 10"),
        ("an=AE N|increase=IH N K R IY S|to=T UW|increase=IH N K R IY S", "0 10 0 01"),
    ],
)
def test_english_is_laid_over_the_files_own_vowels(text, expected):
    assert stresses(text, None, "arpabet") == expected


@needs_espeak
def test_secondary_stress_and_the_source_are_given(monkeypatch):
    hide_dictionary(monkeypatch)
    speech = build_speech(typed("understand=AH N D ER S T AE N D", None, "arpabet"))
    assert [s.stress for s in speech.syllables] == [2, 0, 1]
    assert stress_source(speech).startswith("eSpeak NG 1.")


def test_the_cmu_dictionary_knows_what_espeak_does_not():
    speech = build_speech(typed("thirteen=TH ER T IY N", None, "arpabet"))
    assert speech.syllables[1].stress == 1
    speech = build_speech(typed("Marianna=M AA R IY AA N AH", None, "arpabet"))
    assert (patterns(speech), stress_source(speech)) == ("0010", "the CMU dictionary")


def test_a_name_that_espeak_misreads_is_stressed_as_festival_said_it():
    ours, festivals = (prosodyio.read(SAMPLES / f"marianna.{e}") for e in ("TextGrid", "utt"))
    assert build_speech(ours).words[0].stressed.index == 2
    assert build_speech(festivals).syllables[2].stress == 1


@needs_espeak
@pytest.mark.parametrize(
    ("middles", "expected"), [((0.1, 0.4, 0.7), "010"), ((0.4, 0.7), "10"), ((0.1, 0.45), "01")]
)
def test_syllables_heard_in_a_recording(middles, expected):
    source = prosodyio.Utterance([IntervalTier("words", [(0, 0.8, "banana")])], 0, 1, language="en")
    heard = Acoustics([(time - 0.04, time + 0.04) for time in middles], [(0, 0.8)])
    assert patterns(build_speech(source, heard)) == expected


def test_without_espeak_the_note_names_vowel_length(monkeypatch):
    hide_espeak(monkeypatch)
    assert "stress from vowel length" in notes_of(prosodyio.generate, LEMON)
    assert "stress from vowel length" in prosodyio.info(LEMON)


def test_a_file_with_stress_marks_starts_no_process(monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", None)
    assert "stress" not in notes_of(prosodyio.generate, SAMPLES / "marianna.utt")


@needs_espeak
def test_one_process_answers_as_a_new_one_would_and_is_replaced_if_it_dies(monkeypatch):
    words = ["to", "record", "have", "read", "the", "present"]
    expected = {w: ipa_vowels(" ".join(pronounce([w], "en-us")[w])) for w in [*words, "a", "b"]}
    started, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1]
    )
    lexicon = Lexicon("en-us")
    assert all(lexicon.vowels([word])[word] == expected[word] for word in words)
    assert len(started) == 1
    started[0].kill()
    started[0].wait()
    assert all(lexicon.vowels([word])[word] == expected[word] for word in "ab")


@pytest.mark.parametrize(
    "line",
    [
        "BANANA  B AH0 N AE0 N AA1",
        "banana(2) b ah0 n ae0 n aa1 # invented",
        "banana\t0.99\t0.1\t1.0\t1.0\tB AH0 N AE0 N AA1",
        "banana\t/bənæˈnɑː/",
        "banana b ə n æ n ˈɑ",
        "Banana bana'na",
    ],
)
@pytest.mark.parametrize("own_file", [False, True])
def test_a_dictionary_comes_first(line, own_file):
    Path("lists").mkdir()
    Path("lists/my words.dict").write_text(f";;; a 'comment\r\n{line}\r\n", encoding="utf-8-sig")
    entry = "my words.dict" if own_file else line
    Path("lists/mine.txt").write_text(f"[extends] en\n[dictionary]\n{entry}\n", encoding="utf-8")
    speech = build_speech(typed("the=DH AH|banana=B AH N AE N AA", "lists/mine.txt", "arpabet"))
    assert (patterns(speech), stress_source(speech)) == ("0 001", "the dictionary")


def test_vowels_choose_among_a_dictionarys_lines_and_the_rule_does_the_rest():
    lines = "[stress] final\n[dictionary]\nrecord /ˈɹɛkɚd/, /ɹɪˈkɔɹd/"
    Path("own.txt").write_text(lines, encoding="utf-8")
    speech = build_speech(typed("record=ɹ ɪ k ɔ d|record=ɹ ɛ k ɔ d|mama=m a m a", "own.txt"))
    assert patterns(speech) == "01 10 01"
    assert stress_source(speech) == "the dictionary and the final-stress rule"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[dictionary]\nmissing.dict", "line 2: 'missing.dict' is neither a file"),
        ("[dictionary] flat.dict", "flat.dict: no line has a word and then phones with stress"),
        ("[stress] last", r"line 1: \[stress\] takes"),
        ("\n[extends] xx", r"line 2: \[extends\] takes one of: cs, de"),
        ("[espeak] ../../x", "takes one code"),
        ("[funktion] a", "line 1: put the words under"),
    ],
)
def test_a_faulty_language_file(text, message):
    Path("flat.dict").write_text("mama m a m a\n")
    Path("own.txt").write_text(text)
    with pytest.raises(ProsodyError, match=message):
        stresses("mama=m a m a", "own.txt")


def test_word_lists_alone_keep_stress_by_length():
    Path("fr.txt").write_text("[function]\nle\n")
    assert stresses("le=l ə|chocolat=ʃ ɔ k ɔ l a", "fr.txt") == "0 100"


@needs_espeak
def test_agreement_with_the_lexicon_of_slt(data):
    hits = []
    for path in sorted((data / "corpora/arctic_slt/train").glob("*.utt"))[:120]:
        full = prosodyio.read(path)
        found = build_speech(replace(full, tiers=[full.role("words"), full.role("phones")]))
        lexicon = build_speech(full)
        longer = [word for word in found.words if word.content and len(word.syllables) > 1]
        hits += [bool(lexicon.syllable_at(word.stressed.middle).stress) for word in longer]
    assert sum(hits) / len(hits) >= 0.95


@pytest.mark.parametrize("damaged", ["own.txt", "own.dict"])
def test_mutations_give_only_our_own_errors(damaged):
    texts = {
        "own.txt": "[extends] es\n[stress] penultimate\n[mute] e\n[elisions] l\n[final] r\n"
        "[dictionary]\nown.dict\nmama /maˈma/, ˈma.ma\n",
        "own.dict": ";;; words\nBANANA(1) 0.9 B AH0 N AE1 N AH0\nbanana b ə n ˈæ n ə\n",
    }
    source = typed("l'ami=l a m i|mama=m a m a|banana=b a n a n a", "own.txt")
    generator, read = random.Random(damaged), 0
    for name, text in texts.items():
        Path(name).write_bytes(text.encode())
    for _ in range(300):
        Path(damaged).write_bytes(mutated(generator, texts[damaged].encode()))
        with contextlib.suppress(ProsodyError):
            assert [word.count("1") for word in patterns(build_speech(source)).split()] == [1] * 3
            read += 1
    assert 0 < read < 300
