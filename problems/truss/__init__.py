"""Plane and space trusses of least mass."""

from .truss import Truss

__all__ = ["Truss"]
