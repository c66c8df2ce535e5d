from dataclasses import replace
from pathlib import Path

import pytest
from helpers import LEMON, LEMON_WAV, MODELS, SAMPLES, labels, notes_of, read_csv, utterance

import prosodyio
from prosodyio import Interval, IntervalTier, ProsodyError, Utterance
from prosodyio.core.phones.sets import detect_phone_set, load_phone_set
from prosodyio.structure.build import build_speech


@pytest.mark.parametrize(
    ("phones", "name"),
    [
        ("HH AH0 L OW1 sil", "arpabet"),
        ("pau hh ax l ow", "arpabet"),
        ("_ b o~ Z u R", "sampa"),
        ("ˈɪ m ə ɹ s", "ipa"),
        ("# h @ l ou dh ii", "mrpa"),
        ("_ P A PP A K ch O", "sampa-it"),
    ],
)
def test_detects_the_phone_set(phones, name):
    assert detect_phone_set(phones.split()).name == name


@pytest.mark.parametrize(
    ("name", "kind", "phones"),
    [
        ("ipa", "vowel", "aː ã ˈɛi œy ɑu ä a͡ɪ \\ct"),
        ("ipa", "unvoiced", "tʰ t͡ʃ n̥ ç kʷ ʔ ˈp tʲ"),
        ("ipa", "reduced", "ə n̩ əl"),
        ("ipa", "voiced", "d͡ʒ ɣ s̬ bʲ"),
        ("ipa", "approximant", "i̯ r̝ ɫ"),
        ("sampa", "vowel", "a: e~ 2: 9y aI @U a1 i:_loud ?a { r="),
        ("sampa", "unvoiced", "tS p_h s' ts\\_h h_soft s2 r0 u_0 t."),
        ("sampa", "silence", "_ <p:> #"),
        ("sampa", "unknown", "xyzzy zz9q ##"),
        ("radio", "unvoiced", "hh ch T"),
        ("br1", "approximant", "y r2"),
    ],
)
def test_knows_each_kind_of_phone(name, kind, phones):
    assert {load_phone_set(name).sound(phone).kind for phone in phones.split()} == {kind}


def test_unknown_phones_are_named_once_and_a_table_settles_them():
    text = "qqq 100\nzzzz 100\nqqq 100\n"
    assert notes_of(prosodyio.generate, text).count("'qqq'") == 1
    Path("own.csv").write_text("phone;kind\nqqq;unvoiced\nzzzz;vowel\n", encoding="utf-16")
    track = prosodyio.generate(prosodyio.read(text, phones="own.csv")).track()
    assert track.times[track.f0 > 0][[0, -1]].tolist() == [0.1, 0.195]


def word(phones, label="item"):
    items = [Interval(n / 10, (n + 1) / 10, phone) for n, phone in enumerate(phones.split())]
    end = items[-1].end
    return Utterance(
        [IntervalTier("phones", items), IntervalTier("words", [Interval(0, end, label)])], 0, end
    )


@pytest.mark.parametrize(
    ("phones", "syllables"),
    [
        ("AH0 P R AY1 Z", [("ax", 0), ("p r ay z", 1)]),
        ("W IH1 N T ER0", [("w ih n", 1), ("t er", 0)]),
        ("v ə ˈs t aː n", [("v ə", 0), ("s t aː n", 1)]),
        ("b ə l oː", [("b ə", 0), ("l oː", 1)]),  # no mark: a schwa is not stressed
        ("p s t", [("p s t", 1)]),
    ],
)
def test_syllables_and_stress(phones, syllables):
    assert [(s.label, s.stress) for s in build_speech(word(phones)).syllables] == syllables


def test_phrases_end_at_pauses_and_punctuation():
    speech = build_speech(utterance("one, two three _ four"))
    assert [[w.label for w in p.words] for p in speech.phrases] == [
        ["one,"],
        ["two", "three"],
        ["four"],
    ]


def test_function_words_take_no_default_accent():
    result = prosodyio.generate(utterance("the man and the moon"))
    assert [tuple(p) for p in result.utterance.tier("rfc-tones").items] == [
        (pytest.approx(0.9), "H"),
        (pytest.approx(2.7), "Hd"),
        (3.0, "Cl"),
    ]


def test_a_language_is_a_file_of_word_lists():
    Path("xx.txt").write_text("[function]\nuno\n")
    speech = build_speech(prosodyio.read(utterance("uno due"), language="xx.txt"))
    assert [w.content for w in speech.words] == [False, True]


def test_places_of_a_tune():
    source = utterance("the man the moon")
    for tune in ("the#2=H", "@3=H", "THE#2=H"):
        (point,) = prosodyio.generate(source, tune=tune).utterance.tier("rfc-tones").items
        assert point.time == pytest.approx(1.5)
    assert "occurs 2 times" in notes_of(prosodyio.generate, source, tune="the=H")
    for tune, listing in (("sun=H", "the, man, moon"), ("@5=H", "@1 to @4"), ("man=X", "H, Hd")):
        with pytest.raises(ProsodyError, match=listing):
            prosodyio.generate(source, tune=tune)


def test_words_alone_work_with_their_recording(cli, refused):
    full = prosodyio.read(LEMON)
    prosodyio.write(replace(full, tiers=[full.role("words")]), "words.TextGrid")
    assert "--audio" in refused("generate", "words.TextGrid", "-o", "out.csv")
    cli(
        "generate",
        "words.TextGrid",
        "--audio",
        LEMON_WAV,
        "--tune",
        "lemon=H",
        "-o",
        "out.csv",
        "-o",
        "out.wav",
    )
    times, f0 = read_csv("out.csv")
    lemon = next(w for w in full.words if w.label == "lemon,")
    assert lemon.start < times[f0.argmax()] < lemon.end
    assert not f0[times < full.words[1].start].any()


def grid(*names):
    return Utterance([IntervalTier(name, [Interval(0, 1, "wordy")]) for name in names], 0, 1)


@pytest.mark.parametrize(
    ("words", "phones"),
    [
        ("words", "phones"),
        ("ORT-MAU", "MAU"),
        ("Ann - word", "Ann - phone"),
        ("TokensAlign", "PhonAlign"),
    ],
)
def test_roles_in_aligners_layouts(words, phones):
    found = grid("KAN-MAU", phones, words)
    assert (found.role("words").name, found.role("phones").name) == (words, phones)


def test_several_speakers_need_a_choice_and_one_is_enough():
    both = grid("A - words", "A - phones", "B - words", "B - phones")
    with pytest.raises(ProsodyError, match=r"2 'A - phones', 4 'B - phones'.*tiers=..phones"):
        both.role("phones")
    assert prosodyio.read(both, tiers={"phones": 4}).role("words").name == "B - words"


def test_sppas_aligned_tiers_come_first_and_a_role_can_be_switched_off():
    found = grid("Phones", "PhonAlign", "tones")
    assert found.role("phones").name == "PhonAlign" and found.tones
    assert not prosodyio.read(found, tiers={"tones": "none"}).tones


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("role", ["words", "syllables"])
def test_every_model_works_without_phones(model, role):
    full = prosodyio.read(SAMPLES / "marianna.utt")
    bare = Utterance([full.role(role)], 0, full.end)
    f0 = prosodyio.generate(bare, model=model, audio=SAMPLES / "marianna.wav").track().f0
    assert 0.55 < (f0 > 0).mean() < 0.72 and 85 < f0[f0 > 0].mean() < 125


def test_tobi_tier_with_praats_spelling(data):
    source = (
        data / "wild/textgrid/Forced-Alignment-and-Vowel-Extraction__amelia_knew2-basic.TextGrid"
    )
    assert labels(prosodyio.generate(source), "rfc-tones") == ["Hs", "Cl,B"]
