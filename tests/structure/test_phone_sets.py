"""Phone sets: the evidence for them, aligners' labels, and the syllables that follow."""

from pathlib import Path

import numpy as np
import pytest
from helpers import CASES, MODELS, SAMPLES, notes_of, read_pho

import prosodyio
from prosodyio import Interval, IntervalTier, Utterance
from prosodyio.core.diagnostics import collect_diagnostics
from prosodyio.core.phones.sets import is_silence, load_phone_set
from prosodyio.structure.build import build_speech
from prosodyio.structure.espeak.client import has_espeak, pronounce
from prosodyio.structure.phones import read_phones
from prosodyio.structure.speech import spoken


def aligned(text, **options):
    """From `word=p h o n e s, word=...`, with phones of 0.1 s. With no `=`, there are no words."""
    words, phones = [], []
    for item in text.split(", "):
        word, _, labels = item.rpartition("=")
        start = len(phones) / 10
        for label in labels.split():
            phones.append(Interval(len(phones) / 10, (len(phones) + 1) / 10, label))
        words.append(Interval(start, phones[-1].end, word))
    tiers = [IntervalTier("words", words), IntervalTier("phones", phones)]
    return Utterance(tiers, 0, phones[-1].end, **options)


def case(name):
    return prosodyio.read(CASES / f"{name}.TextGrid")


def found(utterance):
    """The name of the phone set, and the syllables between bars."""
    with collect_diagnostics():
        speech = build_speech(utterance)
    syllables = (" ".join(phone.name for phone in s.phones) for s in speech.syllables)
    return speech.phone_set.name, "|".join(syllables)


def said(utterance):
    return notes_of(read_phones, utterance)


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
    notes = said(case(name)).splitlines()
    assert [note[:25] for note in notes] == (["lexical tones are ignored"] if tonal else [])


@pytest.mark.parametrize(
    ("text", "phone_set", "syllables"),
    [
        ("bon=b_B o~_E, =SIL_S, jour=Z_B u_I R_E", "sampa", "b o~|Z u R"),
        ("ʃ_B ˈa_E ŋ_B ə_E", "ipa", "ʃ a|ŋ ə"),
        ("ae_B n_E ae_B p_I ax_I l_E", "arpabet", "ae n|ae|p ax l"),  # the marks divide the words
        ("h\\ u t_S k u n a_I", "sampa", "h\\ u t_S|k u|n a_I"),  # X-SAMPA's ties are no positions
        ("ni3=n i3_E, hao3=h_B ao3_E, ma5=m_B a5_E", "pinyin", "n i3|h ao3|m a5"),
        ("zh ōng g uó", "pinyin", "zh ōng|g uó"),
        ("m a1 m a", "sampa", "m a1|m a"),  # an Italian voice's stress
        ("可以=k_h S i", "sppas-cmn", "k_h S|i"),
        ("silB k o N n i ch i w a silE", "openjtalk", "k o N|n i|ch i|w a"),
        ("année=a N e, deux=D EU", "globalphone-fr", "a|N e|D EU"),
        ("der=d eː ɐ, Bauer=b aw ɐ, Feuer=f ɔʏ ɐ", "ipa", "d eː ɐ|b aw|ɐ|f ɔʏ|ɐ"),
        ("Uhr=u: 6, Eier=aI 6, Firma=f I 6 m a", "sampa", "u: 6|aI|6|f I 6|m a"),
        ("Maria=m ɐ ɾ ˈi ɐ, lua=l ˈu ɐ", "ipa", "m ɐ|ɾ i|ɐ|l u|ɐ"),
        ("singen=z ɪ ŋ ə n", "ipa", "z ɪ ŋ|ə n"),
        ("ngoma=ŋ ɔ m a, bunga=b u ŋ a", "ipa", "ŋ ɔ|m a|b u|ŋ a"),
        ("w a t a sh i", "openjtalk", "w a|t a|sh i"),
        ("p ii ch dh @", "mrpa", "p ii ch|dh @"),
        ("b @@ d", "mrpa", "b @@ d"),
        ("gbogbo=gb o gb o, *=gb, ni=n i", "sampa", "gb o|gb o|n i"),
        ("nsima=ns i m a, {NS}=ns", "sampa", "ns i|m a"),
        ("a=AH0, [laughter]=spn, <unk>=spn", "arpabet", "ax|spn"),
    ],
)
def test_sets_and_syllables(text, phone_set, syllables):
    assert found(aligned(text)) == (phone_set, syllables)


def test_a_compound_nucleus_spans_its_vowels():
    with collect_diagnostics():
        (syllable,) = build_speech(aligned("好=x a u")).syllables
    assert (syllable.vowel_start, syllable.vowel_end) == (0.1, 0.3)


def test_pinyin_has_no_voiced_stops():
    pinyin = load_phone_set("pinyin")
    assert {pinyin.sound(label).kind for label in ("b", "d", "g", "z", "zh", "j")} == {"unvoiced"}


def test_positions_on_a_named_set_and_on_a_table():
    Path("own.txt").write_text("M nasal\nAY vowel\n")
    for name in ("arpabet", "own.txt"):
        assert not said(aligned("my=M_B AY_E", phone_set=name))


@pytest.mark.parametrize(
    "label",
    [
        "SIL_S",
        "!SIL",
        "NSN",
        "LAU_S",
        "<eps>",
        "noise",
        "laugh",
        "gb",
        "*",
        "+",
        "#",
        "<p:>",
        "<nib>",
        "silB",
        "silE",
        "!ENTER",
        "SENT-END",
        "+NSN+",
        "++BREATH++",
        "[NOISE]",
        "<sil>",
        "{LG}",
        "br",
        "ns",
        "sp",
    ],
)
def test_noises_are_pauses(label):
    utterance = aligned(f"my=M AY1, ={label}, eye=AY1")
    assert found(utterance) == ("arpabet", "m ay|ay")
    assert not said(utterance)


def test_words_that_look_like_noises():
    assert not any(map(is_silence, ["noise", "laugh", "gb", "NS", "LG", "<unk>", "[a]"]))
    utterance = aligned("pau=p a w, sil=sil")
    assert [word.label for word in spoken(utterance.words, read_phones(utterance)[1])] == ["pau"]


@pytest.mark.parametrize(
    ("utterance", "parts"),
    [
        (aligned("ja=j a, bet=b D t"), ["sampa fits badly", "'bet' at 0.200 s", "--phones"]),
        (
            aligned("lv4=l v4, ba4=b a4", phone_set="sampa"),
            ["'lv4' at 0.000 s (l v4) with no vowel", "--phones pinyin fits better"],
        ),
        (
            aligned("M AY1 V EH1 R IY0 Y AH1 NG", phone_set="sampa"),
            ["sampa fits badly", "--phones arpabet fits better"],
        ),
        (aligned("ky o o w a y a m a", phone_set="sampa"), ["openjtalk fits better"]),
        (aligned("p t k s t a p t k s t f"), ["1 of the 12 phones for vowels"]),
        (aligned("t a k t a k t 1 2 3 7 8 t k"), ["5 vowels in a row"]),
        (aligned("nd a kh O mb E ph i"), ["its table lacks 'kh', 'mb', 'nd', 'ph'"]),
        (aligned("yama=y a m a"), ["sampa is a guess", "'y' for a vowel"]),
        (aligned("desu=d e s U"), ["is a guess", "openjtalk", "devoiced vowel"]),
    ],
)
def test_a_doubtful_set_is_reported(utterance, parts):
    notes = said(utterance)
    assert [part for part in parts if part not in notes] == []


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
    assert not said(aligned(text))


def test_no_note_for_the_corpora_and_samples(data):
    patterns = ("corpora/*/*.TextGrid", "corpora/arctic_slt/dev/*.utt", "wild/textgrid/*FR001*")
    paths = [path for pattern in patterns for path in data.glob(pattern)]
    assert len(paths) > 300
    for path in [*paths, *SAMPLES.glob("*.TextGrid")]:
        assert not said(prosodyio.read(path)), path


@pytest.mark.parametrize(
    "utterance",
    [
        aligned("m a˥˩ m a˧"),
        aligned("m ˈa5 m ˈaɜ"),
        aligned("m a_H m a_L"),
        aligned("b à b ǎ"),
        aligned("m a", language="vi"),
        aligned("Việt=v iə t"),
        Utterance([IntervalTier("words", [Interval(0, 1, "你好")])], 0, 1),
    ],
)
def test_lexical_tones_are_said_to_be_ignored(utterance):
    assert said(utterance).count("lexical tones are ignored") == 1


def test_words_out_of_step_with_their_phones():
    assert "disagree at 0.300 s, where 'ma' ends inside the phone 'AA1'" in said(
        case("shifted_words")
    )
    assert "0.200 s, where 'no' has no phones" in said(aligned("ma=m a, no=sil"))
    assert "0.300 s, where the vowel 'o' lies in no word" in said(aligned("ma=m a, =n o"))


def test_boundaries_that_need_no_warning():
    phones = aligned("s a m o r").role("phones")
    for words in (
        [(0, 0.25, "some"), (0.25, 0.5, "more")],  # one long m
        [(0, 0.21, "sa"), (0.21, 0.5, "mor")],
    ):
        assert not said(Utterance([phones, IntervalTier("words", words)], 0, 0.5))
    assert not said(aligned("=m a m a, target=m o, =m a"))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("tune", [None, "@3=H* @9=L+H*", "@1=H* @10=L*"])
def test_a_devoiced_vowel_is_a_nucleus_without_pitch(model, tune):
    utterance = case("japanese_mfa")
    with collect_diagnostics():
        result = prosodyio.generate(utterance, model=model, tune=tune)
        prosodyio.write(result, "out.pho")
    track = result.track()
    rows = {
        round(start, 3): points for _, start, _, points in read_pho(Path("out.pho").read_text())
    }
    for start, end, label in utterance.phones:
        f0 = track.f0[(track.times > start + 0.005) & (track.times < end - 0.005)]
        if "\u0325" in label:
            assert not f0.any() and not rows[round(start, 3)]
        elif label == "a":
            assert np.all((f0 > 50) & (f0 < 400))


@pytest.mark.parametrize("model", MODELS)
def test_an_utterance_whose_only_vowel_is_devoiced(model):
    with collect_diagnostics():
        result = prosodyio.generate(aligned("su=s ɯ̥"), model=model)
    assert not result.track().f0.any()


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


@pytest.mark.skipif(not has_espeak(), reason="eSpeak NG is not installed")
@pytest.mark.parametrize("language", TEXTS)
def test_espeaks_phones_are_read_as_ipa(language):
    words = pronounce([*TEXTS[language].split(), "1234567890"], language)
    utterance = aligned(", ".join(f"{word}={' '.join(phones)}" for word, phones in words.items()))
    assert found(utterance)[0] == "ipa"
    notes = [note[:13] for note in said(utterance).splitlines()]
    assert notes == (["lexical tones"] if language in ("zh", "vi") else [])
