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
    """Connects your Python functions to rotcheck's operations, so that they can be checked.

    `precision` is the type that they compute in, "float32" or "float64". With `autodiff`, "jax" or
    "torch", the functions get that framework's arrays, and their derivatives are checked too. With
    `floats`, they get Python floats and lists in place of NumPy's types. Other keywords declare
    conventions, such as `quat_order="xyzw"`.

    >>> import rotcheck
    >>> adapter = rotcheck.Adapter("mine", quat_order="xyzw")
    >>> @adapter.operation
    ... def identity():
    ...     return [0, 0, 0, 1]
    >>> rotcheck.check(adapter, effort="quick").passed
    True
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
        # Bindings that were wrapped for the framework or for padding, by (name, is derivative).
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

        With `batched`, arguments and results have a leading batch axis. `slow` asks for fewer test
        inputs. With `sequences`, an Euler conversion takes a sequence such as "ZYZ" as its second
        argument, and is checked for each one. `function` is the library's own name for what is
        called; give it to register several functions for one operation. `derivatives=False` leaves
        the function out of the checks that `autodiff` adds. `precision`, `floats` and conventions
        override the adapter's for this operation.

        A function with a parameter named `out` is also called with one of its inputs as `out`.

        >>> import rotcheck
        >>> adapter = rotcheck.Adapter("mine")
        >>> @adapter.operation(name="norm", batched=True)
        ... def lengths(quaternions):
        ...     return (quaternions**2).sum(axis=1) ** 0.5
        >>> list(adapter.info.operations)
        ['norm']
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
        """Declare behaviour that the library documents, such as "unit_input".

        It applies to the named `operations`, or to all. The checks then expect that behaviour, and
        reports quote the `reason`.

        >>> import rotcheck
        >>> adapter = rotcheck.Adapter("mine")
        >>> adapter.declare("unit_input", "The docs ask for unit length.", ["inverse"])
        >>> adapter.info.reason_for("unit_input", "inverse")
        'The docs ask for unit length.'
        """
        self._declare(Declaration(choice, reason, _names(operations)))

    def declare_accuracy(self, limit: float, reason: str, operations: Iterable[str] = ()) -> None:
        """Declare a documented error bound. Errors up to it are deviations, and larger ones fail.

        >>> import rotcheck
        >>> adapter = rotcheck.Adapter("mine")
        >>> adapter.declare_accuracy(1e-3, "It uses a polynomial for speed.", ["slerp"])
        >>> adapter.info.declared("accuracy", "slerp").limit
        0.001
        """
        self._declare(Declaration("accuracy", reason, _names(operations), float(limit)))

    def declare_input_range(
        self, low: float, high: float, reason: str, operations: Iterable[str] = ()
    ) -> None:
        """Declare that the library takes only angles from `low` to `high` radians.

        >>> import rotcheck
        >>> adapter = rotcheck.Adapter("mine")
        >>> adapter.declare_input_range(0, 3.14, "It refuses other angles.", ["rot_x"])
        >>> adapter.info.declared("input_range", "rot_x").bounds
        (0.0, 3.14)
        """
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
        """What the adapter has registered and declared so far.

        >>> import rotcheck
        >>> info = rotcheck.Adapter("mine", "float32", quat_order="xyzw").info
        >>> info.name, info.precision, info.conventions
        ('mine', 'float32', {'quat_order': 'xyzw'})
        """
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
        """Call a registered function on each row of a table, as the checks do.

        A row holds the flattened arguments of one call, in the library's own layout. The reply's
        `values` has a row of results for each. For single calls, `rotcheck.testing.open_subject` is
        more convenient.

        >>> import numpy as np
        >>> import rotcheck
        >>> adapter = rotcheck.Adapter("mine")
        >>> _ = adapter.operation(name="norm")(np.linalg.norm)
        >>> adapter.call("norm", np.array([[1.0, 2, 2, 4], [0, 0, 0, 2]])).values.tolist()
        [[5.0], [2.0]]
        """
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
        """Do nothing. Every subject has `close`, but an adapter holds nothing to release.

        >>> import rotcheck
        >>> rotcheck.Adapter("mine").close()
        """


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
    """Return the function's output parameter `out`. One like out="xyzw" is an option instead."""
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
