within FluxSync.Converter;
model ShuntFilter "RC filter of a three-wire bus; its floating star is that bus's voltage reference"
  parameter Types.Frequency f = 60 "Nominal frequency";
  parameter Types.PerUnit r = 0.5 "Resistance";
  parameter Types.PerUnit b = 0.0675 "Susceptance";
  parameter Types.PerUnit u0[3] = {0, 0, 0} "Initial capacitor voltage";
  Interfaces.ACPin p
    annotation(Placement(transformation(extent={{-10, 90}, {10, 110}})));
  Types.ThreeWirePhase u_a(start=u0[1], fixed=true) "Capacitor voltage of phase a";
  Types.ThreeWirePhase u_b(start=u0[2], fixed=true) "Capacitor voltage of phase b";
protected
  parameter Types.Rate gain = 2*pi*f/b "Rate of voltage per unit of current";
equation
  p.v = {u_a, u_b, -u_a - u_b} + r*p.i;
  der(u_a) = gain*p.i[1];
  der(u_b) = gain*p.i[2];
  annotation(Icon(graphics={
    Line(points={{0, 90}, {0, -25}}),
    Rectangle(extent={{-18, 0}, {18, 65}}, fillColor={255, 255, 255}, fillPattern=FillPattern.Solid),
    Line(points={{-45, -25}, {45, -25}}),
    Line(points={{-45, -50}, {45, -50}}),
    Line(points={{0, -50}, {0, -85}}),
    Text(extent={{-150, 110}, {150, 150}}, textString="%name")}));
end ShuntFilter;
