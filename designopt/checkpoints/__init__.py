"""Checkpoints: a snapshot of the search, and a journal of the analyses made since."""
