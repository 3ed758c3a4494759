"""A grid that is built in Python, and the same load step with one line and with two."""

from dataclasses import replace

import fluxsync
from fluxsync.grid import Branch, Bus, Case, Generator, Load

line = Branch(2, 3, r=0.02, x=0.2)
case = Case(
    name="island",
    frequency=50,
    buses=[Bus(1, kv=20), Bus(2, kv=110), Bus(3, "Town", kv=110)],
    branches=[Branch(1, 2, r=0.002, x=0.1, transformer=True), line],
    generators=[Generator("store", bus=1, mva=150, kind="battery", role="slack")],
    loads=[Load(3, mw=60, mvar=15)],
)
doubled = replace(case, branches=[*case.branches, line])

step = {"kind": "load", "time": 0.1, "bus": 3, "mw": 20}
for grid in (case, doubled):
    voltage = abs(fluxsync.powerflow(grid).voltage[3])
    result = fluxsync.run({"case": grid, "duration": 1.0, "model": "averaged", "events": [step]})
    print(f"The town starts at {voltage:.4f} pu; the store ends at {result['store.p'][-1]:.1f} MW")
