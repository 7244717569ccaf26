"""The statements and notes of versions 1 and 2, which held some claims only as words.

The kernel proves the claims and writes its own statement. The stored one must then be that, or an
earlier release's wording of it.
"""

import re
from collections.abc import Iterator
from fractions import Fraction

from ..kernel.base import limits
from ..kernel.base.errors import NotProved
from ..kernel.certificates.shapes import Table
from ..kernel.certificates.verification import Verified
from ..kernel.claims.findings import TIES, one_line
from ..kernel.systems.dynamics import DynamicalSystem

_NUMBER = r"[0-9][-+.e0-9]*"
_EIGENVALUE = re.compile(
    rf"in the disc (?P<re>-?{_NUMBER})(?: (?P<sign>[-+]) (?P<im>{_NUMBER})i)? ± (?P<rad>{_NUMBER})"
    r"(?: \(multiplicity (?P<count>[0-9]{1,6})\))?, at place"
)
_POINTS = re.compile(r"normalised by (?:h\((.*?)\) = 1|h_i.*?, for p = (.*?))\.(?: [A-Z]|$)")
_OF_MATRIX = re.compile(
    r"( That is as the matrix approximates it: no error is proved for the operator\.)?"
    r"( The matrix is of \d+ intervals or states, with \d+ nodes? each\.)?$"
)
_CONSTANTS = re.compile(r"( Beside x, \w is the constant and not the index\.)+$")
_TWO_SPACES = re.compile(r" alone\. Its leading eigenvalue exceeds .* for the whole operator\.$")
_LOST = (
    "Points that the map takes out of the interval are lost, and the result is about those that "
    "stay for ever."
)


def _other_statement() -> NotProved:
    return NotProved("the stored statement is not the one that is proved")


def claims_in(document: Table) -> Table:
    """Those that have no key of their own."""
    request, statement = document["request"], one_line(document["statement"])
    if "derivative" in request or not request["quantity"].startswith("eigen"):
        return {}
    claims: Table = {"ties": TIES in statement}
    if request["quantity"] == "eigenfunctional":
        if not (found := _EIGENVALUE.search(statement)):
            raise _other_statement()
        claims["eigenvalue"] = {
            "re": found["re"],
            "im": "-" * (found["sign"] == "-") + (found["im"] or "0"),
            "rad": found["rad"],
            "multiplicity": int(found["count"] or 1),
        }
    return claims


def normalised_at(statement: str, index: int, dynamics: DynamicalSystem) -> list[Table]:
    """The points that it names, which were chosen from a grid on each component."""
    from ..kernel.claims.normalisation import grid_place

    if not (found := _POINTS.search(one_line(statement))):
        return []
    texts = [found[1]] if found[2] is None else found[2].split(", ")
    parts = 4 * 2 ** (min(len(texts), 2 * limits.COUNT) + index).bit_length()

    def point(text: str) -> Table:
        name = text.partition(" in ")[2] or next(iter(dynamics.components))
        for share in (Fraction(j, parts) for j in range(parts + 1)):
            if name in dynamics.components and grid_place(dynamics, name, share)[1] == text:
                return {"component": name, "share": str(share)}
        raise _other_statement()

    return list(map(point, texts))


def _wordings(statement: str, document: Table) -> Iterator[str]:
    """The present one, and what releases 0.1.0 and 0.2.0 wrote for it."""
    request = document["request"]
    yield statement
    if "derivative" in request:
        return
    yield (statement := _OF_MATRIX.sub("", statement, count=1))
    if request["quantity"] == "dimension":
        yield statement.replace("an interval near ", "")
    elif _TWO_SPACES.search(statement):
        whole = statement.replace("one part of the operator", "the operator", 1)
        yield _TWO_SPACES.sub(
            ", whose leading eigenvalue is proved to exceed that of any other.", whole
        )
    elif "indicator" not in request.get("formula", ""):
        yield (statement := _CONSTANTS.sub("", statement))
    if "closed_form" in document["data"]:
        yield statement.replace("keep a line", "keep an axis")
    if "stationary" in document["data"]:
        # True only of data that cover the whole interval, as these do.
        statement = statement.replace("Proved by positivity:", "Proved:")
        if request["quantity"] == "lyapunov":
            general = "the Lyapunov exponent for every stationary measure"
            statement = re.sub("(?<= the disc holds ).*", f"{general}.", statement)
        yield statement


def _may_say_lost(system: Table) -> bool:
    """Release 0.2.0 said so of each map in one formula with no modulus, even if none were."""
    if system["kind"].strip() != "interval-map" or "map" not in system:
        return False
    modulus = "%" if "mod" in system.get("parameters", ()) else r"%|(?<![^\W\d])mod(?![^\W\d])"
    return not re.search(modulus, system["map"])


def check_wording(document: Table, found: Verified) -> None:
    theorem, of_system = found.theorem, found.dynamics.notes
    if not of_system and _may_say_lost(document["system"]):
        of_system = (_LOST,)
    if tuple(document["notes"]) not in (theorem.notes, of_system):
        raise NotProved(f"the notes should be {list(theorem.notes)!s:.300}")
    if one_line(document["statement"]) not in _wordings(one_line(theorem.statement), document):
        raise _other_statement()
