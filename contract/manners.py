"""Unusual ways of passing arguments, such as in a read-only array or in a Python list.

The code calls each a "manner". A call names it after a question mark, as in "slerp?read-only".
"""

ARRAYS = ("read-only", "non-contiguous", "zero-dim")
LISTS, INTEGERS = "lists", "integers"
# The output argument is the very same object as the first input, or as the second.
OUTPUT_IS = ("output-is-first", "output-is-second")
MANNERS = (*ARRAYS, LISTS, INTEGERS, *OUTPUT_IS)

# Each manner is checked by a property of the same name, except that OUTPUT_IS shares this one.
ALIASED = "aliased-output"
MANNER_PROPERTIES = (*ARRAYS, LISTS, INTEGERS, ALIASED)
# A function may refuse these even for ordinary input. That is no bug, and is reported like this.
REFUSALS = {
    LISTS: "takes no lists",
    INTEGERS: "takes no integer arrays",
    ALIASED: "takes no output that is also an input",
}
