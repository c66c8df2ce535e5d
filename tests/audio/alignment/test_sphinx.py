"""The pronunciations that PocketSphinx is given."""

from prosodyio.audio.alignment.sphinx import pronunciations


def test_numbers_and_unlisted_words_are_pronounced():
    lexicon = pronunciations(["1984,", "$5", "U.S.", "glorp", "rifle-shot", "3rd", "Mr."])
    spelt = {word: [" ".join(phones) for phones in own] for word, own in lexicon.items()}
    assert "N AY N T IY N EY T IY F AO R" in spelt["1984,"]
    assert "F AY V D AA L ER Z" in spelt["$5"]
    assert (spelt["U.S."], spelt["glorp"]) == (["Y UW EH S"], ["G L AO R P"])
    assert (spelt["3rd"], spelt["Mr."]) == (["TH ER D"], ["M IH S T ER"])
    assert spelt["rifle-shot"] == ["R AY F AH L SH AA T"]
