within FluxSync.Examples;
model MachineFault "Sudden three-phase short circuit of a generator at no load"
  extends FluxSync.Examples.Parts.Example;
  parameter FluxSync.Types.Time t_fault = 0.05 "When the fault strikes; phase a then passes through zero";
  FluxSync.Units.Genrou machine(mva=900, base_mva=900, v0=1, angle0=-90, p0=0, q0=-9, h_generator=0,
    xd=1.8, xd1=0.3, xd2=0.25, xq=1.7, xq1=0.55, xl=0.2, rs=0.0025,
    td01=8, td02=0.03, tq01=0.4, tq02=0.05)
    annotation(Placement(transformation(extent={{-40, -10}, {-20, 10}})));
  FluxSync.Network.Bus bus(b=0.01, v0=1, angle0=-90)
    annotation(Placement(transformation(extent={{20, -10}, {40, 10}})));
  output Real i[3](each unit="1") "Stator current";
  output Real v[3](each unit="1") "Terminal voltage";
  output Real field_current(unit="1") "Field current";
equation
  machine.breaker = 1;
  machine.p_turbine = 0;
  machine.field_voltage = machine.generator.field0;
  bus.fault = fill(if time < t_fault then 0 else 1, 3);
  bus.fault_g = 1e4;
  bus.fault_grounded = 1;
  i = machine.i;
  v = bus.v;
  field_current = machine.field_current;
  connect(machine.grid, bus.p)
    annotation(Line(points={{-20, 0}, {30, 0}}));
  annotation(experiment(StopTime=1, Interval=1e-4, Tolerance=1e-7),
    Documentation(info="<html>
<p>This is the test by which a machine's reactances are measured. The field voltage stays at its first
value, and <code>h_generator = 0</code> holds the speed. Before the fault the machine only charges the
bus, whose 0.01 pu of susceptance gives the 9 Mvar in <code>q0</code>.</p>
<p>Plot <code>i</code>. Its alternating part starts at 1/<code>xd2</code> = 4 pu. Within a few cycles it
falls to 1/<code>xd1</code> = 3.3 pu, and from there towards 1/<code>xd</code> with a time constant of
1.3 s. Phase a also gets the full DC offset of 4 pu, which dies away in about 0.26 s. So its first peak
is 7.7 pu. The rotor sees that offset at 60 Hz, as <code>field_current</code> shows.</p>
</html>"));
end MachineFault;
