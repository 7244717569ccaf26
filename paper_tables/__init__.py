"""Section 4 of Bandtlow and Slipantschuk's paper, recomputed. docs/paper.md discusses it."""
