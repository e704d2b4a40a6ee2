"""Scans C and C++ headers and source files.

libclang lists the functions and works out how each can be called (parsing, declarations, blocks,
guessing, functions). The user's compiler then builds them into one program (probe_source,
probe_build), through which they are called (calling). What was identified becomes an adapter
(writing).
"""

from importlib.util import find_spec

from rotcheck.adapters.scanning.model import Scanner, Target
from rotcheck.contract.errors import UnavailableError
from rotcheck.contract.installing import own_advice


def scanner(target: Target) -> Scanner:
    if not (find_spec("clang") and find_spec("clang.cindex")):
        raise UnavailableError(f"scanning C and C++ needs libclang; {own_advice('libclang')}")
    from rotcheck.adapters.scanning.cpp.scanning import CppScanner

    return CppScanner(target)
