"""Where accents are expected, before any F0 is seen."""

from dataclasses import dataclass

from ...structure.speech import Speech, Syllable


@dataclass(frozen=True)
class StressPrior:
    """The extra cost of an accent anywhere but on the stressed syllable of a content word.

    Costs are negative log probabilities, in nats. Each model has its own numbers, since they are
    weighed against its own likelihood.

    Attributes:
        function_word: For any syllable of a function word.
        secondary: For a syllable with secondary stress.
        unstressed: For a syllable with no stress.
    """

    function_word: float
    secondary: float
    unstressed: float

    def cost(self, speech: Speech, syllable: Syllable) -> float:
        """The extra cost of an accent on this syllable."""
        word = speech.words[syllable.word]
        cost = 0.0 if word.content else self.function_word
        if syllable is word.stressed:
            return cost
        return cost + (self.secondary if syllable.stress else self.unstressed)
