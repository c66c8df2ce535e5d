"""The shape of the package: its layers, and what one module may know of another."""

import ast
import graphlib
import re
from pathlib import Path

import pytest
from helpers import ROOT

import prosodyio

LAYERS = [
    ["core"],
    ["structure"],
    ["adapters", "models", "edits", "audio"],
    ["pipeline"],
    ["batch"],
    ["experiments"],
    ["tasks"],
    ["hosts"],
    ["cli"],
]
HEIGHT = {name: height for height, names in enumerate(LAYERS) for name in names}
PATHS = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "prosodyio").rglob("*.py")
}


def nodes_of(module):
    return ast.walk(ast.parse(PATHS[module].read_text(encoding="utf-8")))


def imports_of(module):
    """Our modules that it imports: at the top, inside a function, or for types alone."""
    package = PATHS[module].parent.relative_to(ROOT).parts
    for node in nodes_of(module):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in PATHS)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            source = ".".join([*base, *filter(None, [node.module])])
            for alias in node.names:
                found = [name for name in (f"{source}.{alias.name}", source) if name in PATHS]
                yield from found[:1]


def test_imports_point_down():
    for module in PATHS:
        layer = [*module.split("."), ""][1]
        for target in imports_of(module) if layer in HEIGHT else ():
            # The package itself offers the tasks.
            other = [*target.split("."), "tasks"][1]
            assert other == layer or HEIGHT[other] < HEIGHT[layer], f"{module} imports {target}"


def test_imports_make_no_circle():
    graph = {module: set(imports_of(module)) for module in PATHS}
    assert "prosodyio.models.rfc.analysis" in graph["prosodyio.models.rfc.model"]  # a late one
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(PATHS)


def test_no_module_shadows_a_public_name():
    top = {module.split(".")[1] for module in PATHS if "." in module}
    assert top == {*HEIGHT, "__main__"} and not top & set(prosodyio.__all__)


def test_no_private_field_is_read_from_outside():
    of_named_tuples = {"_replace", "_asdict", "_fields", "_make"}
    of_others = {"_getframe", "_predictors", "_baseline_prediction", "_repr_png_"}
    for module in PATHS:
        for node in nodes_of(module):
            if isinstance(node, ast.Attribute) and re.match(r"_[a-z]", node.attr):
                own = ast.unparse(node.value) in ("self", "cls", "super()")
                assert own or node.attr in of_named_tuples | of_others, f"{module}: {node.attr}"


@pytest.mark.parametrize(
    ("pattern", "homes"),
    [
        (r"\blog2\b|/ 12(00)?\b", ("core.scales",)),
        (r"[\"']dobnikar[\"']", ("models", "core.migration")),
    ],
)
def test_knowledge_stays_in_its_home(pattern, homes):
    knowing = [m for m, path in PATHS.items() if re.search(pattern, code_of(path))]
    assert knowing and all(m.removeprefix("prosodyio.").startswith(homes) for m in knowing)


def code_of(path):
    return re.sub(r'"""(?s:.*?)"""', "", path.read_text(encoding="utf-8"))


def test_no_pattern_repeats_a_group_possessively():
    """Python 3.11.2, which Debian 12 has, matches `(?:x)*+` wrongly. Write `(?>(?:x)*)`."""
    package = Path(prosodyio.__file__).parent
    possessive = re.compile(r"\)[*+?]\+")
    assert not [path for path in package.rglob("*.py") if possessive.search(path.read_text())]
