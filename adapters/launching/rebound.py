"""Bundled operations whose entries in a baseline of format 1 judge another contract.

Such a baseline was recorded through a binding that called the library in another way, or that
declared more. Its entries for these operations hold everything except answers under a changed
convention, and a changed argument that the binding declared.
"""

# By subject name, the operation families.
REBOUND: dict[str, tuple[str, ...]] = {
    # Format 1 took the rates for body rates; the docstring names the global axes.
    # It also declared slerp in_place, which excused more than the documented normalising.
    "pyquaternion": ("integrate", "slerp"),
}
