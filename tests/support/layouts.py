"""Small packings, and given layouts of them."""

from pathlib import Path

import designopt
from designopt.problems.packing import Packing

CASES = Path(__file__).parents[2] / "cases"


def plate(region=(), **item):
    """Tiles of 2 x 1 on a plate of 10 x 6, unless other shapes are given."""
    forms = {"outline", "rectangle", "diameter", "file"}
    region = ({} if forms & set(region) else {"rectangle": [10, 6]}) | dict(region)
    item = ({} if forms & set(item) else {"rectangle": [2, 1]}) | item
    return Packing(units={"length": "mm"}, region=region, items={"tile": item})


def checked(task, *rows):
    """The result of checking rows of x, y and angle."""
    return designopt.check(
        task, {"placements": [dict(zip(("x", "y", "angle"), row, strict=True)) for row in rows]}
    )
