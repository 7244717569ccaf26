"""The kinds of term that operators are made of, each with its own bounds."""
