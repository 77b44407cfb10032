"""A cantilever truss of two square bays, by the direct stiffness method, in N and m.

0 ---A1--- 2 ---A2--- 4      Nodes 0 and 1 are pinned to the wall. A7 to A10 are the
           |A5        |A6    diagonals. P1 acts down at node 3; P2 acts down, and P3
1 ---A3--- 3 ---A4--- 5      outward, at node 5.
"""

import numpy as np

NODES = np.array([(0, 1), (0, 0), (1, 1), (1, 0), (2, 1), (2, 0)], dtype=float)
BARS = [(0, 2), (2, 4), (1, 3), (3, 5), (2, 3), (4, 5), (0, 3), (1, 2), (2, 5), (3, 4)]
LIMIT = 0.0035


def g(L: float, E: float, P1: float, P2: float, P3: float, **areas: float) -> float:
    """The allowed deflection of the top tip, less the actual one."""
    stiffness = np.zeros((12, 12))
    for number, (start, end) in enumerate(BARS, 1):
        span = NODES[end] - NODES[start]
        length = np.hypot(*span)
        stretch = np.zeros((6, 2))
        stretch[start], stretch[end] = -span / length, span / length
        stiffness += E * areas[f"A{number}"] / (L * length) * np.outer(stretch, stretch)

    loads = np.zeros((6, 2))
    loads[3], loads[5] = (0, -P1), (P3, -P2)
    moves = np.zeros((6, 2))
    moves[2:] = np.linalg.solve(stiffness[4:, 4:], loads[2:].ravel()).reshape(4, 2)
    return float(LIMIT + moves[4, 1])
