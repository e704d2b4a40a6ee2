"""Splits names into words, and gives each word one spelling: quat2mat is "quat to matrix"."""

import re
from functools import cache


def vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Each word, with the other spellings that mean the same.
_SPELLINGS = {
    "quat": "q quats quaternion quaternions quatf quatd dquat fquat qua "
    "quaterniond quaternionf versor",
    "matrix": "mat mats matrices mtx matx rotm rotmat rmat dmat",
    "euler": "eul eulers taitbryan cardan",
    "axis_angle": "axang axangle axisangle angleaxis angvec",
    "rotvec": "rotvecs rvec expmap",
    "mrp": "mrps",
    "vector": "vec vect vecs vectors dvec",
    "point": "points",
    "direction": "directions dir",
    "axis": "axisd axisf",
    "angle": "ang radians",
    "rotation": "rot rotations rotator orientation orientations attitude",
    "rotate": "rotated rotates",
    "multiply": "mul mult mmult vmult multiplied multiplication times prod product",
    "compose": "concat concatenate composed",
    "conjugate": "conj conjugated conjugation",
    "inverse": "inv invert inverted inversed reciprocal",
    "norm": "length len magnitude mag abs absolute modulus",
    "normalize": "normalise normalized normalised normalizes normalises renormalize",
    "scale": "scaled",
    "power": "pow",
    "exp": "exponential",
    "coordinates": "coords",
    "log": "ln logarithm",
    "mean": "average avg",
    "difference": "diff delta relative",
    "distance": "dist",
    "interpolate": "interp interpolation",
    "jacobian": "jac",
    "nearest": "closest",
    "towards": "toward",
    "transform": "transforms transformation transformed trafo",
    "identity": "eye ident",
    "degrees": "deg degree degs",
    "to": "as into",
}
_WORD_FOR = {other: word for word, others in _SPELLINGS.items() for other in others.split()}
# Words that are often written with no sign between them, as in "qmult" or "lookat".
_GLUED = {
    *_SPELLINGS,
    *_WORD_FOR,
    *vocabulary("from slerp nlerp dot look at axis rpy ypr dcm pre post"),
}
_PHRASES = {
    r"(compact|scaled?) (axis angles?|axis)|rotation vector": "rotvec",
    r"axis (and )?angles?|angles? (and )?axis": "axis_angle",
    r"(euler|tait bryan) angles?|tait bryan": "euler",
    r"roll pitch yaw|yaw pitch roll|pitch yaw roll|yaw roll pitch|heading pitch roll": "rpy",
    r"rpy (angles?|euler)|ypr|hpr": "rpy",
    r"rotation matrix": "matrix",
    r"direction cosine matrix": "dcm",
    r"modified rodrigues( parameters)?": "mrp",
    r"unit quat": "quat",
    r"in place": "inplace",
}
# A single letter names a representation only in names such as q2r.
_LETTERS = {"r": "matrix", "m": "matrix", "tr": "matrix", "e": "euler", "aa": "axis_angle"}


@cache
def _unglued(word: str) -> tuple[str, ...]:
    """The known words that it consists of; none if there are no such words."""
    if word in _GLUED:
        return (word,)
    for cut in range(len(word) - 1, 0, -1):
        head, rest = word[:cut], word[cut:]
        if head in _GLUED and (tail := (rest,) if rest in ("x", "y", "z") else _unglued(rest)):
            return head, *tail
    return ()


@cache
def words(text: str) -> tuple[str, ...]:
    text = re.sub(r"^R_?([xyzXYZ])$", r"rotation \1", re.sub(r"(\d)x\d", r"\1", text))
    # In mat2quat the digit is "to", but in Mat2 and Vec2Norm it is a size.
    text = re.sub(
        r"(?<=[a-zA-Z])(?<![vV]ec)(?<![vV]ector)_?2_?(?![dD]\b)(?=[a-zA-Z])", " to ", text
    )
    raw = [part.lower() for part in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", text)]
    if len(raw) == 3 and raw[1] == "to":
        raw = [_LETTERS.get(part, part) for part in raw]
    line = " ".join(_WORD_FOR.get(w, w) for part in raw for w in _unglued(part) or (part,))
    line = re.sub(r"\b(so|se) 3\b", r"\g<1>3", line)
    for phrase, word in _PHRASES.items():
        line = re.sub(rf"\b({phrase})\b", word, line)
    return tuple(line.split())


def is_known(word: str) -> bool:
    """Whether it is a word of rotation arithmetic."""
    return word in _GLUED and word not in ("to", "from", "at", "pre", "post")


def summary(doc: str) -> str:
    """The first sentence of a docstring, or its first paragraph."""
    return re.split(r"\.\s|\n\s*\n", doc.strip(), maxsplit=1)[0][:300]
