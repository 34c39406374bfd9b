"""Runs a PyMC model's graph as plain NumPy calls, on many points at once.

It needs no compiler and starts at once. Numba takes longer to compile this model than NumPy to fit it,
and PyTensor's own Python backend is many times slower.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from operator import itemgetter, methodcaller
from typing import Any

import numpy as np
import pytensor.tensor as pt
import scipy.special
from pymc.logprob.utils import local_remove_check_parameter
from pytensor.compile.ops import ViewOp
from pytensor.graph import FunctionGraph, vectorize_graph
from pytensor.graph.rewriting.basic import MergeOptimizer, in2out
from pytensor.link.utils import fgraph_to_python
from pytensor.scalar.basic import Cast, Identity, Second
from pytensor.tensor.elemwise import DimShuffle, Elemwise
from pytensor.tensor.math import Sum

from forecast.arrays import Floats


def over_points(variables: Sequence[Any], outputs: Sequence[Any]) -> Callable[[Floats], tuple[Floats, ...]]:
    """A function of a table with a row for each point, and all the variables' entries as its columns."""
    plain = FunctionGraph(variables, outputs, clone=True)
    in2out(local_remove_check_parameter).rewrite(plain)
    MergeOptimizer().rewrite(plain)
    tables = {variable: pt.tensor(shape=(None, *variable.type.shape)) for variable in plain.inputs}
    graph = FunctionGraph(list(tables.values()), vectorize_graph(plain.outputs, tables), clone=True)
    function = fgraph_to_python(graph, _translate, type_conversion_fn=lambda value, **_: value)
    edges = np.cumsum([variable.type.shape[0] for variable in variables])[:-1]

    def at(points: Floats) -> tuple[Floats, ...]:
        with np.errstate(all="ignore"):  # an overflow far out is a density of zero
            return function(*np.split(points, edges, axis=1))

    return at


def _translate(op: Any, node: Any, **_: Any) -> Callable[..., Any]:
    if isinstance(op, Elemwise) and (function := _elementwise(op.scalar_op, len(node.inputs))):
        return function
    if isinstance(getattr(op, "core_op", op), ViewOp):  # which PyTensor would copy point by point
        return np.asarray
    if isinstance(op, Sum):
        return lambda values: np.add.reduce(values, op.axis)
    if isinstance(op, DimShuffle) and op.is_expand_dims:
        return itemgetter(tuple(None if axis == "x" else slice(None) for axis in op.new_order))

    def perform(*values: Any) -> Any:
        results: list[list[Any]] = [[None] for _ in node.outputs]
        op.perform(node, [np.asarray(each) if np.isscalar(each) else each for each in values], results)
        return results[0][0] if len(results) == 1 else [result[0] for result in results]

    return perform


def _elementwise(scalar_op: Any, inputs: int) -> Callable[..., Any] | None:
    if isinstance(scalar_op, Cast):
        return methodcaller("astype", scalar_op.o_type.dtype)
    if isinstance(scalar_op, Identity):
        return np.asarray
    if isinstance(scalar_op, Second):
        return lambda like, value: np.broadcast_arrays(like, value)[1]
    if not (spec := getattr(scalar_op, "nfunc_spec", None)):
        return None
    name = spec[0].rpartition(".")[2]
    function = getattr(np, name, None) or getattr(scipy.special, name)
    return function if inputs == spec[1] else lambda *values: reduce(function, values)
