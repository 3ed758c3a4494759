model Feeder "A source, a line and a load"
  FluxSync.Network.VoltageSource source(r=0.02, x=0.1, magnitude=1, shift=0, frequency=60,
    strength=1);
  FluxSync.Network.Bus near(b=0.05, fault={0, 0, 0}, fault_g=1, fault_grounded=1);
  FluxSync.Network.Bus far(b=0.1, fault_g=100, fault_grounded=1)
    annotation(Placement(transformation(extent={{-10, -10}, {10, 10}})));
  replaceable FluxSync.Network.Line line(r=0.05, x=0.2);
  FluxSync.Network.Load load(loss=0.5, b=0);
  input Real far_fault[3](each start=0);
  input Real load_g(start=1) "Conductance";
  output Real far_v[3](each unit="1");
equation
  connect(source.p, near.p);
  connect(line.p, near.p);
  connect(line.n, far.p)
    annotation(Line(points={{45, 0}, {0, 0}}));
  connect(load.p, far.p);
  far.fault = far_fault;
  load.g = load_g;
  far_v = far.v;
end Feeder;
