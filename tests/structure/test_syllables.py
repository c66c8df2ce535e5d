"""Syllables from phones, and from a recording."""

from dataclasses import replace

import pytest
from helpers import LEMON, LEMON_WAV, MODELS, SAMPLES, read_csv
from language_helpers import aligned, found

import prosodyio
from prosodyio import Interval, IntervalTier, Utterance
from prosodyio.core.diagnostics import collect_diagnostics
from prosodyio.structure.build import build_speech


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


def test_words_alone_work_with_their_recording(cli, refused):
    full = prosodyio.read(LEMON)
    prosodyio.write(replace(full, tiers=[full.role("words")]), "words.TextGrid")
    assert "--audio" in refused("generate", "words.TextGrid", "-o", "out.csv")
    options = ["--audio", LEMON_WAV, "--tune", "lemon=H"]
    cli("generate", "words.TextGrid", *options, "-o", "out.csv", "-o", "out.wav")
    times, f0 = read_csv("out.csv")
    lemon = next(w for w in full.words if w.label == "lemon,")
    assert lemon.start < times[f0.argmax()] < lemon.end
    assert not f0[times < full.words[1].start].any()


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("role", ["words", "syllables"])
def test_every_model_works_without_phones(model, role):
    full = prosodyio.read(SAMPLES / "marianna.utt")
    bare = Utterance([full.role(role)], 0, full.end)
    f0 = prosodyio.generate(bare, model=model, audio=SAMPLES / "marianna.wav").track().f0
    assert 0.55 < (f0 > 0).mean() < 0.72 and 85 < f0[f0 > 0].mean() < 125
