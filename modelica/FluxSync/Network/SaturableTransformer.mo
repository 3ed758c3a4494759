within FluxSync.Network;
model SaturableTransformer "Three saturable limbs, delta at p and grounded wye at n; n leads by 30 degrees"
  parameter Types.Frequency f = 60 "Nominal frequency";
  parameter Types.PerUnit r = 0 "Resistance, shared equally by the two windings";
  parameter Types.PerUnit x = 0.15 "Leakage reactance, all on the wye side of the core";
  parameter Types.PerUnit ratio = 1 "Voltage at n over core voltage, at no load";
  parameter Types.PerUnit x_magnetizing = 1000 "Magnetizing reactance below the knee";
  parameter Types.PerUnit x_saturated = 0.2 "Magnetizing reactance beyond the knee";
  parameter Types.PerUnit knee = 1.2 "Flux at the knee";
  parameter Types.PerUnit flux0[3] = {0, 0, 0} "Initial flux of each limb";
  parameter Types.PerUnit i0[3] = {0, 0, 0} "Initial wye current, on the core's side of the ratio";
  Interfaces.ACPin p
    annotation(Placement(transformation(extent={{-110, -10}, {-90, 10}})));
  Interfaces.ACPin n
    annotation(Placement(transformation(extent={{90, -10}, {110, 10}})));
  Types.Phases flux[3](start=flux0, each fixed=true) "Flux of each limb";
  Types.Phases i[3](start=i0, each fixed=true) "Wye current, on the core's side of the ratio";
protected
  parameter Types.Rate gain = 2*pi*f/x "Rate of current per unit of voltage";
  parameter Real turns = 1/ratio "Core voltage over the voltage at n";
  parameter Real b_linear = 1/x_magnetizing "Magnetizing susceptance below the knee";
  parameter Real b_extra = 1/x_saturated - b_linear "What saturation adds to it";
  Types.PerUnit delta[3] "Current in each delta winding";
  Types.PerUnit core[3] "Voltage induced in each limb";
equation
  for k in 1:3 loop
    delta[k] = i[k] + b_linear*flux[k] + b_extra*(flux[k] - min(knee, max(-knee, flux[k])));
  end for;
  core = {p.v[1] - p.v[2], p.v[2] - p.v[3], p.v[3] - p.v[1]}/sqrt(3) - r/2*delta;
  p.i = {delta[1] - delta[3], delta[2] - delta[1], delta[3] - delta[2]}/sqrt(3);
  n.i = -turns*i;
  der(flux) = 2*pi*f*core;
  der(i) = gain*(core - r/2*i - turns*n.v);
  annotation(Icon(graphics={
    Ellipse(extent={{-90, -55}, {20, 55}}),
    Ellipse(extent={{-20, -55}, {90, 55}}),
    Line(points={{-70, -15}, {-30, -15}, {-50, 20}, {-70, -15}}),
    Line(points={{35, 20}, {50, 0}, {65, 20}}),
    Line(points={{50, 0}, {50, -25}}),
    Text(extent={{-150, 110}, {150, 150}}, textString="%name")}));
end SaturableTransformer;
