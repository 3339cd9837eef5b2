"""Symmetric matrices that are linear in their members' stiffnesses: assembly, factors and softest motion."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dpbtrf, dpbtrs
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import SuperLU, splu

from designopt.model.arrays import Flags, Floats, Ints

# Beyond this width a band holds so many zeros that a general sparse factorisation is quicker.
WIDEST_BAND = 250

# Takes and gives one vector to a row. It gives NaN where the matrix is singular.
Solve = Callable[[Floats], Floats]
ITERATIONS = 25


class Assembly:
    """The matrix Σ weight · rowᵀ · row over the rows of `rows`.

    A design gives the weights themselves, or values that the matrix `weights` turns into them.
    """

    def __init__(self, rows: sparse.csr_array, weights: sparse.csr_array | None = None) -> None:
        self.size, self.weights = int(rows.shape[1]), weights
        owner, first, second, products = _products(rows)
        places, entry = np.unique(first.astype(np.int64) * self.size + second, return_inverse=True)
        self.rows, self.columns = np.divmod(places, self.size)
        by_row = sparse.csr_array((products, (entry, owner)), (len(places), rows.shape[0]))
        self._by_value = by_row if weights is None else (by_row @ weights).tocsr()

    def entries(self, designs: Floats) -> Floats:
        """The values at `rows` and `columns`, one design to a row."""
        return np.ascontiguousarray((self._by_value @ designs.T).T)

    def dense(self, entries: Floats) -> Floats:
        matrix = np.zeros((self.size, self.size))
        matrix[self.rows, self.columns] = entries
        return matrix

    def compressed(self, entries: Floats) -> sparse.csc_array:
        return sparse.csc_array((entries, (self.rows, self.columns)), (self.size, self.size))


class Factoriser:
    """Cholesky in a band, for which the freedoms are to be numbered by `narrow_order`, or else sparse LU."""

    def __init__(self, assembly: Assembly, widest: int | None = None) -> None:
        self.assembly, widest = assembly, widest or WIDEST_BAND
        below = assembly.rows - assembly.columns
        self.width = int(below.max(initial=0)) + 1
        self.banded = self.width <= widest
        self.storage = assembly.size * min(self.width, widest)  # about the numbers in one factor
        self._lower = np.flatnonzero(below >= 0)
        self._in_band = (assembly.columns * self.width + below)[self._lower]

    def definite(self, entries: Floats) -> Flags:
        """Which of these matrices are positive definite."""
        if self.banded:
            sound = [solver is not _singular for solver in self.factorise(entries)]
        else:
            sound = [_has_positive_pivots(self.assembly.compressed(row)) for row in entries]
        return np.asarray(np.logical_and(np.isfinite(entries).all(axis=1), sound))

    def factorise(self, entries: Floats) -> list[Solve]:
        if not self.banded:
            return [_sparse_solver(self.assembly.compressed(row)) for row in entries]
        bands = np.zeros((len(entries), self.storage))
        bands[:, self._in_band] = entries[:, self._lower]
        return [_band_solver(band.T) for band in bands.reshape(len(entries), -1, self.width)]


def narrow_order(coupled: sparse.csr_array, *orders: Ints, symmetric: bool = False) -> Ints:
    """Of these orders and reverse Cuthill-McKee's, the one that keeps what is coupled closest together."""
    orders += (reverse_cuthill_mckee(coupled, symmetric_mode=symmetric),)
    first, second = coupled.nonzero()
    widths = [np.abs(rank[first] - rank[second]).max(initial=0) for rank in map(np.argsort, orders)]
    return np.asarray(orders[int(np.argmin(widths))], np.intp)


def apply(matrix: sparse.sparray, vectors: Floats) -> Floats:
    """The matrix times each vector. Unlike a dense product, it gives the same bits in any batch."""
    designs, cases, size = vectors.shape
    products: Floats = (matrix @ vectors.reshape(designs * cases, size).T).T
    return products.reshape(designs, cases, matrix.shape[0])


def symmetric_lu(matrix: sparse.sparray) -> SuperLU:
    """A factorisation that pivots on the diagonal, and so keeps the signs of the eigenvalues."""
    return splu(sparse.csc_array(matrix), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})


def _band_solver(band: Floats) -> Solve:
    factor, failed = dpbtrf(band, lower=1, overwrite_ab=1)
    return _singular if failed else lambda loads: dpbtrs(factor, loads.T, 1)[0].T


def _sparse_solver(matrix: sparse.csc_array) -> Solve:
    try:
        factor = symmetric_lu(matrix)
    except RuntimeError:
        return _singular
    return lambda loads: factor.solve(loads.T).T


def _has_positive_pivots(matrix: sparse.csc_array) -> bool:
    try:
        factor = symmetric_lu(matrix)
    except RuntimeError:
        return False
    return bool((factor.perm_r == factor.perm_c).all() and (factor.U.diagonal() > 0).all())


def _singular(loads: Floats) -> Floats:
    return np.full_like(loads, np.nan)


def _products(rows: sparse.csr_array) -> tuple[Ints, Ints, Ints, Floats]:
    """For each ordered pair of entries in a row: the row, the two columns and the product."""
    counts = np.diff(rows.indptr)
    owner = np.arange(len(counts)).repeat(counts**2)
    within = np.arange(len(owner)) - (np.cumsum(counts**2) - counts**2)[owner]
    first, second = rows.indptr[owner] + np.divmod(within, counts[owner])
    return owner, rows.indices[first], rows.indices[second], rows.data[first] * rows.data[second]


def softest_motion(strains: sparse.csr_array, weight: sparse.sparray, shift: float) -> tuple[float, Floats]:
    """The least size of `strains` @ motion, and that motion, which is of unit size by the matrix `weight`.

    The method is inverse iteration. `shift` is about the square of a strain that counts as none.
    """
    factor = symmetric_lu(strains.T @ strains + shift * weight)
    motion = np.random.default_rng(0).normal(size=strains.shape[1])
    for _ in range(ITERATIONS):
        motion = factor.solve(weight @ motion)
        motion /= np.sqrt(motion @ (weight @ motion))
    return float(np.linalg.norm(strains @ motion)), motion
