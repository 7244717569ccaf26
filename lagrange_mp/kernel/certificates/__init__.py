"""The proof of a certificate from its data alone."""
