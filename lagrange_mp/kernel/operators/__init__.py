"""The kinds of term W f∘Φ of a transfer operator, each with its bounds and its values at nodes."""
