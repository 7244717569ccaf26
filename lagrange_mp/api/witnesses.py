"""Results saved for the second checker. See docs/witness.md."""

import json
import os
from pathlib import Path

from ..inputs.text_files import require_writable, write_atomically
from ..kernel.base.errors import InputError, NotProved, located
from ..kernel.claims.requests import Request
from ..witnesses.plans import Plan
from ..witnesses.writing import checked_witness
from .results import Result


def save_witness(result: Result, path: str | os.PathLike[str]) -> None:
    """Write a file from which the second checker proves the result's digits again.

    It takes a leading eigenvalue, dimension, mean or exponent. Raises `InputError` for what that
    checker does not cover, and `NotProved` if no witness is found that it accepts.
    """
    if not isinstance(result, Result):
        raise InputError(f"expected a Result, not {result!r:.60}")
    require_writable(Path(path))
    request = Request(**result._request)
    plan = Plan(result.system, request)
    with located("no witness is written"):
        if result.quantity != request.quantity or result.failure:
            raise NotProved("the result is partial")
        centre, _, radius = max(disc.as_fractions() for disc in result)
        witness = checked_witness(plan, centre, radius, request.digits)
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in witness.items())
    write_atomically(Path(path), ("{\n" + ",\n".join(lines) + "\n}\n").encode())
