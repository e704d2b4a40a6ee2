"""Ways to reach the code under test."""
