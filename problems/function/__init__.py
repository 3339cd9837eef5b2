"""Problems given by formulae, by a Python model, or as a built-in test function."""

from .benchmark import Benchmark
from .function import Function
from .suites import suite

__all__ = ["Benchmark", "Function", "suite"]
