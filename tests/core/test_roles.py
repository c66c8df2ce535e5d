"""Which tier plays which role."""

import pytest
from helpers import reported_by

import prosodyio
from prosodyio import Interval, IntervalTier, ProsodyError, Utterance
from prosodyio.core.roles import NAMES

WORDS, PHONES, SENTENCES = "molly|ordered", "m|a|n|o", "Molly ordered a lemon.|Did she?"


def grid(tiers, **chosen):
    """Each tier's labels stand between bars, and last a second each."""
    made = [
        IntervalTier(name, [Interval(n, n + 1, x) for n, x in enumerate(labels.split("|"))])
        for name, labels in tiers.items()
    ]
    return Utterance(made, 0, 4, roles=chosen)


def roles(tiers, **chosen):
    utterance = grid(tiers, **chosen)
    return {role: utterance.role(role).name for role in NAMES if utterance.role(role)}


@pytest.mark.parametrize(
    "name", ["utterances", "Utt", "Sentence", "text", "transcript", "Transcription", "TRN", "Sätze"]
)
def test_sentences_are_found_by_name(name):
    alone = grid({name: SENTENCES})
    assert not reported_by(alone.role, "words") and not alone.words
    assert [item.label for item in alone.intervals("utterances")] == SENTENCES.split("|")
    assert roles({name: "Yes?", "words": WORDS, "phones": PHONES})["utterances"] == name


def test_several_tiers_of_sentences_are_no_error():
    tiers = {"text": SENTENCES, "TRN": SENTENCES, "words": WORDS}
    assert roles(tiers) == {"words": "words", "utterances": "text"}
    assert "--tier utterances=NAME" in reported_by(roles, tiers)["tier-role-guessed"].text
    assert roles(tiers, utterances="TRN")["utterances"] == "TRN"


def test_sentences_are_the_chosen_speakers():
    tiers = {"A - text": SENTENCES, "A - words": WORDS, "B - text": SENTENCES, "B - words": WORDS}
    assert roles(tiers, words="B - words")["utterances"] == "B - text"


@pytest.mark.parametrize(
    ("tiers", "expected"),
    [
        ({"text": WORDS}, {"words": "text"}),
        ({"text": WORDS, "phones": PHONES}, {"words": "text", "phones": "phones"}),
        ({"transcription": PHONES}, {"phones": "transcription"}),
        ({"Mary": SENTENCES}, {"utterances": "Mary"}),
        ({"Mary": "今天天气很好。"}, {"utterances": "Mary"}),
        ({"Mary": "New York|is|big"}, {"words": "Mary"}),
        ({"Mary": WORDS, "sentence": SENTENCES}, {"words": "Mary", "utterances": "sentence"}),
        ({"words": WORDS, "comments": SENTENCES}, {"words": "words"}),
    ],
)
def test_labels_decide_where_the_name_does_not(tiers, expected):
    assert roles(tiers) == expected


@pytest.mark.parametrize(
    ("name", "labels", "role"),
    [
        ("Phonèmes", PHONES, "phones"),
        ("Phone\u0300mes", PHONES, "phones"),
        ("hlásky", PHONES, "phones"),
        ("IP's", SENTENCES, "phrases"),
        ("IP’s", SENTENCES, "phrases"),
        ("Mots", WORDS, "words"),
        ("WÖRTER", WORDS, "words"),
        ('"word"', WORDS, "words"),
        ("Ann - sílabas", WORDS, "syllables"),
        ("Töne", "H*|L-L%", "tones"),
    ],
)
def test_names_in_other_languages_and_spellings(name, labels, role):
    assert roles({name: labels}) == {role: name}
    assert not reported_by(roles, {name: labels})


def test_another_languages_name_gives_way():
    assert roles({"mots": WORDS, "words": WORDS}) == {"words": "words"}
    assert roles({"parole": SENTENCES, "phones": PHONES}) == {"phones": "phones"}
    assert roles({"tonos": "55|214", "phones": PHONES}) == {"phones": "phones"}


def with_tiers_named(*names):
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
    found = with_tiers_named("KAN-MAU", phones, words)
    assert (found.role("words").name, found.role("phones").name) == (words, phones)


def test_several_speakers_need_a_choice_and_one_is_enough():
    both = with_tiers_named("A - words", "A - phones", "B - words", "B - phones")
    with pytest.raises(ProsodyError, match=r"2 'A - phones', 4 'B - phones'.*tiers=..phones"):
        both.role("phones")
    assert prosodyio.read(both, tiers={"phones": 4}).role("words").name == "B - words"


def test_sppas_aligned_tiers_come_first_and_a_role_can_be_switched_off():
    found = with_tiers_named("Phones", "PhonAlign", "tones")
    assert found.role("phones").name == "PhonAlign" and found.tones
    assert not prosodyio.read(found, tiers={"tones": "none"}).tones
