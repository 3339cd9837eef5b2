"""A batch of designs as members: their areas, geometry and restraints, and the matrices that follow."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Protocol

import numpy as np
from scipy import sparse

from designopt.inputs.quantities import SMALLEST
from designopt.model.arrays import Flags, Floats, Ints

from ...structural.banded import Assembly, Factoriser, Solve, apply
from ..model.geometry import Framework


class Bars(Protocol):
    """`lengths` are of shape (designs, members), and `cosines` (designs, members, dimensions).

    One row may serve every design. The arrays of the methods are of shape (designs, load cases, ...).
    """

    @property
    def lengths(self) -> Floats: ...

    @property
    def cosines(self) -> Floats: ...

    def elongations(self, displacements: Floats) -> Floats: ...

    def resistance(self, forces: Floats) -> Floats:
        """The loads on the unknowns that these member forces balance."""

    def of(self, rows: slice | Ints) -> "Bars": ...


class FixedBars:
    """One geometry for every design, which makes each product a single sparse one."""

    def __init__(self, frame: Framework) -> None:
        self.lengths, self.cosines = frame.lengths[None], frame.cosines[None]
        self._stretch, self._balance = frame.stretch, sparse.csr_array(frame.stretch.T)

    def elongations(self, displacements: Floats) -> Floats:
        return apply(self._stretch, displacements)

    def resistance(self, forces: Floats) -> Floats:
        return apply(self._balance, forces)

    def of(self, rows: slice | Ints) -> Bars:
        return self


@dataclass(frozen=True)
class MovedBars:
    frame: Framework
    lengths: Floats
    cosines: Floats

    @classmethod
    def between(cls, frame: Framework, coordinates: Floats) -> "MovedBars":
        spans = frame.spans(coordinates)
        lengths = np.sqrt(np.einsum("bmd,bmd->bm", spans, spans))
        # The nodes of a removed member may meet, which leaves it no direction and must spoil nothing.
        lengths = np.maximum(lengths, SMALLEST)
        return cls(frame, lengths, spans / lengths[..., None])

    def elongations(self, displacements: Floats) -> Floats:
        return along(self.cosines, partings(self.frame, displacements))

    def resistance(self, forces: Floats) -> Floats:
        return gathered(self.frame, forces[..., None] * self.cosines[:, None])

    def of(self, rows: slice | Ints) -> Bars:
        return MovedBars(self.frame, self.lengths[rows], self.cosines[rows])


class BarSlopes:
    """How each shape variable (a row) changes one design's lengths and cosines."""

    def __init__(self, frame: Framework, bars: Bars, movements: Floats) -> None:
        spans = frame.spans(movements)
        self.lengths: Floats = np.einsum("md,vmd->vm", bars.cosines[0], spans)
        self.cosines: Floats = (spans - bars.cosines * self.lengths[..., None]) / bars.lengths[..., None]


def partings(frame: Framework, displacements: Floats) -> Floats:
    """How far each member's second end moves against its first: (designs, cases, members, dimensions)."""
    return apply(frame.parting, displacements).reshape(*displacements.shape[:2], -1, frame.dimensions)


def gathered(frame: Framework, pulls: Floats) -> Floats:
    """The loads on the unknowns that balance a vector in each member: the transpose of `partings`."""
    return apply(frame.gathering, pulls.reshape(*pulls.shape[:2], -1))


def along(directions: Floats, vectors: Floats) -> Floats:
    """The part of each member's vector along its direction, in each load case."""
    return np.einsum("bmd,bcmd->bcm", directions, vectors)  # type: ignore[no-any-return]


class Stiffness:
    """The matrix of members with a stiffness along and across them, and of springs at the nodes.

    A `general` one serves any directions of the members, since c·cᵀ is a sum over the axes and their pairs.
    Otherwise the directions are the frame's own, and nothing acts across a member.
    """

    def __init__(self, frame: Framework, *, general: bool) -> None:
        self._general, dimensions = general, frame.dimensions
        self._sprung = general or frame.supports.springs.any()
        self._first, self._second = np.array(list(combinations(range(dimensions), 2))).T
        self._in_pair = np.eye(dimensions)[self._first] + np.eye(dimensions)[self._second]
        rows = frame.stretch
        if general:
            own = np.vstack([np.eye(dimensions), self._in_pair])
            rows = sparse.kron(sparse.eye_array(len(frame.members)), own, "csr") @ frame.parting
        if self._sprung:
            rows = sparse.vstack([rows, frame.supports.basis])
        rows = sparse.csr_array(rows)
        rows.eliminate_zeros()
        self.assembly = Assembly(rows)
        self.factoriser = Factoriser(self.assembly)

    def entries(self, bars: Bars, axial: Floats, springs: Floats, across: Floats | None = None) -> Floats:
        """One design to a row. `springs` are by node and axis."""
        weights = axial
        if self._general:
            cosines, net = bars.cosines, axial if across is None else axial - across
            pairs = cosines[..., self._first] * cosines[..., self._second]
            parts = net[..., None] * np.concatenate([cosines**2 - pairs @ self._in_pair, pairs], axis=2)
            if across is not None:
                parts[..., : cosines.shape[2]] += across[..., None]
            weights = parts.reshape(len(parts), -1)
        if self._sprung:
            at_nodes = springs.reshape(len(springs), -1)
            weights = np.hstack([weights, np.broadcast_to(at_nodes, (len(weights), at_nodes.shape[1]))])
        return self.assembly.entries(weights)

    def factorise(self, entries: Floats) -> Sequence[Solve]:
        return self.factoriser.factorise(entries)


@dataclass(frozen=True)
class TrussBatch:
    """One design to a row; where every design is alike, an array may have a single row.

    `sizes` are by group, and a removed group's is its least, so that its section can still be asked for.
    `areas` and `present` are by member. `dropped` is by node. `springs` also hold the dropped nodes still.
    """

    designs: Floats
    sizes: Floats
    areas: Floats
    present: Flags
    dropped: Flags
    springs: Floats
    bars: Bars

    def __len__(self) -> int:
        return len(self.designs)

    def of(self, rows: slice | Ints) -> "TrussBatch":
        if len(self) == 1:
            return self
        alike = slice(None) if len(self.present) < len(self) else rows
        own = self.designs[rows], self.sizes[rows], self.areas[rows]
        return TrussBatch(
            *own, self.present[alike], self.dropped[alike], self.springs[alike], self.bars.of(rows)
        )
