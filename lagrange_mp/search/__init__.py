"""Approximate data for the proofs. A fault here can lose a result but not falsify one."""
