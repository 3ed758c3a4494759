"""The structures of the IEEE/CIGRE interface for controller libraries (CIGRE TB 958).

Members have the standard's names and order. The inputs, the outputs and the parameters of an
instance are each laid out as a C structure with one member for each entry of the model's list.
"""

import ctypes
from ctypes import POINTER, c_char_p, c_double, c_int32, c_uint8, c_void_p
from typing import Any

OK, MESSAGE, ERROR = range(3)  # what the functions of a model return
EMT, RMS, EMT_AND_RMS = 1, 2, 3
CHAR, INT8, UINT8, INT16, UINT16, INT32, UINT32, REAL32, REAL64, STRING = range(1, 11)

DATA_TYPES: dict[int, Any] = {
    CHAR: ctypes.c_int8,
    INT8: ctypes.c_int8,
    UINT8: c_uint8,
    INT16: ctypes.c_int16,
    UINT16: ctypes.c_uint16,
    INT32: c_int32,
    UINT32: ctypes.c_uint32,
    REAL32: ctypes.c_float,
    REAL64: c_double,
    STRING: c_char_p,
}


def _texts(*names: str) -> list[tuple[str, Any]]:
    return [(name, c_char_p) for name in names]


class Value(ctypes.Union):
    """A parameter's default or bound, which has the parameter's own type."""

    _fields_ = tuple((f"of_type_{code}", kind) for code, kind in DATA_TYPES.items())

    def of_type(self, data_type: int) -> Any:
        return getattr(self, f"of_type_{data_type}")


class Signal(ctypes.Structure):
    _fields_ = (*_texts("Name", "Description", "Unit"), ("DataType", c_int32), ("Width", c_int32))


class Parameter(ctypes.Structure):
    _fields_ = (
        *_texts("Name", "GroupName", "Description", "Unit"),
        ("DataType", c_int32),
        ("FixedValue", c_int32),
        ("DefaultValue", Value),
        ("MinValue", Value),
        ("MaxValue", Value),
    )


class ModelInfo(ctypes.Structure):
    _fields_ = (
        ("DLLInterfaceVersion", c_uint8 * 4),
        *_texts("ModelName", "ModelVersion", "ModelDescription", "GeneralInformation"),
        *_texts("ModelCreated", "ModelCreator", "ModelLastModifiedDate", "ModelLastModifiedBy"),
        *_texts("ModelModifiedComment", "ModelModifiedHistory"),
        ("FixedStepBaseSampleTime", c_double),
        ("EMT_RMS_Mode", c_uint8),
        ("NumInputPorts", c_int32),
        ("InputPortsInfo", POINTER(Signal)),
        ("NumOutputPorts", c_int32),
        ("OutputPortsInfo", POINTER(Signal)),
        ("NumParameters", c_int32),
        ("ParametersInfo", POINTER(Parameter)),
        ("NumIntStates", c_int32),
        ("NumFloatStates", c_int32),
        ("NumDoubleStates", c_int32),
    )


class Instance(ctypes.Structure):
    _fields_ = (
        ("ExternalInputs", c_void_p),
        ("ExternalOutputs", c_void_p),
        ("Parameters", c_void_p),
        ("Time", c_double),
        ("SimTool_EMT_RMS_Mode", c_uint8),
        *_texts("LastErrorMessage", "LastGeneralMessage"),
        ("IntStates", c_void_p),
        ("FloatStates", c_void_p),
        ("DoubleStates", c_void_p),
    )
