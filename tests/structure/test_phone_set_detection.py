"""Which phone set is chosen for aligners' labels, and when the choice is reported as doubtful."""

from pathlib import Path

import pytest
from helpers import SAMPLES, reported_by
from language_helpers import aligned, case, found, needs_espeak, phone_checks

import prosodyio
from prosodyio.core.phones.sets import detect_phone_set, load_phone_set
from prosodyio.structure.espeak.client import pronounce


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


def test_pinyin_has_no_voiced_stops():
    pinyin = load_phone_set("pinyin")
    assert {pinyin.sound(label).kind for label in ("b", "d", "g", "z", "zh", "j")} == {"unvoiced"}


@pytest.mark.parametrize(
    ("kind", "labels"),
    [
        ("vowel", 'a- i2 ɑ5 ˈi.5 ˈonɡ5 ˈuoɜ e-ɜ u" ?a ε ?? ˈ?? ɐ̃ʊ̃ ɯᵝɯᵝ ja'),
        ("reduced", "ə- ə1 ˈŋ-ɜ r̩"),
        ("unvoiced", "s. tS r̝̊ ts.h tɕh l# t[ k- s̪- ʈʰʈʰ"),
        ("voiced", "dZ dˤ d͡zʲd͡zʲ"),
        ("approximant", "r. ʲ ɐ̯"),
    ],
)
def test_espeaks_oddities(kind, labels):
    ipa = load_phone_set("ipa")
    assert [label for label in labels.split() if ipa.sound(label).kind != kind] == []


@pytest.mark.parametrize(
    ("name", "phone_set", "syllables"),
    [
        ("kaldi_positions", "arpabet", "m ay|v eh|r iy|y ah ng|f aa|dh er|l ih v z|hh iy r"),
        (
            "pinyin_mfa1",
            "pinyin",
            "uo3|b a4|d ou1|j i1 n|l v4|zh o1 ng|g uo2|n v3|e2 r|l v3|x i2 ng",
        ),
        ("japanese_openjtalk", "openjtalk", "ky o o|w a|y a|m a|k I cl|t e|d e|s U"),
        ("japanese_mfa", "ipa", "w a|t a|ɕ i̥|w a|ɡ a|k ɯ̥|s eː|d e|s ɨ̥|s ɨ̥|c i|c i̥|t a"),
        (
            "sppas_cmn_silent",
            "sppas-cmn",
            "t_h i a n|x S n|x a u|u o|m S n|l a u|s` i`|ts` u N|k u o",
        ),
        ("sppas_noise", "sampa", "l @|S a|d O R"),
        ("thai_mfa", "ipa", "s a˨˩|w a˨˩ t̚|d iː˧|kʰ r a˦˥ p̚|n a˦˥ k̚|r ia˧ n|tʰ a˧ m|ŋ aː˧ n"),
        ("maus_mas", "sampa", "E k|s t r a"),
    ],
)
def test_aligners_files(name, phone_set, syllables):
    assert found(case(name)) == (phone_set, syllables)
    tonal = name in ("pinyin_mfa1", "sppas_cmn_silent", "thai_mfa")
    assert phone_checks(case(name)).codes == (["lexical-tones"] if tonal else [])


def test_positions_on_a_named_set_and_on_a_table():
    Path("own.txt").write_text("M nasal\nAY vowel\n")
    for name in ("arpabet", "own.txt"):
        assert not phone_checks(aligned("my=M_B AY_E", phone_set=name))


def test_unknown_phones_are_named_once_and_a_table_settles_them():
    text = "qqq 100\nzzzz 100\nqqq 100\n"
    (unknown,) = reported_by(prosodyio.generate, text).all("unknown-phones")
    assert unknown.text.count("'qqq'") == 1
    Path("own.csv").write_text("phone;kind\nqqq;unvoiced\nzzzz;vowel\n", encoding="utf-16")
    track = prosodyio.generate(prosodyio.read(text, phones="own.csv")).track()
    assert track.times[track.f0 > 0][[0, -1]].tolist() == [0.1, 0.195]


@pytest.mark.parametrize(
    ("utterance", "code", "facts"),
    [
        (
            aligned("ja=j a, bet=b D t"),
            "phone-set-misfit",
            ["sampa", "'bet' at 0.200 s", "--phones"],
        ),
        (
            aligned("lv4=l v4, ba4=b a4", phone_set="sampa"),
            "phone-set-misfit",
            ["'lv4' at 0.000 s (l v4) with no vowel", "--phones pinyin"],
        ),
        (
            aligned("M AY1 V EH1 R IY0 Y AH1 NG", phone_set="sampa"),
            "phone-set-misfit",
            ["set sampa", "--phones arpabet"],
        ),
        (
            aligned("ky o o w a y a m a", phone_set="sampa"),
            "phone-set-misfit",
            ["--phones openjtalk"],
        ),
        (aligned("p t k s t a p t k s t f"), "phone-set-misfit", ["1 of the 12 phones"]),
        (aligned("t a k t a k t 1 2 3 7 8 t k"), "phone-set-misfit", ["5 vowels"]),
        (aligned("nd a kh O mb E ph i"), "phone-set-misfit", ["'kh', 'mb', 'nd', 'ph'"]),
        (aligned("yama=y a m a"), "phone-set-guessed", ["set sampa", "'y' for a vowel"]),
        (aligned("desu=d e s U"), "phone-set-guessed", ["openjtalk", "devoiced vowel"]),
    ],
)
def test_a_doubtful_set_is_reported(utterance, code, facts):
    text = phone_checks(utterance)[code].text
    assert [fact for fact in facts if fact not in text] == []


@pytest.mark.parametrize(
    "text",
    [
        "l'=l, ami=a m i, qu'=k, il=i l, de=d, salut=s a l y",
        "v=f, k=k, s=s, krk=k r k, vlk=v l k, strč=s t r t_S, domu=d o m u",
        "'t=t, is=ɪ s, z'n=z n, huis=h œy s",
        "it=IH1 T, 's=S, hmm=HH M, psst=P S T, fine=F AY1 N",
        "und=U n t, ist=I s t",
        "come=k O m e",
        "学生=ɡ a k ɯ s eː",
        "casa=k á s a",
    ],
)
def test_good_files_get_no_note(text):
    assert not phone_checks(aligned(text))


def test_no_note_for_the_corpora_and_samples(data):
    patterns = ("corpora/*/*.TextGrid", "corpora/arctic_slt/dev/*.utt", "wild/textgrid/*FR001*")
    paths = [path for pattern in patterns for path in data.glob(pattern)]
    assert len(paths) > 300
    for path in [*paths, *SAMPLES.glob("*.TextGrid")]:
        assert not phone_checks(prosodyio.read(path)), path


TEXTS = {
    "de": "Der Bauer löscht das Feuer durch zwölf Mädchen",
    "fr": "Je ne vois pas le garçon de la voiture",
    "es": "El veloz murciélago comía cardillo y kiwi",
    "it": "Gli gnocchi e la pizza sono in città",
    "pt": "A mãe não põe o coração no carro",
    "pl": "Chrząszcz brzmi w trzcinie kiedy się śmieje",
    "cs": "Příliš žluťoučký kůň strčil prst skrz krk",
    "nl": "Het nieuwe huis is een beetje mooi",
    "sl": "Mizar kliče fanta na vrt",
    "ru": "Любовь съешь ещё этих мягких булок",
    "sv": "Sju barn söker kärlek på mjuka tuvor",
    "da": "Jeg spiste ikke jordbær med fløde og alle andre",
    "fi": "Hyvää päivää kiitos kauan työ",
    "hu": "Gyönyörű kutya egy könnyű meccs",
    "tr": "Pijamalı hasta yağız şoföre güvendi",
    "el": "Ξεσκεπάζω την ψυχοφθόρα βδελυγμία",
    "zh": "你好 老师 中国 吃 去 儿 嗯 六",
    "vi": "Tôi yêu tiếng Việt anh ách người",
    "ja": "わたし は がくせい です しんぶん コーヒー",
    "hi": "लड़का ठीक ढंग से पढ़ता है",
    "ar": "مرحبا كيف حالك صباح الخير",
}


@needs_espeak
@pytest.mark.parametrize("language", TEXTS)
def test_espeaks_phones_are_read_as_ipa(language):
    words = pronounce([*TEXTS[language].split(), "1234567890"], language)
    utterance = aligned(", ".join(f"{word}={' '.join(phones)}" for word, phones in words.items()))
    assert found(utterance)[0] == "ipa"
    assert phone_checks(utterance).codes == (["lexical-tones"] if language in ("zh", "vi") else [])
