"""Stress marks in the words."""

import unicodedata

import pytest
from helpers import reported_by
from language_helpers import case, hide_espeak, patterns, stresses, typed

import prosodyio
from prosodyio import ProsodyError
from prosodyio.core.diagnostics import collect_diagnostics
from prosodyio.structure.build import build_speech
from prosodyio.structure.speech import find_place
from prosodyio.structure.stress.assign import stress_source


@pytest.mark.parametrize("form", ["NFC", "NFD"])
@pytest.mark.parametrize(
    ("language", "word", "phones", "expected"),
    [
        *(("ru", word, "z a m o k", "01") for word in ("замо́к", "зам+ок", "замо+к", "заˈмок")),
        ("ru", "Замóк!", "z a m o k", "01"),  # a Latin ó
        (None, "молоко́", "m a l a k o", "001"),
        ("ru", "берёза", "b i r o z a", "010"),
        ("ru", "трёхэта́жный", "t r o x e t a ʒ n i j", "0010"),
        ("ru", "хорошо́", "x r a ʃ o", "01"),  # a vowel was not said
        ("uk", "Украї́на", "u k r a j i n a", "0010"),
        ("bg", "вълна̀", "v ɤ l n a", "01"),
        ("en", "recórd", "r ɛ k ɔ d", "01"),
        ("en", "reˈcord", "r ɛ k ɔ d", "01"),
        ("en", "cre+ate", "k r i eɪ t", "01"),
        ("en", "beautifúl", "b j u t ɪ f ʊ l", "001"),
        ("de", "umfáhren", "ʊ m f aː r ə n", "010"),
        ("nl", "voorkómen", "v oː r k oː m ə n", "010"),
        ("sl", "gorà", "g ɔ r a", "01"),
        ("pl", "matemátyka", "m a t ɛ m a t ɨ k a", "00100"),
        ("fr", "choc+olat", "ʃ ɔ k ɔ l a", "010"),
        # These accents are spelling.
        ("fr", "éléphant", "e l e f ɑ̃", None),
        ("cs", "kabát", "k a b aː t", None),
        ("hu", "barát", "b ɒ r aː t", None),
        (None, "barát", "b ɒ r aː t", None),
        ("pl", "samochód", "s a m ɔ x u t", None),
        ("en", "fiancée", "f iː ɑ n s eɪ", None),
        ("en", "Pokémon", "p oʊ k i m ɑ n", None),
        ("mn", "хоёрдугаар", "x ɔ j ɔ r d u g a r", None),
    ],
)
def test_marks_and_ordinary_accents(monkeypatch, form, language, word, phones, expected):
    hide_espeak(monkeypatch)
    with collect_diagnostics():
        speech = build_speech(typed(f"{unicodedata.normalize(form, word)}={phones}", language))
    is_marked = stress_source(speech) == "the marks in the words"
    assert (patterns(speech) if is_marked else None) == expected


def test_a_mark_comes_before_espeak():
    with collect_diagnostics():
        assert (
            patterns(build_speech(prosodyio.read(case("russian_acute"), language="ru"))) == "01 01"
        )


def test_a_language_lists_exceptions():
    assert stresses("Laternen=l a t ɛ r n ə n|Hotels=h o t ɛ l s", "de") == "010 01"


def test_a_marked_function_word_is_still_one():
    assert not build_speech(typed("ab+out=ə b aʊ t", "en")).words[0].content


def test_marks_on_the_phones_come_first_with_a_warning():
    source = typed("recórd=R EH1 K ER0 D", "en", "arpabet")
    assert "stress-mark-not-obeyed" in reported_by(build_speech, source).warnings
    assert not reported_by(build_speech, typed("récord=R EH1 K ER0 D", "en", "arpabet")).codes


def test_a_word_is_named_with_or_without_its_mark():
    with collect_diagnostics():
        speech = build_speech(typed("за́мок=z a m o k|зам+ок=z a m o k|ёлка=j o l k a", "ru"))
        names = ("за́мок", "зам+ок", "замо́к", "замок", "замок#2", "елка")
        assert [find_place(speech, name).index for name in names] == [0, 1, 1, 0, 1, 2]
    with pytest.raises(ProsodyError, match="no word"):
        find_place(build_speech(typed("být=b iː t", "cs")), "byt")
