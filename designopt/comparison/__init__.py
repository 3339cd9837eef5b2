"""Comparing methods on one problem."""
