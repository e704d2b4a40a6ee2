"""Hands a function the arrays of JAX or PyTorch, and differentiates it in reverse mode.

A framework turns a binding into one that takes and gives NumPy arrays. For derivatives its last
result is the Jacobian; see contract/derivatives.py.
"""

from __future__ import annotations

import importlib
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from rotcheck.adapters.calling.invoke import Binding
from rotcheck.contract.derivatives import differentiated
from rotcheck.contract.errors import UnavailableError, unknown
from rotcheck.contract.precision import Array

# Where the size of a batch is of no interest, JAX compiles for this one alone.
_CHUNK = 256


def _results(binding: Binding, convert: Callable[[Any], Any], *arguments: Any) -> list[Any]:
    result = binding.function(*arguments, *binding.extra)
    return [*map(convert, result if len(binding.operation.outputs) > 1 else (result,))]


def _rebound(binding: Binding, function: Callable[..., Any], derive: bool, whole: bool) -> Binding:
    """`function` gives a list of results."""
    operation = differentiated(binding.operation) if derive else binding.operation

    def call(*arguments: Array) -> Any:
        results = function(*arguments)
        return results if len(operation.outputs) > 1 else results[0]

    return replace(binding, operation=operation, function=call, batched=whole, extra=())


def _jax_jacobian(binding: Binding, *arguments: Any) -> list[Any]:
    import jax
    import jax.numpy as jnp

    batch = arguments[0].shape[:1] if binding.batched else ()

    def joined(arrays: Sequence[Any]) -> Any:
        return jnp.concatenate([array.reshape(*batch, -1) for array in arrays], axis=-1)

    def flat(*inputs: Any) -> tuple[Any, list[Any]]:
        results = _results(binding, partial(jnp.asarray, dtype=arguments[0].dtype), *inputs)
        return joined(results), results

    values, pull_back, results = jax.vjp(flat, *arguments, has_aux=True)

    def gradient(pick: Any) -> Any:
        return joined(pull_back(jnp.broadcast_to(pick, values.shape)))

    picks = jnp.eye(values.shape[-1], dtype=values.dtype)
    return [*results, jax.vmap(gradient, out_axes=len(batch))(picks)]


def _in_chunks(function: Callable[..., Any], *arguments: Array) -> list[Array]:
    count = len(arguments[0])
    chunks = np.minimum(np.arange(count + -count % _CHUNK), count - 1).reshape(-1, _CHUNK)
    parts = [function(*(array[rows] for array in arguments)) for rows in chunks]
    return [np.concatenate(column)[:count] for column in zip(*parts)]


def _tracing_error(binding: Binding, function: Callable[..., Any], dtype: str) -> Exception | None:
    """What JAX raises when it runs `function` on a batch whose values it does not know."""
    import jax

    fields = binding.operation.inputs
    shapes = [jax.ShapeDtypeStruct((_CHUNK, *field.shape), dtype) for field in fields]
    try:
        with jax.default_matmul_precision("highest"):
            jax.eval_shape(function, *shapes)
    except Exception as error:
        return error
    return None


def _refuse_derivative(error: Exception, *_: Array) -> None:
    reason = textwrap.shorten(f"{type(error).__name__}: {error}", 300)
    raise NotImplementedError(
        "JAX cannot differentiate this function in reverse mode. To check only its values, "
        f"bind it with derivatives=False. JAX says: {reason}"
    )


def _with_jax(binding: Binding, derive: bool, dtype: str) -> Binding:
    import jax
    import jax.numpy as jnp

    values = partial(_results, binding, jnp.asarray)
    plain = partial(_jax_jacobian, binding) if derive else values

    def run(function: Callable[..., Any], *arguments: Array) -> list[Array]:
        # An accelerator may otherwise multiply matrices with fewer bits.
        with jax.default_matmul_precision("highest"):
            return [*map(np.asarray, function(*map(jnp.asarray, arguments)))]

    def jitted(function: Callable[..., Any]) -> Any:
        def mapped(*arguments: Any) -> Any:
            # Under vmap a branch would turn into a mask, which the library's code does not have.
            return jax.lax.map(lambda case: function(*case), arguments)

        return jax.jit(function if binding.batched else mapped)

    fields, compiled = binding.operation.inputs, jitted(plain)
    if error := _tracing_error(binding, compiled, dtype):
        needs_values = isinstance(error, (jax.errors.JAXTypeError, jax.errors.JAXIndexError))
        if derive and not needs_values and not _tracing_error(binding, jitted(values), dtype):
            # No input can change this, and JAX would compile anew for each one before it said so.
            return _rebound(binding, partial(_refuse_derivative, error), derive, False)
        # It branches in Python, or is broken. Either shows best when it is called as it is.
        eager = _rebound(binding, partial(run, plain), derive, binding.batched)
        return replace(eager, padded=True)
    if fields and (derive or not binding.batched):
        return _rebound(binding, partial(_in_chunks, partial(run, compiled)), derive, True)
    return replace(_rebound(binding, partial(run, compiled), derive, True), padded=True)


def _tensor(result: Any) -> Any:
    import torch

    if isinstance(result, (list, tuple)):
        return torch.stack([_tensor(part).double() for part in result])
    return result if torch.is_tensor(result) else torch.tensor(np.array(result, np.float64))


def _torch_values(binding: Binding, *arguments: Array) -> list[Array]:
    import torch

    # These share their memory with the arrays, so a change of an argument is seen.
    tensors = (torch.from_numpy(np.asarray(array)) for array in arguments)
    return [result.detach().cpu().numpy() for result in _results(binding, _tensor, *tensors)]


def _torch_jacobian(binding: Binding, *arguments: Array) -> list[Array]:
    import torch

    batch = arguments[0].shape[:1] if binding.batched else ()

    def joined(tensors: Sequence[Any]) -> Any:
        return torch.cat([tensor.cpu().double().reshape(*batch, -1) for tensor in tensors], -1)

    def gradient(value: Any) -> Any:
        found = [None] * len(leaves)
        if value.requires_grad:
            found = [*torch.autograd.grad(value, leaves, retain_graph=True, allow_unused=True)]
        return joined([torch.zeros_like(x) if g is None else g for x, g in zip(leaves, found)])

    with torch.enable_grad():
        leaves = [torch.tensor(np.asarray(array), requires_grad=True) for array in arguments]
        # A function may write to its argument, which PyTorch forbids for a leaf.
        results = _results(binding, _tensor, *(leaf.clone() for leaf in leaves))
        rows = [gradient(column.sum()) for column in joined(results).unbind(-1)]
    return [part.detach().cpu().numpy() for part in (*results, torch.stack(rows, len(batch)))]


def _with_torch(binding: Binding, derive: bool, _: str) -> Binding:
    function = partial(_torch_jacobian if derive else _torch_values, binding)
    return _rebound(binding, function, derive, binding.batched)


@dataclass(frozen=True)
class Framework:
    # Takes a binding, whether to differentiate it, and the precision.
    wrap: Callable[[Binding, bool, str], Binding]
    # Those of contract/manners.py that its arrays have, and whether a function can change them.
    manners: tuple[str, ...]
    mutable: bool


_FRAMEWORKS = {
    "jax": Framework(_with_jax, (), mutable=False),
    "torch": Framework(_with_torch, ("non-contiguous",), mutable=True),
}


def framework_named(name: str) -> Framework:
    if name not in _FRAMEWORKS:
        raise unknown("autodiff framework", str(name), _FRAMEWORKS)
    try:
        importlib.import_module(name)
    except ImportError as error:
        raise UnavailableError(
            f'autodiff="{name}" needs {name}, which does not load in this interpreter ({error}); '
            "install it, or name an interpreter that has it with --python"
        ) from error
    return _FRAMEWORKS[name]
