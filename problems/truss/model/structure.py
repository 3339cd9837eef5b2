"""The parts of a truss's model, built from its case; and the refusal of a truss that is free to move.

Nearness to a mechanism is the least ratio, over all movements, of the members' elongations to the relative
movements of their ends. It is zero for a mechanism, and the angle in radians for two members nearly in line.
It depends on neither units nor areas, and unlike a condition number it falls only as 1/n for a tower of n
storeys.
"""

from itertools import combinations

import numpy as np
from scipy import sparse

from designopt.errors import InputError
from designopt.inputs.reading import Reading
from designopt.model.arrays import Floats

from ...structural.banded import softest_motion
from .geometry import Framework, TrussShape
from .loading import TrussLoading
from .schema import TrussCase
from .sizing import GroupMaterials, GroupSizes
from .supports import AXES

FREE_RATIO = 1e-4
SOFT_RATIO = 2e-3
# Gives weight to a translation of the whole, in which no member's ends move apart.
TRANSLATION_WEIGHT = 1e-4
_FLAT = "The truss is flat: give its nodes two coordinates, or hold every node out of its plane."


class TrussModel:
    """A design is the area of each group, and then the value of each shape variable.

    `frame` has every member, and stands at `starting_shape`. `changes` says whether a design may differ
    from it in more than its areas.
    """

    def __init__(self, case: TrussCase, reading: Reading) -> None:
        self.shape = TrussShape(case)
        self.frame, self.starting_shape, ratio = self._sound_frame(case, reading)
        # How near a design may come to a mechanism. A very tall mast is softer by nature.
        self.least_ratio = float(np.clip(ratio / 4, 2 * FREE_RATIO, SOFT_RATIO))
        for name in self.shape.names:
            if self.frame.groups.find(name) is not None:
                raise InputError("a group or member has this name already", "Rename one.", f"shape.{name}")
        self.materials = GroupMaterials(case, self.frame, reading)
        self.loading = TrussLoading(case, self.frame, self.materials, reading.units)
        self.sizes = GroupSizes(case, self.frame, reading, self.frame.groups_with(self.loading.carrying))
        self.changes = bool(self.shape.names or self.sizes.removable.any())

    def _sound_frame(self, case: TrussCase, reading: Reading) -> tuple[Framework, Floats, float]:
        """At the first trial shape that is no mechanism, nor close to one if that can be helped."""
        found, refusal = [], None
        for values in self.shape.trials():
            try:
                frame = Framework(case, self.shape.coordinates(values[None])[0])
                ratio, warning = refuse_mechanism(frame)
            except InputError as error:
                refusal = refusal or error
                continue
            if ratio >= SOFT_RATIO:
                return frame, values, ratio
            found.append((frame, values, ratio, warning))
        if refusal and not found:
            raise refusal
        frame, values, ratio, warning = max(found, key=lambda trial: trial[2])
        reading.warn(warning)
        return frame, values, ratio


def refuse_mechanism(frame: Framework) -> tuple[float, str]:
    """Give the ratio, and the warning to give if that is small."""
    weight = frame.gathering @ frame.parting + TRANSLATION_WEIGHT * sparse.eye_array(frame.unknowns)
    sprung = frame.supports.basis[np.flatnonzero(frame.supports.springs)]
    ratio, motion = softest_motion(sparse.vstack([frame.stretch, sprung], "csr"), weight, FREE_RATIO**2)
    movement = frame.at_nodes(motion)
    distances = np.linalg.norm(movement, axis=1)
    node = int(np.argmax(distances >= distances.max() * (1 - 1e-6)))
    name, direction = frame.nodes[node], _direction(movement[node])
    if ratio < FREE_RATIO:
        _refuse_loose_body(frame)
        fault = f"the truss is a mechanism: node {name} is free to move {direction}"
        raise InputError(fault, _remedy(frame, node, movement[node]), f"nodes.{name}")
    return ratio, (
        f"The truss is close to a mechanism: node {name} can move {direction} while hardly straining any "
        "member. A linear analysis may then be far from the truth; check the geometry."
    )


def _direction(vector: Floats) -> str:
    axis = int(np.abs(vector).argmax())
    unit = vector / np.linalg.norm(vector) * np.sign(vector[axis])
    if unit[axis] > 0.999:
        return f"in {AXES[axis]}"
    return f"mainly in {AXES[axis]}, along ({', '.join(f'{part:.2f}' for part in unit.round(2) + 0.0)})"


def _refuse_loose_body(frame: Framework) -> None:
    """No member can mend a movement of the whole truss, so the remedy lies in the supports."""
    flat = np.ptp(frame.coordinates, axis=0) == 0
    for axis in np.flatnonzero(~frame.supports.reacts.any(axis=0)).tolist():
        letter = AXES[axis]
        fault = (
            f"the truss is a mechanism: no support holds it in {letter}, so it is free to move in {letter}"
        )
        remedy = f'Add "{letter}" to the directions of a support, as in "{AXES[: frame.dimensions]}".'
        raise InputError(fault, _FLAT if frame.dimensions == 3 and flat[axis] else remedy, "supports")
    arms = (frame.coordinates - frame.coordinates.mean(axis=0)) / frame.size
    axes = np.eye(frame.dimensions)
    turns = [np.outer(arms @ a, b) - np.outer(arms @ b, a) for a, b in combinations(axes, 2)]
    rigid = np.array([*(np.tile(axis, (len(arms), 1)) for axis in axes), *turns])
    reactions = frame.supports.held_part(rigid) + rigid * (frame.supports.springs > 0)
    resisted = np.linalg.matrix_rank(reactions.reshape(len(rigid), -1), FREE_RATIO)
    if resisted < np.linalg.matrix_rank(rigid.reshape(len(rigid), -1), FREE_RATIO):
        fault = "the truss is a mechanism: its supports leave it free to turn or slide as a whole"
        remedy = "Hold one more node, or one more direction, across the line to the other supports."
        unbraced = frame.dimensions == 3 and not frame.supports.reacts[:, flat].all()
        raise InputError(fault, _FLAT if unbraced else remedy, "supports")


def _remedy(frame: Framework, node: int, movement: Floats) -> str:
    if node not in frame.ends:
        return "No member meets it: join it to the truss, or remove it."
    if frame.dimensions == 3 and not np.ptp(frame.coordinates[:, np.abs(movement).argmax()]):
        return _FLAT
    return "Add a member or a support that resists this movement. Members in line give no support across it."
