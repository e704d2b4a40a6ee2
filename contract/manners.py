"""The other ways of handing arguments to a function. A call names one as in "slerp?read-only"."""

ARRAYS = ("read-only", "non-contiguous", "zero-dim")
LISTS, INTEGERS = "lists", "integers"
# The output argument is the very same object as the first input, or as the second.
OUTPUT_IS = ("output-is-first", "output-is-second")
MANNERS = (*ARRAYS, LISTS, INTEGERS, *OUTPUT_IS)

# Each manner has a property of its own name, but those of OUTPUT_IS share this one.
ALIASED = "aliased-output"
MANNER_PROPERTIES = (*ARRAYS, LISTS, INTEGERS, ALIASED)
# What a function lacks if it turns one of these down even for ordinary input, which is no fault.
REFUSALS = {
    LISTS: "takes no lists",
    INTEGERS: "takes no integer arrays",
    ALIASED: "takes no output that is also an input",
}
