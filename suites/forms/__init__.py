"""One module for each representation of a rotation, named as in the contract's FORMS."""
