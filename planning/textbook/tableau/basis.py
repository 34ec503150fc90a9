"""A basis as a spanning tree over the rows and columns, with the dual values that it implies."""

from collections.abc import Mapping, Sequence

import numpy as np

from .table import Cell, Whole


class Basis:
    """Nodes are the rows, then the columns. Each but the root holds the cell up to its parent.

    `order` lists the nodes depth first, so that a subtree is one slice of it. A pivot then costs a
    walk round its loop and a few array operations, however large the subtree that moves.
    """

    def __init__(self, flows: Mapping[Cell, int], costs: Whole) -> None:
        self.rows = len(costs)
        nodes = sum(costs.shape)
        neighbours: list[list[int]] = [[] for _ in range(nodes)]
        for i, j in flows:
            neighbours[i].append(self.rows + j)
            neighbours[self.rows + j].append(i)
        self.parent, self.flow, self.size = [-1] * nodes, [0] * nodes, [1] * nodes
        order, stack = [], [0]
        while stack:
            order.append(node := stack.pop())
            for child in neighbours[node]:
                if child != self.parent[node]:
                    self.parent[child] = node
                    self.flow[child] = flows[self.cell(child)]
                    stack.append(child)
        for node in order[:0:-1]:
            self.size[self.parent[node]] += self.size[node]
        self.order, self.position = np.array(order), np.argsort(order)
        self._counting = np.arange(nodes)
        self.price(costs)

    def cell(self, node: int) -> Cell:
        parent = self.parent[node]
        return (node, parent - self.rows) if node < self.rows else (parent, node - self.rows)

    def flows(self) -> dict[Cell, int]:
        return {self.cell(node): self.flow[node] for node in range(1, len(self.parent))}

    def price(self, costs: Whole) -> None:
        """Set `potential` to u for the rows and −v for the columns, where u + v = cost."""
        self.potential = potential = np.zeros(len(self.parent), costs.dtype)
        for node in self.order[1:].tolist():
            cost = costs[self.cell(node)]
            potential[node] = potential[self.parent[node]] + (cost if node < self.rows else -cost)

    def reduced(self, costs: Whole) -> Whole:
        """cost − u − v for every cell."""
        reduced: Whole = costs - self.potential[: self.rows, None]
        reduced += self.potential[self.rows :]
        return reduced

    def ship(self, supply: Sequence[int], demand: Sequence[int]) -> None:
        """Give the tree the only flows that meet this supply and demand."""
        self.flow = [*supply, *demand]
        for node in self.order[:0:-1].tolist():
            self.flow[self.parent[node]] -= self.flow[node]

    def paths(self, i: int, j: int) -> tuple[list[int], list[int]]:
        """A cell's loop, as the nodes from its row and from its column to where they meet.

        Along each, the cells give and take in turn, starting with one that gives.
        """
        parent, size = self.parent, self.size
        a, b = i, self.rows + j
        from_row, from_column = [], []
        while a != b:
            if size[a] < size[b]:
                from_row.append(a)
                a = parent[a]
            else:
                from_column.append(b)
                b = parent[b]
        return from_row, from_column

    def pivot(self, i: int, j: int, reduced_cost: int, *, in_reading_order: bool = False) -> int:
        """Bring the cell in, and return the quantity that moved round its loop.

        Of several cells that run empty, the first in reading order leaves if so asked, else any.
        """
        flow = self.flow
        from_row, from_column = self.paths(i, j)
        giving = from_row[::2] + from_column[::2]
        if in_reading_order:
            giving.sort(key=self.cell)
        leaving = min(giving, key=flow.__getitem__)
        moved = flow[leaving]
        for node in giving:
            flow[node] -= moved
        for node in from_row[1::2] + from_column[1::2]:
            flow[node] += moved
        if leaving < self.rows:  # only rows give on the row's path
            self._rehang(from_row, leaving, self.rows + j, from_column, moved, reduced_cost)
        else:
            self._rehang(from_column, leaving, i, from_row, moved, -reduced_cost)
        return moved

    def _rehang(
        self, path: list[int], top: int, anchor: int, other: list[int], moved: int, shift: int
    ) -> None:
        """Cut off the subtree of `top`, root it at the path's start, and hang it on `anchor`."""
        parent, flow, size, order = self.parent, self.flow, self.size, self.order
        cut = path.index(top) + 1
        stem, count = path[:cut], size[top]
        for node in path[cut:]:
            size[node] -= count
        for node in other:
            size[node] += count

        starts = self.position[stem].tolist()
        parts: list[Whole] = []
        inner_start = inner_end = starts[0]
        new_parent, new_flow = anchor, moved
        for node, start in zip(stem, starts, strict=True):
            end = start + size[node]
            parts += order[start:inner_start], order[inner_end:end]
            size[node] = count - (inner_end - inner_start)
            parent[node], new_parent = new_parent, node
            flow[node], new_flow = new_flow, flow[node]
            inner_start, inner_end = start, end
        subtree = np.concatenate(parts)
        self.potential[subtree] += shift

        at = int(self.position[anchor]) + 1
        if at <= start:
            first, changed = at, np.concatenate([subtree, order[at:start]])
        else:
            first, changed = start, np.concatenate([order[end:at], subtree])
        order[first : first + len(changed)] = changed
        self.position[changed] = self._counting[first : first + len(changed)]
