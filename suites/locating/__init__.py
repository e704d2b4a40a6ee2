"""Finds the source line behind a failure, and the code that no check reached."""
