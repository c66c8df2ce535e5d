"""The file format of a Festival utterance: numbered items, shared between relations.

This is the heterogeneous relation graph of the Edinburgh Speech Tools.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...core.errors import ProsodyError, quoted
from ...core.limits import MAX_NESTING
from ...core.sexpr import quote, unquote

_STRING = r'"(?>(?:[^"\\]++|\\.)*)"'
_FEATURES = rf'((?>(?:[^\n"]++|(?<!\s)"|{_STRING})*))'
_ITEM = re.compile(rf"^[ \t]*+(\d{{1,9}})\s{_FEATURES}", re.M | re.S)
_ONE_LINE_ITEM = re.compile(r"\n[ \t]*+(\d{1,9})\s(.*+)")
_ROWS = r"([0-9 \t\r\n]*+)"
_RELATION = re.compile(rf"\s*+Relation\s++(\S++)\s++;{_FEATURES}{_ROWS}End_of_Relation\b", re.S)
# Nested features, such as `ev ( f0 120 ; ) ;`, come out under their inner names.
_PAIR = re.compile(rf"(?<!\S)([^\s;]\S*+)\s++({_STRING}|\S++)\s++;", re.S)
_NO_ROW = ("",) * 6

# Each node is an item's number and its daughters.
Tree = list[tuple[int, "Tree"]]


class Relation(NamedTuple):
    """A relation's own features, as written, and its tree."""

    header: str
    tree: Tree


@dataclass
class Graph:
    """The utterance's features and each item's, as written, and the relations by name."""

    header: str
    items: dict[int, str]
    relations: dict[str, Relation]

    def tree(self, name: str) -> Tree:
        """A relation's tree; empty if there is none of that name."""
        return self.relations[name].tree if name in self.relations else []

    def features(self, item: int) -> dict[str, str]:
        """An item's features."""
        return read_features(self.items[item])

    def add(self, features: Mapping[str, object]) -> int:
        """Make an item, and return its number. `items` stays in order of number."""
        item = next(reversed(self.items), 0) + 1
        self.items[item] = write_features(features)
        return item


def read_features(text: str) -> dict[str, str]:
    """The pairs of `name value ; name value ;`."""
    if '"' not in text and 3 * text.count(" ;") == len(words := text.split()):  # the usual item
        return dict(zip(words[::3], words[1::3]))
    return {key: unquote(value) for key, value in _PAIR.findall(text)}


def write_features(features: Mapping[str, object]) -> str:
    """The inverse of `read_features`; text that Festival could take for anything else is quoted."""

    def as_text(value: object) -> str:
        if isinstance(value, str):
            return value if re.fullmatch(r"[A-Za-z_!][\w*+%!-]*", value, re.A) else quote(value)
        return repr(round(value, 9)) if isinstance(value, float) else str(value)

    return "".join(f"{key} {as_text(value)} ; " for key, value in features.items())


def descendants(tree: Tree) -> Iterator[int]:
    """Every item of a tree, parents first."""
    for item, daughters in tree:
        yield item
        if daughters:
            yield from descendants(daughters)


def parse(text: str, without: Collection[str] = ()) -> Graph:
    """Read the file, and check that each relation is a tree of items that exist.

    The relations named in `without` are passed over.
    """
    start, end = text.find("\nStream_Items"), text.rfind("\nEnd_of_Stream_Items") + 1
    at = text.find("Relations", max(end, 0)) + len("Relations")
    if not 0 <= start < end < at:
        raise ProsodyError(
            f"line {text.count(chr(10)) + 1}: the file ends without its items and relations; "
            "save it again with utt.save"
        )
    items = _items(text[start:end])
    graph = Graph(text[:start].partition("\nFeatures")[2].strip(), items, {})
    while found := _RELATION.match(text, at):
        try:
            if found[1] not in without:
                graph.relations[found[1]] = Relation(found[2].strip(), _tree(found[3], items))
        except ValueError as fault:
            raise _damaged(text, found.start(1), f"relation {quoted(found[1])} {fault}") from None
        at = found.end()
    if not text[at:].lstrip().startswith("End_of_Relations"):
        raise _damaged(
            text, len(text) - len(text[at:].lstrip()), "a relation is cut short or garbled"
        )
    return graph


def _items(text: str) -> dict[int, str]:
    """Each item's features, in order of number. Mostly no string holds a line break."""
    one_line_each = "\\" not in text and "\n" not in "".join(text.split('"')[1::2])
    pattern = _ONE_LINE_ITEM if one_line_each else _ITEM
    items = {int(number): features for number, features in pattern.findall(text)}
    numbers = sorted(items)
    return items if list(items) == numbers else {number: items[number] for number in numbers}


def _damaged(text: str, at: int, cause: str) -> ProsodyError:
    line = text.count("\n", 0, at) + 1
    return ProsodyError(f"line {line}: {cause}; save the utterance again with utt.save")


def _tree(rows: str, items: Mapping[int, str]) -> Tree:
    """A row is a node, its item, and the nodes up, down, next and previous; "0" is none."""
    fields = rows.split()
    if (flat := _flat_list(fields, items)) is not None:
        return flat
    nodes = dict(zip(fields[::6], zip(*[iter(fields)] * 6)))  # six at a time
    if 6 * len(nodes) != len(fields):
        raise ValueError("has a row that is repeated or lacks one of its six numbers")

    first = next((node for node, row in nodes.items() if row[2] == "0" == row[5]), "0")
    tree = _siblings(first, "0", 0, nodes, items)
    if nodes:
        raise ValueError(f"has a cycle or a broken link at node {min(nodes)}")
    return tree


def _flat_list(fields: list[str], items: Mapping[int, str]) -> Tree | None:
    """The usual relation, a plain list with its rows from last to first, is quicker to read."""
    nodes = fields[::6]
    is_flat = fields[2::6] == fields[3::6] == ["0"] * len(nodes)
    if not (is_flat and fields[4::6] == ["0", *nodes[:-1]] and fields[5::6] == [*nodes[1:], "0"]):
        return None
    numbers = [int(number[:10]) for number in fields[1::6]]
    is_valid = len({"0", *nodes}) > len(nodes) and items.keys() >= set(numbers)
    return [(item, []) for item in reversed(numbers)] if is_valid else None


def _siblings(
    node: str, parent: str, depth: int, nodes: dict[str, tuple[str, ...]], items: Mapping[int, str]
) -> Tree:
    """The tree from a node onwards, whose rows are taken out of `nodes`."""
    if depth > MAX_NESTING:
        raise ValueError(f"nests deeper than the limit of {MAX_NESTING}")
    tree: Tree = []
    left = "0"
    while node != "0":
        _, number, up, down, following, previous = nodes.pop(node, _NO_ROW)
        if previous != left or (up != "0" and up != parent):
            raise ValueError(f"has a cycle or a broken link at node {node}")
        item = int(number[:10])
        if item not in items:
            raise ValueError(f"names item {item}, which is missing")
        tree.append((item, [] if down == "0" else _siblings(down, node, depth + 1, nodes, items)))
        left, node = node, following
    return tree


def serialise(graph: Graph) -> str:
    """Write the file, leaving out items that no relation holds."""
    used = {item for relation in graph.relations.values() for item in descendants(relation.tree)}
    numbers = {item: number for number, item in enumerate(sorted(used), 1)}
    lines = ["EST_File utterance", "DataType ascii", "version 2", "EST_Header_End"]
    lines += [f"Features {graph.header} ", "Stream_Items"]
    lines += [f"{number} {graph.items[item]}" for item, number in numbers.items()]
    lines += ["End_of_Stream_Items", "Relations"]
    for name, (header, tree) in graph.relations.items():
        rows: list[list[int]] = []
        _link(tree, 0, numbers, rows)
        lines += [f"Relation {name} ; {header}", *(" ".join(map(str, row)) for row in rows)]
        lines.append("End_of_Relation")
    return "\n".join([*lines, "End_of_Relations", "End_of_Utterance", ""])


def _link(tree: Tree, parent: int, numbers: Mapping[int, int], rows: list[list[int]]) -> None:
    """Append a row for each node: its number, item, up, down, next and previous."""
    left = 0
    for item, daughters in tree:
        node = len(rows) + 1
        rows.append(
            [node, numbers[item], 0 if left else parent, node + 1 if daughters else 0, 0, left]
        )
        if left:
            rows[left - 1][4] = node
        _link(daughters, node, numbers, rows)
        left = node
