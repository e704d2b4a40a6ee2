"""What is known about a subject before it starts, in any language."""
