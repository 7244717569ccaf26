"""The record of the spectrum of a collocation matrix, which needs no domain."""

from ...base.errors import InputError
from ...claims.requests import read_foci
from ...contraction.atlas import Atlas, plain_atlas
from ...discretisation.domains import DomainPair
from . import contraction


class Reader(contraction.Reader):
    SHAPE = contraction.SPECTRUM

    def domains(self) -> tuple[Atlas, list[DomainPair]]:
        if not self.request.size == self.record["nodes"] == self.record["isolation"]["size"]:
            raise InputError("the stored data are for a matrix of another size")
        return plain_atlas(self.dynamics, read_foci(self.request.foci)), []
