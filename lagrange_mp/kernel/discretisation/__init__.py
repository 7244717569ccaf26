"""Discretisation: charts, bases, and enclosures of collocation matrices."""
