"""Profiles up to signed permutations of the cells, with their symmetries, by nauty.

A profile's types fix the products of the cells, Σ s·sᵀ. So a signed permutation of equal cells
that takes one profile to another also fixes the Gram matrix of the coordinates.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

Sums: TypeAlias = tuple[int, ...]
Symmetry: TypeAlias = tuple[tuple[int, ...], tuple[int, ...]]
"""The source of each cell, and its sign."""


@dataclass(frozen=True)
class Kinds:
    """A profile without its labels: `needs[k]` vectors have the cell sums ±`types[k]`."""

    cell_sizes: tuple[int, ...]
    types: tuple[Sums, ...]
    needs: tuple[int, ...]

    @classmethod
    def of(cls, cell_sizes: Sequence[int], profile: Iterable[Sequence[int]]) -> "Kinds":
        counts = Counter(max(tuple(sums), tuple(-s for s in sums)) for sums in profile)
        types, needs = zip(*sorted(counts.items(), reverse=True), strict=True)
        return cls(tuple(cell_sizes), types, needs)

    @property
    def order(self) -> int:
        return sum(self.needs)

    def key(self) -> Hashable:
        """Equal exactly for equivalent profiles, within one version of pynauty."""
        import pynauty

        graph, colours = self._graph()
        return colours, pynauty.certificate(graph)

    def symmetries(self, limit: int) -> list[Symmetry] | None:
        """The group modulo negating every cell; None if it has over `limit` elements."""
        generators = self._generators()
        group = [tuple(range(2 * len(self.cell_sizes)))]
        seen = set(group)
        for element in group:
            for generator in generators:
                product = tuple(generator[point] for point in element)
                if product not in seen:
                    seen.add(product)
                    group.append(product)
            if len(group) > 2 * limit:
                return None
        images = (element[::2] for element in group if element[0] % 2 == 0)
        return [
            (tuple(p // 2 for p in image), tuple(1 - p % 2 * 2 for p in image)) for image in images
        ]

    def symmetry_count(self) -> int:
        """The order of that group, however large: the product of the orbits of a base."""
        import pynauty

        count = 1
        for cell in range(len(self.cell_sizes)):
            generators, _, _, orbits, _ = pynauty.autgrp(self._graph(fixed_cells=cell)[0])
            if not generators:
                break
            count *= orbits.count(orbits[2 * cell])
        return count // 2

    def _generators(self) -> list[list[int]]:
        import pynauty

        return list(pynauty.autgrp(self._graph()[0])[0])

    def _graph(self, fixed_cells: int = 0) -> tuple[Any, Hashable]:
        """Two vertices for each cell and kind, joined where their signs give a positive sum."""
        import pynauty

        colours: defaultdict[tuple[str, int], set[int]] = defaultdict(set)
        neighbours: list[list[int]] = []

        def add(colour: tuple[str, int], *adjacent: int) -> int:
            colours[colour].add(len(neighbours))
            neighbours.append(list(adjacent))
            return len(neighbours) - 1

        for cell, size in enumerate(self.cell_sizes):
            add(("cell", size), add(("fixed", cell) if cell < fixed_cells else ("cell", size)))
        for sums, need in zip(self.types, self.needs, strict=True):
            positive = add(("kind", need))
            for negated, kind in enumerate((positive, add(("kind", need), positive))):
                for cell, value in enumerate(sums):
                    signed_cell = 2 * cell + (negated ^ (value < 0))
                    if abs(value) == 1:
                        neighbours[kind].append(signed_cell)
                    elif value:
                        add(("sum", abs(value)), kind, signed_cell)
        ordered = sorted(colours.items())
        graph = pynauty.Graph(
            len(neighbours),
            adjacency_dict=dict(enumerate(neighbours)),
            vertex_coloring=[vertices for _, vertices in ordered],
        )
        return graph, tuple((colour, len(vertices)) for colour, vertices in ordered)
