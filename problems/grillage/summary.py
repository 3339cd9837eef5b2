"""The keys that a grillage adds to a result, in the units of its case."""

from typing import Any

import numpy as np

from .findings import Findings


def summarise(findings: Findings) -> dict[str, Any]:
    model = findings.model
    return {
        "sections": {section.name: _section(findings, index) for index, section in enumerate(model.sections)},
        "beams": {beam.name: beam_peaks(findings, index) for index, beam in enumerate(model.layout.beams)},
        "load_cases": {case.name: _load_case(findings, index) for index, case in enumerate(model.cases)},
    }


def _section(findings: Findings, index: int) -> dict[str, float | None]:
    keys = ("area", "inertia", "modulus", "torsion", "shear_area")
    numbers = {key: float(getattr(findings.properties, key)[index]) for key in keys}
    given = {key: number if np.isfinite(number) else None for key, number in numbers.items()}
    return given | {"required_modulus": findings.required_modulus(index)}


def beam_peaks(findings: Findings, index: int) -> dict[str, float]:
    """The greatest sizes over all load cases."""
    pieces = findings.pieces.of_beam(index)
    peaks = {name: np.abs(values[:, pieces]).max() for name, (values, _) in findings.extremes.items()}
    torques = findings.model.analysis.torques(findings.response)[0]
    peaks["torque"] = np.abs(torques[:, findings.pieces.element[pieces]]).max()
    peaks["utilisation"] = findings.piece_ratios[:, pieces].max()
    return {name: float(peak) for name, peak in peaks.items()}


def _load_case(findings: Findings, index: int) -> dict[str, Any]:
    applied, to_edges, total = (float(totals[index]) for totals in findings.balance)
    model, reactions = findings.model, findings.reactions
    supports = [
        {
            "at": model.mesh.joints[joint].tolist(),
            "force": float(reactions.force[index, joint]),
            "moment": float(reactions.moment[index, joint]),
        }
        for joint in np.flatnonzero(model.analysis.freedoms.bearing)
    ]
    return {"applied": applied, "to_edges": to_edges, "reaction_total": total, "reactions": supports}
