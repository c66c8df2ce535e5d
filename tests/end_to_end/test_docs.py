"""The examples of the README and the docs run as they stand.

Blocks marked `sh`, `python`, `scheme` and `toml` are run, in order, in a folder that holds
`samples`. Blocks marked `bash` install or take minutes; test_install covers the README's.
test_recipes runs and measures the recipes.
"""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import MODELS, ROOT, SAMPLES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
RUNNABLE = re.compile(r"^```(sh|python|scheme|toml)\n(.*?)^```", re.M | re.S)
CODE_BLOCK = re.compile(r"^```.*?^```", re.M | re.S)


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if RUNNABLE.search(text_of(p)) and p.stem not in ("recipes", "tutorial")],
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


def anchors_of(text):
    """The anchors that GitHub gives a page's headings; a repeated one gets -1, -2 and so on."""
    anchors = set()
    for heading in re.findall(r"^#+ (.*)", CODE_BLOCK.sub("", text), re.M):
        shown = re.sub(r"\]\([^)]*\)", "", heading).strip().lower()
        anchor = plain = re.sub(r"[^\w\- ]", "", shown).replace(" ", "-")
        repeats = 0
        while anchor in anchors:
            repeats += 1
            anchor = f"{plain}-{repeats}"
        anchors.add(anchor)
    return anchors


def broken_links(page):
    broken = []
    for link in re.findall(r"\]\(([^)]+)\)", CODE_BLOCK.sub("", text_of(page))):
        if link.startswith(("http://", "https://")):
            continue
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors_of(text_of(target))):
            broken.append(link)
    return broken


def test_a_link_to_a_missing_page_or_heading_is_found(tmp_path):
    (tmp_path / "other.md").write_text("# The papers' `bare` rules\n```sh\n# comment\n```\n")
    good = ["other.md", "other.md#the-papers-bare-rules", "#twice", "#twice-1"]
    bad = ["lost.md", "other.md#twice", "other.md#comment", "#twice-2"]
    page = tmp_path / "page.md"
    page.write_text("# Twice\n## Twice\n" + " ".join(f"[text]({link})" for link in good + bad))
    assert broken_links(page) == bad


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_tests_exist(page):
    tests = "".join(map(text_of, (ROOT / "tests").rglob("*.py")))
    names = re.findall(r"`(test_\w+)`", text_of(page))
    assert broken_links(page) == []
    assert [name for name in names if f"def {name}(" not in tests] == []


@pytest.mark.parametrize("name", MODELS)
def test_a_models_tables_are_those_of_its_declaration(name):
    with_tables = runpy.run_path(str(ROOT / "docs/make_tables.py"))["with_tables"]
    page = ROOT / f"docs/models/{name}.md"
    assert text_of(page) == with_tables(page), "run: python docs/make_tables.py"
