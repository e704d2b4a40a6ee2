"""Runs one check on one subject."""
