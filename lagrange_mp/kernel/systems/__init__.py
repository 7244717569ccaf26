"""Systems: what a user writes down, checked and turned into operators."""
