"""A packing's case, its polygons, and the bounds on its count."""
