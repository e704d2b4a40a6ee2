"""The errors of a check's fixed cases, coarse and compact enough for one line of a baseline."""

import base64
import zlib

import numpy as np

from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.precision import Array

# Level 0 is within tolerance. Each level above it stands for an error this many times as large.
STEP = 4
NO_ANSWER_LEVEL = 100
# The level of an input that was not judged. It is so high that nothing counts as worse.
_UNKNOWN = 200
# Errors are capped at this, a little more than a half turn.
_SATURATED = 4
_MAX_CASES = 2**16


def levels_of(errors: Array, tolerance: float) -> Array:
    ratio = np.maximum(np.fmin(errors.astype(float), _SATURATED) / tolerance, 1)
    levels = np.minimum(np.ceil(np.log(ratio) / np.log(STEP)), NO_ANSWER_LEVEL - 2)
    levels = np.where(np.isinf(errors), NO_ANSWER_LEVEL, levels)
    return np.where(np.isnan(errors), _UNKNOWN, levels).astype(int)


def encoded(levels: Array) -> str:
    return base64.b64encode(zlib.compress(levels.astype(np.uint8).tobytes(), 9)).decode()


def decoded(text: str) -> Array:
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(base64.b64decode(text, validate=True), _MAX_CASES)
    except (ValueError, zlib.error) as error:
        raise RotcheckError("its levels cannot be read") from error
    if not inflater.eof:
        raise RotcheckError("its levels are cut short, or too many")
    return np.frombuffer(data, np.uint8).astype(int)
