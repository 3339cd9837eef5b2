"""A truss case as a model of PyNite's, an independent solver. It reads the case's bare numbers alone."""

import numpy as np
from Pynite import FEModel3D

AXES = "XYZ"


class PyniteTruss:
    """Frame members with their moments released, between nodes that may not turn."""

    def __init__(self, case):
        self.case, self.model = case, FEModel3D()
        self.dimensions = len(next(iter(case["nodes"].values())))
        modulus = case["material"]["youngs_modulus"]
        self.model.add_material("material", modulus, modulus / 2.6, 0.3, 0.0)
        for name, point in case["nodes"].items():
            self.model.add_node(name, *[*point, 0.0][:3])
            held = case["supports"].get(name, "") + "xyz"[self.dimensions :]
            self.model.def_support(name, *(axis in held for axis in "xyz"), True, True, True)
        self._add_members()
        self._add_loads()

    def analyse(self, design, sparse=False):
        for group, area in design.items():
            self.model.sections[group].A = area
        self.model.analyze_linear(check_stability=False, sparse=sparse)

    def forces(self, load_case):
        """PyNite takes compression as positive."""
        return np.array([-member.axial(0, load_case) for member in self.model.members.values()])

    def displacements(self, load_case):
        return self._vectors("D", self.case["nodes"], load_case)

    def reactions(self, load_case):
        return self._vectors("RxnF", [n for n in self.case["nodes"] if n in self.case["supports"]], load_case)

    def _vectors(self, prefix, names, load_case):
        axes, nodes = AXES[: self.dimensions], self.model.nodes
        return np.array([[getattr(nodes[name], prefix + axis)[load_case] for axis in axes] for name in names])

    def _add_members(self):
        groups = {str(m): group for group, members in self.case.get("groups", {}).items() for m in members}
        for name, ends in self.case["members"].items():
            group = groups.get(name, name)
            if group not in self.model.sections:
                self.model.add_section(group, 1.0, 1.0, 1.0, 1.0)
            self.model.add_member(name, *map(str, ends), "material", group)
            self.model.def_releases(name, Ryi=True, Rzi=True, Ryj=True, Rzj=True)

    def _add_loads(self):
        for name, loads in self.case["loads"].items():
            self.model.add_load_combo(name, {name: 1.0})
            for node, force in loads.items():
                for axis, component in zip(AXES, force, strict=False):
                    if component:
                        self.model.add_node_load(node, f"F{axis}", component, name)
        for name, factors in self.case.get("combinations", {}).items():
            self.model.add_load_combo(name, factors)
