"""Models by name."""

import pytest
from helpers import LEMON, contour

import prosodyio


def test_another_package_adds_a_model(tmp_path, monkeypatch, cli):
    (tmp_path / "drone.py").write_text(
        "from prosodyio import Contour\n"
        "from prosodyio.models import Model, Parameter, Rendition\n"
        "class Drone(Model):\n"
        "    name, needs = 'drone', ('words',)\n"
        "    parameters = [Parameter('f0', 100.0, 'Hz', 'ours', 'the pitch', 20, 500)]\n"
        "    def generate(self, speech, tune, parameters, seed):\n"
        "        return Rendition(Contour([0], [parameters['f0']]))\n"
    )
    (tmp_path / "drone-1.dist-info").mkdir()
    (tmp_path / "drone-1.dist-info/METADATA").write_text("Name: drone\nVersion: 1\n")
    (tmp_path / "drone-1.dist-info/entry_points.txt").write_text(
        "[prosodyio.models]\ndrone = drone:Drone\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert contour(LEMON, "drone", None, {"f0": 123}).at(1) == 123
    assert "the pitch" in cli("models", "drone").out
    with pytest.raises(prosodyio.ProsodyError, match=r"needs a tier of words.*1 'phones'"):
        contour("a 100\n", "drone")
