"""Writes the C with which an IEEE/CIGRE library describes itself."""

import sys

from fluxsync._compilers.embedded.operations import c_number, c_string, c_table
from fluxsync._export.controller import Controller
from fluxsync._export.manifest import manifest
from fluxsync._export.variables import Variable, Variables
from fluxsync._release import release

_INTERFACE_VERSION = "{1, 1, 0, 0}"


def information(name: str, controller: Controller, variables: Variables) -> str:
    """Every port and parameter is one double, since tools differ in how they pad other types."""
    texts = {
        "ModelName": name,
        "ModelVersion": release(),
        "ModelDescription": controller.title,
        "GeneralInformation": manifest(controller, variables),
        "ModelCreator": "fluxsync",
        "ModelLastModifiedBy": "fluxsync",
        **dict.fromkeys(("ModelCreated", "ModelLastModifiedDate"), ""),  # so that builds repeat
        **dict.fromkeys(("ModelModifiedComment", "ModelModifiedHistory"), ""),
    }
    members = {
        "DLLInterfaceVersion": _INTERFACE_VERSION,
        **{member: c_string(text) for member, text in texts.items()},
        "FixedStepBaseSampleTime": "PERIOD",
        "EMT_RMS_Mode": "CIGRE_EMT",
        "NumInputPorts": "INPUT_COUNT",
        "InputPortsInfo": "input_ports",
        "NumOutputPorts": "OUTPUT_COUNT",
        "OutputPortsInfo": "output_ports",
        "NumParameters": "PARAMETER_COUNT",
        "ParametersInfo": "settings",
        "NumDoubleStates": "sizeof(Controller) / sizeof(double)",
    }
    body = "".join(f".{member} = {value},\n" for member, value in members.items())
    return "\n".join(
        [
            '#include "cigre.h"\n#include "controller.h"\n',
            c_table("static const Signal input_ports", map(_signal, variables.inputs)),
            c_table("static const Signal output_ports", map(_signal, variables.outputs)),
            c_table("static const Parameter settings", map(_parameter, variables.parameters)),
            f"const ModelInfo model_info = {{\n{body}}};\n",
        ]
    )


def _signal(port: Variable) -> str:
    return f"{{{_texts(port.name, port.description, port.unit)}, CIGRE_REAL64, 1}}"


def _parameter(each: Variable) -> str:
    largest = sys.float_info.max  # tools print the bounds into files that have no word for infinity
    numbers = map(c_number, (each.start, max(each.low, -largest), min(each.high, largest)))
    texts = _texts(each.name, each.group, each.description, each.unit)
    return f"{{{texts}, CIGRE_REAL64, {int(each.is_fixed)}, {', '.join(numbers)}}}"


def _texts(*texts: str) -> str:
    return ", ".join(map(c_string, texts))
