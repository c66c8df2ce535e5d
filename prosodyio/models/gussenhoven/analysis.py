"""Fits Fr, N, W and the downstep factors to a recording, for a given tune."""

from ...core.errors import ProsodyError, note
from ..base import Example, Findings, Model
from ..config.parameters import Parameters, Values
from ..learning.fitting import fit, free_bounds
from .phonology import read_marks, transcribe

_CLEAR_GAIN = 0.9  # a kind of downstep must cut the error to this share to be chosen


def analyze(model: Model, example: Example, parameters: Parameters) -> Findings:
    """Unless the user or the phrase tier says which downstep there is, each kind is tried."""
    marked = any(any(read_marks(phrase.label)) for phrase in example.speech.phrases)
    settled = marked or "downstep" in parameters.given
    kinds = [parameters["downstep"]] if settled else model.declared["downstep"].choices
    best: tuple[Values, float] | None = None
    refusal = None
    for kind in kinds:
        try:
            trial = _fit(model, example, parameters.updated({"downstep": kind}))
        except ProsodyError as error:  # this downstep does not combine with the other settings
            refusal = refusal or error
            continue
        if best is None or trial[1] < _CLEAR_GAIN * best[1] - 0.05:
            best = trial
    if best is None:
        assert refusal
        raise refusal
    values = best[0]
    if "da" not in values and "dp" not in values and "Fr" not in parameters.given:
        note("without downstep the F0 settles only two of Fr, N and W, so Fr was not fitted")
    shown = {
        p.name: parameters[p.name]
        for p in model.parameters
        if p.name in ("Fr", "N", "W") or parameters[p.name] != p.default
    }
    return Findings(example.tune, shown | values)


def _fit(model: Model, example: Example, parameters: Parameters) -> tuple[Values, float]:
    domains = transcribe(example.speech, example.tune, parameters)
    stepped = {
        "da": any(t.downstepped for d in domains for accent in d.accents for t in accent.tones),
        "dp": any(domain.phrasal_downstep and domain.m > 1 for domain in domains),
    }
    names = ["N", "W", *(name for name, used in stepped.items() if used)]
    if any(stepped.values()):
        names.append("Fr")
    if "da" not in parameters.given:
        parameters = parameters.updated({"da": 0.8})
    bounds = {
        name: limits for name, limits in free_bounds(model, parameters).items() if name in names
    }
    values, error = fit(model, [example], parameters, bounds)
    return values | {"downstep": parameters["downstep"]}, error
