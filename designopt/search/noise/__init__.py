"""Finding the noise of an analysis, and allowing for it."""
