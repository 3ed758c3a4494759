"""One unit's own instance of hosted code: what libraries and FMUs have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import ExitStack
from typing import Any

import numpy as np

from fluxsync._engine.hosted.journal import Journal
from fluxsync._engine.hosted.moves import C_TYPES, give
from fluxsync._engine.hosted.plan import MOVE, PLAN, TEXT, compiled, lend
from fluxsync._hosting.block import Hosted, accepted
from fluxsync._hosting.interface import Variable
from fluxsync._hosting.quantities import Rating
from fluxsync._hosting.table import Link
from fluxsync._scratch import Scratch
from fluxsync._validation import checked
from fluxsync.control import start_note


class RefusedError(Exception):
    """Foreign code has returned an error. The text follows the code's name."""


class Instance(ABC):
    """`fields` holds one number for each of the block's parameters and outputs, by key."""

    def __init__(self, hosted: Hosted, rating: Rating, fields: Mapping[str, np.ndarray]) -> None:
        self.hosted, self.interface = hosted, hosted.interface
        self._rating, self._fields = rating, fields
        self._record = np.zeros(1, PLAN)
        self.plan, self.address = self._record[0], self._record.ctypes.data
        self._numbers = np.zeros(len(hosted.inputs) + len(hosted.commands) + len(hosted.at_start))
        self.plan["numbers"] = self._numbers.ctypes.data
        self.journal = Journal(self.plan, self.address)
        self.kept: list[Any] = []  # what foreign or compiled code has the address of
        self.cleanup = ExitStack()
        self.folder = self.cleanup.enter_context(Scratch())
        self.printed = ""  # what it says of itself
        self._driver: Callable[[int], int] = lambda address: 1

    @abstractmethod
    def load(self) -> Callable[[int], int]:
        """Load a copy of the code, and give its variables their places. Return its driver."""

    @abstractmethod
    def place(self, variable: Variable, element: int = 0) -> int:
        """The address at which a variable is exchanged."""

    @abstractmethod
    def initialize(self) -> None:
        """Bring it to its first sample. Its parameters, inputs and outputs are in their places."""

    @abstractmethod
    def terminate(self) -> None:
        """Tell it that the run is over, if it has begun."""

    @abstractmethod
    def failure(self) -> str:
        """Why the last sample failed."""

    def start(self, unit: Any, given: Collection[str]) -> None:
        """Start at the unit's operating point. The keys that are `given` overrule the table."""
        hosted, plan = self.hosted, self.plan
        driver = compiled(self.load())
        plan["driver"], plan["period"], self._driver = driver.address, unit.step, driver.ctypes
        hosted.functions.measure_start(unit, self.address)
        numbers = iter(self._numbers[k : k + 1] for k in range(self._numbers.size))
        inputs, commands, at_start = (
            [(link, next(numbers)) for link in links]
            for links in (hosted.inputs, hosted.commands, hosted.at_start)
        )
        parameters = [each for each in hosted.manifest.parameters if not each.is_text]
        hidden = [(link, number) for link, number in at_start if link.variable not in parameters]
        for link, number in at_start:
            if (variable := link.variable) in parameters and variable.key not in given:
                value = link.gain(self._rating) * float(number[0])
                place = (
                    f"its parameter {variable.name}, which the table sets to {link.quantity.name}"
                )
                self._fields[variable.key][0] = checked(accepted(variable), value, place)
        self._set_defaults()
        self._give(self._linked([*inputs, *commands, *hidden]), self._shown(parameters))
        before = self._values(parameters)
        self.initialize()
        self._note_changes(parameters, before)
        tunables = self._shown([each for each in parameters if not each.fixed])
        tunables["last"] = [self._fields[each.key][0] for each in parameters if not each.fixed]
        numeric = [each for each in self.interface.outputs if not each.is_text]
        texts = [each for each in self.interface.outputs if each.is_text]
        places = [(self.place(each, k), 0) for each in texts for k in range(len(each.places))]
        self.kept += [
            lend(plan, "inputs", self._linked(inputs)),
            lend(plan, "tunables", tunables),
            lend(plan, "outputs", np.concatenate([self._linked(commands), self._shown(numeric)])),
            lend(plan, "texts", np.array(places, TEXT)),
        ]

    def sample(self) -> int:
        return self._driver(self.address)

    def close(self) -> None:
        with self.cleanup:
            self.terminate()

    def value(self, variable: Variable, element: int = 0) -> Any:
        """A variable in its place, as a ctypes value."""
        return C_TYPES[variable.data_type].from_address(self.place(variable, element))

    def _set_defaults(self) -> None:
        for variable in (*self.interface.parameters, *self.interface.inputs):
            default: Any = self.hosted.texts.get(variable, variable.default)
            if variable.is_text:
                self.kept.append(default := str(default or "").encode(errors="surrogateescape"))
            elif variable.is_whole:
                default = int(default)
            for element in range(len(variable.places)):
                self.value(variable, element).value = default

    def _linked(self, pairs: Iterable[tuple[Link, np.ndarray]]) -> np.ndarray:
        return self._moves(
            (number, link.variable, link.element, link.gain(self._rating)) for link, number in pairs
        )

    def _shown(self, variables: Iterable[Variable]) -> np.ndarray:
        """The moves between variables and their signals."""
        return self._moves(
            (self._fields[key], each, element, 1.0)
            for each in variables
            for element, key in enumerate(each.element_keys)
        )

    def _moves(self, rows: Iterable[tuple[np.ndarray, Variable, int, float]]) -> np.ndarray:
        moves = [
            (number.ctypes.data, self.place(variable, element), variable.data_type, gain, math.nan)
            for number, variable, element, gain in rows
        ]
        return np.array(moves, MOVE)

    def _give(self, *lists: np.ndarray) -> None:
        for moves in lists:
            compiled(give).ctypes(moves.ctypes.data, len(moves))

    def _values(self, variables: Iterable[Variable]) -> list[float]:
        return [self.value(each).value for each in variables]

    def _note_changes(self, parameters: list[Variable], before: list[float]) -> None:
        """A library may correct its own parameters, and the signals then show what is in force."""
        for each, old, new in zip(parameters, before, self._values(parameters), strict=True):
            if new != old and old == old:
                self._fields[each.key][0] = new
                start_note(f"it changes its parameter {each.name}", f"from {old:.6g} to {new:.6g}")
