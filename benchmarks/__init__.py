"""Times lagrange-mp beside its peers: `python -m benchmarks`."""
