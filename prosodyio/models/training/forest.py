"""Regression trees as plain arrays, and the feature matrices that they read.

The arrays are stored in JSON and checked on loading. Prediction needs no training library.
"""

import base64
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.contour import Array

# One sample's features. A category is one-hot: a feature such as "pos=nn" that is 1 or absent.
FeatureRow = dict[str, float]

_STORED_DTYPES = {"roots": "<i4", "feature": "<i2", "value": "<f4", "child": "<i4"}


def feature_names(rows: Sequence[FeatureRow], min_count: int) -> list[str]:
    """The numeric features, and the categories that at least `min_count` rows have."""
    counts = Counter(name for row in rows for name in row)
    return sorted(name for name, count in counts.items() if count >= min_count or "=" not in name)


def feature_matrix(rows: Sequence[FeatureRow], names: Sequence[str]) -> Array:
    """A row for each sample and a column for each name. A feature that a sample lacks is 0."""
    column = {name: at for at, name in enumerate(names)}
    # A spare last column takes the features that are not among the names.
    matrix = np.zeros((len(rows), len(names) + 1), dtype=np.float32)
    for cells, row in zip(matrix, rows):
        cells[[column.get(name, -1) for name in row]] = list(row.values())
    return matrix[:, :-1]


def pack(values: Array, dtype: str) -> str:
    """An array as Base64 text."""
    return base64.b64encode(np.asarray(values).astype(dtype).tobytes()).decode()


def unpack(text: str, dtype: str) -> Array:
    """The inverse of `pack`, for finite numbers."""
    values = np.frombuffer(base64.b64decode(text, validate=True), dtype)
    if not np.isfinite(values).all():
        raise ValueError("a number is not finite")
    return values


class TreeNodes(NamedTuple):
    """One tree as scikit-learn has it: an entry for each node, with the root first.

    `left` and `right` are a node's children, and are 0 or less at a leaf.
    """

    feature: Array
    threshold: Array
    left: Array
    right: Array
    output: Array


class Forest(NamedTuple):
    """Regression trees whose outputs add up, with the nodes of each in breadth-first order.

    At a split, `value` is the threshold: a feature at or under it goes to `child`, any other to
    the node after that. At a leaf `feature` is -1 and `value` is the output.
    """

    roots: Array
    feature: Array
    value: Array
    child: Array

    @classmethod
    def of(cls, trees: Sequence[TreeNodes]) -> "Forest":
        """The forest of these trees."""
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
        return {name: pack(getattr(self, name), dtype) for name, dtype in _STORED_DTYPES.items()}

    @classmethod
    def load(cls, data: Mapping[str, Any], feature_count: int) -> "Forest":
        """The inverse of `dump`. Children must follow their parent, so that every descent ends."""
        roots, feature, value, child = (
            unpack(data[name], dtype) for name, dtype in _STORED_DTYPES.items()
        )
        count, splits = len(feature), np.flatnonzero(feature >= 0)
        reached = np.concatenate([roots, child[splits], child[splits] + 1])
        if not (
            len(roots)
            and len(value) == len(child) == count
            and feature.max() < feature_count
            and (child[splits] > splits).all()
            and np.array_equal(np.sort(reached), np.arange(count))
        ):
            raise ValueError("a tree's nodes do not fit together")
        return cls(roots.astype(np.intp), feature.astype(np.intp), value, child.astype(np.intp))

    def predict(self, matrix: Array) -> Array:
        """The summed output for each row of a `feature_matrix`. All descents step together."""
        cells, tree_count = np.ascontiguousarray(matrix).ravel(), len(self.roots)
        nodes = np.tile(self.roots, len(matrix))
        row_starts = np.repeat(np.arange(len(matrix)) * matrix.shape[1], tree_count)
        descending = np.flatnonzero(self.feature[nodes] >= 0)
        while len(descending):
            splits = nodes[descending]
            goes_right = cells[row_starts[descending] + self.feature[splits]] > self.value[splits]
            children = self.child[splits] + goes_right
            nodes[descending] = children
            descending = descending[self.feature[children] >= 0]
        return self.value[nodes].reshape(-1, tree_count).sum(1, dtype=float)

    def format_lines(self, names: Sequence[str]) -> Iterator[str]:
        """The trees as nested yes/no questions about the features `names`."""
        stack = [(int(root), 0, "") for root in self.roots[::-1]]
        while stack:
            node, depth, answer = stack.pop()
            text = f"{self.value[node]:.1f}"
            if self.feature[node] >= 0:
                name, child = names[self.feature[node]], int(self.child[node])
                text = f"{name}?" if "=" in name else f"{name} > {self.value[node]:.3g}?"
                stack += [(child, depth + 1, "no: "), (child + 1, depth + 1, "yes: ")]
            yield "  " * depth + answer + text
