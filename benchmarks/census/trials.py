"""One case put to the package, in a forked process with a limit on its time."""

import multiprocessing
import os
import resource
import warnings
from multiprocessing.connection import Connection
from typing import NamedTuple

import lagrange_mp as lm

from .cases import Case


class Trial(NamedTuple):
    """`seconds` are of CPU time. A `fault` is what no input may cause."""

    seconds: float
    megabytes: float = 0.0
    value: float | None = None
    route: str = "none"
    refusal: str = ""
    fault: str = ""


def _answer(case: Case, digits: int) -> lm.Result:
    system, argument = lm.System(case.tables), case.argument
    match case.quantity:
        case "density":
            point = f"exp(2*pi*i*{argument})" if "map" in case.tables else argument
            return lm.eigenfunction(system, 1, digits, at=[point])
        case "eigenvalue":
            return lm.eigenvalues(system, 1, digits)
        case "second":
            return lm.eigenvalues(system, 2, digits)
        case "leading":
            return lm.leading_eigenvalue(system, argument, digits)
    result: lm.Result = getattr(lm, case.quantity)(system, *filter(None, [argument]), digits)
    return result


def _value(case: Case, result: lm.Result) -> float:
    if case.quantity != "second":
        return complex(result).real
    return [abs(complex(disc)) for disc in result for _ in range(disc.multiplicity)][1]


def _attempt(case: Case, digits: int, limit: int, pipe: Connection) -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        try:
            result = _answer(case, digits)
            trial = Trial(0, value=_value(case, result), route=result.route)
        except (lm.InputError, lm.NotProved) as refusal:
            trial = Trial(0, refusal=str(refusal))
        except Exception as error:
            trial = Trial(0, fault=repr(error))
    if caught:
        trial = trial._replace(fault=f"{caught[0].filename}:{caught[0].lineno} {caught[0].message}")
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    pipe.send(trial._replace(seconds=sum(os.times()[:4]), megabytes=megabytes))


def run_trial(case: Case, digits: int, limit: int) -> Trial:
    lm.examples(), lm.lyapunov  # noqa: B018 (loads the package, which is not timed)
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_attempt, args=(case, digits, limit, sender))
    process.start()
    sender.close()
    try:
        trial: Trial = receiver.recv()
    except EOFError:
        trial = Trial(limit, refusal=f"no answer within {limit} s")
    process.join()
    return trial
