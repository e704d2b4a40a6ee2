"""For code that rotcheck cannot launch: exports test inputs, and judges recorded answers."""
