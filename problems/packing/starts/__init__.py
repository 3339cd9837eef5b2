"""Starting layouts: lattices, block patterns, and choices among candidate positions."""
