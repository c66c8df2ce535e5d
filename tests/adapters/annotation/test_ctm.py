from exports import TONES, WORD_TIER, tiers_of
from helpers import reported_by

import prosodyio
from prosodyio import Utterance


def test_a_ctm_of_phones_of_channels_and_of_numbers():
    assert list(tiers_of("u 1 0.1 0.1 M\nu 1 0.2 0.2 AA1\n")) == ["phones"]
    channels = "u A 0.1 0.3 hello\nu B 0.2 0.3 there(2)\n"
    assert tiers_of(channels)["channel B - words"] == [(0.2, 0.5, "there")]
    assert "numeric-labels" in reported_by(prosodyio.read, "u 1 0.00 0.10 17\nu 1 0.10 0.20 45\n")


def test_written_lines():
    source = Utterance([WORD_TIER, TONES], 0, 2, name="folder/my file.TextGrid")
    assert prosodyio.dumps(source, "ctm") == (
        "my_file 1 0.250 0.250 New_York\nmy_file 1 0.500 0.5625 <&>\n"
    )
    assert (
        "tier 'tones'" in reported_by(prosodyio.dumps, source, "ctm")["format-loses-content"].text
    )
