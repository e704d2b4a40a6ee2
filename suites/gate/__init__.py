"""What a run measures only for the regression gate, which is in harness/gate/."""
