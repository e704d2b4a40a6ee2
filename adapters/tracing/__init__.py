"""Runs a subject a second time, apart from the one that is judged, to see which code it runs."""
