"""Earthquake damage and casualty maps from a town's layers and a scenario.

The Python API is the names in `__all__`. Everything else is private.
"""

from zilzal.api import check, run
from zilzal.messages.errors import InputError, Problem, ZilzalError
from zilzal.version import __version__

__all__ = ["InputError", "Problem", "ZilzalError", "__version__", "check", "run"]
