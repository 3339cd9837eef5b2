"""A function case's part of the report: its formulae, its variables and its named values."""

from collections.abc import Mapping, Sequence

from designopt.plugin import Column, Presentation, Table, Variable

from .formulae import Formulae
from .relations import Relation

MOST_VALUES_LISTED = 12

CONVENTIONS = (
    "Numbers stand as the case gives them, and no unit is checked or converted. Angles are in radians, and "
    "log is the natural logarithm. In each check the demand is the side that must be the smaller. Where a "
    "limit is zero or negative, the utilisation is one plus the excess over a scale."
)
NOT_CHECKED = (
    "Whether the formulae describe the real design, and hold over the whole range of the variables.",
    "Whether the units are consistent.",
    "Any way of failing for which the case has no constraint.",
)


def function_presentation(
    formulae: Formulae, variables: Sequence[Variable], objective: Sequence[str], values: Mapping[str, float]
) -> Presentation:
    """`objective` describes it in paragraphs, and `values` are the named values at the design."""
    return Presentation(
        conventions=[CONVENTIONS],
        model=[*objective, _variables(variables), _constraints(formulae.relations)],
        design=[_values(formulae, values)],
        not_checked=NOT_CHECKED,
    )


def _variables(variables: Sequence[Variable]) -> Table:
    columns = [Column("Variable"), Column("Least", style="exact"), Column("Greatest", style="exact")]
    rows = [(v.name, v.lower, v.upper, _allowed(v)) for v in variables]
    return Table("variables", "Variables and their ranges", [*columns, Column("May be")], rows)


def _allowed(variable: Variable) -> str:
    if variable.lower == variable.upper:
        return "fixed"
    if not variable.values:
        return "any value"
    if len(variable.values) <= MOST_VALUES_LISTED:
        return ", ".join(f"{value:.10g}" for value in variable.values)
    first = ", ".join(f"{value:.10g}" for value in variable.values[:3])
    return f"{first}, … ({len(variable.values):,} values)"


def _constraints(relations: Sequence[Relation]) -> Table:
    columns = [Column("Constraint"), Column("Requirement"), Column("1 % of the limit")]
    rows = [(relation.name, relation.text, _easing(relation)) for relation in relations]
    return Table("constraints", "Constraints", columns, rows)


def _easing(relation: Relation) -> str:
    if relation.equality:
        return ""
    return "1 % of the right side" if relation.scale is None else f"{relation.scale / 100:.6g}"


def _values(formulae: Formulae, values: Mapping[str, float]) -> Table:
    sources = dict.fromkeys(formulae.outputs, "from the model")
    sources |= {name: formula.text for name, formula in formulae.definitions.items()}
    rows = [(name, source, values[name]) for name, source in sources.items() if name in values]
    return Table(
        "values", "Named values at this design", [Column("Name"), Column("Formula"), Column("Value")], rows
    )
