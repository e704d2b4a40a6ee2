"""A subject with derivatives that needs no framework: the oracle, spoilt as a test likes."""

import numpy as np

from rotcheck.adapters.translation import routes
from rotcheck.contract.operations import pack, unpack
from rotcheck.contract.precision import rounded
from rotcheck.contract.subject import Offer, Reply, SubjectInfo, split_manner
from rotcheck.suites.checks.records import record_of
from rotcheck.suites.oracle.steps import complex_dtype, rate_of, stepped


def _rate(moving, results):
    """At a half turn the square of the step can choose the other sign, of q or of a turn."""
    size = min(results.shape[1], 4)
    flipped = np.abs(moving.real - results)[:, :size].max(axis=1) > 0.5
    rates = rate_of(moving)
    rates[flipped, :size] *= -1
    return rates


class Exact:
    """`spoil` takes the rows, results and Jacobians in its own layout, and changes the last two."""

    def __init__(self, *names, precision="float32", spoil=None, derivatives=True, **stated):
        offers = {name: Offer(derivatives=derivatives) for name in names}
        self.info = SubjectInfo(name="exact", precision=precision, operations=offers, **stated)
        self._routes = {route.native: route for route in routes(self.info).values()}
        self._spoil = spoil or (lambda *_: None)

    def _moving(self, route, rows, rates):
        fields, precision = route.operation.inputs, self.info.precision
        sides = (unpack(fields, route.inputs.to_canonical(table)) for table in (rows, rates))
        answer = record_of(route.operation.name).answer(*stepped(*sides, complex_dtype(precision)))
        results = pack(answer if isinstance(answer, tuple) else [answer], len(rows))
        return route.outputs.to_native(results)

    def call(self, operation, rows):
        name, manner = split_manner(operation)
        route, (count, size) = self._routes[name], rows.shape
        with np.errstate(all="ignore"):
            results = self._moving(route, rows, 0 * rows).real.astype(float)
            picks = (np.tile(pick, (count, 1)) for pick in np.eye(size) if manner)
            columns = [_rate(self._moving(route, rows, pick), results) for pick in picks]
            jacobians = np.stack(columns or [0 * results] * size, axis=2).astype(float)
            self._spoil(rows, results, jacobians)
        values = pack([results, jacobians][: 1 + bool(manner)], count)
        return Reply(rounded(values, self.info.precision), np.zeros(count, np.uint8))

    def close(self):
        pass
