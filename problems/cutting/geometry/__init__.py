"""True shapes with their curves, the polygons that stand for them, and the last word on a layout."""
