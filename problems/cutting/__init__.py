"""What packing and nesting share: shapes, the drawings that they come from, and the files for cutting them."""
