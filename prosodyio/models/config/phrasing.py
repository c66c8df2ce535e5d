"""A speaker's habit of phrasing, for the models that start each phrase afresh."""

from itertools import pairwise

from ...structure.build import PHRASE_PAUSE, SENTENCE_PAUSE
from ...structure.speech import Speech
from .parameters import Parameter, Parameters

PHRASING = Parameter(
    "phrasing",
    "all",
    unit="",
    origin="ours",
    about="which of the file's phrase boundaries count: all, those with a pause, or sentence ends",
    choices=("all", "pauses", "sentences"),
)


def rephrase(speech: Speech, parameters: Parameters) -> Speech:
    """Join the phrases whose boundary this speaker does not mark."""
    if parameters["phrasing"] == "all":
        return speech
    shortest = PHRASE_PAUSE if parameters["phrasing"] == "pauses" else SENTENCE_PAUSE
    return speech.rephrased(
        [
            right.words[0].index
            for left, right in pairwise(speech.phrases)
            if left.ends_sentence or right.start - left.end >= shortest
        ]
    )
