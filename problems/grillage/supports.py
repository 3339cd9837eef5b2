"""The supports of a model, as a report lists and draws them."""

from dataclasses import dataclass

import numpy as np

from .model import Model


@dataclass(frozen=True)
class Support:
    """`stiffness` is that of a rotational spring or of an elastic pillar."""

    name: str
    kind: str
    joint: int
    stiffness: float | None = None


def supports(model: Model) -> list[Support]:
    """Every held end and pillar. Several may share a joint."""
    layout, mesh = model.layout, model.mesh
    ends = [
        Support(f"{beam.name}, {side}", end.kind, joint, end.stiffness if end.kind == "spring" else None)
        for beam, joints in zip(layout.beams, mesh.end_joints.tolist(), strict=True)
        for side, end, joint in zip(("start", "end"), beam.ends, joints, strict=True)
        if end.kind != "free"
    ]
    pillars = [
        Support(f"pillar {number}", "elastic pillar", joint, pillar.stiffness)
        if np.isfinite(pillar.stiffness)
        else Support(f"pillar {number}", "pillar", joint)
        for number, (pillar, joint) in enumerate(
            zip(layout.pillars, mesh.pillar_joint.tolist(), strict=True), 1
        )
    ]
    return ends + pillars
