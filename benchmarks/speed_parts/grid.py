"""The paper's grid, switched and averaged, beside other ways to simulate it."""

from functools import partial

from fluxsync._compilers import describe
from fluxsync.scenarios._setup import AVERAGED_STEP, SWITCHED_STEP
from speed_parts import circuits, loops, runs, spice
from speed_parts.comparison import Entry, compare
from speed_parts.peers import VERSIONS, Peers
from speed_parts.report import Section, at_least, at_most
from speed_parts.runs import Measurement, Skipped

_NAMES = {"embedded": "embedded", "openmodelica": "OpenModelica"}


def measure(peers: Peers) -> Section:
    switched, averaged = (_fluxsync(model, "embedded") for model in ("switched", "averaged"))
    floor, omc = _floor("embedded"), _fluxsync("switched", "openmodelica")
    ngspice = [
        Entry(f"{spice.label()}, {how}", partial(spice.measure, SWITCHED_STEP, exact), rounds)
        for how, exact, rounds in (
            ("edges spread over a step", False, runs.ROUNDS),
            ("a breakpoint at each edge", True, 1),
        )
    ]
    plain = Entry(
        "Plain fmpy loop, embedded",
        lambda: Measurement(loops.plain_cost(runs.load_step("switched"))),
    )
    dpsim = Entry(
        f"DPsim {VERSIONS['dpsim']}, fixed sources",
        partial(peers.measure, "dpsim", circuits.two_area(AVERAGED_STEP)),
        rounds=2,
    )
    entries = [switched, floor, *ngspice, plain, omc, _floor("openmodelica")]
    entries += [averaged, _fluxsync("averaged", "openmodelica"), dpsim]
    section = compare("The four-farm grid", entries)
    gain = min(filter(None, (entry.over(switched) for entry in ngspice)), default=None)
    section.targets = [
        at_least("Speed over ngspice's quicker form", 15, gain),
        at_least("The same, as an aim", 40, gain),
        at_most("One step over the floor", 4, switched.over(floor)),
        at_most("OpenModelica's cost over the embedded", 4, omc.over(switched)),
        at_least("Averaged speed over real time", 20, averaged.best and 1 / averaged.best.cost),
    ]
    return section


def _fluxsync(model: str, compiler: str) -> Entry:
    def measure() -> Measurement:
        _require(compiler)
        return runs.measure(runs.load_step(model), runs.fine_load_step(model), compiler)

    return Entry(f"fluxsync, {_NAMES[compiler]}, {model}", measure, lead=compiler == "embedded")


def _floor(compiler: str) -> Entry:
    def measure() -> Measurement:
        _require(compiler)
        return Measurement(loops.floor(runs.load_step("switched"), compiler) / SWITCHED_STEP)

    return Entry(f"The floor, {_NAMES[compiler]}", measure)


def _require(compiler: str) -> None:
    if not any(status.available for status in describe() if status.name == compiler):
        raise Skipped("the compiler was not found; see `fluxsync doctor`")
