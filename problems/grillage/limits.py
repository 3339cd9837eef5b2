"""The limits of a case: the value of each for every section, and the sections to which none applies."""

from dataclasses import dataclass

import numpy as np

from designopt.arrays import Flags, Floats
from designopt.errors import InputError
from designopt.inputs.reading import Reading
from designopt.inputs.slips import warn_on_stress

from .model import Model

# The name of each limit's check, by its key in the case.
CHECK_NAMES = {
    "bending": "bending stress",
    "shear": "shear stress",
    "deflection": "deflection",
    "deflection_fraction": "deflection for the span",
    "section_modulus": "least section modulus",
    "web_slenderness": "web slenderness",
    "flange_slenderness": "flange slenderness",
}
OF_THE_SECTION_ALONE = ("section_modulus", "web_slenderness", "flange_slenderness")


@dataclass(frozen=True)
class Limit:
    """`values` has one entry for each section, which is NaN where the limit does not apply."""

    key: str
    values: Floats

    @property
    def applies(self) -> Flags:
        return ~np.isnan(self.values)


def read_limits(model: Model, reading: Reading) -> tuple[dict[str, Limit], list[str]]:
    """The limits that apply, and a sentence for each that misses some section. Those are warnings too."""
    limits, gaps = {}, []
    for key, given in model.tables.limits:
        if given is None:
            continue
        values, unable, reason = _values(model, key, given), *_unable(model, key)
        _refuse_inapplicable(model, key, unable & ~np.isnan(values), reason, named=isinstance(given, dict))
        gaps += _gap(model, key, unable, reason) + _gap(
            model, key, np.isnan(values) & ~unable, "no limit given"
        )
        values[unable | (model.section_lengths == 0) & (key not in OF_THE_SECTION_ALONE)] = np.nan
        if key == "flange_slenderness":
            values[[section.shape == "flat-bar" for section in model.sections]] = np.nan
        if not np.isnan(values).all():
            limits[key] = Limit(key, values)
    if not limits:
        raise InputError("no limit applies to the beams", "Give at least one, such as bending.", "limits")
    for key in limits.keys() & {"bending", "shear"}:
        for stress in np.unique(limits[key].values[limits[key].applies]):
            warn_on_stress(reading, f"limits.{key}", float(stress))
    reading.warnings += [f"Not checked: {gap[0].lower()}{gap[1:]}" for gap in gaps]
    return limits, gaps


def _values(model: Model, key: str, given: float | dict[str, float]) -> Floats:
    values = np.full(len(model.sections), np.nan if isinstance(given, dict) else given)
    if isinstance(given, dict):
        for section, value in model.section_names.indexed(given, f"limits.{key}").items():
            values[section] = value
    return values


def _unable(model: Model, key: str) -> tuple[Flags, str]:
    """The sections that lack what this limit needs."""
    if key == "shear":
        return np.isinf(model.smallest.shear_area[0]), "no shear area"
    return (model.smallest.web_slenderness[0] == 0) & key.endswith(
        "slenderness"
    ), "no sizes of web and flange"


def _refuse_inapplicable(model: Model, key: str, stranded: Flags, reason: str, named: bool) -> None:
    if stranded.any() and (named or stranded.all()):
        fault = (
            f"this cannot be checked: section '{model.section_names[int(stranded.argmax())]}' has {reason}"
        )
        raise InputError(fault, "Give the section what it lacks, or remove the limit.", f"limits.{key}")


def _gap(model: Model, key: str, missed: Flags, reason: str) -> list[str]:
    names = [
        f"'{model.section_names[index]}'" for index in np.flatnonzero(missed & (model.section_lengths > 0))
    ]
    noun = "sections" if len(names) > 1 else "section"
    return [f"{CHECK_NAMES[key].capitalize()} of {noun} {', '.join(names)} ({reason})."] if names else []
