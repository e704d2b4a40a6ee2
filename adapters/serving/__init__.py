"""What runs in the process of a Python subject: it loads the adapter and answers rotcheck."""
