"""What to try next: less on the last sheet, cheaper stock, or a place for a part that has none."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from designopt.model.arrays import Flags, Ints

from ..kernels.arrays import HUGE, SHEET, X, Y
from .incumbent import fills, stock_left
from .poses import Draft, PoseTable
from .tuning import ATTEMPTS

Section = tuple[float, float]  # where a share of a long row's parts begins, and how large it is


@dataclass(frozen=True)
class NestAttempt:
    """`start`, once rid of its overlap, is to replace the sheets `replaced` of the best draft.

    Only the parts `moving` move, or else all that are placed. Along the last sheet they are to keep within
    `span`, though ending within `enough` would be a gain. A `persistent` attempt is worth trying again.
    """

    start: Draft
    replaced: tuple[int, ...]
    span: tuple[float, float] = (0.0, HUGE)
    enough: float = HUGE
    moving: Ints | None = None
    persistent: bool = True


def next_attempt(
    table: PoseTable, best: Draft, step_factor: float, section: Section, rng: np.random.Generator
) -> NestAttempt | None:
    """None where nothing is left to try."""
    missing = best.on(-1)
    missing = missing[_stock_for(table, missing).any(axis=1)]
    if len(missing) and (not best.stocks or rng.random() < 0.8):
        return _with_part(table, best, _a_small_one(table, missing, rng), rng)
    if not best.stocks:
        return None
    restock = not table.polygons.is_strip and rng.random() < ATTEMPTS.restock_share
    if restock and (attempt := _restocked(table, best, rng)):
        return attempt
    transfer = len(best.stocks) > 1 and rng.random() < ATTEMPTS.transfer_share
    if transfer and (attempt := _transferred(table, best, rng)):
        return attempt
    if is_long_row(best):
        return _shortened_within(table, best, step_factor, section, rng)
    return _shortened(table, best, step_factor, rng)


def is_long_row(draft: Draft) -> bool:
    return bool(draft.stocks) and len(draft.on(len(draft.stocks) - 1)) > ATTEMPTS.most_moving


def _a_small_one(table: PoseTable, parts: Ints, rng: np.random.Generator) -> int:
    return int(parts[np.argmin(table.areas[parts] * rng.uniform(1, 3, len(parts)))])


def _step(length: float, step_factor: float, rng: np.random.Generator) -> float:
    share = ATTEMPTS.least_step * (ATTEMPTS.most_step / ATTEMPTS.least_step) ** rng.random()
    return float(step_factor * min(share * length, ATTEMPTS.longest_step))


def _further_sheets(table: PoseTable, best: Draft, chosen: list[int], rng: np.random.Generator) -> list[int]:
    """A few further sheets to trade parts with, the roomier the likelier."""
    spare = (1 - fills(table, best)).clip(1e-6) ** 2
    counts = np.bincount(best.sheets + 1, minlength=len(best.stocks) + 1)[1:]
    drawn = np.argsort(rng.exponential(size=len(spare)) / spare).tolist()
    others = [sheet for sheet in drawn if sheet not in chosen]
    most_parts = ATTEMPTS.most_further_parts * rng.random()
    return others[: 1 + int(np.searchsorted(counts[others].cumsum(), most_parts))]


def _shortened(table: PoseTable, best: Draft, step_factor: float, rng: np.random.Generator) -> NestAttempt:
    last = len(best.stocks) - 1
    sheets = [*_further_sheets(table, best, [last], rng), last]
    draft, stock = best.keeping(sheets), table.stocks[best.stocks[-1]]
    axis, used, rows = stock.axis, table.used_length(best), best.on(last)
    # The length that all these parts would take on such a sheet.
    whole = max(used, table.areas[draft.sheets >= 0].sum() / (stock.box[3 - axis] - stock.box[1 - axis]))
    fine = step_factor <= 1 and rng.random() < ATTEMPTS.fine_share
    step = min(_step(whole, ATTEMPTS.fine_step if fine else step_factor, rng), used / 2)
    if rng.random() < ATTEMPTS.cut_share:
        draft.layout[rows, axis] -= step * (draft.layout[rows, axis] > rng.uniform(0, used))
    else:
        draft.layout[rows, axis] *= 1 - step / used
    enough = used - min(ATTEMPTS.least_gain * whole, step / 4)
    return NestAttempt(draft, tuple(sheets), (0.0, used - step), enough, persistent=not fine)


def _shortened_within(
    table: PoseTable, best: Draft, step_factor: float, section: Section, rng: np.random.Generator
) -> NestAttempt:
    """All beyond a cut closes up, and only the parts about the cut move to make room."""
    last = len(best.stocks) - 1
    draft, axis, used = best.keeping([last]), table.stocks[best.stocks[-1]].axis, table.used_length(best)
    rows = draft.on(0)
    rows = rows[np.argsort(draft.layout[rows, axis], kind="stable")]
    count = max(ATTEMPTS.window_parts, round(4 * len(rows) / used))  # more, across a wide sheet
    border = min(count / len(rows), section[1] / 2) if section[1] < 1 else 0.0
    centre = int((section[0] + rng.uniform(border, section[1] - border)) % 1 * len(rows))
    cut, window = draft.layout[rows[centre], axis], rows[max(centre - count // 2, 0) : centre + count // 2]
    step = min(_step(float(np.ptp(draft.layout[window, axis])), step_factor, rng), used / 2)
    begins, ends = (table.ends(draft.layout[rows], axis, far) for far in (False, True))
    moving = np.isin(rows, window) | (
        (begins < cut + step + table.spacing) & (ends > cut - step - table.spacing)
    )
    draft.layout[rows[centre:], axis] -= step
    end = float(ends[moving].max() - step)
    return NestAttempt(
        draft, (last,), (float(begins[moving].min()), end), end, rows[moving], persistent=False
    )


def _transferred(table: PoseTable, best: Draft, rng: np.random.Generator) -> NestAttempt | None:
    """A part leaves the last sheet, and one other sheet is nested again with it."""
    last = len(best.stocks) - 1
    part, home = _a_small_one(table, best.on(last), rng), _further_sheets(table, best, [last], rng)[0]
    stock = best.stocks[home]
    room = (1 - fills(table, best)[home]) * table.stocks[stock].area
    if not table.fits[table.shapes[part], stock] or table.spaced_areas[part] > room:
        return None
    return NestAttempt(
        _scattered(table, best.keeping([home]), np.array([part]), [0], rng), (home,), persistent=False
    )


def _stock_for(table: PoseTable, parts: Ints | int) -> Flags:
    return np.asarray(table.fits[table.shapes[parts]] & [stock.quantity > 0 for stock in table.stocks])


def _with_part(table: PoseTable, best: Draft, part: int, rng: np.random.Generator) -> NestAttempt:
    fitting = _stock_for(table, part)
    if len(spare := np.flatnonzero(fitting & (stock_left(table, best.stocks) > 0))):
        sheets, draft = [], Draft((int(rng.choice(spare)),), table.unplaced().layout)
    else:
        home = int(rng.choice(np.flatnonzero(fitting[list(best.stocks)])))
        sheets = [*_further_sheets(table, best, [home], rng), home]
        draft = best.keeping(sheets)
    return NestAttempt(
        _scattered(table, draft, np.array([part]), [len(draft.stocks) - 1], rng), tuple(sheets)
    )


def _restocked(table: PoseTable, best: Draft, rng: np.random.Generator) -> NestAttempt | None:
    """Give up one or two sheets for at most two cheaper ones, the roomiest such change the likeliest."""
    costs, areas = np.array([(stock.cost, stock.area) for stock in table.stocks]).T
    emptiest = np.argsort(fills(table, best) * rng.uniform(0.8, 1, len(best.stocks))).tolist()
    preferred = [emptiest[0], len(best.stocks) - 1, *rng.permutation(emptiest).tolist()]
    given_up = list(dict.fromkeys(preferred))[:4]
    left = stock_left(table, best.stocks)
    spare = areas[list(best.stocks)].sum() - table.spaced_areas[best.sheets >= 0].sum()
    kinds = rng.permutation(np.flatnonzero(left > 0))[: ATTEMPTS.most_stocks_tried].tolist()
    additions = [
        new
        for n in range(3)
        for new in combinations_with_replacement(kinds, n)
        if not new or left[new[0]] >= new.count(new[0])
    ]
    changes = []
    for old in {tuple(sorted(set(pair))) for pair in combinations_with_replacement(given_up, 2)}:
        stocks = [best.stocks[sheet] for sheet in old]
        shapes = np.unique(table.shapes[np.isin(best.sheets, old)])
        for new in additions:
            room = spare + areas[list(new)].sum() - areas[stocks].sum()
            if room > -1e-6 and costs[list(new)].sum() < costs[stocks].sum() * (1 - 1e-9):
                fitting = table.fits[shapes][:, [*new, *best.without(old).stocks]]
                if fitting.any(axis=1).all():
                    changes.append((-room, old, new))
    if not changes:
        return None
    _, old, new = sorted(changes)[min(int(rng.geometric(0.4)), len(changes)) - 1]
    kept = _further_sheets(table, best, list(old), rng)
    draft = best.keeping(kept)
    draft = Draft(draft.stocks + new, draft.layout)
    homes = list(range(len(kept) if new else 0, len(draft.stocks)))
    return NestAttempt(
        _scattered(table, draft, np.flatnonzero(np.isin(best.sheets, old)), homes, rng), (*kept, *old)
    )


def _scattered(
    table: PoseTable, draft: Draft, parts: Ints, sheets: list[int], rng: np.random.Generator
) -> Draft:
    """With these parts anywhere on these sheets."""
    homes = rng.choice(sheets, len(parts))
    boxes = np.array([table.stocks[draft.stocks[sheet]].box for sheet in homes])
    layout = draft.layout.copy()
    layout[parts, X], layout[parts, Y] = (
        boxes[:, :2] + (boxes[:, 2:] - boxes[:, :2]) * rng.random((len(parts), 2))
    ).T
    layout[parts, SHEET] = homes
    return Draft(draft.stocks, layout)


def with_two_swapped(table: PoseTable, draft: Draft, rng: np.random.Generator) -> Draft:
    """Two large parts of different shapes change places, which no run of single moves would bring about."""
    odds = table.hull_areas**2 * (draft.sheets >= 0)
    first = rng.choice(len(odds), p=odds / odds.sum())
    odds *= table.shapes != table.shapes[first]
    if not odds.any():
        return draft
    pair, layout = [first, rng.choice(len(odds), p=odds / odds.sum())], draft.layout.copy()
    layout[np.ix_(pair, [X, Y, SHEET])] = layout[np.ix_(pair[::-1], [X, Y, SHEET])]
    return Draft(draft.stocks, layout)
