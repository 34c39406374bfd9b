"""Simulated lines whose truth is known, for the demonstration, validation and benchmarks."""

from forecast.inputs.simulation.line import SimulatedLine, simulate_line
from forecast.inputs.simulation.pipe import Pipe
from forecast.inputs.simulation.tool import SimulatedRun, Tool

__all__ = ["Pipe", "SimulatedLine", "SimulatedRun", "Tool", "simulate_line"]
