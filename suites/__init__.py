"""Everything that judges a subject."""
