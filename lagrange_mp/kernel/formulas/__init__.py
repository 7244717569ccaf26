"""Formulas: exact expressions, their calculus, and their evaluation."""
