"""Block patterns for rectangles in a rectangle, compiled.

A rectangle is filled with one block, cut in two, or cut into a pinwheel of four about a fifth, and each part
likewise. Lengths are indices into the sorted sums of the item's sides.
"""

from designopt.model.arrays import Ints

from ...cutting.kernels.compiling import entry_kernel, inner_kernel

COUNT, MOST, X1, X2, Y1, Y2 = range(6)  # what is noted of each rectangle; X1 < 0 marks a single block


@inner_kernel
def _cuts(less: Ints, whole: int, cuts: Ints) -> int:
    """The cuts worth trying: the longest that leave room for each shorter length (the raster points)."""
    found = 0
    for other in range(whole - 1, 0, -1):
        cut = less[whole, other]
        if cut > 0 and (found == 0 or cuts[found - 1] != cut):
            cuts[found] = cut
            found += 1
    return found


@inner_kernel
def _note(notes: Ints, count: int, x1: int, x2: int, y1: int, y2: int) -> None:
    if count > notes[COUNT]:
        notes[COUNT], notes[X1], notes[X2], notes[Y1], notes[Y2] = count, x1, x2, y1, y2


@entry_kernel
def fill_row(table: Ints, counts: Ints, less_x: Ints, less_y: Ints, cuts: Ints, x: int, effort: int) -> None:
    """Improve every rectangle of length `x`, given all shorter ones.

    `less_x[i, j]` is the longest sum within sum i less sum j. Pinwheels are tried in a rectangle that has no
    more than `effort` of them. A cut in two is noted as a pinwheel with three parts empty.
    """
    along, up = cuts[0], cuts[1]
    columns = _cuts(less_x, x, along)
    for y in range(len(less_y)):
        best, rows = table[x, y], _cuts(less_y, y, up)
        for i in range(columns):
            _note(best, counts[along[i], y] + counts[less_x[x, along[i]], y], along[i], along[i], 0, 0)
        for j in range(rows):
            _note(best, counts[x, up[j]] + counts[x, less_y[y, up[j]]], 0, 0, up[j], up[j])
        for i in range(columns if (columns * rows) ** 2 <= 4 * effort else 0):
            for k in range(i + 1, columns if best[COUNT] < best[MOST] else 0):
                x1, x2 = along[i], along[k]
                left, right = counts[x1], counts[less_x[x, x2]]
                top, bottom, middle = counts[less_x[x, x1]], counts[x2], counts[less_x[x2, x1]]
                for j in range(rows):
                    y1 = up[j]
                    lower = left[less_y[y, y1]] + bottom[y1]
                    for m in range(j + 1, rows):
                        y2 = up[m]
                        count = lower + top[less_y[y, y2]] + right[y2] + middle[less_y[y2, y1]]
                        if count > best[COUNT]:
                            _note(best, count, x1, x2, y1, y2)
        counts[x, y] = best[COUNT]
