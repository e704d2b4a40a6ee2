"""How an Adapter calls a Python function, with the arrays of NumPy, JAX or PyTorch."""
