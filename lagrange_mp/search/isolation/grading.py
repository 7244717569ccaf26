"""From a graded isolating matrix to functions with as many coefficients on each component."""

import numpy as np
from flint import arb

from ...kernel.base.balls import Array, resized
from ..numerics.newton import Corrector, Track, TwoGrid
from .circle_search import IsolatedClusters

_LEAST_ORDER = 12


class _Reordered(Corrector):
    """A corrector whose small matrix acts on the coefficients at these `places`."""

    def __init__(self, inner: Corrector | TwoGrid, places: Array) -> None:
        self.shift, self._inner, self._places = inner.shift, inner, places

    def rescale(self, factor: arb) -> None:
        self._inner.rescale(factor)

    def __call__(self, right: Array, functions: Array) -> tuple[Array, Array]:
        length = len(right)
        order = np.concatenate([self._places, np.setdiff1d(np.arange(length), self._places)])
        padded = (resized(part, order.max() + 1)[order] for part in (right, functions))
        solution, multiples = self._inner(*padded)
        return solution[np.argsort(order)[:length]], multiples


def evened(found: IsolatedClusters) -> IsolatedClusters:
    isolation, _, tracks, _ = found
    if isolation.graded is isolation.atlas:
        return found

    def even(track: Track) -> Track:
        assert isinstance(track.corrector, Corrector)
        size = track.corrector.size
        basis, count = isolation.graded.basis, isolation.atlas.basis.components
        places = np.array(basis.degrees(size)) * count + basis.owners(size)
        length = count * max(min(basis.orders(size)), _LEAST_ORDER)
        functions = resized(track.cluster.functions[:0], max(places.max() + 1, length)).copy()
        functions[places] = resized(track.cluster.functions, size)
        cluster = track.cluster._replace(functions=functions[:length])
        return Track(cluster, _Reordered(track.corrector, places))

    return found._replace(tracks=list(map(even, tracks)))
