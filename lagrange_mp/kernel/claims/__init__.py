"""For each quantity: its formula, its statement, and the proof of that from untrusted evidence."""
