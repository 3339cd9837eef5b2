"""Packing: the most copies of an item in a region."""

from .task import Packing, export

__all__ = ["Packing", "export"]
