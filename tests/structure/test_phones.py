"""Noises, devoiced vowels, lexical tones, and words that are out of step with their phones."""

from pathlib import Path

import numpy as np
import pytest
from helpers import MODELS, read_pho
from language_helpers import aligned, case, found, phone_checks

import prosodyio
from prosodyio import Interval, IntervalTier, Utterance
from prosodyio.core.diagnostics import collect_diagnostics
from prosodyio.core.phones.pauses import is_silence
from prosodyio.structure.phones import read_phones
from prosodyio.structure.speech import spoken


@pytest.mark.parametrize(
    "label",
    [
        *("SIL_S", "!SIL", "NSN", "LAU_S", "<eps>", "noise", "laugh", "gb", "*", "+", "#", "<p:>"),
        *("<nib>", "silB", "silE", "!ENTER", "SENT-END", "+NSN+", "++BREATH++", "[NOISE]", "<sil>"),
        *("{LG}", "br", "ns", "sp"),
    ],
)
def test_noises_are_pauses(label):
    utterance = aligned(f"my=M AY1, ={label}, eye=AY1")
    assert found(utterance) == ("arpabet", "m ay|ay")
    assert not phone_checks(utterance)


def test_words_that_look_like_noises():
    assert not any(map(is_silence, ["noise", "laugh", "gb", "NS", "LG", "<unk>", "[a]"]))
    utterance = aligned("pau=p a w, sil=sil")
    assert [word.label for word in spoken(utterance.words, read_phones(utterance)[1])] == ["pau"]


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
def test_lexical_tones_are_reported_once(utterance):
    assert len(phone_checks(utterance).all("lexical-tones")) == 1


def test_words_out_of_step_with_their_phones():
    for source, place in (
        (case("shifted_words"), "0.300 s, where 'ma' ends inside the phone 'AA1'"),
        (aligned("ma=m a, no=sil"), "0.200 s, where 'no' has no phones"),
        (aligned("ma=m a, =n o"), "0.300 s, where the vowel 'o' lies in no word"),
    ):
        assert place in phone_checks(source)["tiers-disagree"].text


def test_boundaries_that_need_no_warning():
    phones = aligned("s a m o r").role("phones")
    for words in (
        [(0, 0.25, "some"), (0.25, 0.5, "more")],  # one long m
        [(0, 0.21, "sa"), (0.21, 0.5, "mor")],
    ):
        assert not phone_checks(Utterance([phones, IntervalTier("words", words)], 0, 0.5))
    assert not phone_checks(aligned("=m a m a, target=m o, =m a"))


@pytest.mark.parametrize(
    "source",
    [
        case("shifted_one_phone"),
        aligned("=m, my=a i k, cat=a t r, ran=a n"),  # the words start a phone late
        aligned("cat=m a i, ran=k a t, my=r a n"),  # each has the phones of another
    ],
)
def test_tiers_that_are_shifted(source):
    assert "tiers-disagree" in phone_checks(source).warnings


def test_odd_spellings_and_a_release_are_no_shift():
    assert not phone_checks(aligned("knee=n i, FBI=e f b i a i, me=m i, top=t o p")).codes
    assert not phone_checks(aligned("me=m i, top=t o p, =h")).codes
