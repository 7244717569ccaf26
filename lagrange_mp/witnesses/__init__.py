"""The second checker, and the untrusted code that writes witnesses for it (docs/witness.md)."""
