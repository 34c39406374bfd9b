"""Block maxima: a column of a table, or the deepest defect in each joint of a listing."""

from forecast.inputs.maxima.column import read_column
from forecast.inputs.maxima.joints import joint_maxima, read_joint_maxima
from forecast.inputs.maxima.model import PERCENT, Maxima, Reading, depth_unit

__all__ = ["PERCENT", "Maxima", "Reading", "depth_unit", "joint_maxima", "read_column", "read_joint_maxima"]
