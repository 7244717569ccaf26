"""`zeros`, whose box may be saved and resumed as a sweep is."""

import os
from collections.abc import Iterable
from concurrent.futures import Executor
from contextlib import closing
from pathlib import Path
from typing import Any

from ..api.results import Result
from ..api.zeros import planned, proved_zeros
from ..inputs.system import System
from ..kernel.base.errors import InputError
from ..search.attempts import Route
from ..search.tuning import Tuning


def zeros(
    system: System,
    box: Iterable[Any] | None = None,
    digits: int = 30,
    *,
    near: Any = None,
    parameter: str = "s",
    tuning: Tuning | None = None,
    route: Route = "auto",
    executor: Executor | None = None,
    output: str | os.PathLike[str] | None = None,
) -> Result:
    """Every zero of det(1 - L_s) in the `box` (re0, re1, im0, im1), or one found from `near`.

    L_s is the operator of `system.with_parameters(s=s)`. Parts of a box run on the `executor`. Each
    is written to the file `output` as it finishes, and a second call resumes. If only some of the
    box is covered, the `NotProved` or `KeyboardInterrupt` has that result as its `partial`.

    >>> import lagrange_mp as lm
    >>> cantor = lm.branches(["x/3", "(x + 2)/3"])
    >>> "(log(2) + 2*pi*i)/log(3)" in lm.zeros(cantor, box=(0, 1, 1, 6)).value
    True
    """
    if not isinstance(executor, Executor | None):
        raise InputError("the executor must be a concurrent.futures.Executor")
    system, plan = planned(system, box, digits, near, parameter, tuning, route)
    if output is None:
        return proved_zeros(system, plan, executor)
    from .files import require_row_file
    from .tile_files import TileFile

    if not isinstance(output, str | os.PathLike):
        raise InputError("the output is the name of a file")
    if plan.request.near is not None or not plan.request.box:
        raise InputError("an output file holds the tiles of a box: give a box, and no guess")
    require_row_file(Path(output))
    with closing(TileFile(Path(output), system, plan)) as file:
        file.load()
        return proved_zeros(system, plan, executor, file)
