"""The examples of the README and the docs run as they stand.

Blocks marked `sh`, `python`, `scheme` and `toml` are run, in order, in a folder that holds
`samples`. Blocks marked `bash` install or take minutes; test_install covers the README's.
test_recipes runs and measures the recipes.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import MODELS, ROOT, SAMPLES

from prosodyio.models import get_model

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
RUNNABLE = re.compile(r"^```(sh|python|scheme|toml)\n(.*?)^```", re.M | re.S)


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if RUNNABLE.search(text_of(p)) and p.stem != "recipes"],
    ids=lambda p: p.name,
)
def test_examples(page, request, cli):
    shutil.copytree(SAMPLES, "samples")
    environment = os.environ | {"HOME": str(Path.cwd())}
    for program in ("festival", "praat"):
        if page.stem in (program, "say" * (program == "festival")):
            request.getfixturevalue(program)
    if "$VOICES" in text_of(page):
        environment["VOICES"] = str(request.getfixturevalue("voices"))
    for kind, code in RUNNABLE.findall(text_of(page)):
        if kind == "toml":
            Path("design.toml").write_text(code, encoding="utf-8")
            continue
        if kind == "scheme":  # with no loudspeaker, what would be played is only synthesised
            code = re.sub(r"<what .* prints>", cli("adapter", "festival").out.strip(), code)
            Path("example.scm").write_text(code.replace("SayText", "SynthText"))
        command = {
            "sh": ["bash", "-e", "-o", "pipefail", "-c", code],
            "python": [sys.executable, "-c", code],
            "scheme": ["festival", "-b", "example.scm"],
        }[kind]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0 and "ERROR" not in done.stderr, f"{code}\n{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_tests_exist(page):
    targets = [page.parent / link for link in re.findall(r"\]\(([^)#]+)", text_of(page))]
    tests = "".join(map(text_of, (ROOT / "tests").glob("*.py")))
    names = re.findall(r"`(test_\w+)`", text_of(page))
    assert [path for path in targets if not path.exists()] == []
    assert [name for name in names if f"def {name}(" not in tests] == []


@pytest.mark.parametrize("name", MODELS)
def test_a_models_page_lists_its_labels_and_parameters(name):
    model, text = get_model(name), text_of(ROOT / f"docs/models/{name}.md")
    for parameter in model.parameters:
        if not str(parameter.default).startswith("+=0"):  # a feature that changes nothing
            assert re.search(
                rf"^\| `{re.escape(parameter.name)}` \|.*\| {parameter.origin} \|", text, re.M
            )
    assert [label for label in model.labels if f"`{label}`" not in text] == []
