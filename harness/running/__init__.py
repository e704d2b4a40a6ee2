"""Spreads the checks over workers, and gathers what they find."""
