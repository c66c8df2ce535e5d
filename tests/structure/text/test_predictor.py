"""The shipped weights belong to the features that the code computes."""

from text_helpers import analysed

from prosodyio.structure.text.predictor import load_weights, predict, word_features

SENTENCE = "He said that it was not very good, but I never saw the old house of my father."


def test_most_features_of_an_ordinary_sentence_have_weights():
    names = [name for row in word_features(analysed(SENTENCE).words) for name in row]
    assert sum(name in load_weights() for name in names) > 0.75 * len(names)


def test_articles_are_unlikely_to_be_prominent_and_an_unknown_word_is_likely():
    the, unknown, of, _, number = predict(analysed("The zyzzogeton of the 1984.").words)
    assert max(the.accent, of.accent) < -1 and min(unknown.accent, number.accent) > 0
