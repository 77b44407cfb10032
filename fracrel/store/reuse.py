"""Which stored runs a new study may start from."""

from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np

from ..arrays import Array, Mask
from ..inputs import Inputs
from .database import Store

# Beyond this a run tells nothing of any pf that can be estimated.
_FARTHEST = 9.0
_PAGE = 4096


def choose(
    store: Store, solver: int, inputs: Inputs, most: int, crashes: bool, after: int = 0
) -> list[int]:
    """The newest runs inside the inputs' support, with the same constants, oldest first."""
    chosen: list[int] = []
    last = 2**62
    while len(chosen) < most and (
        rows := store.query(
            "SELECT id, point FROM runs NOT INDEXED WHERE id > ? AND id < ? AND solver = ?"
            " AND NOT retry AND (? OR crash IS NULL) ORDER BY id DESC LIMIT ?",
            *(after, last, solver, crashes, _PAGE),
        )
    ):
        last = rows[-1][0]
        usable = locate(inputs, [store.decode(point) for _, point in rows])[1]
        chosen += [run for (run, _), fits in zip(rows, usable, strict=True) if fits]
    return chosen[:most][::-1]


def locate(inputs: Inputs, points: Sequence[Mapping[str, float]]) -> tuple[Array, Mask]:
    """Physical points in standard normal space, and which of them these inputs can give."""
    names = {*inputs.names, *inputs.constants}
    usable = np.array(
        [
            x.keys() == names and all(x[name] == value for name, value in inputs.constants.items())
            for x in points
        ],
        dtype=bool,
    )
    u = np.zeros((len(points), inputs.dimension))
    if usable.any():
        x = {name: np.array([point[name] for point in compress(points, usable)]) for name in names}
        with np.errstate(all="ignore"):
            found = inputs.to_standard(x)
            inside = np.all(np.abs(found) <= _FARTHEST, axis=1)
            found[~inside] = 0
            back = inputs.to_physical(found)
            for name in inputs.names:
                inside &= np.isclose(back[name], x[name], 1e-6, 1e-9 * np.abs(back[name]).max())
        u[usable] = found
        usable[usable] = inside
    return u, usable
