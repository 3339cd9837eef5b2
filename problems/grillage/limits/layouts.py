"""A grillage's layouts, each made ready for analysis when a design first needs it."""

from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from designopt.errors import InputError
from designopt.inputs.reading import Reading
from designopt.model.arrays import Floats, Ints
from designopt.model.space import DesignSpace
from designopt.plugin import Evaluation

from ...structural.limits import GroupedColumns, LimitSet
from ..analysis.effects import Effects
from ..analysis.influence import Influence, influences_of
from ..analysis.pieces import Bays
from ..analysis.solver import GrillageAnalysis
from ..analysis.vibration import FirstMode
from ..model.arrangement import Arrangement
from ..model.plausibility import warn_of_implausible
from ..model.scantlings import GrillageSizes
from ..model.schema import GrillageCase
from ..model.structure import GrillageModel, Sized
from .criteria import GrillageLimit, places_in
from .given import LIMIT_KINDS, GrillageLimits
from .response import AnalysedBatch

MOST_KEPT = 200  # layouts; fewer of large ones
MOST_KEPT_FLOATS = 30_000_000
TRIAL_LAYOUTS = 20
MOST_COLUMNS = 1_200
TIE = 1e-12  # places that symmetry makes equal differ by rounding
# What the places of one column have in common, from the finest grouping to the coarsest.
GROUPINGS = ("piece", "element", "beam", "owner")


class PreparedLayout:
    """One layout with all that its designs need. `warnings` are those that it alone draws.

    Places share a column as little as keeps the columns few. Where the layout `varies` they are grouped by
    their owners, so that every layout has the same columns.
    """

    def __init__(
        self, model: GrillageModel, limits: GrillageLimits, varies: bool, warnings: list[str]
    ) -> None:
        self.model, self.warnings = model, warnings
        self.analysis = analysis = GrillageAnalysis(model)
        self.places = places_in(analysis)
        self.limits: dict[str, GrillageLimit] = {}
        for key, given in limits.given.items():
            kind = LIMIT_KINDS[key]
            self.limits[key] = kind.limit_class(kind, given, analysis, self.places[kind.limit_class.on])
        bays = Bays(model, analysis.pieces) if "bay" in self.limits else None
        self.bays = bays if bays and len(bays.piece) else None
        self.first_mode = FirstMode(analysis, limits.cargo_shares()) if "frequency" in self.limits else None
        for grouping in GROUPINGS[-1:] if varies else GROUPINGS:
            self.limit_set = LimitSet(list(self.limits.values()), partial(self._columns, grouping), TIE)
            if self.limit_set.size <= MOST_COLUMNS:
                break
        swept = sum(2 * len(each.places) * len(each.forces) for each in model.loading.vehicles.values())
        self.floats = 60 * (swept + len(analysis.pieces.beam) * (10 + len(model.cases)))  # about, in all

    @cached_property
    def influences(self) -> dict[int, list[Influence]]:
        """Of each vehicle at all its places."""
        vehicles = self.model.loading.vehicles
        return {
            load: influences_of(self.analysis, load, np.arange(len(vehicles[load].places)))
            for load in vehicles
        }

    def screened(self, places: Mapping[int, Ints]) -> "PreparedLayout":
        """The same, with each vehicle at these places alone."""
        few = copy(self)
        few.influences = {load: influences_of(self.analysis, load, own) for load, own in places.items()}
        return few

    def effects(self, sized: Sized, whole: bool = False) -> Effects:
        deflections = bool(self.limits.keys() & {"deflection", "deflection_fraction"})
        return Effects(self.analysis, sized, self.influences, self.bays, deflections, whole)

    def evaluate(self, designs: Floats, by_usage: bool = False) -> Evaluation:
        """`by_usage` gives each utilisation as the share of its usage factor that the design needs."""
        size, objectives, inequalities = self.analysis.batch_size, [], []
        for first in range(0, len(designs), size):
            some = designs[first : first + size]
            batch = AnalysedBatch(some, self.effects(self.model.sized(some)), self.first_mode)
            objectives.append(self.model.objective(batch.sized))
            inequalities.append(self.limit_set.utilisations(batch, len(some), by_usage) - 1)
        return Evaluation(np.concatenate(objectives), np.concatenate(inequalities))

    def _columns(self, grouping: str, limit: GrillageLimit) -> GroupedColumns:
        model, pieces = self.model, self.analysis.pieces
        if limit.on == "pieces" and grouping != "owner":
            by_grouping = {
                "piece": np.arange(len(pieces.beam)),
                "element": pieces.element,
                "beam": pieces.beam,
            }
            groups = by_grouping[grouping]
            beams = pieces.beam[np.unique(groups, return_index=True)[1]]
            names, owners = [model.layout.beams[beam].name for beam in beams], model.beam_section[beams]
        elif limit.on == "fields" and grouping in ("piece", "element"):
            groups, names, owners = np.arange(len(limit.places)), list(limit.places), limit.owners
        else:
            groups, names = self.places[limit.on]
            owners = np.arange(len(names))
        return GroupedColumns(limit, groups, names, ~np.isnan(limit.given[:, owners]))


class Layouts:
    """A design holds the sizes, and then the variables of the layout. Call it all under `np.errstate`.

    The case is reviewed in its `first` layout: the middle of the ranges, or else the first found that stands.
    """

    def __init__(self, case: GrillageCase, reading: Reading) -> None:
        self.scantlings, self.arrangement = GrillageSizes(case, reading), Arrangement(case)
        self.variables = [*self.scantlings.variables, *self.arrangement.variables]
        names = [variable.name for variable in self.variables]
        if shared := [name for name in names if names.count(name) > 1]:
            remedy = "Rename one's section or table."
            raise InputError("two design variables have this name", remedy, shared[0])
        self.columns = slice(len(self.scantlings.variables), None)
        self.varies, self._reading = bool(self.arrangement.variables), reading
        self.first_values, model, warnings = self._first_standing()
        reading.warnings += [warning for warning in warnings if warning not in reading.warnings]
        warn_of_implausible(model, reading)
        self.limits = GrillageLimits(model, reading)
        self.first = PreparedLayout(model, self.limits, self.varies, [])
        self._kept: dict[bytes, PreparedLayout] = {}

    def at(self, design: Floats) -> PreparedLayout:
        """Raises `InputError` for a layout that cannot stand."""
        values = design[self.columns] + 0.0
        if np.array_equal(values, self.first_values):
            return self.first
        if (ready := self._kept.pop(values.tobytes(), None)) is None:
            model, warnings = self._model(values)
            fresh = [warning for warning in warnings if warning not in self._reading.warnings]
            ready = PreparedLayout(model, self.limits, True, fresh)
        while self._kept and len(self._kept) >= min(MOST_KEPT, MOST_KEPT_FLOATS / ready.floats):
            del self._kept[next(iter(self._kept))]
        self._kept[values.tobytes()] = ready
        return ready

    def evaluate(self, designs: Floats, by_usage: bool = False) -> Evaluation:
        """A design whose layout cannot stand is marked as failed."""
        if not self.varies:
            return self.first.evaluate(designs, by_usage)
        objectives = np.full(len(designs), np.nan)
        inequalities = np.full((len(designs), self.first.limit_set.size), np.nan)
        sort = np.unique(designs[:, self.columns], axis=0, return_inverse=True)[1]
        for rows in (np.flatnonzero(sort == each) for each in np.unique(sort)):
            try:
                found = self.at(designs[rows[0]]).evaluate(designs[rows], by_usage)
            except InputError:
                continue
            objectives[rows], inequalities[rows] = found.objective, found.inequalities
        return Evaluation(objectives, inequalities)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_kept": {}}

    def _model(self, values: Floats) -> tuple[GrillageModel, list[str]]:
        reading = replace(self._reading, warnings=[])
        return GrillageModel(self.arrangement, self.scantlings, values, reading), reading.warnings

    def _first_standing(self) -> tuple[Floats, GrillageModel, list[str]]:
        errors = []
        for values in self._trials():
            try:
                return values, *self._model(values)
            except InputError as error:
                errors.append(error)
        raise errors[0]

    def _trials(self) -> Iterator[Floats]:
        space = DesignSpace(self.arrangement.variables)
        yield space.decode(np.full(space.size, 0.5))
        yield from space.decode(np.random.default_rng(0).random((TRIAL_LAYOUTS * self.varies, space.size)))
