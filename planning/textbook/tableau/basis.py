"""A basis as a spanning tree over the rows and columns, with the dual values that it implies."""

from collections.abc import Mapping, Sequence

import numpy as np

from .table import Cell, Integers


class Basis:
    """A spanning tree whose nodes are the rows, then the columns, and whose edges are basic cells.

    Each node except the root stores the flow on the edge to its parent. `order` lists the nodes
    depth first, so a subtree is one slice of it. A pivot then takes one walk round its loop and a
    few array operations, whatever the size of the subtree that moves.
    """

    def __init__(self, flows: Mapping[Cell, int], costs: Integers) -> None:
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

    def price(self, costs: Integers) -> None:
        """Set `potential` to u for the rows and −v for the columns, where u + v = cost."""
        self.potential = potential = np.zeros(len(self.parent), costs.dtype)
        for node in self.order[1:].tolist():
            cost = costs[self.cell(node)]
            potential[node] = potential[self.parent[node]] + (cost if node < self.rows else -cost)

    def reduced(self, costs: Integers) -> Integers:
        """cost − u − v for every cell."""
        reduced: Integers = costs - self.potential[: self.rows, None]
        reduced += self.potential[self.rows :]
        return reduced

    def ship(self, supply: Sequence[int], demand: Sequence[int]) -> None:
        """Set the flows to the unique ones that meet this supply and demand on this tree."""
        self.flow = [*supply, *demand]
        for node in self.order[:0:-1].tolist():
            self.flow[self.parent[node]] -= self.flow[node]

    def paths(self, i: int, j: int) -> tuple[list[int], list[int]]:
        """A cell's loop, as the paths from its row and its column to their common ancestor.

        Along each path, flows alternately decrease and increase, starting with a decrease.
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
        """Enter the cell into the basis, and return the quantity moved round its loop.

        With `in_reading_order`, a tie for the leaving cell goes to the first by row and column.
        """
        flow = self.flow
        from_row, from_column = self.paths(i, j)
        decreasing = from_row[::2] + from_column[::2]
        if in_reading_order:
            decreasing.sort(key=self.cell)
        leaving = min(decreasing, key=flow.__getitem__)
        moved = flow[leaving]
        for node in decreasing:
            flow[node] -= moved
        for node in from_row[1::2] + from_column[1::2]:
            flow[node] += moved
        if leaving < self.rows:  # on the row's path, only row nodes lose flow
            self._move_subtree(from_row, leaving, self.rows + j, from_column, moved, reduced_cost)
        else:
            self._move_subtree(from_column, leaving, i, from_row, moved, -reduced_cost)
        return moved

    def _move_subtree(
        self, path: list[int], top: int, anchor: int, other: list[int], moved: int, shift: int
    ) -> None:
        """Detach the subtree of `top`, re-root it at `path[0]`, and attach it to `anchor`."""
        parent, flow, size, order = self.parent, self.flow, self.size, self.order
        cut = path.index(top) + 1
        stem, count = path[:cut], size[top]
        for node in path[cut:]:
            size[node] -= count
        for node in other:
            size[node] += count

        starts = self.position[stem].tolist()
        parts: list[Integers] = []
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
