"""What is asserted, and within which limits."""
