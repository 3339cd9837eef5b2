"""What another package needs to add a kind of problem. See docs/guides/plugins.md.

These types are for the fields of a schema:

- `Number`, `Length`, `Area`, `Force`, `Stress`, `Mass` and `Density` read a number, or text with a unit.
- `NumberChoice`, `LengthChoice` and `AreaChoice` read a design variable. Their `variable(name)` gives the
  `Variable`.
- `Positive` holds any of these above zero, as in `Positive[Length]`.

`Checkpointed` marks an attribute of a `Stage` that a checkpoint must keep, as in `Checkpointed[list[float]]`.
"""

from .inputs.common import Case
from .inputs.kind import Kind
from .inputs.notation import AreaChoice, LengthChoice, NumberChoice
from .inputs.quantities import Area, Density, Force, Length, Mass, Number, Positive, Stress
from .inputs.schema import Schema
from .model.checks import Assessment, Check
from .model.measures import MultiObjective, Objective
from .model.presentation import (
    BillItem,
    Column,
    Curve,
    Figure,
    Labels,
    Panel,
    Presentation,
    Segments,
    Shapes,
    Table,
)
from .model.problem import Constraint, Evaluation, Problem, Sensitivities
from .model.resumable import Checkpointed
from .model.variables import Variable
from .search.context import SearchContext, Staged
from .search.portfolio import Stage, Turn
from .search.swarm.velocity import Particles

__all__ = [
    "Area",
    "AreaChoice",
    "Assessment",
    "BillItem",
    "Case",
    "Check",
    "Checkpointed",
    "Column",
    "Constraint",
    "Curve",
    "Density",
    "Evaluation",
    "Figure",
    "Force",
    "Kind",
    "Labels",
    "Length",
    "LengthChoice",
    "Mass",
    "MultiObjective",
    "Number",
    "NumberChoice",
    "Objective",
    "Panel",
    "Particles",
    "Positive",
    "Presentation",
    "Problem",
    "Schema",
    "SearchContext",
    "Segments",
    "Sensitivities",
    "Shapes",
    "Stage",
    "Staged",
    "Stress",
    "Table",
    "Turn",
    "Variable",
]
