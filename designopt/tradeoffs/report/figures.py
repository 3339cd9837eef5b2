"""The figures of a front: the front itself, and the utilisations and the variables along it."""

from itertools import combinations

import numpy as np

from ...model.arrays import Floats
from ...model.presentation import Curve, Figure, Labels, Mark, Panel, Points, Tone
from ...report.contents import worst_of_each_name
from ...report.text import shortened, with_unit
from ..record import FrontRecord
from .findings import axis_label

MOST_CHECKS, MOST_VARIABLES = 6, 15
WIDE_RANGE = 30  # a ratio beyond which a structure's axis is logarithmic


def front_figure(front: FrontRecord) -> Figure:
    panels = [_pair(front, across, up) for up, across in combinations(range(len(front.objectives)), 2)]
    caption = "The front. The knee gives up least in all, with each objective scaled to its range."
    return Figure(
        caption + " Each panel shows two of the objectives." * (len(panels) > 1), panels, min(len(panels), 2)
    )


def utilisation_figure(front: FrontRecord) -> Figure | None:
    used = [
        {c.name: c.utilisation for c in worst_of_each_name(point.checks) if not c.equality}
        for point in front.points
    ]
    curves = {name: np.array([own.get(name, np.nan) for own in used]) for own in used for name in own}
    names = sorted(curves, key=lambda name: -np.nanpercentile(curves[name], 90))[:MOST_CHECKS]
    if not names:
        return None
    marks = [
        _along(front, curves[name].clip(min=0), tone, shortened(name, 40)) for tone, name in enumerate(names)
    ]
    some = f" These are the {len(names)} most utilised of {len(curves):,}." * (len(names) < len(curves))
    return Figure(
        f"The worst utilisation of each check along the front.{some}", [_panel(front, marks, "Utilisation")]
    )


def variables_figure(front: FrontRecord) -> Figure | None:
    """Those that change most for their size. An entry of a table is shown by its place in the table."""
    values, design = front.X, front.points[0].design
    changes = np.ptp(values, axis=0) / np.maximum(np.abs(values).max(axis=0), 1e-300)
    varying = np.flatnonzero(changes > 1e-3)
    columns = np.sort(varying[np.argsort(-changes[varying], kind="stable")[:MOST_VARIABLES]])
    panels = []
    for column in columns.tolist():
        name, own = list(design)[column], values[:, column]
        unit, texts = front.design_units.get(name, ""), []
        if isinstance(design[name], str):
            _, rows, ranks = np.unique(own, return_index=True, return_inverse=True)
            at = np.column_stack([front.F[rows, 1], ranks[rows] + 1.0])
            own, unit = np.asarray(ranks + 1, float), ""
            texts = [Labels(at, [str(front.points[row].design[name]) for row in rows])]
        y_label = "Rank in size" if texts else with_unit("Value", unit)
        panels.append(_panel(front, [_along(front, own, "accent"), *texts], y_label, name))
    if not panels:
        return None
    caption = "The variables that change along the front."
    if len(panels) < len(varying):
        caption += f" These are the {len(panels)} of {len(varying):,} that change most."
    return Figure(caption, panels, 3 if len(panels) > 4 else 2)


def _pair(front: FrontRecord, across: int, up: int) -> Panel:
    points, first, second = front.F[:, [across, up]], front.objectives[across], front.objectives[up]
    marks: list[Mark] = [Points(points, tone="accent", size=4, legend="feasible design")]
    low, high = points.min(axis=0), points.max(axis=0)
    if first.own:
        marks.append(Curve([first.own] * 2, [low[1], high[1]], "load", "the case's own limit", dashed=True))
    if second.own:
        marks.append(Curve([low[0], high[0]], [second.own] * 2, "load", "the case's own limit", dashed=True))
    if (own := front.at_own_limits) is not None:
        marks += [
            Points(points[[own]], "diamond", "load", 7, "best within it"),
            Labels(points[[own]], [f"design {own}"], "load"),
        ]
    if (knee := front.knee) is not None:
        marks += [
            Points(points[[knee]], "star", "ink", 8, "knee"),
            Labels(points[[knee]], [f"design {knee}"]),
        ]
    return Panel(
        marks,
        x_label=axis_label(first),
        y_label=axis_label(second),
        log_x=_is_wide(front, across),
        log_y=_is_wide(front, up),
    )


def _along(front: FrontRecord, values: Floats, tone: Tone, legend: str = "") -> Mark:
    """On a surface no line runs through the designs."""
    along = front.F[:, 1]
    if len(front.objectives) > 2:
        return Points(np.column_stack([along, values]), tone=tone, size=3, legend=legend)
    return Curve(along, values, tone, legend)


def _panel(front: FrontRecord, marks: list[Mark], y_label: str, title: str = "") -> Panel:
    return Panel(marks, title, axis_label(front.objectives[1]), y_label, log_x=_is_wide(front, 1))


def _is_wide(front: FrontRecord, column: int) -> bool:
    values = front.F[:, column]
    return front.proportional and bool(values.max() > WIDE_RANGE * values.min() > 0)
