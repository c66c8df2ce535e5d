"""Regression trees as plain arrays: stored in JSON, checked on loading, run without a library."""

import base64
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.contour import Array

# A feature row. A category is a feature of its own, such as "pos=nn", that is 1 or absent.
Row = dict[str, float]


def vocabulary(rows: Sequence[Row], fewest: int) -> list[str]:
    """The numeric features, and the categories that at least `fewest` rows have."""
    counts = Counter(name for row in rows for name in row)
    return sorted(name for name, count in counts.items() if count >= fewest or "=" not in name)


def matrix(rows: Sequence[Row], names: Sequence[str]) -> Array:
    """A line for each row and a column for each name."""
    column = {name: at for at, name in enumerate(names)}
    table = np.zeros((len(rows), len(names) + 1), dtype=np.float32)
    for line, row in zip(table, rows):
        line[[column.get(name, -1) for name in row]] = list(row.values())
    return table[:, :-1]


def pack(values: Array, dtype: str) -> str:
    """An array as text."""
    return base64.b64encode(np.asarray(values).astype(dtype).tobytes()).decode()


def unpack(text: str, dtype: str) -> Array:
    """The inverse of `pack`, for finite numbers."""
    values = np.frombuffer(base64.b64decode(text, validate=True), dtype)
    if not np.isfinite(values).all():
        raise ValueError("a number is not finite")
    return values


class Forest(NamedTuple):
    """Trees whose outputs add up.

    At a split, `value` is the threshold: a feature at or under it goes to `child`, any other to
    the node after that. At a leaf `feature` is -1 and `value` is the output.
    """

    roots: Array
    feature: Array
    value: Array
    child: Array

    @classmethod
    def of(cls, trees: Sequence[tuple[Array, Array, Array, Array, Array]]) -> "Forest":
        """From each tree's features, thresholds, left and right children (0 or less at a leaf)
        and outputs."""
        roots: list[int] = []
        nodes: list[tuple[int, float, int]] = []
        for feature, threshold, left, right, output in trees:
            roots.append(len(nodes))
            queue = [0]
            for node in queue:
                if left[node] > 0:
                    nodes.append((feature[node], threshold[node], roots[-1] + len(queue)))
                    queue += [left[node], right[node]]
                else:
                    nodes.append((-1, output[node], 0))
        feature, value, child = map(np.array, zip(*nodes))
        return cls(np.array(roots), feature, value.astype(np.float32), child)

    def dump(self) -> dict[str, str]:
        """The forest as JSON can hold it."""
        return {name: pack(getattr(self, name), dtype) for name, dtype in _STORED.items()}

    @classmethod
    def load(cls, data: Mapping[str, Any], features: int) -> "Forest":
        """The inverse of `dump`. Children must follow their parent, so every walk ends."""
        roots, feature, value, child = (
            unpack(data[name], dtype) for name, dtype in _STORED.items()
        )
        count, splits = len(feature), np.flatnonzero(feature >= 0)
        children = np.concatenate([roots, child[splits], child[splits] + 1])
        if not (
            len(roots)
            and len(value) == len(child) == count
            and feature.max() < features
            and (child[splits] > splits).all()
            and np.array_equal(np.sort(children), np.arange(count))
        ):
            raise ValueError("a tree's nodes do not fit together")
        return cls(roots.astype(np.intp), feature.astype(np.intp), value, child.astype(np.intp))

    def predict(self, table: Array) -> Array:
        """The summed output for each line of a `matrix`."""
        flat, trees = np.ascontiguousarray(table).ravel(), len(self.roots)
        nodes = np.tile(self.roots, len(table))
        offsets = np.repeat(np.arange(len(table)) * table.shape[1], trees)
        walking = np.flatnonzero(self.feature[nodes] >= 0)
        while len(walking):
            at = nodes[walking]
            at = self.child[at] + (flat[offsets[walking] + self.feature[at]] > self.value[at])
            nodes[walking] = at
            walking = walking[self.feature[at] >= 0]
        return self.value[nodes].reshape(-1, trees).sum(1, dtype=float)

    def lines(self, names: Sequence[str]) -> Iterator[str]:
        """The trees as nested questions."""
        stack = [(int(root), 0, "") for root in self.roots[::-1]]
        while stack:
            node, depth, answer = stack.pop()
            text = f"{self.value[node]:.1f}"
            if self.feature[node] >= 0:
                name, under = names[self.feature[node]], int(self.child[node])
                text = f"{name}?" if "=" in name else f"{name} > {self.value[node]:.3g}?"
                stack += [(under, depth + 1, "no: "), (under + 1, depth + 1, "yes: ")]
            yield "  " * depth + answer + text


_STORED = {"roots": "<i4", "feature": "<i2", "value": "<f4", "child": "<i4"}
