"""Correct rotation code, ways to break it, and the scoring of who notices."""
