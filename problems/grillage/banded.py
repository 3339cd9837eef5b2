"""Solving for the movements and forces of many designs, with one banded factorisation of each."""

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs
from scipy.sparse import coo_array, csr_array

from designopt.arrays import Floats, Ints
from designopt.errors import InputError

MOST_BAND_ENTRIES = 40_000_000


class BandedSystem:
    """K = Bᵀ diag(k) B, where B, the `strains`, is the same for every design."""

    def __init__(self, strains: csr_array, refinements: int) -> None:
        self.strains, self.gather, self.refinements = strains, csr_array(strains.T), refinements
        self.size: int = strains.shape[1]
        mode, first, second = _pairs(strains)
        rows, columns = strains.indices[first].astype(np.intp), strains.indices[second].astype(np.intp)
        self.width = int((rows - columns).max(initial=0)) + 1
        if self.width * self.size > MOST_BAND_ENTRIES:
            remedy = "Model a part of the structure, or leave out the small stiffeners."
            raise InputError("the beams are joined too densely to be analysed", remedy, "beams")
        self.places, entry = np.unique(columns * self.width + rows - columns, return_inverse=True)
        products = (strains.data[first] * strains.data[second], (entry, mode))
        self.assemble = coo_array(products, shape=(len(self.places), strains.shape[0])).tocsr()

    def solve(self, stiffness: Floats, locked: Floats, loads: Floats) -> tuple[Floats, Floats]:
        """The movements and the forces of the modes, of shape (designs, load cases, freedoms or modes).

        `stiffness` is (designs, modes), and `locked` the forces with every joint held. Each refinement
        corrects the forces themselves: those of a very short element cannot be had from total movements.
        """
        movements, forces = np.zeros_like(loads), locked
        if not self.size:
            return movements, forces
        factors = [self._factorise(entries) for entries in (self.assemble @ stiffness.T).T]
        for _ in range(1 + self.refinements):
            step = loads - apply(self.gather, forces)
            for row, factor in enumerate(factors):
                step[row] = np.nan if factor is None else dpbtrs(factor, step[row].T, lower=1)[0].T
            movements += step
            forces = forces + stiffness[:, None] * apply(self.strains, step)
        return movements, forces

    def _factorise(self, entries: Floats) -> Floats | None:
        band = np.zeros(self.size * self.width)
        band[self.places] = entries
        factor, failure = dpbtrf(band.reshape(self.size, self.width).T, lower=1, overwrite_ab=1)
        return None if failure else factor


def apply(matrix: csr_array, vectors: Floats) -> Floats:
    """The product with each vector along the last axis; a vector gives the same bits in any batch."""
    designs, cases, size = vectors.shape
    product: Floats = (matrix @ vectors.reshape(designs * cases, size).T).T
    return product.reshape(designs, cases, matrix.shape[0])


def _pairs(strains: csr_array) -> tuple[Ints, Ints, Ints]:
    """Each pair of entries in one row that lands on or below the diagonal of K: its row and their places."""
    counts = np.diff(strains.indptr)
    slots = np.arange(counts.max(initial=0))
    filled = slots < counts[:, None]
    mode, first, second = np.nonzero(filled[:, :, None] & filled[:, None, :])
    first, second = first + strains.indptr[mode], second + strains.indptr[mode]
    lower = strains.indices[first] >= strains.indices[second]
    return mode[lower], first[lower], second[lower]
