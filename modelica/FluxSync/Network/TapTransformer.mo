within FluxSync.Network;
model TapTransformer "Linear transformer with both stars grounded: an ideal ratio at p, then the leakage"
  parameter Types.Frequency f = 60 "Nominal frequency";
  parameter Types.PerUnit r = 0 "Resistance";
  parameter Types.PerUnit x = 0.1 "Reactance";
  parameter Types.PerUnit i0 = 0 "Initial current";
  parameter Types.Angle angle0 = 0 "Initial current angle";
  parameter Types.PerUnit tap = 1 "Voltage at p over voltage at n, at no load";
  parameter Types.Angle shift = 0 "Lead of p over n in the positive sequence, at no load";
  Interfaces.ACPin p
    annotation(Placement(transformation(extent={{-110, -10}, {-90, 10}})));
  Interfaces.ACPin n
    annotation(Placement(transformation(extent={{90, -10}, {110, 10}})));
  Types.Phases i[3](start=Functions.phases({i0, 0}, angle0), each fixed=true) "Current out of n";
protected
  parameter Real same = (1 + 2*cos(shift*pi/180))/(3*tap);
  parameter Real next = (1 + 2*cos((shift - 120)*pi/180))/(3*tap);
  parameter Real last = (1 + 2*cos((shift + 120)*pi/180))/(3*tap);
  parameter Real turns[3, 3] = {{same, next, last}, {last, same, next}, {next, last, same}};
equation
  der(i) = 2*pi*f/x*(turns*p.v - n.v - r*i);
  p.i = transpose(turns)*i;
  n.i = -i;
  annotation(Icon(graphics={
    Ellipse(extent={{-90, -55}, {20, 55}}),
    Ellipse(extent={{-20, -55}, {90, 55}}),
    Line(points={{-60, -70}, {50, 75}}),
    Text(extent={{-150, 110}, {150, 150}}, textString="%name")}));
end TapTransformer;
