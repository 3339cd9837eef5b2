"""Plane geometry and DXF output, which the structures and the cut parts share."""
