within FluxSyncMSL;
model ShaftAdapter "Joins a shaft in per unit to a Rotational flange in radians and newton metres"
  parameter Modelica.Units.SI.AngularVelocity w_base(min=0, start=377)
    "Mechanical speed that is 1 pu: 2 pi f over the number of pole pairs";
  parameter FluxSync.Types.Rating mva(min=0, start=100) "Power base of the shaft: the machine's rating";
  final parameter Modelica.Units.SI.Torque tau_base = 1e6*mva/w_base "Torque that is 1 pu";
  FluxSync.Interfaces.Shaft shaft
    annotation(Placement(transformation(extent={{-110, -10}, {-90, 10}})));
  Modelica.Mechanics.Rotational.Interfaces.Flange_b flange
    annotation(Placement(transformation(extent={{90, -10}, {110, 10}})));
  Modelica.Units.SI.Angle phi(start=0) "Angle of the flange";
  Modelica.Units.SI.AngularVelocity w "Speed of the flange";
  Modelica.Units.SI.Power power "Power out of the flange";
initial equation
  assert(w_base > 0 and mva > 0, "The bases w_base and mva of a ShaftAdapter must be positive.");
equation
  phi = flange.phi;
  w = der(phi);
  w = w_base*shaft.speed;
  flange.tau = -tau_base*shaft.torque;
  power = -w*flange.tau;
  annotation(Icon(graphics={
    Rectangle(extent={{-90, -70}, {90, 70}}, fillColor={255, 255, 255}, fillPattern=FillPattern.Solid),
    Line(points={{-90, -70}, {90, 70}}),
    Text(extent={{-80, 10}, {-10, 60}}, textString="pu"),
    Text(extent={{10, -60}, {80, -10}}, textString="SI"),
    Text(extent={{-150, 110}, {150, 150}}, textString="%name")}),
    Documentation(info="<html>
<p>A FluxSync shaft has a speed and no angle. So fix one initial angle on the flange's side, such as
<code>phi</code> here. It has no bearing on a machine's electrical angle.</p>
<p>An inertia J on the flange adds J <code>w_base</code><sup>2</sup>/2, over the rating, to the inertia
constant of the shaft.</p>
</html>"));
end ShaftAdapter;
