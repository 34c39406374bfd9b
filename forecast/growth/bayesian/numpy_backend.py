"""Runs a small PyTensor graph as plain NumPy calls.

It needs no compiler and starts at once. Numba takes longer to compile this model than NumPy to sample it,
and PyTensor's own Python backend is many times slower.
"""

from collections.abc import Callable
from functools import reduce
from operator import itemgetter, methodcaller
from typing import Any

import numpy as np
import scipy.special
from pytensor.compile.mode import Mode
from pytensor.graph.fg import FunctionGraph
from pytensor.link.utils import fgraph_to_python
from pytensor.tensor.elemwise import DimShuffle, Elemwise
from pytensor.tensor.math import Dot, Sum

_COMPILER_ONLY = ("fusion", "inplace", "BlasOpt", "cxx_only")


def as_numpy_function(inputs: list[Any], outputs: list[Any]) -> Callable[..., tuple[Any, ...]]:
    graph = FunctionGraph(inputs, outputs, clone=True)
    Mode("py", "fast_run").excluding(*_COMPILER_ONLY).optimizer.rewrite(graph)
    return fgraph_to_python(graph, _translate, type_conversion_fn=lambda value, **_: value)


def _translate(op: Any, node: Any, **_: Any) -> Callable[..., Any]:
    if isinstance(op, Elemwise) and (spec := getattr(op.scalar_op, "nfunc_spec", None)):
        name = spec[0].rpartition(".")[2]
        function = getattr(np, name, None) or getattr(scipy.special, name)
        if len(node.inputs) == spec[1]:
            return function
        if len(node.inputs) == 3:
            return lambda first, second, third: function(function(first, second), third)
        return lambda *values: reduce(function, values)
    if isinstance(op, Sum):
        return lambda values: np.add.reduce(values, op.axis)
    if isinstance(op, Dot):
        return np.dot
    if isinstance(op, DimShuffle) and op.is_expand_dims:
        index = tuple(None if axis == "x" else slice(None) for axis in op.new_order)
        return itemgetter(index)
    if isinstance(op, DimShuffle) and op.new_order in ((), (0,)):
        return methodcaller("reshape", (-1,) * len(op.new_order))

    def perform(*values: Any) -> Any:
        results: list[list[Any]] = [[None] for _ in node.outputs]
        op.perform(node, [np.asarray(value) for value in values], results)
        return results[0][0] if len(results) == 1 else [result[0] for result in results]

    return perform
