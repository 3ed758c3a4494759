within;
model Edited "The feeder in the file beside this one, with much of its own"
  import Net = FluxSync.Network;
  import FluxSync.Functions.*;
  extends Feeder(far.b = 0.2, load_g(start = 0.8), redeclare Cable line(x = 0.3));

  model Cable "A line that tells its loss"
    extends Net.Line(r = 0.5);
    Real loss = r*(i*i);
  end Cable;

  block Lag
    parameter Real tau = 1;
    FluxSync.Interfaces.RealInput u;
    FluxSync.Interfaces.RealOutput y;
  initial equation
    der(y) = 0;
  equation
    tau*der(y) = u - y;
  end Lag;

  parameter Real gain = 2;
  Net.SwitchedLine spare(r = 0.1, x = 0.4, b = 0.02, v0 = 1, poles_n.r_open = 7e6) annotation(
    Placement(visible = true, transformation(origin = {-30, 10}, extent = {{-10, -10}, {10, 10}}, rotation = 0)));
  Lag lag(tau = gain*5e-3, u = far.v*far.v);
  output Real power(unit = "1") = 2/3*(far_v*load.p.i) "Into the load";
  output Real loss = line.loss;
  output Real smoothed = lag.y;
  output Real spare_i = spare.p.i[1];
  output Real clock = regulation(time);
  output Real crossing(start = 0, fixed = true);
  output Real peak = max(abs(near.v[k]) for k in 1:3);
equation
  connect(spare.p, line.p) annotation(
    Line(points = {{-40, 10}, {-60, 10}}, color = {0, 0, 255}));
  connect(load.p, spare.n);
  spare.breaker = if time < 0.05 then 1 else 0;
  when time > 0.03 and far.v[1] > 0.5 then
    crossing = time;
  end when;
  annotation(
    uses(FluxSync),
    experiment(StartTime = 0, StopTime = 0.1, Tolerance = 1e-08, Interval = 0.0005),
    __OpenModelica_commandLineOptions = "--matchingAlgorithm=PFPlusExt",
    Documentation(info = "<html><head></head><body>Größe; \"quoted\"</body></html>"));
end Edited;
