"""Arias Mallo's comparison of the Laplacian, the normalized and the force-directed method."""

from __future__ import annotations

from collections import Counter
from statistics import mean, median

from scripts.bench import catalog, netlists, process
from scripts.bench.tables import markdown
from scripts.papers import pictures
from scripts.papers.claims import Claim, table_of
from scripts.papers.lab import SEEDS, Graph, Lab, Run

METHODS = ["laplacian", "normalized", "force"]
# Two triangles and a square, joined by bridges, with one leaf.
SMALL_GRAPH = "a b,b c,c a,c d,d e,e f,f g,g d,f h,h i,i j,j h,b e,g k"
NETLIST = ("fir", "up5k", "sg48")
COLUMNS = {
    "edge_length": "Edge length",
    "overlap": "Overlap",
    "outlier_distance": "Outlier distance",
    "hub_distance": "Distance of hubs",
}
LARGE_GRAPHS = {
    "Lattice": ["lattice", 317],
    "G(100000, 0.00006)": ["random", 100_000, 0.000_06],
    "1,000 classes of 100": ["garbers", 1000, 100, 0.06, 0.000_002],
}

Figures = dict[str, float]


def degrees_of(graph: Graph) -> Counter[str]:
    return Counter(node for edge in graph.edges for node in edge)


def figures_of(graph: Graph, run: Run) -> Figures:
    """With the mean distance from the centre of the tenth of the nodes with the most edges."""
    at, degrees = run.positions, degrees_of(graph)
    hubs = [node for node, _ in degrees.most_common(max(2, len(degrees) // 10))]
    share = mean(abs(at[hub]) for hub in hubs) / mean(map(abs, at.values()))
    return run.report | {"hub_distance": share}


def claims_on(name: str, found: list[Figures]) -> list[Claim]:
    def listed(key: str, form: str) -> str:
        return ", ".join(format(figures[key], form) for figures in found)

    laplacian, normalized, force = found
    lengths = [figures["edge_length"] for figures in found]
    if name == "A":
        shortest = lengths[0] == min(lengths)
        return [Claim("A: `laplacian` is shortest", listed("edge_length", ".1f"), shortest)]
    outlier = laplacian["outlier_distance"]
    return [
        Claim(
            f"{name}: `laplacian` is shortest, then `normalized`, then `force`",
            listed("edge_length", ".0f"),
            lengths == sorted(lengths),
        ),
        Claim(
            f"{name}: `laplacian` has outliers about 8 from the centre, further than the others",
            listed("outlier_distance", ".1f"),
            4 <= outlier <= 16
            and outlier > max(normalized["outlier_distance"], force["outlier_distance"]),
        ),
        Claim(
            f"{name}: `laplacian` overlaps most",
            listed("overlap", ".0%"),
            laplacian["overlap"] > max(normalized["overlap"], force["overlap"]),
        ),
        Claim(
            f"{name}: nodes of high degree are nearer the centre than the mean",
            listed("hub_distance", ".2f"),
            all(figures["hub_distance"] < 1 for figures in found),
        ),
    ]


def draw(lab: Lab, graphs: dict[str, list[Graph]]) -> None:
    with pictures.panels("spectral", len(graphs), len(METHODS)) as panels:
        cases = [(name, samples[0], how) for name, samples in graphs.items() for how in METHODS]
        for panel, (name, graph, method) in zip(panels, cases):
            at, degrees = lab.run("embed", graph, "--placer", method).positions, degrees_of(graph)
            gap = complex("nan+nanj")
            lines = (point for a, b in graph.edges for point in (at[a], at[b], gap))
            panel.plot(*pictures.coordinates(lines), color=pictures.GREY, linewidth=0.3, zorder=0)
            nodes = sorted(at, key=degrees.__getitem__)
            points = pictures.coordinates(at[node] for node in nodes)
            panel.scatter(*points, c=[degrees[node] for node in nodes], s=12, cmap="viridis")
            panel.set_title(f"{name}, {method}")
            panel.set_aspect("equal", adjustable="datalim")


def time_large_graphs(lab: Lab) -> str:
    placers, rows = [*METHODS, "spectral-force"], []
    for name, recipe in LARGE_GRAPHS.items():
        path = lab.make_graph("generate", *recipe).path
        commands = [
            [lab.program, "embed", path, "--placer", how, "-o", "out.csv"] for how in placers
        ]
        seconds = [process.cost_of(list(map(str, it)), lab.folder)["seconds"] for it in commands]
        rows.append([name, *(f"{time:.1f}" for time in seconds)])
    return markdown(["Graph", *(f"`{placer}` (s)" for placer in placers)], rows, text_columns=1)


def study(lab: Lab) -> dict[str, str]:
    small = Graph(lab.folder / "small.txt")
    small.path.write_text(SMALL_GRAPH.replace(",", "\n"))
    netlist = netlists.prepare(catalog.example(*NETLIST)).path
    circuit = lab.make_graph("graph", netlist, "--unpacked")
    graphs = {
        "A": [small for _ in SEEDS],
        "B": [lab.make_graph("generate", "random", 100, 0.1, "--seed", seed) for seed in SEEDS],
        "C": [circuit for _ in SEEDS],
    }
    claims, rows = [], []
    for name, samples in graphs.items():
        typical = []
        for method in METHODS:
            runs = [
                figures_of(graph, lab.run("embed", graph, "--placer", method, "--seed", seed))
                for seed, graph in zip(SEEDS, samples)
            ]
            typical.append({key: median(run[key] for run in runs) for key in ["nodes", *COLUMNS]})
            values = [f"{typical[-1][key]:.2f}" for key in COLUMNS]
            rows.append([name, f"`{method}`", f"{typical[-1]['nodes']:.0f}", *values])
        claims += claims_on(name, typical)
    draw(lab, graphs)
    return {
        "spectral-claims": table_of(claims),
        "spectral": markdown(["Graph", "Method", "Nodes", *COLUMNS.values()], rows, text_columns=2),
        "large-graphs": time_large_graphs(lab),
    }
