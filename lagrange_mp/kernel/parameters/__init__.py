"""Quantities as holomorphic functions of a parameter (docs/proofs.md, 13)."""
