"""The results of a run, and how failing checks are grouped into findings."""
