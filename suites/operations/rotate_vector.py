"""rotate_vector and unrotate_vector: q v q⁻¹ and q⁻¹ v q."""

from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid
from rotcheck.suites.checks.judges import alike
from rotcheck.suites.checks.laws import law
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Judge, Record
from rotcheck.suites.inputs.spaces import rotated_vectors
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import Metric


def _matches_matrix(probe: Probe, q: Array, v: Array) -> Outcome:
    m = probe.wide(probe.call("quat_to_matrix", q))
    by_matrix = qa.matrix_product(m, probe.wide(v)[:, :, None])[:, :, 0]
    return alike(probe, "rotate_vector", [probe.call("rotate_vector", q, v)], [by_matrix])


def _undoes(probe: Probe, q: Array, v: Array) -> Outcome:
    back = probe.call("unrotate_vector", q, probe.call("rotate_vector", q, v))
    return alike(probe, "unrotate_vector", [back], [v])


RECORDS = [
    Record(
        "rotate_vector",
        space=rotated_vectors,
        answer=qa.rotate,
        judge=Judge("standard", Metric.RELATIVE),
        invalid=invalid.QUATERNION,
        laws=[
            law(
                "matches-matrix",
                "q·v = R(q) v",
                _matches_matrix,
                "q:quat v:vector",
                "quat_to_matrix",
            )
        ],
    ),
    Record(
        "unrotate_vector",
        space=rotated_vectors,
        answer=lambda q, v: qa.rotate(qa.conjugate(q), v),
        judge=Judge("standard", Metric.RELATIVE),
        invalid=invalid.QUATERNION,
        laws=[
            law(
                "undoes",
                "it takes a rotated vector back",
                _undoes,
                "q:quat v:vector",
                "rotate_vector",
            )
        ],
    ),
]
