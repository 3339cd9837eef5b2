"""What is drawn on a part and not cut: engraving, bend lines and lettering."""

from dataclasses import dataclass, replace

from .curves import Affine, Contour, cross_z

ALIGNMENTS = ("left", "center", "right")
LEVELS = ("baseline", "bottom", "middle", "top")


@dataclass(frozen=True)
class Stroke:
    """Edges end to end, closed or not."""

    edges: Contour
    layer: str

    def mapped(self, by: Affine) -> "Stroke":
        return Stroke(by.edges(self.edges), self.layer)


@dataclass(frozen=True)
class Lettering:
    """One line of text. `along` is the way that it reads, and is as long as its capitals are high."""

    text: str
    layer: str
    at: complex
    along: complex
    alignment: str = "left"
    level: str = "baseline"

    @property
    def within(self) -> complex:
        """A point that the text covers, which its anchor may not be."""
        across = (1 - ALIGNMENTS.index(self.alignment)) / 2
        up = {"middle": 0.0, "top": -0.5}.get(self.level, 0.5)
        return self.at + self.along * complex(across, up)

    def mapped(self, by: Affine) -> "Lettering":
        """In a mirror image it covers the same place, and can still be read."""
        at = by(self.at)
        moved = replace(self, at=at, along=by(self.at + self.along) - at)
        if cross_z(by.x_axis, by.y_axis) > 0:
            return moved
        return replace(moved, along=-moved.along, alignment=ALIGNMENTS[2 - ALIGNMENTS.index(self.alignment)])


PartMark = Stroke | Lettering
