within FluxSync.Converter;
model SwitchedBoost "Boost converter behind a SwitchedRectifier, with an ideal switch and diode and a fixed duty"
  parameter Types.Inductance l = 3e-6 "Inductance";
  parameter Types.PerUnit duty = 0.19 "Share of the time that the switch is on";
  parameter Types.Frequency f = 2000 "Frequency of the carrier";
  parameter Types.Time tail = 1e-5 "Length of an edge; the last of a falling current dies out this fast";
  parameter Types.Current i0 = 0 "Initial inductor current";
  Interfaces.DCPin low
    annotation(Placement(transformation(extent={{-110, -10}, {-90, 10}})));
  Interfaces.DCPin high
    annotation(Placement(transformation(extent={{90, -10}, {110, 10}})));
  Interfaces.RealOutput stopping[2](each unit="V")
    "Voltage at low that would end the current within tail, with the switch on and with it off"
    annotation(Placement(transformation(extent={{-110, 50}, {-90, 70}})));
  Interfaces.RealOutput gate "1 with the boost converter's switch on, and 0 with it off"
    annotation(Placement(transformation(extent={{-110, -70}, {-90, -50}})));
  Types.Current i(start=i0, fixed=true) "Inductor current";
protected
  parameter Real edge = f*tail "In periods";
  Real periods "Since the first pulse began; its middle is at time zero";
equation
  // The gate is the mean of the ideal one over an edge. So fixed steps that divide an edge get the
  // exact volt-seconds, wherever it falls, and it needs no event.
  periods = f*time + duty/2;
  gate = (Functions.onTime(periods + edge/2, duty) - Functions.onTime(periods - edge/2, duty))/edge;
  // The diode lies in series with the rectifier's, so the rectifier blocks reverse current for both.
  stopping = {-l/tail*i, high.v - l/tail*i};
  der(i) = (low.v - (1 - gate)*high.v)/l;
  low.i = i;
  high.i = -(1 - gate)*i;
  annotation(Icon(graphics={
    Rectangle(extent={{-90, -90}, {90, 90}}, fillColor={255, 255, 255}, fillPattern=FillPattern.Solid),
    Line(points={{-90, -90}, {90, 90}}),
    Line(points={{-75, 35}, {-60, 35}, {-60, 65}, {-40, 65}, {-40, 35}, {-15, 35}}),
    Line(points={{20, -40}, {70, -40}}),
    Line(points={{20, -55}, {70, -55}}),
    Text(extent={{-150, 110}, {150, 150}}, textString="%name")}));
end SwitchedBoost;
