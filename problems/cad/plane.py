"""Vector arithmetic in the plane, for the kinds that need it."""

from designopt.model.arrays import Floats


def cross(first: Floats, second: Floats) -> Floats:
    product: Floats = first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
    return product
