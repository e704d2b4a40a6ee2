"""Subjects in C++, Rust and JavaScript: their builds, the bundled ones, and starter adapters."""

from rotcheck.adapters.native.catalogue import NATIVE
from rotcheck.adapters.native.cpp import cpp_command, cpp_launch
from rotcheck.adapters.native.js import js_command
from rotcheck.adapters.native.rust import rust_command, rust_launch
from rotcheck.adapters.native.shipped import kit_dir
from rotcheck.adapters.native.starters import Starter, write_starter

__all__ = [
    "NATIVE",
    "Starter",
    "cpp_command",
    "cpp_launch",
    "js_command",
    "kit_dir",
    "rust_command",
    "rust_launch",
    "write_starter",
]
