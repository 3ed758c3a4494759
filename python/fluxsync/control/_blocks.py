"""A control block as the simulator sees it."""

import functools
import inspect
import typing
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from fluxsync.control._arrays import Array, declared, frozen, number_of
from fluxsync.control._model import Model
from fluxsync.control._network import Branch, Bus, Load
from fluxsync.control._reach import device_uses
from fluxsync.control._timing import Timing
from fluxsync.control._unit import NEWER_FIELDS, Unit

DEVICES = (Unit, Branch, Load, Bus)
CLOCK = frozenset({"time", "step", "omega", "seed"})  # any block may read these
UNDECLARED = Model()


def fields(holder: type | None) -> Mapping[str, Any]:
    """The annotated fields of a class, inherited ones first."""
    return _annotations(holder)


@functools.cache
def _annotations(holder: Any) -> Mapping[str, Any]:
    return typing.get_type_hints(holder, include_extras=True) if holder else {}


def kinds(holder: type | None, bare: type = float) -> dict[str, Any]:
    """The fields of a class, with an `Array` in place of the annotation of each array."""
    annotations = fields(holder).items()
    return {key: declared(kind, getattr(holder, key, None), bare) for key, kind in annotations}


def _defaults(holder: type | None) -> dict[str, Any]:
    given = {key: kind for key, kind in kinds(holder).items() if hasattr(holder, key)}
    return {
        key: kind.check(getattr(holder, key), key)
        if isinstance(kind, Array)
        else getattr(holder, key)
        for key, kind in given.items()
    }


def standard_class(device: type[Bus]) -> type[Bus]:
    """Which of the four classes of device this one is, or extends."""
    return next(each for each in DEVICES if issubclass(device, each))


@dataclass(frozen=True, eq=False)
class Block:
    """One module's `Parameters`, `States`, `start`, `step` and `MODEL`, and its place on a device.

    Equal blocks are the same object, and one call runs a block for neighbouring devices.
    """

    name: str
    model: Model
    parameters: Mapping[str, Any]  # name to annotation, or to `Array`
    defaults: Mapping[str, Any]
    states: Mapping[str, Any]
    start: Callable[..., None] | None
    step: Callable[..., object]
    initial: Mapping[str, Any]  # the states that have a value of their own before `start`
    memory: Mapping[str, Any]  # the fields of `p`: the parameters, and any that are not keys
    scope: str  # leads its keys and signals on its device
    period: float  # s between its samples, or 0
    flat: Mapping[str, str] = field(default_factory=dict)  # parameters' keys without the scope
    files: tuple[Path, ...] = ()  # of a user's block: its own, then those it imports beside it
    timing: Timing = field(default_factory=Timing)
    hosted: Any = None  # of a library or an FMU: how it joins its unit. It has no source.

    @classmethod
    def of(cls, module: ModuleType, name: str) -> "Block":
        holder = getattr(module, "Parameters", None)
        states = getattr(module, "States", None)
        model = model_of(module)
        parameters = kinds(holder)
        renamed = model.flat_keys if isinstance(model.flat_keys, Mapping) else {}
        is_flat = model.flat_keys or model is UNDECLARED
        return cls(
            name=model.label or name,
            model=model,
            parameters=parameters,
            defaults=_defaults(holder),
            states=kinds(states),
            start=getattr(module, "start", None),
            step=module.step,
            initial=_defaults(states),
            memory=kinds(model.memory, bare=complex) | parameters,
            scope=name,
            period=model.sample_period,
            flat={key: renamed.get(key, key) for key in parameters if is_flat},
        )

    def placed(self, scope: str, period: float, flat: Mapping[str, str]) -> "Block":
        """The same code in another place."""
        return _placed(self, scope, period, tuple(flat.items()))

    @functools.cached_property
    def arrays(self) -> tuple[Array, ...]:
        """Those among its parameters, states and memory."""
        every = (*self.memory.values(), *self.states.values())
        return tuple(kind for kind in every if isinstance(kind, Array))

    @functools.cached_property
    def sizing(self) -> frozenset[str]:
        """The parameters other than arrays that set a length, and so are fixed during a run."""
        named = {name for array in self.arrays for name in array.named_lengths()}
        single = (key for key, kind in self.parameters.items() if not isinstance(kind, Array))
        return frozenset(named.intersection(single))

    @functools.cached_property
    def integers(self) -> frozenset[str]:
        """The states that are whole numbers, and so have no rates."""
        return frozenset(k for k, kind in self.states.items() if number_of(kind) in (int, bool))

    def sized(
        self, values: Mapping[str, Any], where: str = ""
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        """The fields of `p` and of `x`, with the shapes that these parameters give the arrays."""
        known = dict(values)

        def fit(key: str, kind: Any, value: Any) -> Any:
            place = f"{where}{self.scope}.{key}"
            return kind.sized(value, known, place) if isinstance(kind, Array) else kind

        memory = {}
        for key, kind in self.memory.items():
            memory[key] = fit(key, kind, values.get(key))
            if key in values and isinstance(kind, Array) and not isinstance(values[key], tuple):
                known[key] = frozen(np.full(memory[key].shape, values[key]))
        return memory, {k: fit(k, kind, self.initial.get(k)) for k, kind in self.states.items()}

    @functools.cached_property
    def ports(self) -> Mapping[str, Any]:
        """The fields that it adds to its device."""
        device = self.model.device or Bus
        subclasses = (each for each in device.__mro__ if each not in DEVICES)
        own = {name for each in subclasses for name in inspect.get_annotations(each)}
        standard = fields(standard_class(device)).keys() - (own & NEWER_FIELDS)
        return {name: kind for name, kind in fields(device).items() if name not in standard}

    @functools.cached_property
    def inputs(self) -> frozenset[str]:
        """The fields that `step` reads, as declared or as far as its source shows."""
        if self.model.inputs is not None:
            return frozenset(self.model.inputs)
        return frozenset(use.name for use in device_uses(self.step) if not use.is_write) - CLOCK

    @functools.cached_property
    def outputs(self) -> frozenset[str]:
        """The fields that `step` writes, as declared or as far as its source shows."""
        if self.model.outputs is not None:
            return frozenset(self.model.outputs)
        return frozenset(use.name for use in device_uses(self.step) if use.is_write)

    @functools.cached_property
    def event_outputs(self) -> frozenset[str]:
        """The fields that its events write."""
        uses = (use for handler in self.model.events.values() for use in device_uses(handler))
        return frozenset(use.name for use in uses if use.is_write)

    def may_read(self, name: str) -> bool:
        """False only if it declares its inputs, and this is not among them."""
        return self.model.inputs is None or name in self.model.inputs

    def key(self, parameter: str) -> str:
        """The shortest key of a parameter on its device."""
        return self.flat.get(parameter, f"{self.scope}.{parameter}")


def model_of(module: ModuleType) -> Model:
    """A file's declaration. A `MODEL` of any other class is the file's own business."""
    model = getattr(module, "MODEL", None)
    return model if isinstance(model, Model) else UNDECLARED


@functools.cache
def _placed(block: Block, scope: str, period: float, flat: tuple[tuple[str, str], ...]) -> Block:
    return replace(block, scope=scope, period=period, flat=dict(flat))
