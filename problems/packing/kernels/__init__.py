"""The inner loops of the search for the count, compiled by numba."""
