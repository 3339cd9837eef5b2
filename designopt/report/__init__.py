"""Turning a result into a PDF, figures, CSV files and a terminal summary."""
