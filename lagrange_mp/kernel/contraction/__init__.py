"""Proofs by the contraction of complex domains, for any weights (docs/proofs.md, 2 to 8)."""
