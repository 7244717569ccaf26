"""The route by positivity: positive weights, on the real line (docs/proofs.md, 9)."""
