"""The zeros of det(1 - L_s) in a parameter s (docs/proofs.md, 14)."""
