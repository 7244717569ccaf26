"""The record of a closed form, which needs no data (docs/proofs.md, 10.3)."""

from ..replay import Replay


class Reader(Replay):
    def closed_form(self) -> bool:
        return True
