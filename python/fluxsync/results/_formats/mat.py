"""MATLAB level 5 files: a column vector per signal, and a struct that describes them."""

import json
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.io import savemat

from fluxsync._errors import InputError
from fluxsync.results._files import staged
from fluxsync.results._formats.names import distinct, plain_ascii
from fluxsync.results._reader import Result

_RECORD = "fluxsync"
_NAME_LENGTH = 63
_MAX_SAMPLES = (2**31 - 256) // 8  # a variable, with its header, must stay under 2 GiB
_KEYWORDS = re.compile(
    "break|case|catch|classdef|continue|else|elseif|end|for|function|global|if|otherwise|parfor"
    "|persistent|return|spmd|switch|try|while"
)


def write(result: Result, names: Sequence[str], out: Path, overwrite: bool) -> None:
    if result._samples > _MAX_SAMPLES:
        raise InputError(
            f"a .mat variable holds {_MAX_SAMPLES} samples at most, and this run has "
            f"{result._samples}; read {result.path} with MATLAB's h5read instead"
        )
    columns = ["time", *names]
    variables = distinct([_RECORD, *map(_identifier, columns)], _NAME_LENGTH)[1:]
    record = {
        "names": np.array(columns, dtype=object),
        "variables": np.array(variables, dtype=object),
        "units": np.array([result.unit(name) for name in columns], dtype=object),
        "status": result.status,
        "metadata": json.dumps(result.metadata),
    }
    with staged(out, overwrite) as draft, draft.open("wb") as file:
        savemat(file, {_RECORD: record}, oned_as="column")
        # On an open file savemat appends, so only one signal is in memory at a time.
        for name, variable in zip(columns, variables, strict=True):
            savemat(file, {variable: result[name][:, None]})


def _identifier(name: str) -> str:
    word = re.sub(r"\W", "_", plain_ascii(name))
    return word if word[:1].isalpha() and not _KEYWORDS.fullmatch(word) else f"x{word}"
