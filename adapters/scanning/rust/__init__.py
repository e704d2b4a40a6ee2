"""Scans Rust, as far as the stable toolchain allows.

Stable Rust can neither list a crate's items nor expand its macros. So tree-sitter reads the source
(crate.py), types are followed down to their floating-point numbers (shapes.py), and one program is
built that can call each chosen function (probe.py). What a macro generates stays unseen.
"""

from rotcheck.adapters.scanning.model import Scanner, Target
from rotcheck.adapters.scanning.rust.scanning import RustScanner


def scanner(target: Target) -> Scanner:
    return RustScanner(target)
