within FluxSync.Converter;
model SeriesFilter "Three-wire RL filter"
  extends Interfaces.Series;
  parameter Types.Frequency f = 60 "Nominal frequency";
  parameter Types.PerUnit r = 0.003 "Resistance";
  parameter Types.PerUnit x = 0.15 "Reactance";
  parameter Types.PerUnit i0[3] = {0, 0, 0} "Initial current";
  Types.ThreeWirePhase i_a(start=i0[1], fixed=true) "Current of phase a";
  Types.ThreeWirePhase i_b(start=i0[2], fixed=true) "Current of phase b";
protected
  parameter Types.Rate gain = 2*pi*f/x "Rate of current per unit of voltage";
  Types.PerUnit drop[3];
equation
  p.i = {i_a, i_b, -i_a - i_b};
  drop = p.v - n.v;
  der(i_a) = gain*(drop[1] - sum(drop)/3 - r*i_a);
  der(i_b) = gain*(drop[2] - sum(drop)/3 - r*i_b);
  annotation(Icon(graphics={
    Line(points={{-90, 0}, {90, 0}}),
    Rectangle(extent={{-70, -18}, {-10, 18}}, fillColor={255, 255, 255}, fillPattern=FillPattern.Solid),
    Rectangle(extent={{10, -18}, {70, 18}}, fillColor={0, 0, 0}, fillPattern=FillPattern.Solid),
    Text(extent={{-150, 110}, {150, 150}}, textString="%name")}));
end SeriesFilter;
