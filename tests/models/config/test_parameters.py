"""The values that a result reports, `auto`, and numbers in a doubtful unit."""

import numpy as np
import pytest
from helpers import LEMON, MODELS, reported_by, utterance

import prosodyio
from prosodyio.models import get_model

TUNES = [
    None,
    "Molly=H* lemon=!H* melon=!H* morning=L-L%",
    "Molly=L* morning=L*,H-H%",
    "lemon=L+H*,L-H% melon=L*+H morning=H*,L-H%",
]
# Crowded tones, and a question.
SOURCES = [(LEMON, tune) for tune in TUNES]
SOURCES += [(utterance("a b c", phone=0.05), "a=H* b=H* c=H*,L-H%"), (utterance("a b c?"), None)]


@pytest.mark.parametrize("literal", ["no", "yes"])
@pytest.mark.parametrize("model", MODELS)
def test_setting_a_reported_value_changes_nothing(model, literal):
    fixed = {"literal": literal} if "literal" in get_model(model).declared else {}
    moved = set()
    for source, tune in SOURCES:
        options = {"model": model, "tune": tune}
        usual = prosodyio.generate(source, parameters=fixed, **options)
        for name, value in usual.parameters.items():
            again = prosodyio.generate(source, parameters=fixed | {name: value}, **options)
            if not np.allclose(again.contour.at(usual.contour.times), usual.contour.f0):
                moved.add(name)
    assert not moved


def test_a_number_in_seconds_for_a_parameter_in_ms_is_warned_of():
    def reported(value):
        return reported_by(prosodyio.generate, LEMON, model="dobnikar", parameters={"Ta": value})

    assert " ms" in reported(0.08)["doubtful-unit"].text
    assert "doubtful-unit" not in reported(80)
    assert "doubtful-unit" not in reported("0.08ms")
