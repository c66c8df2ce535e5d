"""A small feed-forward network, stored in JSON and run without a library."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.contour import Array
from ..training.forest import pack, unpack


class Network(NamedTuple):
    """The weights and biases of each layer; all but the last are rectified."""

    layers: Sequence[tuple[Array, Array]]

    def predict(self, table: Array) -> Array:
        """The output for each line."""
        for weights, biases in self.layers[:-1]:
            table = np.maximum(table @ weights + biases, 0)
        return (table @ self.layers[-1][0] + self.layers[-1][1])[:, 0]

    def dump(self) -> list[list[str]]:
        """The network as JSON can hold it."""
        return [[pack(weights, "<f2"), pack(biases, "<f4")] for weights, biases in self.layers]

    @classmethod
    def load(cls, data: Any, inputs: int) -> "Network":
        """The inverse of `dump`."""
        layers = []
        for packed_weights, packed_biases in data:
            biases = unpack(packed_biases, "<f4")
            weights = unpack(packed_weights, "<f2").astype(np.float32).reshape(inputs, len(biases))
            layers.append((weights, biases))
            inputs = len(biases)
        if not layers or inputs != 1:
            raise ValueError("a network does not end in one output")
        return cls(layers)
