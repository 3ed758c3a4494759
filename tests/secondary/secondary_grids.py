"""A small grid of two equal areas, in which secondary control is quick."""

from fluxsync.grid import Branch, Bus, Case, Generator, Load

RATINGS = {"a1": 100, "a2": 200, "b1": 100, "b2": 200}
TIE = "line1_2_1"
STEP = {"kind": "load", "time": 0.2, "bus": 2, "mw": 45}


def two_equal_areas(areas=(1, 2)):
    """Batteries at half their rating, beside their loads. The first area exports 30 MW."""
    return Case(
        buses=[Bus(1, kv=230, area=areas[0]), Bus(2, kv=230, area=areas[1])],
        branches=[Branch(1, 2, r=0.002, x=0.04, b=0.05)],
        generators=[
            Generator(
                name,
                1 + name.startswith("b"),
                mva,
                mw=mva / 2,
                role="slack" if name == "b2" else "pv",
                kind="battery",
            )
            for name, mva in RATINGS.items()
        ],
        loads=[Load(1, 120), Load(2, 180)],
    )


def scenario(duration, *events, units=None, **secondary):
    return {
        "case": two_equal_areas(),
        "duration": duration,
        "control": "droop",
        "model": "averaged",
        "units": {"all": {"secondary": True}, **(units or {})},
        "secondary": {"time": 0.5, "averaging": 1.0, **secondary},
        "events": list(events),
        "record": {"interval": 2e-3, "signals": ["*.p_ref", "*.*.level", f"{TIE}.i_a"]},
    }
