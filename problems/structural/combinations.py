"""Load cases by name, and the `[combinations]` table of their factored sums."""

from collections.abc import Iterable

import numpy as np

from designopt.errors import InputError
from designopt.inputs.names import Names
from designopt.model.arrays import Flags
from designopt.plugin import Column, Table
from designopt.report.digits import exact

CHECKED_ALIKE = "Load cases and combinations are checked alike, unless listed under the checks not made."
_LIST_IT = "Add it to limits.stress_cases."


class Combinations:
    """`cases` are the `basic` load cases and then the combinations, whose `terms` are factors by position."""

    def __init__(self, loads: Iterable[str], combinations: dict[str, dict[str, float]]) -> None:
        self.basic = Names("load case", loads)
        self.cases = Names("load case", [*self.basic.names, *combinations])
        self.terms = {name: self._terms(name, factors) for name, factors in combinations.items()}
        rows = [[terms.get(case, 0.0) for case in range(len(self.basic))] for terms in self.terms.values()]
        self.factors = np.vstack([np.eye(len(self.basic)), *rows])  # (cases, basic)

    def chosen(self, names: list[str] | None, field: str) -> Flags:
        """The cases that a limit is narrowed to, or all of them."""
        found = [self.cases.index(name, field) for name in names or self.cases.names]
        return np.isin(np.arange(len(self.cases)), found)

    def unchecked(self, strength: Flags, otherwise: Flags) -> list[str]:
        """A warning on each case that the limits miss.

        `strength` marks the cases in which stresses are checked, and `otherwise` those with another limit.
        A load case may stand in a combination alone, and a service combination below an ultimate one.
        """
        warnings, stressed = [], self.factors[strength]
        for case, (name, factors) in enumerate(zip(self.cases.names, self.factors, strict=True)):
            if case < len(self.basic):
                if not self.factors[strength | otherwise, case].any():
                    warnings.append(f"No limit applies to load case {name}, alone or in a combination.")
                elif strength.any() and not stressed[:, case].any():
                    warnings.append(
                        f"No stress is checked under load case {name}, alone or in a combination. {_LIST_IT}"
                    )
            elif not strength[case] and not otherwise[case]:
                warnings.append(f"No limit applies to combination {name}. {_LIST_IT}")
            elif strength.any() and not (stressed * factors >= factors**2).all(axis=1).any():
                warnings.append(
                    f"No stress is checked under combination {name}, nor under a heavier one. {_LIST_IT}"
                )
        return warnings

    def table(self) -> Table:
        rows = [
            [name, " + ".join(f"{exact(factor)} × {self.basic[case]}" for case, factor in terms.items())]
            for name, terms in self.terms.items()
        ]
        return Table("combinations", "Combinations", [Column("Combination"), Column("Sum")], rows)

    def _terms(self, name: str, factors: dict[str, float]) -> dict[int, float]:
        if self.basic.find(name) is not None:
            raise InputError("a load case has this name already", "Rename one.", f"combinations.{name}")
        return self.basic.indexed(factors, f"combinations.{name}")
