"""The formulas for plating and stiffeners, set out in docs/reference/strength-checks.md.

Every function takes numbers or arrays that broadcast, in any consistent units, or else the terms of a
working. Thicknesses are net of corrosion unless a `Profile` holds them, compression is positive, and the sign
of a pressure is ignored.
"""
