"""For code that cannot be launched: inputs to take to it, and the answers brought back."""
