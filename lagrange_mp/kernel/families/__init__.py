"""Sums over the branches of an infinite or a long finite family (docs/proofs.md, 1.4 and 11)."""
