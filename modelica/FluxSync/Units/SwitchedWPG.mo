within FluxSync.Units;
model SwitchedWPG "DetailedWPG with a rectifier of six diodes, and a boost converter that switches"
  extends Wind(bridge(gate=diodes.position), storage(command=charge.allowed),
    machine0=found*periodic_machine0 + (1 - found)*average0[1:3],
    speed0=found*periodic_speed0 + (1 - found)*average_speed0);
  extends BridgeOptions(diodes(f=f, v_ac=v_ac, x=x_filter, gate=gate, vdc=vdc, i=il, v=v));
  extends DCOptions(chopper(v_nominal=v_dc),
    charge(limit=storage_mw, lag=storage_lag, given=storage.energy, wanted=storage_command, vdc=vdc));
  parameter Types.Frequency boost_hz(min=50, max=1e5) = 2000 "Frequency of the boost converter's carrier";
  parameter Types.Frequency generator_hz(min=1, max=1000) = 60 "Frequency of the generator at unit speed";
  parameter Types.Time p_in_lag(min=1e-4) = 2e-3 "Each of the two lags through which p_in is measured";
  parameter Types.Time rectifier_tail = 1e-5
    "Length of a boost edge, and the tail of the diodes' currents; keep it at two explicit steps";
  // The periodic steady state has no closed form. Unless it is given for the present bridge_p0, the
  // unit starts at the steady state of the average-value model.
  parameter Types.Power periodic_for0 = -1e9 "The bridge_p0 for which the next six hold";
  parameter Types.Power periodic_p0 = 0 "Mean power into the DC link";
  parameter Types.PerUnit periodic_machine0[3] = {0, 0, 1} "Mean d and q current, and subtransient d flux";
  parameter Types.PerUnit periodic_speed0 = 1 "Speed";
  parameter Types.Angle periodic_angle0 = 0 "Angle of the q axis at time zero";
  parameter Types.PerUnit periodic_stator0[2] = {0, 0} "Space vector of the stator's current at time zero";
  parameter Types.Current periodic_boost0 = 0 "Boost inductor current at time zero";
  final parameter Types.PerUnit found = max(0, min(1, 2 - 1e6*abs(bridge_p0 - periodic_for0)/mva))
    "1 if the unit starts from those, else 0";
  Machines.Stator stator(f=generator_hz, r=rs, x=(xd2 + xq2)/2, axis0={cos(axis0), sin(axis0)}, i0=stator0)
    annotation(Placement(transformation(extent={{10, 60}, {26, 80}})));
  Converter.SwitchedRectifier rectifier(f=generator_hz, mva=mva, v_ac=v_stator, r=rs, x=(xd2 + xq2)/2,
    l=l_boost, tail=rectifier_tail)
    annotation(Placement(transformation(extent={{29, 60}, {45, 80}})));
  Converter.SwitchedBoost boost(l=l_boost, duty=duty, f=boost_hz, tail=rectifier_tail,
    i0=found*periodic_boost0 + (1 - found)*average_boost0)
    annotation(Placement(transformation(extent={{48, 60}, {64, 80}})));
  Types.Power p_boost "Instantaneous power from the boost converter into the DC link";
  Types.Power p_lagged(start=p_in0, fixed=true) "That power after one lag";
  Types.Power p_measured(start=p_in0, fixed=true) "And after both";
protected
  // At the average-value start the current flows from phase a to phase b, and so points at -30 degrees.
  parameter Real average_boost0 = 1e6*max(0, bridge_p0)/((1 - duty)*v_dc);
  parameter Real average_stator0[2] = pi/3*max(0, rectified_i0)*{sqrt(3)/2, -0.5};
  parameter Real average_axis0 = atan2(average0[1], max(1e-9, average0[2])) - pi/6;
  parameter Real axis0 = found*periodic_angle0*pi/180 + (1 - found)*average_axis0;
  parameter Real stator0[2] = found*periodic_stator0 + (1 - found)*average_stator0;
  parameter Real p_in0 = found*periodic_p0 + (1 - found)*bridge_p0;
equation
  stator.speed = generator.speed;
  stator.flux_rate = {((xd2 - xl)*der(generator.field_flux) + (xd1 - xd2)*der(generator.damper_flux))
    /(xd1 - xl), der(generator.flux_q)};
  rectifier.e = stator.e;
  p_boost = -1e-6*boost.high.i*link.v;
  der(p_lagged) = (p_boost - p_lagged)/p_in_lag;
  der(p_measured) = (p_lagged - p_measured)/p_in_lag;
  p_in = p_measured;
  connect(generator.stator, stator.rotor)
    annotation(Line(points={{6, 70}, {10, 70}}));
  connect(stator.p, rectifier.ac)
    annotation(Line(points={{26, 70}, {29, 70}}));
  connect(rectifier.dc, boost.low)
    annotation(Line(points={{45, 70}, {48, 70}}));
  connect(boost.stopping, rectifier.stopping)
    annotation(Line(points={{48, 76}, {45, 76}}));
  connect(boost.gate, rectifier.gate)
    annotation(Line(points={{48, 64}, {45, 64}}));
  connect(boost.high, link.p)
    annotation(Line(points={{64, 70}, {66, 70}, {66, 40}, {-40, 40}, {-40, -20}}));
  connect(chopper.p, link.p)
    annotation(Line(points={{-18, -50}, {-18, -14}, {-40, -14}, {-40, -20}}));
  connect(short.p, shunt.p)
    annotation(Line(points={{48, -20}, {48, -14}, {24, -14}, {24, -20}}));
end SwitchedWPG;
