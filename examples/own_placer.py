#!/usr/bin/env python3
"""A spectral placer of one's own, on NumPy and SciPy.

    make compare DESIGN=sha256.v PLACERS="examples/own_placer.py laplacian"

Each node goes to its entries in the second and third eigenvectors of Lu = λDu. Those crowd most
nodes together, which does no harm: frazil evens them out over the die.
"""

from __future__ import annotations

import csv
import sys

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigsh

# Each node is tied this weakly to a common hub, or separate parts would take up the eigenvectors.
HUB_WEIGHT = 0.001
# The eigenvalues nearest to this are the smallest, and L - SHIFT D is not singular.
SHIFT = -1e-6


def read_graph(path: str) -> tuple[list[str], sparse.csc_array]:
    """The names of the nodes, and their matrix of weights with the hub as one more."""
    with open(path, newline="", encoding="utf-8") as file:
        rows = list(csv.reader(file, delimiter=" "))
    names = [row[1] for row in rows if row[0] == "#@node"]
    number = {name: index for index, name in enumerate(names)}
    hub = len(names)
    edges = [(number[row[0]], number[row[1]], float(row[2])) for row in rows if row[0] in number]
    edges += [(node, hub, HUB_WEIGHT) for node in range(hub)]
    sources, targets, weights = zip(*edges)
    one_way = sparse.csc_array((weights, (sources, targets)), shape=(hub + 1, hub + 1))
    return names, one_way + one_way.T


def main(edges_path: str, positions_path: str, seed: str = "1") -> None:
    names, weights = read_graph(edges_path)
    degrees = sparse.diags_array(weights.sum(axis=1), format="csc")
    start = np.random.default_rng(int(seed)).random(len(names) + 1)
    values, vectors = eigsh(degrees - weights, k=3, M=degrees, sigma=SHIFT, v0=start)
    # The first eigenvector is constant.
    _, x, y = vectors.T[np.argsort(values)]
    with open(positions_path, "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("node", "x", "y"), *zip(names, x.tolist(), y.tolist())])


if __name__ == "__main__":
    main(*sys.argv[1:])
