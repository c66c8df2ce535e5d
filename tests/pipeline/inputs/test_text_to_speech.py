"""What `say` makes of markup, of a synthesizer's pauses, and of scripts."""

import shutil
from pathlib import Path

import numpy as np
import parselmouth
import pytest
from helpers import labels, praat_pitch, reported_by
from pytest import approx

import prosodyio
from prosodyio.pipeline.inputs.marked_text import read_marked_text
from prosodyio.structure.build import build_speech
from prosodyio.structure.text.boundaries import with_sentences


@pytest.fixture(params=["espeak", "festival"])
def say(request):
    if request.param == "festival" and not shutil.which("festival"):
        pytest.skip("needs festival")
    return lambda text, **options: prosodyio.say(
        text, language="en", synthesizer=request.param, **options
    )


def word(result, name):
    return next(each for each in result.utterance.words if each.label.strip(".,") == name)


def praats_pitch_in(wav, interval):
    times, f0 = praat_pitch(wav)
    return f0[(times > interval.start) & (times < interval.end) & (f0 > 0)]


def decibels_in(wav, interval):
    return 20 * np.log10(parselmouth.Sound(wav).get_rms(interval.start, interval.end) + 1e-9)


def phones_of(result):
    return [phone.label for phone in result.utterance.phones]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a *b*, c", "a B, c"),
        ('"*a b*" **c**.', '"A B" C.'),
        ("a <emphasis>b</emphasis>, un<emphasis>d</emphasis>o", "a B, UNDO"),
        ("2 * 3 * 4, 2*3*4, (a)*(b)*(c), *.txt or *.py", None),
        ("a* b*, *c", None),
        ("*a\n\nb*", "*a b*"),
        ("if a < b & c > d, x<y; AT&T &amp; <you>", None),
        ("a < b & c &amp; <![CDATA[<d&>]]><break/>", "a < b & c & <d&>"),
        ('<?xml version="1.0"?><!DOCTYPE speak SYSTEM "none.dtd"><speak>a<!-- b --></speak>', "a"),
        ('<sub alias="a b">c</sub> <say-as interpret-as="digits">12</say-as>', "a b 1 2"),
    ],
)
def test_markup_is_told_from_text(text, expected):
    tokens = read_marked_text(text).tokens
    shown = [each.written.upper() if each.style.emphasis else each.written for each in tokens]
    assert " ".join(shown) == (expected or text)


@pytest.mark.parametrize(
    ("attributes", "field", "expected"),
    [
        ('pitch="+100%"', "pitch", 2 + 12),
        ('pitch="-3st"', "pitch", 2 - 3),
        ('pitch="default"', "pitch", 0),
        ('rate="50%"', "rate", 0.5 * 1.2),
        ('range="+50%"', "range", 1.5),
        ('volume="50"', "gain_db", 20 * np.log10(0.5)),
    ],
)
def test_numbers_count_from_the_enclosing_prosody(attributes, field, expected):
    text = f'<prosody pitch="+2st" rate="+20%"><prosody {attributes}>a</prosody></prosody>'
    assert getattr(read_marked_text(text).tokens[0].style, field) == approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "<speak>Hi <emphasis>there</speak>",
        "Hi <break time=5>",
        'Hi <break time="soon"/>',
        'Hi <break time="9999s"/>',
        '<prosody rate="0%">Hi</prosody>',
        '<prosody pitch="+90st">Hi</prosody>',
        '<!DOCTYPE speak [<!ENTITY a "Hi">]><speak>&a;</speak>',
        '<!DOCTYPE speak SYSTEM "own.dtd"><speak>Hi &a;</speak>',
    ],
)
def test_malformed_markup_is_refused_in_a_line(refused, text):
    Path("own.dtd").write_text('<!ENTITY a "there">')
    assert "markup" in refused("say", text, "--language", "en", "-o", "a.wav")


def test_an_emphasised_word_is_the_highest(say):
    result = say("Anna gave *Molly* a lemon.", output="a.wav")
    assert labels(result, "prosody-markup") == ["emphasis=moderate"]
    peaks = [praats_pitch_in("a.wav", word(result, w)).max() for w in ("Molly", "Anna", "lemon")]
    assert peaks == sorted(peaks, reverse=True)


@pytest.mark.parametrize("model", ["rfc", "dobnikar"])
def test_a_break_is_a_silence_of_its_length_and_no_end_of_the_sentence(say, model):
    text = 'Anna ran<break time="0.8s"/>and Molly, <break strength="none"/> won.'
    result = say(text, model=model, output="a.wav")
    ran, following = word(result, "ran"), word(result, "and")
    assert following.start - ran.end == approx(0.8, abs=0.001)
    assert word(result, "won").start == approx(word(result, "Molly").end)
    assert decibels_in("a.wav", ran._replace(start=ran.end + 0.05, end=ran.end + 0.75)) < -60
    assert decibels_in("a.wav", following) > -35
    phrases = with_sentences(build_speech(result.utterance)).phrases
    assert [phrase.punctuation for phrase in phrases] == [",", "."]


def test_prosody_changes_pitch_rate_and_volume(say):
    plain = say("Anna gave Molly a lemon.", output="plain.wav")
    text = (
        '<speak><prosody rate="50%">Anna</prosody> gave <prosody pitch="+4st">Molly</prosody> a '
        '<prosody volume="-9dB">lemon</prosody>.</speak>'
    )
    marked = say(text, output="marked.wav")
    assert phones_of(marked) == phones_of(plain)

    def both(measure, name):
        return measure("marked.wav", word(marked, name)), measure("plain.wav", word(plain, name))

    assert np.divide(*both(lambda _, each: each.end - each.start, "Anna")) == approx(2)
    ratio = np.divide(*map(np.median, both(praats_pitch_in, "Molly")))
    assert 12 * np.log2(ratio) == approx(4, abs=0.4)
    assert np.subtract(*both(decibels_in, "lemon")) == approx(-9, abs=0.7)


def test_sentences_and_paragraphs(say):
    result = say("<p><s>Anna ran</s><s>Molly won</s></p><p>We cheered</p>")
    words = with_sentences(build_speech(result.utterance)).words
    assert [each.label for each in words[:-1] if each.ends_sentence] == ["ran", "won"]
    assert labels(result, "paragraphs") == ["1", "2"]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ('<voice name="a">Anna</voice> ran.', {}),
        ('<prosody contour="(0%,+1st)">Anna</prosody> ran.', {}),
        ("*Anna* ran.", {"tune": "ran=H"}),
        ("*Anna* ran.", {"parameters": {"literal": "yes"}}),
    ],
)
def test_what_is_not_obeyed_is_said(cli, text, options):
    reported = reported_by(prosodyio.say, text, language="en", output="a.TextGrid", **options)
    assert reported.warnings == ["markup-not-obeyed"]
    assert labels(prosodyio.read("a.TextGrid"), "words") == ["Anna", "ran."]


def test_a_word_pause_ends_no_phrase_under_a_tune():
    text = "Ich gehe mit dem Hund durch den Park."
    result = prosodyio.say(text, language="de", tune="Hund=H Park=H")
    assert len(build_speech(result.utterance).phrases) == 3
    assert len(with_sentences(build_speech(result.utterance)).phrases) == 1


@pytest.mark.parametrize(
    ("language", "text", "name"),
    [("en", "The U.S. Navy came.", "U.S"), ("de", "Dann kam Dr. Müller.", "Dr")],
)
def test_an_abbreviation_has_no_pause_unless_literal(language, text, name):
    for literal, pause_s in (("no", 0), ("yes", 0.3)):
        result = prosodyio.say(text, language=language, parameters={"literal": literal})
        words, left = result.utterance.words, word(result, name)
        assert words[words.index(left) + 1].start - left.end == approx(pause_s, abs=0.02)
        assert labels(result, "words") == text.split()


@pytest.mark.parametrize(
    ("language", "text", "syllable"),
    [
        ("ru", "зам+ок", 1),
        ("ru", "з+амок", 0),
        ("ru", "мука\u0301", 1),
        ("ru", "+уже", 0),
        ("uk", "Укра+їна", 2),
        ("bg", "вълн+а", 1),
    ],
)
def test_a_stress_mark_is_obeyed(language, text, syllable):
    (said,) = build_speech(prosodyio.say(text, language=language).utterance).words
    assert said.stressed.index == syllable and said.label == text.replace("+", "")
    assert len(said.syllables) == sum(letter in "аеиоуУїъ" for letter in text)


@pytest.mark.parametrize(
    ("language", "text", "readable"),
    [("ja", "日本です。", "です。"), ("en", "Say привет now.", "Say now."), ("en", "An α.", None)],
)
def test_a_script_that_the_voice_cannot_read_is_left_out(language, text, readable):
    reported = reported_by(prosodyio.say, text, language=language)
    assert ("script-unreadable" in reported) == bool(readable)
    said, expected = (prosodyio.say(each, language=language) for each in (text, readable or text))
    assert phones_of(said) == phones_of(expected)


@pytest.mark.parametrize(
    ("language", "text"),
    [("fr", "Je le vois à la maison."), ("ky", "1 2 3 4 7"), ("zh", "十四日"), ("is", "11 12 40")],
)
def test_the_phones_are_ipa(language, text):
    spelt = "".join(phones_of(prosodyio.say(text, language=language)))
    assert not set(spelt) & set('-.:"#[^`?ASZNX')


def test_the_range_is_the_same_for_every_text(say):
    one, other = (say(text).parameters for text in ("Six?", "Anna gave Molly a lemon, and left."))
    assert one == other
