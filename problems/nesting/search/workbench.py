"""One layout in the kernels' hands, with the scratch memory that they need."""

import math
from functools import cache

import numpy as np

from designopt.model.arrays import Floats, Ints
from designopt.model.resumable import State

from ...cutting.kernels.lbfgs import MEMORY, SCRATCH_ROWS
from ...cutting.kernels.random_numbers import RANDOM
from ..kernels import arrays as at
from ..kernels.arrays import HUGE, Counts, DescentArrays, LayoutArrays, ZoneArrays
from ..kernels.lanes import LANES, Singles
from ..kernels.moves import abut
from ..kernels.separation import BOX, DROP, MOVED_AT, RELAX, SEPARATE, work_on
from ..kernels.zones import MOST_PLANES
from .poses import Draft, PoseTable

CACHED_PLANES = 3_000_000  # 12 bytes each, and touched only as they are needed
STARS = 32
MOST_EDGES, MOST_PLACES = 500, 2000  # on a sheet that is tiled, and for one pose there
CALL_WORK, LOAD_WORK = 1000, 5000  # what Python spends on each


@cache
def _patterns() -> Singles:
    """A square grid, and then stars of two rings, some of whose points lie on the axes."""
    grid = (np.linspace(-1, 1, 4) + 1j * np.linspace(-1, 1, 4)[:, None]).ravel()
    ring = np.exp(2j * math.pi * np.arange(8) / 8)
    turns = np.exp(2j * math.pi * (np.arange(STARS) + 0.5) / STARS / 8)
    stars = [
        np.concatenate([ring * turn, 0.4 * ring] if k % 2 else [ring, 0.4 * ring * turn])
        for k, turn in enumerate(turns)
    ]
    points = np.array([grid, *stars])
    return np.stack([points.real, points.imag], axis=1).reshape(-1, LANES).round(12).astype(np.float32)


class Workbench:
    """Not to be shared between threads. Nothing that it does depends on what its cache holds."""

    def __init__(self, table: PoseTable, rng: np.random.Generator) -> None:
        self.table, self.rng, parts = table, rng, len(table.shapes)
        poses = table.arrays.poses
        longest = float(np.abs(poses[:, at.REACH : at.REACH + 4]).max())
        self._stride = max(stock.box[2] for stock in table.stocks) + 4 * longest + 1
        self.slack = 2e-5 + 5e-7 * longest  # more than single precision can blur
        self.tally, self._gauges = np.zeros(at.PATIENCE + 1, dtype=np.intp), np.zeros(5)
        self._gauges[at.TOUCHING] = table.touching
        zones = CACHED_PLANES // 6
        keys = np.full((min(1 << 17, 1 << (len(poses) ** 2).bit_length()), 3), -1, dtype=np.intp)
        boxes, first_plane = np.zeros((4, zones + LANES), np.float32), np.zeros(zones, np.uint32)
        self._cache = keys, boxes, first_plane, np.zeros((CACHED_PLANES, 3), np.float32)
        contacts = 20_000 + 200 * parts
        self._contacts = np.zeros((contacts, 4), np.int32), np.zeros((4 * contacts + 2 * MOST_PLANES, 3))
        self._allocated: tuple[tuple[int, ...], int, int] = (), 0, 0
        self.most_memory = 16 * CACHED_PLANES + 4 * min(parts, 1000) ** 2 + keys.nbytes

    @property
    def work(self) -> int:
        return int(self.tally[at.WORK])

    @property
    def sweeps(self) -> int:
        return int(self.tally[at.SWEEPS])

    def load(
        self,
        draft: Draft,
        rows: Ints | None = None,
        span: tuple[float, float] = (0.0, HUGE),
        enough: float = HUGE,
    ) -> None:
        """Take up a draft with no weights. Some `rows` of it move, by default all that are placed.

        Along its last sheet they are to keep within `span`, though ending within `enough` would be a gain.
        """
        table, placed = self.table, np.flatnonzero(draft.sheets >= 0)
        stock, rows = table.stocks[draft.stocks[-1]], placed if rows is None else rows
        still, reach = draft.layout[np.setdiff1d(placed, rows, assume_unique=True)], 2 * table.spacing + 0.1
        begins, ends = (table.ends(still, stock.axis, far) for far in (False, True))
        own = np.concatenate(
            [draft.layout[rows], still[(ends > span[0] - reach) & (begins < span[1] + reach)]]
        )
        if (draft.stocks, len(rows), len(own)) != self._allocated:
            self._allocate(draft.stocks, len(rows), len(own))
        self._loaded, self._rows = draft, rows
        self._poses, state = table.arrays._replace(shapes=table.shapes[rows]), self._state
        state.weights[self._weighted] = 0
        self.tally[[RANDOM, at.WEIGHTED, at.IDLE]] = self.rng.integers(2**48), 0, 0
        self._gauges[[at.LEAST, at.PROMISING, at.CREDIT]] = HUGE, 0.0, 0.0
        origin = 0 if stock.axis else self._stride * (len(draft.stocks) - 1)
        state.sheets[:, -1, stock.axis] = origin + max(span[0], stock.box[stock.axis])
        state.sheets[:, -1, 2 + stock.axis] = origin + np.minimum(
            [span[1], enough], stock.box[2 + stock.axis]
        )
        own[:, at.X] += self._stride * own[:, at.SHEET]
        state.layout[: len(own)] = own
        state.saved[:] = state.layout
        state.turns[MOVED_AT, : len(rows)] = -1
        self.tally[at.WORK] += LOAD_WORK
        self._do(BOX, 0, 0)

    def separate(self, work: int, sweeps: int, patience: int) -> float:
        """Work the overlap out, or until the tally reaches a limit. Gives CLEAR, PAUSED or STALLED."""
        self.tally[at.PATIENCE] = patience
        return self._do(SEPARATE, work, sweeps)

    def relax(self, patience: int = 10, gain: float = 0.05) -> float:
        """Slide all parts at once. Gives the energy of `relaxed`, which is 0 where it is clear."""
        return self._do(RELAX, patience, 0, gain)

    def drop(self, row: int, start: float, exact: bool) -> float | None:
        """Place a part on the first sheet, from `start` along it. Gives where to look for its next copy.

        An `exact` fit may overlap a little, until it is relaxed.
        """
        axis = self.table.stocks[self._loaded.stocks[0]].axis
        if not self._do(DROP, row, axis, start, exact):
            return None
        *place, pose, _ = self._state.layout[row].tolist()
        return float(place[axis] - self.table.arrays.poses[int(pose), at.SIZE])

    def abut(self, rows: Ints) -> int | None:
        """Place the one of these parts that shares most edge with what is on the first sheet, and give it."""
        self._gauges[at.SLACK] = self.slack
        self.tally[at.WORK] += CALL_WORK
        scratch = (
            np.empty((MOST_EDGES, 6)),
            np.empty((MOST_PLACES, 2)),
            np.zeros((2, MOST_PLACES + LANES), np.float32),
        )
        row = abut(self._poses, self._zones, self._state, self._descent.planes, rows, *scratch)
        return row if row >= 0 else None

    def current(self) -> Draft:
        return self._draft(self._state.layout)

    def relaxed(self) -> Draft:
        return self._draft(self._descent.relaxed)

    def least_overlapping(self) -> tuple[float, Draft]:
        return float(self._gauges[at.LEAST]), self._draft(self._state.saved)

    def state(self) -> State:
        """What a separation has changed since its draft was loaded."""
        own = {name: getattr(self._state, name).copy() for name in ("layout", "saved", "turns")}
        weights = {
            "weighted": np.column_stack(self._weighted),
            "weights": self._state.weights[self._weighted],
        }
        return own | weights | {"tally": self.tally.copy(), "gauges": self._gauges.copy()}

    def restore(self, state: State) -> None:
        for name in ("layout", "saved", "turns"):
            getattr(self._state, name)[:] = state[name]
        zones = self.tally[at.ZONES]
        self.tally[:], self._gauges[:] = state["tally"], state["gauges"]
        self.tally[at.ZONES] = zones
        self._state.weighted[: len(state["weighted"])] = state["weighted"]
        self._state.weights[self._weighted] = state["weights"]
        self._do(BOX, 0, 0)

    @property
    def _weighted(self) -> tuple[Counts, ...]:
        return tuple(self._state.weighted[: self.tally[at.WEIGHTED]].T)

    def _draft(self, bodies: Floats) -> Draft:
        layout = self._loaded.layout.copy()
        layout[self._rows] = bodies[: len(self._rows)]
        layout[self._rows, at.X] -= self._stride * layout[self._rows, at.SHEET]
        return Draft(self._loaded.stocks, layout)

    def _do(self, job: int, first: int, second: int, amount: float = 0.0, exact: bool = True) -> float:
        self._gauges[at.SLACK] = self.slack if exact else -self.slack
        self.tally[at.WORK] += CALL_WORK
        return work_on(
            self._poses, self._zones, self._state, self._descent, job, int(first), int(second), float(amount)
        )

    def _allocate(self, stocks: tuple[int, ...], parts: int, with_still: int) -> None:
        table = self.table
        origins = self._stride * np.arange(len(stocks))
        obstacles = [
            table.stocks[stock].obstacles + np.array([origins[sheet], 0, 0, sheet])
            for sheet, stock in enumerate(stocks)
        ]
        layout = np.concatenate([np.zeros((with_still, 4)), *obstacles])
        boxes = np.array([table.stocks[stock].box for stock in stocks]) + np.outer(origins, [1, 0, 1, 0])
        bodies = len(layout)
        self._state = LayoutArrays(
            layout=layout,
            boxes=np.zeros((4, bodies + LANES), np.float32),
            sheets=np.array([boxes, boxes]),
            weights=np.zeros((bodies, parts), np.float32),
            weighted=np.zeros((60 * parts, 2), np.int32),
            collisions=np.zeros((30 * parts + bodies, 3)),
            turns=np.zeros((2, bodies), np.int32),
            saved=layout.copy(),
        )
        near = np.zeros((7, bodies + LANES), np.float32), np.zeros((bodies, 3), np.int32)
        self._zones = ZoneArrays(*self._cache, *near, _patterns(), self.tally, self._gauges)
        self._descent = DescentArrays(
            layout.copy(), np.zeros((SCRATCH_ROWS, 2 * (parts + MEMORY))), *self._contacts
        )
        self._allocated, self.tally[at.WEIGHTED] = (stocks, parts, with_still), 0
