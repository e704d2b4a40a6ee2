"""Scans JavaScript and TypeScript.

Node lists what a module exports (members.mjs), and its sources add names, types and comments
(declarations.py). Types are often missing, so each call is tried with several kinds of arrays and
objects (holders.py), in a guarded process (child.mjs).
"""

from rotcheck.adapters.scanning.js.scanning import JavaScriptScanner
from rotcheck.adapters.scanning.model import Scanner, Target


def scanner(target: Target) -> Scanner:
    return JavaScriptScanner(target)
