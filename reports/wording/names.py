"""The names by which reports refer to the code under test and to its functions."""

from collections.abc import Iterable, Mapping

from rotcheck.contract.operations import operation_of
from rotcheck.contract.subject import split_binding
from rotcheck.reports.wording.text import one_line, some
from rotcheck.suites.outcome.results import SubjectResult

# As SubjectResult.functions.
Functions = Mapping[str, str] | None


def family_of(binding: str) -> str:
    return operation_of(binding).family


def function_of(binding: str, functions: Functions) -> str:
    """The library's own name for a binding, if it has one."""
    return split_binding(binding)[1] or (functions or {}).get(binding, "")


def library_function(binding: str, functions: Functions) -> tuple[str, str]:
    """Equal for the bindings of one function of the library, such as its Euler sequences."""
    name = function_of(binding, functions)
    return (name, "") if name else ("", family_of(binding))


def binding_names(bindings: Iterable[str], functions: Functions = None) -> list[str]:
    """Each with the library's own name, and the Euler sequences of one function taken together."""
    groups: dict[tuple[str, str], list[str]] = {}
    for binding in dict.fromkeys(bindings):
        family, function = family_of(binding), function_of(binding, functions)
        key = family, "" if function == family and "@" not in binding else function
        groups.setdefault(key, []).append(split_binding(binding)[0])
    names = []
    for (family, function), members in groups.items():
        # The plain operation uses one of the 24 sequences, so it does not count as another.
        number = len({operation_of(member).sequence for member in members})
        many = number > 2
        sequences = f"{number} sequences" if many else ""
        aside = ", ".join(filter(None, [function, sequences]))
        names.append((family if many else " and ".join(members)) + f" ({aside})" * bool(aside))
    return names


def operations(names: Iterable[str], functions: Functions = None) -> str:
    """The first few of `binding_names`, as one phrase."""
    return some(binding_names(names, functions), 3)


def subject_name(subject: SubjectResult) -> str:
    name = subject.label.removesuffix(f":{subject.precision}") or subject.name
    version = "" if name.endswith(f"@{subject.version}") else subject.version
    return one_line(f"{name} {version}".strip() + f" ({subject.precision})")
