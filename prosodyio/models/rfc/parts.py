"""Cuts long phrases into overlapping parts, which keeps the searches for labels linear."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...structure.speech import Phrase, Speech
from ..base import Tune
from ..config.parameters import Parameters
from . import phrasing

MOST_SYLLABLES = 26
_CORE, _MARGIN = 12, 3  # syllables


class Part(NamedTuple):
    """Syllables of the phrase `whole`. Only those in `kept` are this part's own to label."""

    stretch: phrasing.Stretch
    whole: Phrase
    kept: range


def parts_of(speech: Speech, parameters: Parameters) -> Iterator[Part]:
    """Every stretch as the generator has it, or its parts if it is long."""
    tune = Tune({}, "tier")
    spans = phrasing.find_spans(speech, tune, parameters)
    for stretch in phrasing.stretches(speech, tune, spans, parameters):
        whole = stretch.phrase
        first, count = whole.syllables[0].index, len(whole.syllables)
        if count <= MOST_SYLLABLES:
            yield Part(stretch, whole, range(first, first + count))
            continue
        edges = np.linspace(0, count, math.ceil(count / _CORE) + 1).round().astype(int)
        for start, end in pairwise(edges.tolist()):
            syllables = whole.syllables[max(start - _MARGIN, 0) : end + _MARGIN]
            piece = Phrase(speech.words[syllables[0].word : syllables[-1].word + 1])
            piece.syllables = syllables
            yield Part(stretch._replace(phrase=piece), whole, range(first + start, first + end))
