"""What is reported of a subject and fails nobody."""
