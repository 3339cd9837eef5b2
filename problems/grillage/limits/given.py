"""The limits of a case: where and under which load cases each applies, and what they leave unchecked."""

import numpy as np

from designopt.errors import InputError
from designopt.inputs.reading import Reading
from designopt.model.arrays import Flags, Floats

from ...structural.keys import by_name, listing
from ...structural.materials import ALLOWABLE_STRESSES
from ...structural.strength.plates import PLATE_RULES
from ...structural.strength.stiffeners import BEAM_COLUMN, PROPORTION_RULES, TRIPPING
from ..model.structure import GrillageModel
from . import beams, plated
from .criteria import DEFLECTION_CASES, STRESS_CASES, LeastFrequency, LimitKind, PillarStress

MOST_USAGE = 2.0
SCOPES = {STRESS_CASES: "Stresses", DEFLECTION_CASES: "Deflections"}
# Those that a case gives by their keys.
BEAM_LIMITS = {
    "bending": LimitKind("bending stress", beams.BendingStress, STRESS_CASES),
    "shear": LimitKind("shear stress", beams.ShearStress, STRESS_CASES),
    "deflection": LimitKind("deflection", beams.Deflection, DEFLECTION_CASES),
    "deflection_fraction": LimitKind(
        "deflection for the span", beams.DeflectionForSpan, DEFLECTION_CASES, "deflection limit for the span"
    ),
    "section_modulus": LimitKind("least section modulus", beams.LeastModulus, noun="least section modulus"),
    "web_slenderness": LimitKind("web slenderness", beams.WebSlenderness),
    "flange_slenderness": LimitKind("flange slenderness", beams.FlangeSlenderness),
}
# Those that every plated deck has.
PLATED_LIMITS = {
    **{rule.name: LimitKind.of(rule, plated.PlateRule) for rule in PLATE_RULES},
    "combined": LimitKind("combined stress", plated.CombinedStress, STRESS_CASES),
    "web buckling": LimitKind.of(plated.WEB_BUCKLING, plated.BeamRule),
    "tripping": LimitKind.of(TRIPPING, plated.BeamRule),
    "beam-column": LimitKind.of(BEAM_COLUMN, plated.CompressedBeamRule),
    **{rule.name: LimitKind.of(rule, plated.ProportionRule) for rule in PROPORTION_RULES},
    "clearance": LimitKind("clearance", plated.Clearance),
}
LIMIT_KINDS = {
    **BEAM_LIMITS,
    **PLATED_LIMITS,
    "bay": LimitKind(
        "deflection of a bay", beams.BayDeflection, DEFLECTION_CASES, "deflection limit for a bay"
    ),
    "pillar": LimitKind("pillar stress", PillarStress, STRESS_CASES),
    "frequency": LimitKind("frequency", LeastFrequency),
}
USAGE_CHECKS = ("pillar", *(key for key, kind in PLATED_LIMITS.items() if kind.scope))


class GrillageLimits:
    """`given` holds each limit that applies to anything; `gaps` say what they pass over.

    A limit has a row for each load case, or one if loads play no part. It has a column for each owner of its
    places: each section, zone of the deck or group of pillars. It is NaN where it does not apply.
    None of this depends on the layout.
    """

    def __init__(self, model: GrillageModel, reading: Reading) -> None:
        self.model, self.scantlings, self.reading = model, model.scantlings, reading
        self.table, self.cases = model.tables.limits, model.combinations.cases
        names = [model.section_names.find(table.section) for table in model.tables.beams.values()]
        self.used = np.isin(np.arange(len(model.sections)), np.array(names))
        self.gaps: list[str] = []
        limits = {key: self._on_beams(key) for key in BEAM_LIMITS if getattr(self.table, key) is not None}
        if "deflection_fraction" in limits:
            limits["bay"] = limits["deflection_fraction"]
        limits |= self._by_usage() | self._frequency()
        self.given = {key: limit for key, limit in limits.items() if not np.isnan(limit).all()}
        if not self.given:
            raise InputError("no limit applies to the beams", "Give at least one, such as bending.", "limits")
        for scope, what in SCOPES.items():
            self._review_scope(scope, what)
        self._warn_of_unchecked()
        self._warn_of_idle()

    def cargo_shares(self) -> Floats:
        """By load case, the share of its loads that vibrates with the structure."""
        shares, combinations = np.zeros(len(self.cases)), self.model.combinations
        for case, share in self.cases.indexed(self.table.cargo_share, "limits.cargo_share").items():
            if not self.model.cases[case].gross or case in self.model.loading.moving:
                fault = "only pressures, standing wheels, and line and point loads can count as mass"
                remedy = "Name a load case that has them and no vehicle. The steel's own mass always counts."
                raise InputError(fault, remedy, f"limits.cargo_share.{combinations.cases[case]}")
            shares[case] = share
        return shares

    def _on_beams(self, key: str) -> Floats:
        kind, sections = BEAM_LIMITS[key], self.model.section_names
        unable, lack = self._unable(key)
        given, field = getattr(self.table, key), f"limits.{key}"
        by_case = self._is_by_case(given) and bool(kind.scope)
        values, named = by_name(1.0 if by_case else given, sections, field, self.used & ~unable)
        uncheckable = unable & (values > 0)
        if uncheckable.all() or (uncheckable & named).any():
            name = sections[int((uncheckable & named).argmax())]
            remedy = "Give it what it lacks, or remove the limit."
            raise InputError(f"this cannot be checked: section '{name}' has {lack}", remedy, field)
        if gap := self._gap(kind, unable & (values != 0), lack):
            self.reading.warn(f"Not checked: {gap[0].lower()}{gap[1:]}")
        self._gap(kind, values == 0, "waived by the case")
        unlimited = unable | (values == 0)
        if key == "flange_slenderness":
            unlimited |= [section.shape == "flat-bar" for section in self.model.sections]
        values[unlimited] = np.nan
        if not kind.scope:
            return values[None]
        values[~self.used] = np.nan
        limit = values * self._by_case(given if by_case else 1.0, kind.check, kind.scope, field)
        if kind.scope == STRESS_CASES:
            for stress in np.unique(limit[~np.isnan(limit)]):
                ALLOWABLE_STRESSES.check(self.reading, field, stress)
        return limit

    def _is_by_case(self, given: object) -> bool:
        """A table is by section, unless it names a load case and no section."""
        names = list(given) if isinstance(given, dict) else []
        in_sections = any(self.model.section_names.find(name) is not None for name in names)
        in_cases = any(self.cases.find(name) is not None for name in names)
        return in_cases and not in_sections

    def _by_case(self, given: object, check: str, scope: str, field: str) -> Floats:
        """A column, which is NaN for the load cases that are left out."""
        chosen = self._cases(scope)
        values, _ = by_name(given, self.cases, field, chosen)
        if (waived := chosen & (values == 0)).any():
            self.gaps.append(
                f"{check.capitalize()} under {listing(self.cases, waived)} (waived by the case)."
            )
        return np.where(chosen & (values > 0), values, np.nan)[:, None]

    def _by_usage(self) -> dict[str, Floats]:
        zones, groups = self.scantlings.zones, self.scantlings.pillar_groups
        if self.table.usage is None and (zones or groups):
            remedy = "Give the share of the yield and buckling strengths that may be used, such as 0.8."
            fault = f"this is missing, and {'a plated deck' if zones else 'a pillar group'} needs it"
            raise InputError(fault, remedy, "limits.usage")
        if self.table.usage is None:
            return {}
        if not zones and not groups:
            remedy = "Give deck.thickness, or use bending."
            raise InputError("it applies to a plated deck", remedy, "limits.usage")
        usage = self._by_case(self.table.usage, "strength", STRESS_CASES, "limits.usage")
        if (usage > MOST_USAGE).any():
            raise InputError("it is a share of the yield strength", "Write 80 % as 0.8.", "limits.usage")
        if (usage > 1).any():
            self.reading.warn(
                "limits.usage is above 1, so the structure may yield or buckle under its loads."
            )
        limits = {"pillar": usage * np.ones(len(groups))}
        sections = np.where(self.used, 1.0, np.nan)
        for key, kind in PLATED_LIMITS.items() if zones else ():
            owners = np.ones(len(zones.names)) if zones and kind.limit_class.on == "fields" else sections
            limits[key] = owners * (usage if kind.scope else np.ones((1, 1)))
        if not self.model.loading.in_plane.any():
            limits.pop("beam-column", None)
        return limits

    def _frequency(self) -> dict[str, Floats]:
        if self.table.frequency is None:
            if self.table.cargo_share:
                remedy = "Add one, or remove this."
                raise InputError("there is no frequency limit", remedy, "limits.cargo_share")
            return {}
        if not self.model.material.density:
            raise InputError("a frequency needs a density", "Give material.density.", "limits.frequency")
        return {"frequency": np.array([[self.table.frequency]])}

    def _unable(self, key: str) -> tuple[Flags, str]:
        """The sections that lack what this limit needs."""
        if key == "shear":
            return np.isinf(self.scantlings.smallest.shear_area[0]), "no shear area"
        shapeless = self.scantlings.smallest.web_slenderness[0] == 0
        return shapeless & key.endswith("slenderness"), "no sizes of web and flange"

    def _gap(self, kind: LimitKind, missed: Flags, reason: str) -> str:
        if not (missed & self.used).any():
            return ""
        sections = listing(self.model.section_names, missed & self.used)
        self.gaps.append(f"{kind.check.capitalize()} of {sections} ({reason}).")
        return self.gaps[-1]

    def _cases(self, scope: str) -> Flags:
        return self.model.combinations.chosen(getattr(self.table, scope), f"limits.{scope}")

    def _review_scope(self, scope: str, what: str) -> None:
        if getattr(self.table, scope) and all(LIMIT_KINDS[key].scope != scope for key in self.given):
            remedy = "Add one, or remove this."
            raise InputError("there is no such limit to narrow", remedy, f"limits.{scope}")
        if (outside := ~self._cases(scope)).any():
            self.gaps.append(f"{what} under {listing(self.cases, outside)}.")

    def _warn_of_unchecked(self) -> None:
        if not self.given.keys() & {"bending", "combined"}:
            self.reading.warn("limits.bending is not given, so the bending stress has no limit.")
        checked = {scope: np.zeros(len(self.cases), bool) for scope in SCOPES}
        for key, limit in self.given.items():
            if scope := LIMIT_KINDS[key].scope:
                checked[scope] |= ~np.isnan(limit).all(axis=1)
        self.reading.warnings += self.model.combinations.unchecked(
            checked[STRESS_CASES], checked[DEFLECTION_CASES]
        )

    def _warn_of_idle(self) -> None:
        """A limit that every design meets by far is likelier to be in the wrong unit."""
        loosest = {
            "deflection": 0.2 * self.model.layout.extent,
            "web_slenderness": 500,
            "flange_slenderness": 100,
        }
        for key, limit in self.given.items():
            too_small = key == "section_modulus" and (limit < 0.005 * self.scantlings.smallest.modulus).any()
            if too_small or (limit > loosest.get(key, np.inf)).any():
                self.reading.warn(f"limits.{key} is so loose that no design comes near it. Check its units.")
