"""The tune that is asked for is heard: voicing, ToBI and sentence types, in every model."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from helpers import (
    CASES,
    LEMON,
    MARIANNA,
    MODELS,
    contour,
    labels,
    notes_of,
    praat_pitch,
    utterance,
)
from pytest import approx

import prosodyio
from prosodyio import Point, PointTier, ProsodyError
from prosodyio.structure.audible import Audible
from prosodyio.structure.build import build_speech
from prosodyio.structure.sentences import phrase_type

every_model = pytest.mark.parametrize("model", MODELS)
ACCENTS, ENDINGS = ("H*", "L*", "L+H*", "L*+H"), ("L-L%", "L-H%", "H-L%", "H-H%")
MOLLY = CASES / "plain.TextGrid"  # "nominee" is stressed from 1.38 to 1.51 s, and ends at 1.83


def st(f0, times):
    return 12 * np.log2(f0.at(times))


def case(name, model, tune=None, settings=None, **options):
    return contour(CASES / f"{name}.TextGrid", model, tune, settings, **options)


def english(words, phone=0.1):
    """Word k lasts from 0.3 k to 0.3 k + 0.3 s."""
    return prosodyio.read(utterance(words, phone), language="en")


def voiced(result):
    f0 = result.track().f0
    return 12 * np.log2(f0[f0 > 0])


def closing_rise(pitch):
    """Semitones from the lowest point of the last 300 ms of voice to its end."""
    return pitch[-1] - pitch[-60:].min()


# Where a phrase can be heard


def test_a_phrase_is_heard_to_the_end_of_its_last_sonorant():
    speech = build_speech(prosodyio.read("s 100\na 100\nt 50\na 100\nn 50\nd 80\nz 80\n"))
    audible = Audible.of(speech, speech.phrases[0])
    assert np.array(audible.stretches) == approx(np.array([(0.1, 0.2), (0.25, 0.4)]))
    assert audible.before_end(0.2) == approx(0.15)


@every_model
def test_a_fall_rise_differs_from_a_fall_before_a_voiceless_coda(model):
    source = "d 60\n@ 60\nk 80\nA 140\nt 80\ns 120\n"
    rise, fall = (
        voiced(prosodyio.generate(source, model=model, tune=f"@2=H*,{ending}"))
        for ending in ("L-H%", "L-L%")
    )
    assert (rise - fall)[-4:].min() > 2 and closing_rise(rise) > 1.5


@every_model
def test_praat_hears_the_rise_where_the_labels_outlast_the_voice(model):
    heard = []
    for ending in ("L-H%", "L-L%"):
        options = {"model": model, "tune": f"na=H* la={ending}", "speaker": "female"}
        prosodyio.generate(
            CASES / "mana.TextGrid", audio=CASES / "mana.wav", output="out.wav", **options
        )
        heard.append(praat_pitch("out.wav")[1])
    both = (heard[0] > 0) & (heard[1] > 0)
    assert np.all(heard[0][both][-4:] > heard[1][both][-4:] * 2 ** (2 / 12))


def test_gussenhovens_hlh_rises_in_a_recording_and_before_a_coda():
    made = [
        prosodyio.generate(
            CASES / "mana.TextGrid", audio=CASES / "mana.wav", model="gussenhoven", tune=tune
        )
        for tune in ("na=HL", "na=HLH")
    ]
    for result in made:
        prosodyio.write(result, "out.wav")
        f0 = praat_pitch("out.wav")[1]
        last = f0[f0 > 0][-20:]
        assert (last[-1] > last.min() * 2 ** (2 / 12)) == (result is made[1])
    fall, rise = (voiced(prosodyio.generate(CASES / f"coda_{n}.txt")) for n in ("HL", "HLH"))
    assert closing_rise(rise) > 2 and closing_rise(fall) == 0


def test_a_b_of_6_semitones_is_heard_on_real_recordings(data):
    rises = []
    for path in sorted((data / "corpora/arctic_bdl").glob("*.TextGrid"))[:10]:
        count = len(build_speech(prosodyio.read(path)).syllables)
        options = {"tune": f"@{count}=B", "parameters": {"B.rise_amp": "6st"}}
        prosodyio.generate(path, audio=path.with_suffix(".flac"), output="out.wav", **options)
        f0 = praat_pitch("out.wav")[1]
        last = f0[f0 > 0][-30:]
        rises.append(12 * np.log2(last[-4:].max() / np.median(last[:8])))
    assert np.median(rises) == approx(6, abs=0.7) and min(rises) > 3


@every_model
def test_a_tone_that_cannot_be_heard_is_named(model):
    source = "m 80\na 150\nm 80\na 150\n_ 50\np 80\ns 200\nt 80\n"
    said = notes_of(contour, source, model, "@3=H*,L-H%")
    assert "H* on @3" in said and "cannot be heard: the labels give it too little voice" in said


def test_creak_is_given_as_the_reason():
    options = {"audio": CASES / "mana_creak.wav", "speaker": "male"}
    said = notes_of(case, "mana", "rfc", "la=H*,L-H%", {"literal": "yes"}, **options)
    assert "the recording is creaky there" in said


def test_a_literal_rise_in_silence_is_said():
    said = notes_of(prosodyio.generate, CASES / "coda_HLH.txt", parameters={"literal": "yes"})
    assert "cannot be heard, since it rises after the voice ends" in said


# ToBI


@every_model
@pytest.mark.parametrize("name", ["H_LL", "H_HH", "LH_LL", "mid_LH"])
def test_a_tune_in_tobi_is_what_a_tier_gives(model, name):
    tune = {
        "H_LL": "Molly=H* nominee=H*,L-L%",
        "H_HH": "Molly=H* nominee=H*H-H%",
        "LH_LL": "Molly=H* nominee=L+H*,L-,L%",
        "mid_LH": "Molly=H*,L-H% nominee=H*,L-L%",
    }[name]
    assert contour(MOLLY, model, tune).f0 == approx(case(f"tobi_{name}", model).f0)


@pytest.mark.parametrize("model", ["rfc", "boosted", "sun"])
def test_all_16_tunes_differ(model):
    times = np.arange(1.25, 1.83, 0.01)
    tunes = [f"nominee={accent},{ending}" for accent in ACCENTS for ending in ENDINGS]
    pitches = {tune: st(contour(MOLLY, model, tune), times) for tune in tunes}
    for one, other in itertools.combinations(tunes, 2):
        assert (np.abs(pitches[one] - pitches[other]) > 1.5).sum() >= 4, (one, other)


@pytest.mark.parametrize("model", ["rfc", "gussenhoven", "johnson", "sun", "boosted", "momel"])
def test_the_shapes_of_the_endings(model):
    def after_the_peak(ending):
        f0 = contour(english("the the man the the the"), model, f"man=H* @6={ending}")
        return st(f0, np.arange(0.75, 1.8, 0.01))

    low, rise, level, high = map(after_the_peak, ENDINGS)
    assert low[45:].max() < low[0] - 4 and low[-1] <= low[45:].min() + 0.01
    assert rise[45:70].max() < rise[0] - 4 and rise[-1] > rise[45:].min() + 3
    assert np.ptp(level) < 0.3
    assert high.min() > high[0] - 0.3 and high[-1] > high[0] + 2


@pytest.mark.parametrize("model", ["rfc", "gussenhoven", "sun", "boosted", "momel"])
def test_a_mid_level_lies_between_low_and_high(model):
    low, mid, high = (
        st(contour(english("the man the the the"), model, f"man=H* @5={ending}"), [1.2, 1.49])
        for ending in ("L-L%", "!H-L%", "H-L%")
    )
    assert mid[0] == approx(mid[1], abs=0.1) and low[1] + 2 < mid[1] < high[1] - 2


@pytest.mark.parametrize("model", ["rfc", "sun", "boosted", "momel"])
def test_the_shapes_of_the_accents(model):
    times = np.arange(0.45, 1.3, 0.005)  # the syllable is from 0.6 to 0.9 s, its vowel from 0.7

    def shape(accent):
        pitch = st(contour(english("the the man the the"), model, f"man={accent}"), times)
        return pitch, times[pitch.argmax()]

    (plain, early), (low, _), (scooped, late), (trailing, after) = map(shape, ACCENTS)
    assert 0.6 < early < late <= 0.9 < after
    assert scooped[:50].min() < plain[:50].min() - 1.5
    assert low[55:65].max() < plain[0] - 1.5 and trailing[55:60].max() < plain[0] - 1.5


@every_model
def test_downstep_is_lower_than_the_last_high(model):
    peaks = st(case("tobi_downstep", model), [0.235, 0.635, 1.035])
    assert np.diff(peaks).max() < -0.7


@pytest.mark.parametrize("model", ["rfc", "sun", "boosted", "momel"])
def test_the_three_downstepped_accents_differ_before_their_syllable(model):
    source, times = english("man the the the moon the"), np.arange(1.05, 1.33, 0.01)
    plain, scooped, stepped = (
        st(contour(source, model, f"man=H* moon={tone}"), times)
        for tone in ("!H*", "L+!H*", "H+!H*")
    )
    assert (plain - scooped).max() > 1.5 and (stepped - plain).max() > 1.5


@every_model
def test_an_edge_tone_ends_a_phrase_without_a_pause(model):
    low, rise, unbroken = (case(f"tobi_{name}", model) for name in ("mid_LL", "mid_LH", "H_LL"))
    assert st(rise, 0.555) > st(low, 0.555) + 2.5 and st(low, 0.555) < st(unbroken, 0.555) - 2
    assert st(low, 0.8) > st(low, 0.555) + 1.5  # the next phrase starts afresh


def test_gussenhoven_says_low_falls_and_delayed_peaks():
    assert case("tobi_low_fall", "gussenhoven").f0.max() == approx(109, abs=0.1)
    scoop = case("tobi_scoop", "gussenhoven")
    assert scoop.at([1.035, 1.135, 1.5]) == approx([79.5, 163.9, 71.1], abs=0.1)


@pytest.mark.parametrize(
    ("model", "tune"),
    [("gussenhoven", "a=L+H* b=L+H*"), ("johnson", "a=L* b=L*"), ("dobnikar", "a=L+H* b=L+H*")],
)
def test_the_nearest_tune_is_said_once(model, tune):
    assert notes_of(contour, utterance("a b"), model, tune).count(f"{model} cannot say") == 1


def test_a_missing_edge_tone_follows_the_punctuation():
    assert "in H-H%" in notes_of(case, "question", "rfc", "nominee=L*")
    assert case("question", "rfc", "nominee=L*").f0 == approx(
        case("plain", "rfc", "nominee=L*,H-H%").f0
    )


@pytest.mark.parametrize(
    ("tune", "message"),
    [
        ("a=Hl b=L-H%", "mixes rfc's 'Hl' with ToBI's 'L-H%'"),
        ("a=H*,L*", "has the accents"),
        ("a=H*,L-L%,H-H%", "has the edge tones"),
        ("a=m", "no label 'm'"),
    ],
)
def test_a_muddled_tune_is_refused(tune, message):
    with pytest.raises(ProsodyError, match=message):
        contour(utterance("a b"), "rfc", tune)


@every_model
@pytest.mark.parametrize(
    "tune", [None, "lemons=L+H*,L-H% melons=H+!H*,H-L%", "want=L*+H lemons=!H*,!H- melons=L*"]
)
def test_the_written_tiers_give_the_contour_again(model, tune):
    first = prosodyio.generate(
        english("Well, do you want lemons or melons?"), model=model, tune=tune
    )
    again = prosodyio.generate(prosodyio.dumps(first, "textgrid"), model=model, language="en")
    assert again.track().f0 == approx(first.track().f0, abs=0.01)


# Sentence types


@pytest.mark.parametrize(
    ("words", "types"),
    [
        ("Where are you going, John?", ["wh", "wh"]),
        ("John, where are you going?", ["nonterminal", "wh"]),
        ("Are you going, John?", ["nonterminal", "yesno"]),
        ("When you go, will you call?", ["nonterminal", "yesno"]),
        ("Did you see John, who left?", ["nonterminal", "yesno"]),
        ("Do you want lemons, or melons?", ["yesno", "statement"]),
        ("Who took the lemons, the melons and the pears?", ["nonterminal", "wh"]),
        ("Go! Now.", ["imperative", "statement"]),
    ],
)
def test_the_type_belongs_to_the_sentence(words, types):
    speech = build_speech(english(words))
    assert [phrase_type(speech, phrase) for phrase in speech.phrases] == types


LONG = (
    "many young men in our village mainly earn a living on narrow rivers in the long green valley"
)


@every_model
@pytest.mark.parametrize("speaker", ["male", "slt"])
@pytest.mark.parametrize("words", ["Molly", "you know Molly", f"{LONG} below"])
def test_a_statement_ends_low_and_a_question_rises(model, speaker, words):
    statement, question, wh = (
        voiced(prosodyio.generate(english(text), model=model, speaker=speaker))
        for text in (f"{words}.", f"{words}?", f"where {words}?")
    )
    middle = 12 * np.log2(prosodyio.Speaker.load(speaker).range.middle)
    for falling in (statement, wh):
        assert falling[-1] < middle - 0.7 and closing_rise(falling) < 1
    assert closing_rise(question) > 3 and question[-1] > statement[-1] + 4


@every_model
def test_a_wh_question_falls_before_a_name_too(model):
    f0 = contour(english("Where are you going, John?"), model)
    for start, end in ((0.9, 1.195), (1.2, 1.495)):
        pitch = st(f0, np.arange(start, end, 0.005))
        assert pitch[-1] < pitch.max() - 3 and closing_rise(pitch[30:]) < 0.5


@every_model
def test_an_alternative_question_rises_and_then_falls(model):
    f0 = contour(english("Do you want lemons or melons?"), model)
    first, last = (st(f0, np.arange(end - 0.3, end, 0.005)) for end in (1.2, 1.8))
    assert closing_rise(first) > 3 and last[-1] < last.max() - 3 and last[-1] < first[-1] - 5


@every_model
def test_a_list_goes_on_and_steps_down_at_a_speed_that_a_voice_can_make(model):
    f0 = contour(english("lemons, _ melons, _ olives, _ onions, _ pears.", 0.15), model)
    items = [st(f0, np.arange(0.9 * n, 0.9 * n + 0.449, 0.005)) for n in range(5)]
    assert all(item[-1] > item[-25] + 0.9 and item[-1] > items[-1][-1] + 2 for item in items[:4])
    assert items[0].max() > items[-1].max() + 1.5
    if model in ("gussenhoven", "johnson"):
        assert max(np.abs(np.diff(item)).max() for item in items) / 0.005 < 125


@every_model
def test_a_long_sentence_declines(model):
    pitch = voiced(prosodyio.generate(english(f"{LONG} below."), model=model))
    first, second, third = (np.percentile(part, 80) for part in np.array_split(pitch, 3))
    assert first > second > third and first > third + 1.5


def test_short_sentences():
    question = prosodyio.generate(CASES / "short_question.TextGrid", model="johnson", language="en")
    assert closing_rise(voiced(question)) > 5
    statement = voiced(prosodyio.generate(CASES / "short_statement.TextGrid", model="dobnikar"))
    assert statement[-1] < statement[0] - 2


# Single models


@pytest.mark.parametrize(
    ("source", "tune"), [(MARIANNA, "Marianna=H marmalade=Hd"), (LEMON, "lemon=H")]
)
def test_rfc_starts_mid_range_and_declines(source, tune):
    f0, steeper = (contour(source, "rfc", tune, {"C.fall_amp": hz}) for hz in (15, 20))
    assert f0.f0[0] == 90 + 45 / 2 and np.mean(f0.f0 < 90.01) < 0.1
    assert steeper.at(0.95) < f0.at(0.95) - 1


def test_rfcs_downstep_is_a_ratio_that_never_runs_out():
    tune = "a=H " + " ".join(f"{word}=Hd" for word in "bcdefgh")
    f0 = contour(utterance("a b c d e f g h i"), "rfc", tune, {"C.fall_amp": 0})
    heights = f0.at(0.3 + 0.6 * np.arange(8)) - 112.5
    assert heights == approx(15 + 35 * 0.6 ** np.arange(8), abs=1)
    eight = case("eight_accents", "rfc")
    peaks = [eight.at(np.arange(0.2, 0.56, 0.005) + 0.36 * n).max() for n in range(8)]
    assert np.diff(peaks).max() < -1


def test_rfc_ends_a_lone_accent_low_and_can_rise_without_falling():
    assert case("one_accent", "rfc").at(0.95) == approx(90)
    assert contour(utterance("a b"), "rfc", "a=H b=Ch", {"C.fall_amp": 0}).at([0.3, 1.2]) == approx(
        162.5
    )


@pytest.mark.parametrize("model", ["sun", "boosted"])
def test_a_predictor_follows_an_accent_on_a_word(model):
    high, low, none = (
        st(case("plain", model, tune), 1.08) for tune in ("remain=H*", "remain=L*", "")
    )
    assert high - none == approx(3.5, abs=0.7) and low < none - 2


@pytest.mark.parametrize("model", ["sun", "boosted"])
def test_an_unmarked_statement_is_the_bare_prediction(model):
    assert np.array_equal(
        case("plain", model).f0, case("plain", model, None, {"literal": "yes"}).f0
    )


def test_johnsons_rhythm_constant_moves_the_later_peaks():
    quick, slow = (case("two_phrases", "johnson", None, {"R": r}).at(0.835) for r in (0.08, 0.3))
    assert abs(quick - slow) > 2


def test_a_low_prominence_is_still_a_peak_and_is_said():
    arguments = "two_phrases", "johnson", "mana=1.5 mela=1 mona=1"
    assert case(*arguments).at(1.435) > 85 * 1.05
    assert "is too low to stand out" in notes_of(case, *arguments)


def test_a_paragraph_ends_in_a_pause_of_class_1a():
    text = (CASES / "paragraph.txt").read_text(encoding="utf-8") + "\n\nPridi."
    result = prosodyio.say(text, language="sl", model="dobnikar")
    assert labels(result, "dobnikar-units") == ["statement |1A", "statement |1A", "statement"]
    words = result.utterance.words
    assert 0.3 <= words[3].start - words[2].end <= 0.65


@pytest.mark.parametrize(
    ("model", "tune", "setting", "message"),
    [
        ("gussenhoven", "a=HL", {"speed_limit": 80}, "speed_limit has no effect without a measure"),
        ("gussenhoven", "a=HL", {"HALF": 40}, "HALF has no effect without half_completion"),
        ("gussenhoven", "a=!LH b=LH", {}, "! has no effect in the AD"),
        ("gussenhoven", "a=LH b=LH", {"downstep": "accentual"}, "downstep has no effect"),
        ("rfc", "a=H", {"late.rise_dur": 50}, "late.rise_dur has no effect"),
        ("rfc", "a=H b=L", {"b:H.rise_amp": 30}, "b:H.rise_amp has no effect"),
        ("dobnikar", "a=main", {"final.yesno": 5}, "final.yesno has no effect"),
    ],
)
def test_what_changes_nothing_is_said(model, tune, setting, message):
    assert message in notes_of(contour, utterance("a b"), model, tune, setting)


def test_a_setting_that_counts_is_not_called_idle():
    settings = {"H.rise_amp": 30, "H.fall_amp": 50}
    assert "no effect" not in notes_of(contour, utterance("a b"), "rfc", "a=H", settings)


def test_keds_r_joins_the_syllable_before():
    speech = build_speech(prosodyio.read(CASES / "ked_mother.utt"))
    assert all(word.label for word in speech.words) and len(speech.phrases) == 1
    assert ["er", "r"] in [[phone.name for phone in s.phones[-2:]] for s in speech.syllables]


@every_model
def test_a_voices_own_event_is_a_plain_accent_and_nil_is_none(model):
    path = CASES / "italian_primaFW.utt"
    assert "'primaFW' is not ToBI" in notes_of(contour, path, model)
    text = path.read_text(encoding="latin-1")
    Path("nil.utt").write_text(text.replace("name altreFW", "name nil"), encoding="latin-1")
    assert "nil" not in notes_of(contour, Path("nil.utt"), model).replace("nil.utt", "")


def test_the_size_of_a_final_rise_moves_nothing_else():
    small, large = (
        case("plain", "rfc", "Molly=H* nominee=H*,L-H%", {"B.rise_amp": size})
        for size in ("2st", "9st")
    )
    times = np.arange(0.2, 1.6, 0.01)
    assert small.at(times) == approx(large.at(times))


def test_an_abbreviation_ends_no_sentence():
    speech = build_speech(english("Why did Mr. Miller leave?"))
    assert [phrase_type(speech, phrase) for phrase in speech.phrases] == ["wh"]


def test_a_phrase_accent_waits_for_its_boundary_tone():
    apart = case("plain", "rfc", "Molly=H* remain=H- nominee=H%")
    assert apart.f0 == approx(case("plain", "rfc", "Molly=H* nominee=H-H%").f0)


@pytest.mark.parametrize("model", [name for name in MODELS if name != "dobnikar"])
def test_a_comma_without_an_edge_tone_ends_no_phrase(model):
    pitch = st(contour(LEMON, model, "Molly=H* morning=L-L%"), np.arange(0.9, 2.8, 0.01))
    assert np.ptp(pitch) < 2.2 and np.diff(pitch).max() < 0.01


@pytest.mark.parametrize(
    ("model", "tiny"),
    [("rfc", {"H.amp": "1st"}), ("dobnikar", {"Aa": 2, "Ap": 0}), ("johnson", {"peak": 115})],
)
def test_a_tiny_accent_is_said(model, tiny):
    arguments = contour, MARIANNA, model, "marmalade=H*,L-L%"
    assert "stands out by only" in notes_of(*arguments, tiny)
    assert "stands out" not in notes_of(*arguments)


def test_a_point_past_its_stressed_syllable_is_said():
    source = prosodyio.read(MOLLY).with_tiers([PointTier("tones", [Point(1.6, "L+H*")])])
    assert "L+H* stands on the unstressed @8" in notes_of(contour, source, "rfc")


@pytest.mark.parametrize(
    ("model", "tune", "message"),
    [
        ("momel", "a=H* b=!H*,H-H%", "momel cannot say !H* H-H%"),
        ("momel", "b=L*+H,H-H%", "momel cannot say L*+H H-H%"),
        ("gussenhoven", "b=L*,!H-L%", "cannot say !H-L% after a low accent"),
        ("gussenhoven", "b=H*,H%", "read as gussenhoven's own"),
        ("johnson", "b=!H*", "cannot say !H* as the first accent"),
        ("rfc", "a=%H,H*", "%H was left out"),
    ],
)
def test_a_tune_that_is_taken_for_another_is_said(model, tune, message):
    assert message in notes_of(contour, utterance("a b"), model, tune)


@pytest.mark.parametrize(
    "tune", ["a=H, b=H,B", "a = H b = H, B", "a =H, b = H,B,", "a= H,b=H, B", "@1=H,@2=H,B"]
)
def test_spaces_and_commas_in_a_tune(tune):
    source = utterance("a b")
    assert contour(source, "rfc", tune).f0 == approx(contour(source, "rfc", "a=H b=H,B").f0)
