within FluxSync.Converter;
model SwitchedRectifier "Six ideal diodes, between three AC inductors and a SwitchedBoost"
  parameter Types.Frequency f = 60 "Frequency at which x holds";
  parameter Types.Rating mva = 889 "Power base of the AC side";
  parameter Types.Voltage v_ac = 730 "Line-to-line RMS voltage base of the AC side";
  parameter Types.PerUnit r = 0.006 "Resistance of each AC inductor";
  parameter Types.PerUnit x = 0.25 "Reactance of each AC inductor";
  parameter Types.Inductance l = 3e-6 "Inductance on the DC side";
  parameter Types.Time tail = 1e-5 "The last of a diode's current dies out this fast";
  Interfaces.ACPin ac
    annotation(Placement(transformation(extent={{-110, -10}, {-90, 10}})));
  Interfaces.DCPin dc
    annotation(Placement(transformation(extent={{90, -10}, {110, 10}})));
  Interfaces.RealInput e[3] "Voltage at the far end of the AC inductors"
    annotation(Placement(transformation(extent={{-110, 50}, {-90, 70}})));
  Interfaces.RealInput stopping[2](each unit="V")
    "Voltage at dc that would end its current within tail, with the switch on and with it off"
    annotation(Placement(transformation(extent={{90, 50}, {110, 70}})));
  Interfaces.RealInput gate "Share of the time with that switch on"
    annotation(Placement(transformation(extent={{90, -70}, {110, -50}})));
  Types.Voltage v "Voltage across the rectifier's DC terminals; without current, the largest between its phases";
protected
  parameter Types.Voltage peak = v_ac*sqrt(2/3);
  parameter Real damping = x/(2*pi*f*tail) "Voltage that ends a unit of AC current within tail";
  parameter Real ratio = 2*pi*f*l/(x*v_ac^2/(1e6*mva)) "Of the DC inductance to an AC one";
  Types.PerUnit free[3] "Voltage that would end each phase's current within tail";
  Types.PerUnit wanted[3] "The same, less its common part";
  Types.PerUnit highest;
  Types.PerUnit lowest;
  Types.PerUnit through "The direct current that is reached within tail, times damping";
  Types.PerUnit upper "Voltage of the upper rail against the star point";
  Types.PerUnit lower;
equation
  // Each phase goes to the voltage that ends its current, unless that lies beyond a rail; then the
  // diode to that rail conducts. The rails stand where the diodes of each carry the direct current.
  free = e + (damping - r)*ac.i;
  wanted = free - fill(sum(free)/3, 3);
  highest = max(wanted[1], max(wanted[2], wanted[3]));
  lowest = min(wanted[1], min(wanted[2], wanted[3]));
  // Within an edge each state of the switch counts on its own, since only one of them may block.
  through = gate*Functions.directCurrent(highest, lowest, stopping[1]/peak, ratio)
    + (1 - gate)*Functions.directCurrent(highest, lowest, stopping[2]/peak, ratio);
  upper = max(0, max(highest - through, -(lowest + through)/2));
  lower = min(0, min(lowest + through, (through - highest)/2));
  ac.v = {min(upper, max(lower, wanted[k])) for k in 1:3};
  v = peak*(upper - lower);
  dc.v = gate*stopping[1] + (1 - gate)*stopping[2] + peak*ratio*through;
  annotation(Icon(graphics={
    Rectangle(extent={{-90, -90}, {90, 90}}, fillColor={255, 255, 255}, fillPattern=FillPattern.Solid),
    Line(points={{-60, 0}, {-30, 0}}),
    Polygon(points={{-30, 40}, {-30, -40}, {30, 0}}, fillColor={0, 0, 0}, fillPattern=FillPattern.Solid),
    Line(points={{30, 40}, {30, -40}}),
    Line(points={{30, 0}, {60, 0}}),
    Text(extent={{-150, 110}, {150, 150}}, textString="%name")}));
end SwitchedRectifier;
