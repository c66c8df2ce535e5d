"""Write the tables of labels and parameters on each model's page, from the model's declaration.

Run `python docs/make_tables.py` after changing a label or a parameter. Only the text between the
marks `<!-- labels: ... -->` and `<!-- end of labels -->` is replaced, and likewise for parameters.
"""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from prosodyio.models import Model, Parameter, get_model
from prosodyio.models.config.parameters import Quantity
from prosodyio.models.config.settings import global_parameters
from prosodyio.pipeline.options import ModelOptions

PAGES = Path(__file__).parent / "models"
ORIGINS = {"paper": "the paper's", "ours": "ours"}


def escaped(text: str) -> str:
    """Text that Markdown shows as it stands, in a table cell."""
    return re.sub(r"([*|<~\\])", r"\\\1", text)


def table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A Markdown table."""
    lines = [f"| {' | '.join(cells)} |\n" for cells in (heading, *rows)]
    lines.insert(1, "|---" * len(heading) + "|\n")
    return "".join(lines)


def label_table(model: Model) -> str:
    """Labels that have the same meaning share a row."""
    labels_of: dict[str, list[str]] = {}
    for label, meaning in model.labels.items():
        labels_of.setdefault(meaning, []).append(f"`{label}`")
    rows = [(", ".join(labels), escaped(meaning)) for meaning, labels in labels_of.items()]
    return table(("label", "meaning"), rows)


def changes_nothing(value: object) -> bool:
    """Whether a value is `+= 0`, as most entries of an rfc feature are."""
    return isinstance(value, Quantity) and value.operator == "+=" and value.amount == 0


def parameter_row(parameter: Parameter, default: object) -> Sequence[str]:
    """The cells of one parameter."""
    meaning = parameter.about
    if parameter.choices:
        meaning += f" (values: {parameter.allowed()})"
    value = parameter.spell(default).removeprefix("= ")
    return (
        f"`{parameter.name}`",
        escaped(f"auto (from {value})" if parameter.adapts and value != "auto" else value),
        ORIGINS[parameter.origin],
        parameter.scope,
        escaped(meaning),
    )


def parameter_table(model: Model) -> str:
    """The defaults are the values that `prosodyio models NAME` prints."""
    speaker = ModelOptions(model.name).loaded_speaker
    defaults = global_parameters(model, speaker, None, None, {})
    rows = [
        parameter_row(parameter, defaults[parameter.name])
        for parameter in model.parameters
        if not changes_nothing(defaults[parameter.name])
    ]
    heading = ("name", f"default for `{speaker.name}`", "origin", "can be set per", "meaning")
    return table(heading, rows)


def with_tables(page: Path) -> str:
    """The text of a model's page, with its two tables written anew."""
    model, text = get_model(page.stem), page.read_text(encoding="utf-8")
    for kind, rows in (("labels", label_table(model)), ("parameters", parameter_table(model))):
        start, end = f"<!-- {kind}: written by docs/make_tables.py -->", f"<!-- end of {kind} -->"
        before, _, rest = text.partition(start)
        _, found, after = rest.partition(end)
        if not found:
            raise ValueError(f"{page} needs the line {start} and then the line {end}")
        text = f"{before}{start}\n\n{rows}\n{end}{after}"
    return text


if __name__ == "__main__":
    for path in sorted(PAGES.glob("*.md")):
        path.write_text(with_tables(path), encoding="utf-8", newline="\n")
