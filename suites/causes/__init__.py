"""The known causes of failures. Each holds its experiment, its explanation and its remedy."""

from rotcheck.suites.causes.cause import Cause

# By name, in the order in which they are tried.
CAUSES: dict[str, Cause] = {}
