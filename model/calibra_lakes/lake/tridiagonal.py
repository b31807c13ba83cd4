"""Implicit exchange along a chain of nodes, eliminated from one end while its rows are written.

Node i keeps dᵢ·xᵢ, passes `onward`·xᵢ to the next node and gets `back`·xᵢ₊₁ from it. Elimination leaves
xᵢ = ownᵢ + shareᵢ·xᵢ₊₁. It only adds positive numbers, so what moves is conserved to round-off however strong
the exchange. Each node waits for a division at the one before it, and the processor spends that wait on the
next row.
"""

from typing import NamedTuple

from calibra.lanes import Real, kernel


class Eliminated(NamedTuple):
    """What the nodes so far add to the next one's d and to its source. At the end, the boundary condition."""

    diagonal: Real
    source: Real


class Node(NamedTuple):
    own: Real
    share: Real
    per_pivot: Real


@kernel
def eliminate(
    before: Eliminated, diagonal: Real, onward: Real, back: Real, source: Real
) -> tuple[Node, Eliminated]:
    """A node's solution in terms of the next node, and what that node in turn has before it."""
    per_pivot = 1.0 / (diagonal + onward + before.diagonal)
    share, total = back * per_pivot, source + before.source
    after = Eliminated((diagonal + before.diagonal) * share, total * (onward * per_pivot))
    return Node(total * per_pivot, share, per_pivot), after
