"""The regression gate: a stored baseline, and what changed since."""
