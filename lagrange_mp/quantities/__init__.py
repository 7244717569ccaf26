"""The quantities that users ask for, and the results that they get."""
