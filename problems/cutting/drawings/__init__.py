"""Shapes as users give them: in a case, in a table of corners, or in a drawing."""
