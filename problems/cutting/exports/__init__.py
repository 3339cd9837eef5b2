"""A layout's files for the workshop."""
