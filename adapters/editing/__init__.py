"""Small edits to a subject's source, and running the subject on an edited copy."""
