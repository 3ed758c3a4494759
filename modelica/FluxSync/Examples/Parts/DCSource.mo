within FluxSync.Examples.Parts;
model DCSource "Ideal DC voltage"
  parameter Types.Voltage v = 1110 "Voltage";
  Interfaces.DCPin p
    annotation(Placement(transformation(extent={{90, -10}, {110, 10}})));
  Types.Power power "Power given";
equation
  p.v = v;
  power = -1e-6*v*p.i;
  annotation(Icon(graphics={
    Ellipse(extent={{-85, -85}, {85, 85}}),
    Line(points={{-45, 15}, {45, 15}}),
    Line(points={{-45, -15}, {45, -15}}),
    Text(extent={{-150, 110}, {150, 150}}, textString="%name")}));
end DCSource;
