"""Let a package export names without importing their modules until they are used."""

import importlib
from collections.abc import Mapping
from typing import Any


def fetch(package: str, homes: Mapping[str, str], name: str) -> Any:
    """The body of a package's `__getattr__`. `homes` gives each name's module in the package."""
    if name not in homes:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{package}.{homes[name]}"), name)
