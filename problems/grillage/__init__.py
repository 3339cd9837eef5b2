"""Grillages: plane grids of beams under lateral load, such as hatch covers, decks and bulkheads."""

from .problem import Grillage

__all__ = ["Grillage"]
