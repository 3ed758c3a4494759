"""What the blocks of a bus, a load or a branch read and write."""


class Bus:
    """The clock and the voltage, which every device has.

    A complex value is a space vector: its real part is phase a, and a balanced set turns it
    anticlockwise. In `start`, every value is that of the steady operating point at time zero.
    """

    time: float  # the middle of this step, or the instant of a sample, s
    step: float  # its length, or the period of a sampled block, s
    omega: float  # nominal angular frequency, rad/s
    seed: float  # a whole number below 2³², made from the device's name

    v: complex  # voltage: of an inverter's filter bus, and at a branch's first bus in the case
    v_a: float  # the same by phase, with the zero sequence and without sensor errors
    v_b: float
    v_c: float


class Load(Bus):
    """A bus and the impedance that stands for its load."""

    load_mw: float  # command: what it draws at the bus's initial voltage, MW
    load_mvar: float  # command: the same for its reactor, Mvar


class Branch(Bus):
    """A line or a transformer, per unit on the case's base."""

    v_to: complex  # voltage at its second bus in the case
    v_to_a: float  # the same by phase
    v_to_b: float
    v_to_c: float
    i: complex  # series current into that bus
    i_a: float  # the same by phase
    i_b: float
    i_c: float
    p: float  # instantaneous power that the series current brings to that bus
    q: float  # the same for reactive power
    breaker: float  # command: 1 closes it, and 0 opens each pole at its next current zero
