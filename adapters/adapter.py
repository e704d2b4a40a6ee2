"""Binds Python functions to rotcheck's operations."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, Literal, TypeVar, overload

from rotcheck.adapters.calling import compiled
from rotcheck.adapters.calling.autodiff import framework_named
from rotcheck.adapters.calling.invoke import Binding, invoke
from rotcheck.contract.derivatives import DERIVATIVE
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.manners import ARRAYS, INTEGERS, LISTS, OUTPUT_IS
from rotcheck.contract.operations import OPERATIONS, SEQUENCES, Operation, operation_named
from rotcheck.contract.precision import Array, parse_precision
from rotcheck.contract.subject import (
    Declaration,
    Offer,
    Reply,
    SubjectInfo,
    split_binding,
    split_manner,
)

Function = TypeVar("Function", bound="Callable[..., Any]")
_MANNERS = (*ARRAYS, LISTS, INTEGERS)


class Adapter:
    """A subject made of Python functions.

    With `autodiff`, "jax" or "torch", the functions get that framework's arrays, and their
    derivatives are checked too. With `floats`, they get Python floats and lists of them in place of
    NumPy's. Other keywords are conventions, such as `quat_order="xyzw"`.
    """

    def __init__(
        self,
        name: str,
        precision: str = "float64",
        *,
        version: str = "",
        autodiff: str | None = None,
        floats: bool = False,
        **conventions: str,
    ) -> None:
        self.name = name
        self.precision = parse_precision(precision)
        self.version = str(version)
        # The file or folder from which the library was loaded, for reports.
        self.origin = ""
        self._conventions = conventions
        self._floats = floats
        self._offers: dict[str, Offer] = {}
        self._bindings: dict[str, Binding] = {}
        self._choices: list[Declaration] = []
        self._framework = None if autodiff is None else framework_named(autodiff)
        # By binding and whether it is differentiated, as the framework or the padding needs it.
        self._prepared: dict[tuple[str, bool], Binding] = {}
        self.info.validate()

    @overload
    def operation(self, code: Function, /) -> Function: ...

    @overload
    def operation(
        self,
        /,
        *,
        name: str | None = ...,
        function: str = ...,
        batched: bool = ...,
        slow: bool = ...,
        sequences: Literal["all"] | Iterable[str] | None = ...,
        derivatives: bool = ...,
        precision: str | None = ...,
        floats: bool | None = ...,
        **conventions: str,
    ) -> Callable[[Function], Function]: ...

    def operation(
        self,
        code: Function | None = None,
        /,
        *,
        name: str | None = None,
        function: str = "",
        batched: bool = False,
        slow: bool = False,
        sequences: Literal["all"] | Iterable[str] | None = None,
        derivatives: bool = True,
        precision: str | None = None,
        floats: bool | None = None,
        **conventions: str,
    ) -> Function | Callable[[Function], Function]:
        """Register a function as the operation of the same name, or as `name`.

        With `batched`, arguments and results have a leading batch axis. `slow` asks for fewer
        cases. With `sequences`, an Euler conversion takes a sequence such as "ZYZ" as its second
        argument and serves each one. `function` is the library's own name for what is called; with
        it an operation can be bound again. `derivatives=False` exempts it from `autodiff`'s checks.
        `precision`, `floats` and conventions override the adapter's for this operation.
        A function with a parameter named `out` is also called with one of its inputs for it.
        """
        if isinstance(code, str):
            raise RotcheckError(f"pass the name as a keyword: operation(name={code!r})")

        if name and "@" in name:
            name, function = split_binding(name)

        own = None if precision is None else parse_precision(precision)
        plain = self._floats if floats is None else floats
        if plain and self._framework:
            raise RotcheckError("floats=True cannot go with autodiff, which needs its own arrays")

        def register(code: Function) -> Function:
            out = None if self._framework else _output_parameter(code)
            needs_out = out is not None and out.default is out.empty
            manners = (() if plain else _MANNERS) + (OUTPUT_IS if out else ())
            base = operation_named(name or getattr(code, "__name__", repr(code))).name
            derives = bool(derivatives and self._framework and OPERATIONS[base].inputs)
            for full_name, extra in _variants(base, sequences):
                first, offer = (
                    self._offers.get(full_name),
                    Offer(
                        batched,
                        slow,
                        conventions,
                        function,
                        derives,
                        own,
                        manners if plain or out else None,
                    ),
                )
                key = f"{full_name}@{function}" if first and function else full_name
                if key in self._offers or (first and first.function == function):
                    raise RotcheckError(
                        f"the operation {key!r} is registered twice; to bind it again, "
                        'name the library\'s function: operation(function="...")'
                    )
                alone = SubjectInfo(
                    name=self.name, conventions=self._conventions, operations={key: offer}
                )
                alone.validate()
                signature = alone.signature_of(key)
                _require_arguments(code, signature, len(extra), needs_out)
                self._offers[key] = offer
                self._bindings[key] = Binding(
                    signature,
                    code,
                    batched,
                    extra,
                    floats=plain,
                    out_type=(own or self.precision) if needs_out else None,
                )
            return code

        return register if code is None else register(code)

    def declare(self, choice: str, reason: str, operations: Iterable[str] = ()) -> None:
        """Record a documented choice, such as "unit_input", for `operations` or for all."""
        self._declare(Declaration(choice, reason, _names(operations)))

    def declare_accuracy(self, limit: float, reason: str, operations: Iterable[str] = ()) -> None:
        """Record a documented error bound. Errors up to it are deviations; larger ones fail."""
        self._declare(Declaration("accuracy", reason, _names(operations), float(limit)))

    def declare_input_range(
        self, low: float, high: float, reason: str, operations: Iterable[str] = ()
    ) -> None:
        """Record that input angles must lie from `low` to `high` radians."""
        bounds = float(low), float(high)
        self._declare(Declaration("input_range", reason, _names(operations), None, bounds))

    def _declare(self, declaration: Declaration) -> None:
        declaration.validate()
        self._choices.append(declaration)

    def _wrap(self, wrapper: Callable[[Callable[..., Any]], Callable[..., Any]]) -> None:
        """Put `wrapper(function)` in the place of each bound function."""
        for name, binding in self._bindings.items():
            self._bindings[name] = replace(binding, function=wrapper(binding.function))
        self._prepared.clear()

    @property
    def info(self) -> SubjectInfo:
        return SubjectInfo(
            name=self.name,
            version=self.version,
            precision=self.precision,
            conventions=self._conventions,
            operations=dict(self._offers),
            choices=tuple(self._choices),
            watches_arguments=self._framework.mutable if self._framework else True,
            origin=self.origin,
            manners=self._framework.manners if self._framework else _MANNERS,
        )

    def call(self, operation: str, rows: Array) -> Reply:
        operation, manner = split_manner(operation)
        derive = manner == DERIVATIVE
        if derive and not self._offers[operation].derivatives:
            raise RotcheckError(f"{self.name} offers no derivatives of {operation}")
        key, before = (operation, derive), compiled.compilations()
        precision = self._offers[operation].precision or self.precision
        with compiled.computing_in(precision):
            if self._framework and key not in self._prepared:
                plain = self._bindings[operation]
                self._prepared[key] = self._framework.wrap(plain, derive, precision)
            binding = self._prepared.get(key) or self._bindings[operation]
            reply = self._invoke(operation, binding, "" if derive else manner, rows)
        if key not in self._prepared and compiled.compilations() > before:
            self._prepared[key] = replace(binding, padded=True)
        return reply

    def _invoke(self, operation: str, binding: Binding, manner: str, rows: Array) -> Reply:
        if manner:
            binding = replace(binding, manner=manner)
        if any(term.choice == "normalizes_in_place" for term in self._choices):
            declared = self.info.declared("normalizes_in_place", operation)
            binding = replace(binding, may_normalize=declared is not None)
        return invoke(binding, rows, self._offers[operation].precision or self.precision)

    def close(self) -> None:
        """Plain functions hold nothing to release."""


def _names(operations: Iterable[str]) -> tuple[str, ...]:
    return (operations,) if isinstance(operations, str) else tuple(operations)


def _variants(
    name: str, sequences: Literal["all"] | Iterable[str] | None
) -> list[tuple[str, tuple[str, ...]]]:
    """The operations that one function serves, each with its extra arguments."""
    if sequences is None:
        return [(name, ())]
    if not OPERATIONS[name].sequence or OPERATIONS[name].named_sequence:
        raise RotcheckError(f"sequences applies to the Euler conversions, not to {name}")
    if isinstance(sequences, str):
        sequences = SEQUENCES if sequences == "all" else [sequences]
    return [(operation_named(f"{name}.{sequence}").name, (sequence,)) for sequence in sequences]


def _output_parameter(function: Callable[..., Any]) -> inspect.Parameter | None:
    """Its parameter `out`, unless a default shows that this is an option, such as out="xyzw"."""
    try:
        out = inspect.signature(function).parameters.get("out")
    except (TypeError, ValueError):
        return None
    if out is None or out.kind not in (out.POSITIONAL_OR_KEYWORD, out.KEYWORD_ONLY):
        return None
    return out if out.default is None or out.default is out.empty else None


def _require_arguments(
    function: Callable[..., Any], operation: Operation, extra: int, needs_out: bool
) -> None:
    name = operation.name
    expected = [field.name for field in operation.inputs] + ["sequence"] * extra
    if needs_out and (len(operation.outputs) > 1 or not operation.outputs[0].shape):
        raise RotcheckError(f"the result of {name} is not one array, so return it and drop `out`")
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return  # built-in functions often have no signature to check
    try:
        signature.bind(*expected, **({"out": None} if needs_out else {}))
    except TypeError as error:
        raise RotcheckError(
            f"{name} is called with ({', '.join(expected)}), but its function takes {signature}"
        ) from error
