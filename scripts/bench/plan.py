"""What one call of the benchmark is asked to measure."""

from __future__ import annotations

from dataclasses import dataclass

from scripts.bench import catalog
from scripts.bench.catalog import Design, Variant


@dataclass(frozen=True)
class Plan:
    designs: list[Design]
    variants: list[Variant]
    seeds: list[int]

    @classmethod
    def choose(cls, designs: list[str], variants: list[str], seeds: list[int]) -> Plan:
        """A choice by names, completed so that every ablation has `normal` to be compared with."""
        wanted = set(variants)
        if any(ablation.name in wanted for ablation in catalog.ABLATIONS):
            wanted.add(catalog.NORMAL.name)
        return cls(
            designs=[design for design in catalog.DESIGNS if design.name in designs],
            variants=[variant for variant in catalog.VARIANTS if variant.name in wanted],
            seeds=list(dict.fromkeys(seeds)),
        )

    @property
    def is_complete(self) -> bool:
        return self.designs == catalog.DESIGNS and self.variants == catalog.VARIANTS

    @property
    def efforts(self) -> list[Variant]:
        return [variant for variant in self.variants if variant in catalog.EFFORTS]

    @property
    def timed_designs(self) -> list[Design]:
        """The main ones, or else all that were named."""
        return [it for it in self.designs if it in catalog.MAIN_DESIGNS] or self.designs
