within FluxSync.Network;
model Line "Series branch of a pi section; its charging belongs to the buses at its ends"
  extends Interfaces.Series;
  parameter Types.Frequency f = 60 "Nominal frequency";
  parameter Types.PerUnit r = 0 "Resistance";
  parameter Types.PerUnit x = 0.1 "Reactance";
  parameter Types.PerUnit i0 = 0 "Initial current";
  parameter Types.Angle angle0 = 0 "Initial current angle";
  Types.Phases i[3](start=Functions.phases({i0, 0}, angle0), each fixed=true) "Current, p to n";
protected
  parameter Types.Rate gain = 2*pi*f/x "Rate of current per unit of voltage";
equation
  p.i = i;
  der(i) = gain*(p.v - n.v - r*i);
  annotation(Icon(graphics={
    Line(points={{-90, 0}, {90, 0}}),
    Rectangle(extent={{-60, -20}, {60, 20}}, fillColor={255, 255, 255}, fillPattern=FillPattern.Solid),
    Text(extent={{-150, 110}, {150, 150}}, textString="%name")}));
end Line;
