within FluxSync.Examples.Parts;
model SineTriangle "Naturally sampled PWM of three fixed cosines against one triangular carrier"
  parameter Types.Frequency f = 60 "Frequency of the cosines";
  parameter Types.Frequency f_carrier = 3060 "Frequency of the carrier";
  parameter Types.PerUnit modulation(min=0) = 0.85 "Peak of the cosines over that of the carrier";
  parameter Types.Angle angle = 0 "Angle of phase a at time zero";
  Interfaces.RealOutput gate[3] "1 with the upper switch on, 0 with the lower"
    annotation(Placement(transformation(extent={{90, -10}, {110, 10}})));
  Types.PerUnit carrier "Between -1 and 1";
  Types.PerUnit reference[3] "The cosines";
protected
  Boolean upper[3](each start=false, each fixed=true)
    "Being discrete, it makes each edge an event that the solver locates";
equation
  carrier = abs(4*mod(f_carrier*time, 1) - 2) - 1;
  reference = Functions.phases({modulation, 0}, 360*f*time + angle);
  upper = {reference[k] > carrier for k in 1:3};
  gate = {if pre(upper[k]) then 1 else 0 for k in 1:3};
  annotation(Icon(graphics={
    Rectangle(extent={{-90, -90}, {90, 90}}, fillColor={255, 255, 255}, fillPattern=FillPattern.Solid),
    Line(points={{-75, -60}, {-50, 60}, {-25, -60}, {0, 60}, {25, -60}, {50, 60}, {75, -60}}),
    Line(points={{-75, 0}, {-38, 70}, {38, -70}, {75, 0}}, color={0, 0, 255}, smooth=Smooth.Bezier),
    Text(extent={{-150, 110}, {150, 150}}, textString="%name")}));
end SineTriangle;
