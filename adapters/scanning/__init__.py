"""Finds, calls and binds the functions of code that has no adapter.

Each language has a package here with a function `scanner(target)`, which returns a `Scanner`; see
model.py. Those packages know a language's syntax and runtime, and nothing about rotations:
suites/scanning/ decides what to call and what the answers mean.
"""
