within FluxSync.Network;
model StarPoint "Joins a transformer's legs at p to their bus at n, when one leg is negative"
  extends Interfaces.Series;
  parameter Types.Frequency f = 60 "Nominal frequency";
  parameter Types.PerUnit r = 0 "Resistance";
  parameter Types.PerUnit x = 0.1 "Reactance; it must outweigh that of the legs in parallel";
  Types.Phases i[3] "What the currents of the legs leave over, p to n";
equation
  p.i = i;
  p.v = n.v + r*i + x/(2*pi*f)*der(i);
  annotation(Icon(graphics={
    Line(points={{-90, 0}, {90, 0}}),
    Line(points={{-90, 60}, {-50, 0}, {-90, -60}}),
    Rectangle(extent={{-20, -20}, {60, 20}}, fillColor={255, 255, 255}, fillPattern=FillPattern.Solid),
    Text(extent={{-150, 110}, {150, 150}}, textString="%name")}));
end StarPoint;
