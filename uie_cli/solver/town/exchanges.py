"""A better forest for the same flows, by exchanging one link for another.

A link outside the forest closes a loop, or joins two trees. Sending some flow around that loop empties one of its
links, which can then go. A tree that takes more or less than its hub's target pays for the difference.
"""

import numpy as np

from uie_cli.solver.backends.highs import Stop
from uie_cli.solver.problem import Floats, Ints
from uie_cli.solver.town.forest import NONE, Forest

MOST_PASSES = 4
NOISE = 1e-9


class Exchanges:
    """A forest with its flows.

    Args:
        draws: The flow that each node takes.
        laying: The cost of each link that carries anything.
        sizing: The cost of each link for each unit of flow.
        targets: The flow that each root should give.
        straying: What each root pays for a unit more or less.
    """

    def __init__(
        self, forest: Forest, draws: Floats, laying: Floats, sizing: Floats, targets: Floats, straying: Floats
    ) -> None:
        self.forest = forest
        self.laying = laying
        self.sizing = sizing
        self.parent: list[int] = forest.parent.tolist()
        self.link = forest.link.copy()
        self.flow = forest.beyond(draws)
        """The flow from each node's parent. That of a root is what it gives beyond its target."""
        self.flow[forest.roots] -= targets
        self.straying = dict(zip(forest.roots.tolist(), straying, strict=True))
        self.tiny = NOISE * draws.sum()

    def improved(self, links: Ints, stop: Stop) -> Forest:
        """Try each of these links in turn until none gains, and return the forest."""
        ends = self.forest.pipes.ends
        links = links[(self.forest.root[ends[links]] != NONE).all(axis=1)]
        for _ in range(MOST_PASSES):
            outside = np.setdiff1d(links, self.link)
            gains = [self._exchange(link, *ends[link].tolist()) for link in outside if not stop()]
            if not any(gains):
                break
        return Forest(self.forest.pipes, self.link[self.link != NONE], self.forest.roots)

    def _to_root(self, node: int) -> list[int]:
        path = [node]
        while (node := self.parent[node]) != NONE:
            path.append(node)
        return path

    def _exchange(self, link: int, first: int, second: int) -> bool:
        """Bring a link into the forest if that gains anything, and return whether it does."""
        one = self._to_root(first)
        other = self._to_root(second)
        roots = [one.pop(), other.pop()]
        while one and other and one[-1] == other[-1]:
            one.pop()
            other.pop()
        nodes = np.array(one + other, dtype=np.intp)
        # A shift is what the new link carries from its second end to its first.
        signs = np.r_[np.ones(len(one)), -np.ones(len(other))]
        emptying = signs * self.flow[nodes]
        shifts = np.unique(np.r_[emptying, 0])
        if len(shifts) == 1:
            return False
        left = abs(np.r_[emptying, 0] - shifts[:, None])
        links = np.r_[self.link[nodes], link]
        costs = left @ self.sizing[links] + (left > self.tiny) @ self.laying[links]
        if roots[0] != roots[1]:
            costs += self.straying[roots[0]] * abs(self.flow[roots[0]] - shifts)
            costs += self.straying[roots[1]] * abs(self.flow[roots[1]] + shifts)
        best = costs.argmin()
        if costs[best] >= costs[shifts == 0][0] * (1 - NOISE):
            return False
        shift = shifts[best]
        self.flow[nodes] -= signs * shift
        self.flow[roots[0]] -= shift
        self.flow[roots[1]] += shift
        emptied = int(np.flatnonzero(emptying == shift)[0])
        if emptied < len(one):
            self._hang(one[: emptied + 1], second, link, shift)
        else:
            self._hang(other[: emptied - len(one) + 1], first, link, -shift)
        return True

    def _hang(self, path: list[int], parent: int, link: int, flow: float) -> None:
        """Hang a path on a new parent by its first node. Its links turn round, and that of its last node goes."""
        for node in path:
            old_link, old_flow = self.link[node], self.flow[node]
            self.parent[node], self.link[node], self.flow[node] = parent, link, flow
            parent, link, flow = node, old_link, -old_flow
