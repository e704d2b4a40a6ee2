"""Right answers from SciPy, saved as the tests need them."""

import numpy as np
from scipy.spatial.transform import Rotation

import rotcheck

ROTATIONS = Rotation.from_quat(np.random.default_rng(0).normal(size=(12, 4)))
XYZW = ROTATIONS.as_quat()
WXYZ = np.roll(XYZW, 1, axis=1)
RPY = ROTATIONS.as_euler("xyz")
MATRICES = ROTATIONS.as_matrix()


def rows(*parts, form="%.17g"):
    """Lines from arrays, and from text that every row repeats."""
    columns = [
        [part] * len(RPY)
        if isinstance(part, str)
        else [",".join(form % value for value in np.ravel(row)) for row in part]
        for part in parts
    ]
    return "".join(",".join(cells) + "\n" for cells in zip(*columns, strict=True))


def judged(folder, content, operation="quat_to_euler", name="log.csv", **options):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    options = {"precision": "float64", "only": f"{operation.partition('.')[0]}*", **options}
    (subject,) = rotcheck.check(path, operation=operation, **options).subjects
    return subject


def outcome(subject):
    """Whether it passed, and on how many rows."""
    return subject.passed, sum(c.cases for c in subject.checks if c.property_name == "accuracy")


def said(subject):
    diagnoses = [check.diagnosis.text for check in subject.checks if check.diagnosis]
    return " ".join(subject.notes + diagnoses)
