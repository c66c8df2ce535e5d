from exports import TONES, WORD_TIER, tiers_of

import prosodyio
from prosodyio import Utterance


def test_audacitys_points_tracks_and_empty_labels():
    words, phones = "0.1\t0.4\tmother\n0.4\t0.6\tknows\n", "0.1\t0.2\tM\n0.2\t0.4\tAH1\n"
    assert tiers_of(words + phones + "0.3\t0.3\tH*\n") == {
        "words": [(0.1, 0.4, "mother"), (0.4, 0.6, "knows")],
        "phones": [(0.1, 0.2, "M"), (0.2, 0.4, "AH1")],
        "tones": [(0.3, "H*")],
    }
    nested = tiers_of("0.1\t0.6\tmother knows\n" + words)
    assert nested["utterances"] == [(0.1, 0.6, "mother knows")] and len(nested["words"]) == 2
    assert list(tiers_of("0.100000\t0.400000\t\n").values()) == [[(0.1, 0.4, "")]]


def test_written_lines():
    assert prosodyio.dumps(Utterance([WORD_TIER, TONES], 0, 2), "audacity") == (
        "0.250000\t0.500000\tNew York\n0.500000\t1.062500\t<&>\n"
    )
