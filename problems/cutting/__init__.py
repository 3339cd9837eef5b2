"""What packing and nesting share: shapes, the drawings that they come from, and the files to cut them."""
