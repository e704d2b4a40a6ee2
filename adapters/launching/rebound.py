"""The bundled operations whose binding has changed since baselines of format 1 were recorded.

The old binding called the library in another way, or declared more. So the gate excuses two things
for these operations: other answers under a changed convention, and a changed argument that the old
binding declared.
"""

# By subject name, the operation families.
REBOUND: dict[str, tuple[str, ...]] = {
    # Format 1 took the rates for body rates; the docstring names the global axes.
    # It also declared slerp in_place, which excused more than the documented normalising.
    "pyquaternion": ("integrate", "slerp"),
}
