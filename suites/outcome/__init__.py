"""What a run yields, and the findings in it."""
