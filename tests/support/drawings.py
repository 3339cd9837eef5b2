"""DXF files drawn for tests, and their true curves as ezdxf itself works them out."""

import io
from itertools import pairwise

import ezdxf
import numpy as np
import shapely
from ezdxf.disassemble import recursive_decompose

from designopt.problems.cutting.drawings.reading import DrawingRequest, read_parts

SQUARE = [(0, 0), (100, 0), (100, 100), (0, 100)]


def new_drawing(units=4, version="R2010"):
    document = ezdxf.new(version, units=units, setup=["linetypes"])
    return document, document.modelspace()


def add_lines(space, points, closed=True, **attributes):
    for start, end in pairwise([*points, points[0]] if closed else points):
        space.add_line(start, end, dxfattribs=attributes)


def content_of(document):
    stream = io.StringIO()
    document.write(stream)
    return document.encode(stream.getvalue())


def read(drawing, **request):
    """The shape in millimetres, and the warnings."""
    content = drawing if isinstance(drawing, bytes) else content_of(drawing)
    drawn = read_parts(content, DrawingRequest(case_unit=1e-3, case_unit_name="mm", **request))
    return drawn.parts[0], drawn.warnings


def curve_points(entities, accuracy=1e-3):
    """For each line or curve, points on it."""
    runs = []
    for entity in recursive_decompose(entities):
        if entity.dxftype() in ("LWPOLYLINE", "POLYLINE"):
            runs += curve_points(entity.virtual_entities(), accuracy)
        elif entity.dxftype() == "LINE":
            runs.append(np.linspace(entity.dxf.start.vec2, entity.dxf.end.vec2, 5))
        elif entity.dxftype() in ("ARC", "CIRCLE", "ELLIPSE", "SPLINE"):
            runs.append(np.array([(point.x, point.y) for point in entity.flattening(accuracy)]))
    return runs


def faces(entities, accuracy=1e-3):
    """The outline of each closed figure that the entities draw."""
    lines = [shapely.LineString(run.round(7)) for run in curve_points(entities, accuracy)]
    return [shapely.Polygon(face.exterior) for face in shapely.polygonize(lines).geoms]
