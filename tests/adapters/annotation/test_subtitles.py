from exports import rows, tiers_of


def test_subtitles_that_highlight_each_word_give_words():
    cues = [(0, 1, "<u>Good</u> day."), (1, 2, "Good day."), (2, 3, "Good <u>day.</u>")]
    assert tiers_of(rows("7\n00:00:0{a},000 --> 00:00:0{b},000\n{w}\n", cues)) == {
        "words": [(0, 1, "Good"), (2, 3, "day.")],
        "utterances": [(0, 3, "Good day.")],
    }


def test_a_subtitle_may_be_a_number_and_lie_past_the_hour():
    text = "1\n01:02:03,5 --> 01:02:04,000\n42\n\n2\n01:02:05,000 --> 01:02:06,000\nx < y, 7\n"
    assert tiers_of(text) == {"utterances": [(3723.5, 3724, "42"), (3725, 3726, "x < y, 7")]}
