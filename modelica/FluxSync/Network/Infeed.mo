within FluxSync.Network;
model Infeed "A negative load: a balanced current that follows the voltage's fundamental with a lag"
  parameter Types.Frequency f = 60 "Nominal frequency";
  parameter Types.PerUnit g = 0.1 "Current over voltage, at the nominal frequency";
  parameter Types.Time lag = 0.02 "Time constant with which the current follows";
  parameter Types.PerUnit v0 = 1 "Initial voltage";
  parameter Types.Angle angle0 = 0 "Initial voltage angle";
  Interfaces.ACPin p
    annotation(Placement(transformation(extent={{-10, 90}, {10, 110}})));
  Types.SpaceVector u[2](start={v0*cos(angle0*pi/180), v0*sin(angle0*pi/180)}, each fixed=true)
    "Space vector of the voltage's fundamental";
equation
  // A negative resistance at every frequency would feed the network's resonances.
  der(u) = 2*pi*f*(quarterTurn*u) + ({(2*p.v[1] - p.v[2] - p.v[3])/3, (p.v[2] - p.v[3])/sqrt(3)} - u)/lag;
  p.i = -g*{u[1], (sqrt(3)*u[2] - u[1])/2, (-sqrt(3)*u[2] - u[1])/2};
  annotation(Icon(graphics={
    Line(points={{0, 90}, {0, 0}}),
    Line(points={{-45, -80}, {45, -80}, {0, 0}, {-45, -80}}),
    Text(extent={{-150, 110}, {150, 150}}, textString="%name")}));
end Infeed;
