"""The CMU dictionary, and the user's own."""

from pathlib import Path

import pytest
from helpers import reported_by
from language_helpers import patterns, typed

from prosodyio.structure.build import build_speech
from prosodyio.structure.stress.assign import stress_source


def test_the_cmu_dictionary_knows_what_espeak_does_not():
    speech = build_speech(typed("thirteen=TH ER T IY N", None, "arpabet"))
    assert speech.syllables[1].stress == 1
    speech = build_speech(typed("Marianna=M AA R IY AA N AH", None, "arpabet"))
    assert (patterns(speech), stress_source(speech)) == ("0010", "the CMU dictionary")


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


def with_dictionary(text, encoding="utf-8"):
    Path("own.csv").write_text(text, encoding=encoding)
    Path("own.txt").write_text("[extends] en\n[dictionary]\nown.csv\n")
    return typed("melon=M EH L AA N", "own.txt", "arpabet")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "melon,M AH0 L AA1 N",
        "sep=;\r\nWord;Pronunciation;\r\nmelon;məˈlɒn;\r\n;;\r\n",
        '"word","ipa"\n"Melon","/məˈlɒn/, /mɛˈlɒn/"',
        "word\tphones\nmelon\tM AH0 L AA1 N",
        "melon,M,AH0,L,AA1,N,,",
        ",word,phones\n0,melon,M AH0 L AA1 N",
        "melon, noun, məˈlɒn, Ann's word",
        "phones,word\nM AH0 L AA1 N,melon",
        "melon ball,M EH1 L AH0 N B AO2 L\nmelon,M AH0 L AA1 N",
        '"melon M AH0 L AA1 N"',
        "melon M AH0 L AA1 N;;",
    ],
)
def test_a_dictionary_from_a_spreadsheet(text, encoding):
    source = with_dictionary(text, encoding)
    assert not reported_by(build_speech, source).codes
    assert patterns(build_speech(source)) == "01"


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("lemon,L EH1 M AH0 N", "dictionary-unused"),
        ("melon,мел'он", "dictionary-unused"),
        ("lemon,L EH M AH N\nmelon,M AH0 L AA1 N", "dictionary-lines-skipped"),
    ],
)
def test_what_is_of_no_use_is_reported(text, code):
    assert code in reported_by(build_speech, with_dictionary(text))
