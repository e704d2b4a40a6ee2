"""The truth, from definitions, in arithmetic wider than the subject has."""
