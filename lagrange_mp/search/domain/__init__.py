"""Stage 1: charts, and domain pairs in them that the operator contracts."""
