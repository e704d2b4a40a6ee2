"""The inputs that programs meet every day: round angles, axes, and the library's own outputs."""

from functools import partial

import numpy as np

from rotcheck.contract.operations import Field, Kind, Operation, pack
from rotcheck.contract.precision import Array, rounded
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.model import Check
from rotcheck.suites.checks.probe import Probe, Session
from rotcheck.suites.checks.records import space_of
from rotcheck.suites.explain.blame import homes
from rotcheck.suites.inputs import listed
from rotcheck.suites.oracle import algebra as qa

_MOST_OWN = 96
# A listed case at such a distance from a singular set was put there on purpose, as 89.9° is.
_CONTRIVED = 1e-6, 0.02
_OUTER, _MIDDLE = np.radians([0, 30, 45, 90, -120, 180]), np.radians([0, 90, -90, 180, 45])


def _uncontrived(check: Check, rows: Array) -> Array:
    takes_quaternion = any(field.kind is Kind.QUAT for field in check.property.fields)
    stretched = check.region.name == "non-unit" or check.property.name == "any-length"
    if takes_quaternion and stretched:
        return rows[:0]
    if (distance := check.distance(rows)) is None:
        return rows
    # The regions of rounded input reach far, so there only what is on the singular set counts.
    farther = (distance > _CONTRIVED[1]) & (check.property.name != "computed")
    return np.asarray(rows[(distance < _CONTRIVED[0]) | farther])


def listed_rows(check: Check) -> Array:
    """Those of the cases that every run includes."""
    if check.property.name == "batch":
        check = accuracy_checks(check.property.operation, check.precision)[0]
    return _uncontrived(check, check.listed)


def _is_rotation(field: Field) -> bool:
    return field.role == "rotation" or (field.kind is Kind.QUAT and not field.role)


def _makes(operation: Operation, field: Field) -> bool:
    """Whether it turns stated angles, or a quaternion, into the rotation that `field` takes."""
    (result, *more), kinds = operation.outputs, {given.kind for given in operation.inputs}
    converts = bool(operation.forms) or kinds == {Kind.ANGLE}
    return _is_rotation(field) and converts and not more and result.kind is field.kind


def _outputs(session: Session, name: str) -> Array:
    """Its finite results for round angles."""
    operation = session.routes[name].operation
    inputs = space_of(name, session.eps).listed
    if operation.inputs[0].kind is Kind.EULER:
        inputs = (np.stack(listed.combinations(_OUTER, _MIDDLE, _OUTER), axis=1),)
    rows = rounded(pack(inputs, len(inputs[0])), session.precision)
    probe = Probe(session, len(rows), cases=rows)
    result = probe.call(name, rows)[probe.faults == 0]
    return rounded(result, session.precision)


def _own_rows(session: Session, check: Check) -> Array:
    """Listed cases, with the library's own outputs in place of their rotations."""
    fields = check.property.fields
    others = space_of(check.property.operation, check.eps).listed
    makers = {
        route.operation.family: name
        for name, route in reversed(session.routes.items())
        if fields and _makes(route.operation, fields[0])
    }
    made = [session.fact("outputs", n, partial(_outputs, session, n)) for n in makers.values()]
    if len(fields) > 1 and fields[0].kind is fields[1].kind is Kind.QUAT:
        made.append(listed.rotations())
    if not made:
        return check.listed[:0]
    own = np.concatenate(made)
    # A second rotation is the same one, as when a program blends towards where it already is.
    columns = [
        own if field.kind is fields[0].kind else np.resize(values, (len(own), *field.shape))
        for field, values in zip(fields, others, strict=True)
    ]
    return rounded(pack(columns, len(own)), check.precision)


def round_turns(check: Check) -> Array:
    """Inputs of the region whose last rotation is a multiple of 15° about x, y or z.

    Any rotation before that one is the identity.
    """
    fields = check.property.fields
    places = [index for index, field in enumerate(fields) if _is_rotation(field)]
    if not (places and check.property.name == "accuracy"):
        return check.listed[:0]
    axes, angles = listed.combinations(np.eye(3), np.radians(np.arange(-165, 181, 15)))
    columns = [np.resize(v[0], (len(axes), *v.shape[1:])) for v in check.space.listed]
    for index in places:
        q = qa.about(axes, angles * (index == places[-1]))
        columns[index] = q if fields[index].kind is Kind.QUAT else qa.matrix(q)
    rows = rounded(pack(columns, len(axes)), check.precision)
    return np.asarray(rows[check.contains(rows)])


def everyday_rows(session: Session, check: Check) -> Array:
    """Those that lie in the check's region."""
    prop = check.property
    if not prop.direct:
        return listed_rows(check)
    rows = _own_rows(session, check)
    if prop.first_hand and len(rows):
        # The regions of rounded input overlap the others, so each row gets just one.
        found = (own for home, own in homes(prop.operation, rows, session) if home is check)
        rows = rows[next(found, slice(0))]
    elif len(rows):
        rows = rows[check.contains(rows)]
    rows = _uncontrived(check, rows)
    return np.concatenate([listed_rows(check), rows[:: len(rows) // _MOST_OWN + 1]])
