"""Proofs by positivity, for positive weights on real intervals (docs/proofs.md, 9)."""
