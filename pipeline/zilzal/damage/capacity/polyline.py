"""Interpolation in a long table that is read many times."""

import numpy as np

from zilzal.base.arrays import Floats, Ints

_BUCKETS = 2**14


class Polyline:
    """`np.interp` over positive, rising x, with an index by ln x in place of most searches."""

    def __init__(self, x: Floats, y: Floats) -> None:
        self._x, self._y, self._next = x, y, np.append(x[1:], np.inf)
        run, rise = self._next - x, np.diff(y, append=y[-1])
        self._slope = np.divide(rise, run, out=np.zeros(len(x)), where=run > 0)
        self._buckets_per_ln = _BUCKETS / np.log(x[-1] / x[0])
        before = np.searchsorted(self._bucket(x), np.arange(_BUCKETS + 1)) - 1
        self._node_before = np.maximum(before, 0)

    def _bucket(self, x: Floats) -> Ints:
        bucket: Ints = (np.log(x / self._x[0]) * self._buckets_per_ln).astype(np.intp)
        return bucket

    def __call__(self, x: Floats) -> Floats:
        x = x.clip(self._x[0], self._x[-1])
        node = self._node_before.take(self._bucket(x), mode="clip")
        node += x >= self._next.take(node)
        further = np.flatnonzero(x >= self._next.take(node))
        node[further] = np.searchsorted(self._x, x[further], side="right") - 1
        y: Floats = self._y.take(node) + self._slope.take(node) * (x - self._x.take(node))
        return y
