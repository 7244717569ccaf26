"""Finds the structure of a system, which the kernel then checks. Nothing here is trusted."""
