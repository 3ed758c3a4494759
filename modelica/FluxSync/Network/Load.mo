within FluxSync.Network;
model Load "Grounded-wye resistance in parallel with a reactor, both adjustable"
  parameter Types.Frequency f = 60 "Nominal frequency";
  parameter Types.PerUnit loss = 0.02 "Resistance over reactance of the reactor";
  parameter Types.PerUnit v0 = 1 "Initial voltage";
  parameter Types.Angle angle0 = 0 "Initial voltage angle";
  Interfaces.ACPin p
    annotation(Placement(transformation(extent={{-10, 90}, {10, 110}})));
  Interfaces.RealInput g "Conductance at the nominal frequency, the reactor's loss included"
    annotation(Placement(transformation(extent={{-110, 20}, {-90, 40}})));
  Interfaces.RealInput b "Inductive susceptance at the nominal frequency"
    annotation(Placement(transformation(extent={{-110, -40}, {-90, -20}})));
  Types.Phases flux[3](start=Functions.phases({loss, -1}*v0/(1 + loss^2), angle0), each fixed=true)
    "Flux of the reactor";
equation
  der(flux) = 2*pi*f*(p.v - loss*flux);
  p.i = max(0, g - loss*b)*p.v + (1 + loss^2)*b*flux;
  annotation(Icon(graphics={
    Line(points={{0, 90}, {0, 0}}),
    Line(points={{-45, 0}, {45, 0}, {0, -80}, {-45, 0}}),
    Text(extent={{-150, 110}, {150, 150}}, textString="%name")}));
end Load;
