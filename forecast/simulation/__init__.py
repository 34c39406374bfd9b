"""Simulated lines whose truth is known, for the demonstration, validation and benchmarks."""

from forecast.simulation.line import SimulatedLine, simulate_line
from forecast.simulation.pipe import Pipe
from forecast.simulation.tool import SimulatedRun, Tool

__all__ = ["Pipe", "SimulatedLine", "SimulatedRun", "Tool", "simulate_line"]
