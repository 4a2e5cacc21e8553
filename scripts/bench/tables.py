"""Turns figures into Markdown."""

from __future__ import annotations

from collections.abc import Iterable
from statistics import geometric_mean, median

MISSING = "n/a"
EMPTY_TABLE = "Not measured in this run."


def listed(items: Iterable[object]) -> str:
    return ", ".join(map(str, items))


def markdown(headings: list[str], rows: list[list[str]], *, text_columns: int) -> str:
    if not rows:
        return EMPTY_TABLE
    rule = ["---"] * text_columns + ["---:"] * (len(headings) - text_columns)
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, rule, *rows])


def median_and_range(values: list[float], decimals: int) -> str:
    if not values:
        return MISSING
    middle, low, high = (f"{pick(values):,.{decimals}f}" for pick in (median, min, max))
    return middle if low == high else f"{middle} ({low} to {high})"


def mean_ratio(ratios: list[float | None]) -> str:
    """The geometric mean over designs, with their number if some have no ratio."""
    known = [ratio for ratio in ratios if ratio]
    if not known:
        return MISSING
    text = f"{geometric_mean(known):.3f}"
    return text if len(known) == len(ratios) else f"{text} ({len(known)} of {len(ratios)})"
