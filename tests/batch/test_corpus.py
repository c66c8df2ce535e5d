"""Training on a corpus."""

from helpers import LEMON

import prosodyio


def test_a_set_value_is_held_fixed_but_auto_is_fitted():
    def trained(**parameters):
        speaker = prosodyio.train(LEMON, model="dobnikar", parameters=parameters, jobs=1)
        return speaker.models["dobnikar"]

    assert trained(Ta=95)["parameters"]["Ta"] == 95
    assert trained(Ta="auto") == trained()
