"""Balls, errors and limits, which all other folders use."""
