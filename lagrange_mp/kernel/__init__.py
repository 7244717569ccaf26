"""All that a theorem rests on. It imports nothing else of the package."""
