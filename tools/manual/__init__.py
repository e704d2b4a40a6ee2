"""Writes the generated parts of the docs, and runs their examples."""
