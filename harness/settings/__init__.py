"""What shapes a run: its options, and the configuration file that can hold them."""
