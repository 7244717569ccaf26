"""Several cores: processes share long tables, and FLINT's threads share large products.

A worker is a fork, which runs the kernel's own task and seals the result. The code that starts
workers and carries their messages is not trusted: a part with no valid seal is done again here.
"""

import marshal
import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, nullcontext
from hashlib import blake2b
from typing import Any

from flint import acb, arb, ctx

from ..base.balls import Array, Ball, flint_setting, vector
from ..base.outside import cores

# Multiplications times their bits. On less, threads cost more than they save.
_WORTH_THREADS = 2e7
_SEAL_BYTES = 32


def _packed(ball: Ball) -> tuple[Any, ...]:
    if isinstance(ball, acb):
        return _packed(ball.real), _packed(ball.imag)
    if not ball.is_finite():
        return ()
    return tuple(map(int, (*ball.mid().man_exp(), *ball.rad().man_exp())))


def _unpacked(parts: tuple[Any, ...]) -> Ball:
    if len(parts) == 2:
        return acb(*map(_unpacked, parts))
    return arb(parts[:2], parts[2:]) if parts else arb.nan()


def threads(multiplications: int) -> AbstractContextManager[None]:
    """Lets FLINT use several threads for a product of matrices, if that pays."""
    worth = multiplications * ctx.prec > _WORTH_THREADS
    return flint_setting("threads", max(ctx.threads, cores().count())) if worth else nullcontext()


def blocks(task: Callable[[int], Array], parts: range, share: bool) -> Iterator[Array]:
    """task(part) for each part, in order; with `share`, on several cores if there are any."""
    if not share or cores().count() == 1:
        yield from map(task, parts)
        return
    key = os.urandom(_SEAL_BYTES)

    def seal(part: int, data: bytes) -> bytes:
        return blake2b(b"%d:" % part + data, key=key, digest_size=_SEAL_BYTES).digest()

    def sealed(part: int) -> bytes:
        block = task(part)
        data = marshal.dumps((block.shape, list(map(_packed, block.flat))))
        return seal(part, data) + data

    with closing(cores().mapped(sealed, parts)) as messages:
        for part in parts:
            message = next(messages, None) or b""
            if message[:_SEAL_BYTES] == seal(part, data := message[_SEAL_BYTES:]):
                shape, entries = marshal.loads(data)
                yield vector(map(_unpacked, entries)).reshape(shape)
            else:
                yield task(part)
