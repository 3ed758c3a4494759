within FluxSyncMSL;
model DCAdapter "Joins a DC pin and its common return to two electrical pins"
  FluxSync.Interfaces.DCPin dc
    annotation(Placement(transformation(extent={{-110, -10}, {-90, 10}})));
  Modelica.Electrical.Analog.Interfaces.PositivePin pin_p "The pole"
    annotation(Placement(transformation(extent={{90, 40}, {110, 60}})));
  Modelica.Electrical.Analog.Interfaces.NegativePin pin_n "The return"
    annotation(Placement(transformation(extent={{90, -60}, {110, -40}})));
  Modelica.Units.SI.Power power "Power out of the two pins";
equation
  pin_p.v - pin_n.v = dc.v;
  pin_p.i = -dc.i;
  pin_n.i = dc.i;
  power = dc.v*dc.i;
  annotation(Icon(graphics={
    Rectangle(extent={{-90, -70}, {90, 70}}, fillColor={255, 255, 255}, fillPattern=FillPattern.Solid),
    Line(points={{-90, -70}, {90, 70}}),
    Text(extent={{-80, 10}, {-10, 60}}, textString="DC"),
    Text(extent={{10, -60}, {80, -10}}, textString="+ -"),
    Text(extent={{-150, 110}, {150, 150}}, textString="%name")}),
    Documentation(info="<html>
<p>Both sides are in volts and amperes. Only the difference between the two pins passes, so the circuit
on them needs a <code>Ground</code> of its own, at any point. FluxSync's bridge has no common-mode path:
no current flows from that ground to the AC side.</p>
</html>"));
end DCAdapter;
