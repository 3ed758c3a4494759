within FluxSync.Network;
model SeriesCapacitor "A capacitor in series with each phase"
  extends Interfaces.Series;
  parameter Types.Frequency f = 60 "Nominal frequency";
  parameter Types.PerUnit x = 0.1 "Reactance, as a positive number";
  parameter Types.PerUnit i0 = 0 "Initial current";
  parameter Types.Angle angle0 = 0 "Initial current angle";
  Types.Phases u[3](start=Functions.phases({0, -x*i0}, angle0), each fixed=true) "Voltage, p to n";
equation
  p.v = n.v + u;
  der(u) = 2*pi*f*x*p.i;
  annotation(Icon(graphics={
    Line(points={{-90, 0}, {-15, 0}}),
    Line(points={{-15, -50}, {-15, 50}}),
    Line(points={{15, -50}, {15, 50}}),
    Line(points={{15, 0}, {90, 0}}),
    Text(extent={{-150, 110}, {150, 150}}, textString="%name")}));
end SeriesCapacitor;
