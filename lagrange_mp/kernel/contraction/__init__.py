"""The inequalities of docs/proofs.md. Nothing here trusts its approximate inputs."""
