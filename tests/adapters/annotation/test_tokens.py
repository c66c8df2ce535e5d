"""From a recogniser's tokens to words."""

from exports import as_json, cpp, near, tiers_of, whisper_json
from helpers import reported_by


def test_whisperx_numbers_take_the_time_between_their_neighbours():
    text = whisper_json("1", (1, 2, "a"), "20", "30,", (3, 4, "b"), "4.", start=0.5, end=4.5)
    assert tiers_of(text)["words"] == near(
        (0.5, 1, "1"), (1, 2, "a"), (2, 2.5, "20"), (2.5, 3, "30,"), (3, 4, "b"), (4, 4.5, "4.")
    )
    assert "4 labels" in reported_by(tiers_of, text)["times-interpolated"].text


def test_tokens_join_into_words_but_not_in_chinese():
    french = whisper_json((0, 1, " «"), (1, 2, "l"), (2, 3, "'avion"), (3, 4, " ?"))
    assert tiers_of(french)["words"] == [(1, 3, "«l'avion ?")]
    chinese = whisper_json((0, 1, " 你好"), (1, 2, "世界"), (2, 2, "。"))
    assert tiers_of(chinese)["words"] == [(0, 1, "你好"), (1, 2, "世界。")]


def test_a_letter_that_whisper_cpp_cut_in_two_is_whole():
    tokens = [cpp(0, 1, " <"), cpp(1, 2, ">as"), cpp(2, 3, " je")]
    text = as_json({"systeminfo": "", "transcription": [cpp(0, 3, " čas je", tokens=tokens)]})
    cut = text.encode().replace(b"<", "č".encode()[:1]).replace(b">", "č".encode()[1:])
    assert tiers_of(cut) == {
        "words": [(0, 2, "čas"), (2, 3, "je")],
        "utterances": [(0, 3, "čas je")],
    }
