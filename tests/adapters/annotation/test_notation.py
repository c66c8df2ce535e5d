from helpers import labels

import prosodyio


def test_notation_has_words_and_pauses():
    read = prosodyio.read("{(d @ # * m { n) _/150 (* j a)}")
    assert labels(read, "words") == ["d@", "m{n", "ja"] and read.phones[5] == (0.36, 0.51, "_")
