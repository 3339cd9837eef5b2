"""True outlines with their curves: reading them from DXF, flattening them, and writing layouts out."""
