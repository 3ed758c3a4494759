within FluxSync.Network;
model Damper "Grounded series RC branch that damps a bus with only stray capacitance"
  parameter Types.Frequency f = 60 "Nominal frequency";
  parameter Types.PerUnit r = 1 "Resistance";
  parameter Types.PerUnit b = 0.001 "Susceptance";
  parameter Types.PerUnit v0 = 1 "Initial voltage";
  parameter Types.Angle angle0 = 0 "Initial voltage angle";
  Interfaces.ACPin p
    annotation(Placement(transformation(extent={{-10, 90}, {10, 110}})));
  Types.Phases u[3](start=Functions.phases({1, -r*b}*v0/(1 + (r*b)^2), angle0), each fixed=true)
    "Capacitor voltage";
equation
  p.i = (p.v - u)/r;
  der(u) = 2*pi*f/b*p.i;
  annotation(Icon(graphics={
    Line(points={{0, 90}, {0, -25}}),
    Rectangle(extent={{-18, 0}, {18, 65}}, fillColor={255, 255, 255}, fillPattern=FillPattern.Solid),
    Line(points={{-45, -25}, {45, -25}}),
    Line(points={{-45, -50}, {45, -50}}),
    Line(points={{0, -50}, {0, -85}}),
    Line(points={{-25, -85}, {25, -85}}),
    Text(extent={{-150, 110}, {150, 150}}, textString="%name")}));
end Damper;
