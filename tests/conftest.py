"""What every file of tests needs."""

import ctypes

import fmpy.logging
import pytest
from fmpy import fmi2

_PRINT = fmi2.fmi2CallbackLoggerTYPE(fmi2.printLogMessage)


@pytest.fixture(autouse=True, scope="module")
def default_logger():
    """fmpy keeps one logger for the whole process, and calls a test's own even once it is freed."""
    yield
    fmpy.logging.addLoggerProxy(ctypes.byref(fmi2.fmi2CallbackFunctions(logger=_PRINT)))
