"""The JSON of Gentle, Vosk and PocketSphinx, and JSON in milliseconds."""

import json

import pytest
from exports import WORDS, as_json, near, tiers_of
from helpers import reported_by

import prosodyio
from prosodyio import ProsodyError


def gentle(word, start, end, *phones):
    timed = [{"phone": phone, "duration": duration} for phone, duration in phones]
    return {"case": "success", "word": word, "start": start, "end": end, "phones": timed}


def test_gentles_phones_follow_each_other_and_a_missing_word_is_unknown_speech():
    words = [
        gentle("Oh", 0.2, 0.4, ("ow_S", 0.2)),
        {"case": "not-found-in-audio", "word": "dear"},
        gentle("me", 0.7, 0.999999, ("m_B", 0.1), ("iy_E", 0.2)),
    ]
    assert tiers_of(as_json({"transcript": "Oh dear me!", "words": words})) == {
        "words": [(0.2, 0.4, "Oh"), (0.4, 0.7, "dear"), (0.7, 0.999999, "me")],
        "phones": near((0.2, 0.4, "ow"), (0.4, 0.7, "spn"), (0.7, 0.8, "m"), (0.8, 0.999999, "iy")),
        "utterances": [(0.2, 0.999999, "Oh dear me!")],
    }


def test_phones_that_outlast_their_word_are_refused():
    with pytest.raises(ProsodyError, match="line 3: the phones of 'Oh' end at"):
        prosodyio.read(as_json({"words": [gentle("Oh", 0.2, 0.4, ("ow_S", 2))]}))


def vosk(words):
    result = [{"conf": 1.0, "end": b, "start": a, "word": word} for a, b, word in words]
    return {"result": result, "text": " ".join(word for _, _, word in words)}


RESULTS = [{"partial": ""}, vosk(WORDS[:2]), vosk(WORDS[2:]), {"text": ""}]


@pytest.mark.parametrize(
    "text",
    [
        as_json(vosk(WORDS)),
        as_json(RESULTS),
        "".join(map(as_json, RESULTS)),
        as_json({"alternatives": [vosk(WORDS), vosk(WORDS[:1])]}),
    ],
)
def test_vosks_results_alone_or_in_a_row(text):
    assert prosodyio.read(text).words == WORDS


def sphinx(start, duration, text, *below):
    return {"b": start, "d": duration, "p": 1.0, "t": text} | ({"w": below} if below else {})


def test_pocketsphinx_gives_words_and_phones_but_not_states():
    the = sphinx(
        0.2, 0.3, "the(2)", sphinx(0.2, 0.1, "DH", sphinx(0.2, 0.1, "77")), sphinx(0.3, 0.2, "IY")
    )
    lines = [
        sphinx(0, 0.5, "the", sphinx(0, 0.2, "<sil>", sphinx(0, 0.2, "SIL")), the),
        sphinx(1, 0.25, "a", sphinx(1, 0.25, "a", sphinx(1, 0.25, "EY"))),
    ]
    tiers = tiers_of("".join(json.dumps(line) + "\n" for line in lines))
    assert tiers["words"] == [(0, 0.2, "<sil>"), (0.2, 0.5, "the"), (1, 1.25, "a")]
    assert tiers["phones"] == [(0, 0.2, "SIL"), (0.2, 0.3, "DH"), (0.3, 0.5, "IY"), (1, 1.25, "EY")]


def test_milliseconds_are_known_by_the_length_of_the_words():
    words = [{"text": w, "start": round(1000 * a), "end": round(1000 * b)} for a, b, w in WORDS]
    text = as_json({"words": words})
    assert prosodyio.read(text).words == WORDS
    assert "time-unit-guessed" in reported_by(prosodyio.read, text)
    assert prosodyio.read(as_json({"segments": [{"text": "a b", "start": 0, "end": 30}]})).end == 30
