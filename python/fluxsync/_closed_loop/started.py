"""An engine at time zero, as the records and the functions that the FMU takes over."""

import functools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numba
import numpy as np

from fluxsync._closed_loop import tables
from fluxsync._closed_loop.contents import Contents
from fluxsync._closed_loop.handlers import handler_function
from fluxsync._closed_loop.image import Image
from fluxsync._closed_loop.program import Program
from fluxsync._closed_loop.solver import solver
from fluxsync._closed_loop.structs import Packer
from fluxsync._closed_loop.tables import Named
from fluxsync._closed_loop.variables import Variables
from fluxsync._engine import kernel
from fluxsync._engine.block_events import writers_of
from fluxsync._engine.compiled_loop import compiled_step_task, loop_sources
from fluxsync._engine.engine import Engine
from fluxsync._engine.fmu import PlantInstance
from fluxsync._engine.native import OPTIONS, inlined
from fluxsync._engine.second_core import Sharing
from fluxsync._engine.signal_access import SignalAccess
from fluxsync._engine.tiling import Placed
from fluxsync._native.blocks import block_function
from fluxsync._numba_cache import by_address, cached

_NEVER = 2**62  # steps between the recorder's own samples
_ADVICE = "A closed loop runs without Python, so rewrite it."

inlined(kernel.advance)


class Started(Engine):
    """The engine of a closed loop. It takes no step here."""

    def __init__(self, contents: Contents, fmu: PlantInstance) -> None:
        super().__init__(contents.setup, contents.plant, fmu, foreign=False)
        self.access = SignalAccess(self, contents.table, note=lambda text: None)
        self._contents, self._packer, self._program = contents, Packer(), Program(self.access)
        self._own_functions: dict[int, Any] = {}  # by an address that stands for each

    def image(self, variables: Variables) -> tuple[Image, list[Any]]:
        """The run's memory, and the functions that it calls by their numbers."""
        recorder = self.access.recorder([each.tap for each in variables.outputs], _NEVER)
        self.compile(interpreted=True)  # the blocks' addresses only stand for them
        for entry, row in zip(self.controls._entries, self.controls._rows, strict=True):
            self._own_functions[entry.address] = block_function(
                row[0].block, row[0].block.step, *self._layouts(row[0]), _ADVICE
            )
        root = self._packer.address(self._tables(variables, recorder))
        functions = by_address | self._own_functions
        image = Image(root, self, functions)
        return image, [functions[address] for address in image.functions]

    def _tables(self, variables: Variables, recorder: kernel.Recorder) -> tables.Loop:
        assert self._loop is not None
        program, controls = self._program, self.controls
        events = self._block_events()  # first, as it says which inputs the blocks see
        recorder = recorder._replace(rows=np.zeros((1, 1)))
        dependencies: Any = self.fmu.state_dependencies()
        factors = solver(dependencies, self._solver._cells, self.state, self.h, self._packer)
        step = compiled_step_task().address
        workers = kernel.Workers(step, factors.whole_step, factors.half_step, Sharing())
        if self._arresters:
            workers = self._arresters.around(workers, self.counters, self.h)
        links = self._measured, self._commanded, self._loop, self.state
        arguments = (*links, workers, recorder, self.counters, self.h)
        self._place()
        return tables.Loop(
            h=self.h,
            advance=_compiled_entry(numba.typeof(self._fmi), numba.typeof(arguments)).address,
            arguments=self._packer.address_for_numba(arguments),
            fmi=kernel.Fmi._make([0] * len(self._fmi))._replace(has_delays=self.has_delays),
            state=self.state,
            controls=self._loop,
            counters=self.counters,
            solver=factors,
            arrester_poles=self._arresters._clamps.poles if self._arresters else np.zeros(0),
            inputs=program.inputs,
            gears=[program.gear(gear) for gear in self._switchgear],
            signals=program.signals,
            events=events,
            actions=[program.action(*each) for each in self._contents.actions],
            recorder=recorder,
            outputs=np.zeros(len(variables.outputs)),
            earlier_outputs=np.zeros(len(variables.outputs)),
            feeds=[
                tables.Feed(self.fmu.references([each.tap.variable])[0], each.start)
                for each in variables.inputs
            ],
            settings=[tables.Setting(program.signal(p.tap), p.start) for p in variables.parameters],
            plant_guid=self.fmu.variables.guid,
            plant_start=np.frombuffer(self.fmu.serialised_state(), np.uint8),
            state_names=[Named(k, state.name) for k, state in enumerate(self.fmu.states)],
            positive_names=[
                Named(controls.slot(*each), ".".join(each)) for each in controls.positive_fields()
            ],
            block_names=[
                Named(number, f"{placed.block.name} of {placed.device.name}")
                for number, row in enumerate(controls._rows)
                for placed in row
            ],
        )

    def _block_events(self) -> tables.BlockEvents:
        events = self._events
        return tables.BlockEvents(
            commands=list(self._commands()),
            handlers=[self._handler(placed, state) for placed, state in events.events],
            edges=events.edges,
            guarded=events.applied[events.guarded].astype(np.int32),
            ranges=events.ranges,
        )

    def _commands(self) -> Iterator[tables.Command]:
        events = self._events
        for each, field, applied in zip(events.shared, events.fields, events.applied, strict=True):
            self._program.input(each.wire.variable, (int(field), int(applied), each.wire.base))
            is_carried = each.is_guarded or not each.is_written
            setter = writers_of(each) and f"{writers_of(each)} sets {each.wire.field}"
            yield tables.Command(self._program.signal(each.tap), is_carried, setter)

    def _handler(self, placed: Placed, state: str) -> tables.Handler:
        controls, name, block = self.controls, placed.device.name, placed.block
        function = handler_function(block, state, self._layouts(placed), _ADVICE)
        self._own_functions[id(function)] = function
        starts = controls.bases[name], placed.p, placed.x, placed.dx
        device, p, x, dx = (controls.memory.ctypes.data + 8 * start for start in starts)
        has_field = "breaker" in controls.layouts[name].fields
        breaker = controls.slot(name, "breaker") if has_field else -1
        lacking = -1 if breaker in self._events.fields else breaker
        return tables.Handler(
            id(function), device, p, x, dx, f"{name}.{block.scope}", state, lacking
        )

    def _layouts(self, placed: Placed) -> tuple[Any, Any, Any]:
        return self.controls.layouts[placed.device.name], placed.parameters, placed.states


def _advance(fmi: Any, arguments: Any, stop: int) -> int:
    """The engine's loop, with arguments that C can give."""
    measured, commanded, controls, state, workers, recorder, counters, h = arguments[0]
    return kernel.advance(
        fmi[0], measured, commanded, controls, state, workers, recorder, counters, stop, h
    )


@functools.cache
def _compiled_entry(*records: Any) -> Any:
    signature = numba.int32(*map(numba.types.CPointer, records), numba.int64)
    return cached(
        "closed-loop",
        (loop_sources(), Path(__file__).read_bytes(), [record.name for record in records]),
        lambda cache: numba.cfunc(signature, cache=cache, **OPTIONS)(_advance),
        "the step loop",
    )
