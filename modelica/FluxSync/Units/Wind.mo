within FluxSync.Units;
partial model Wind "A wind power generator with storage, but for its rectifier and boost converter"
  extends Inverter;
  parameter Types.Power turbine_mw(min=1e-6) = 800 "Nominal mechanical power";
  parameter Types.Velocity wind0(min=1, max=25) = 13 "Initial wind speed";
  parameter Types.Angle pitch_max(min=1, max=60) = 27 "Largest pitch";
  parameter Types.AngleRate pitch_rate(min=0) = 10 "Fastest pitch change";
  parameter Types.Time pitch_lag(min=1e-3) = 0.1 "Time constant of the pitch actuator";
  parameter Types.Time h_turbine(min=0.01) = 4.32 "Inertia constant of the wind rotor";
  parameter Types.Rate shaft_stiffness(min=1) = 140 "Growth of shaft torque per unit of speed difference";
  parameter Types.PerUnit shaft_damping(min=0) = 1.5 "Shaft torque per unit of speed difference";
  parameter Types.Time h_generator(min=0.01) = 0.62 "Inertia constant of the generator";
  parameter Types.Voltage v_stator(min=1) = 730 "Nominal line-to-line voltage of the generator";
  parameter Types.PerUnit xd(min=0.01) = 1.305 "Synchronous d-axis reactance";
  parameter Types.PerUnit xd1(min=0.01) = 0.296 "Transient d-axis reactance";
  parameter Types.PerUnit xd2(min=0.01) = 0.252 "Subtransient d-axis reactance";
  parameter Types.PerUnit xq(min=0.01) = 0.474 "Synchronous q-axis reactance";
  parameter Types.PerUnit xq2(min=0.01) = 0.243 "Subtransient q-axis reactance";
  parameter Types.PerUnit xl(min=0) = 0.18 "Stator leakage reactance";
  parameter Types.PerUnit rs(min=0) = 0.006 "Stator resistance";
  parameter Types.Time td01(min=1e-3) = 4.49 "Transient d-axis open-circuit time constant";
  parameter Types.Time td02(min=1e-3) = 0.0681 "Subtransient d-axis open-circuit time constant";
  parameter Types.Time tq2(min=1e-3) = 0.0513 "Subtransient q-axis short-circuit time constant";
  parameter Types.PerUnit field_max(min=1) = 5 "Ceiling of the field voltage, either way";
  final parameter Types.PerUnit field_ceiling = max(field_max, 1.01*generator.field0)
    "That ceiling, or more if the start needs it";
  parameter Types.Inductance l_boost(min=1e-9) = 3e-6 "Boost inductance: 400 turbines of 1.2 mH in parallel";
  parameter Types.PerUnit duty(min=0, max=0.95) = 0.19 "Duty of the boost converter";
  Interfaces.RealInput wind(unit="m/s", start=1) "Wind speed"
    annotation(Placement(transformation(extent={{-110, 74}, {-90, 94}})));
  Interfaces.RealInput pitch_command(unit="deg") "Wanted pitch"
    annotation(Placement(transformation(extent={{-110, 46}, {-90, 66}})));
  Interfaces.RealInput field_voltage(unit="1") "Field voltage of the generator"
    annotation(Placement(transformation(extent={{-60, 90}, {-40, 110}})));
  Interfaces.RealOutput speed(unit="1") "Generator speed"
    annotation(Placement(transformation(extent={{90, -50}, {110, -30}})));
  Interfaces.RealOutput stator_flux(unit="1") "Magnitude of the generator's stator flux"
    annotation(Placement(transformation(extent={{90, -70}, {110, -50}})));
  Interfaces.RealOutput p_in(unit="MW") "Generator power into the DC link"
    annotation(Placement(transformation(extent={{90, -90}, {110, -70}})));
  Machines.Turbine turbine(rating=turbine_mw/mva, pitch_max=pitch_max, pitch_rate=pitch_rate,
    pitch_lag=pitch_lag, wind0=wind0, speed0=speed0, power0=generator.torque0*speed0)
    annotation(Placement(transformation(extent={{-84, 60}, {-64, 80}})));
  Machines.DriveTrain train(h=h_turbine, stiffness=shaft_stiffness, damping=shaft_damping,
    speed0=speed0, torque0=generator.torque0)
    annotation(Placement(transformation(extent={{-56, 60}, {-36, 80}})));
  Machines.WoundFieldGenerator generator(xd=xd, xd1=xd1, xd2=xd2, xq=xq, xq2=xq2, xl=xl, td01=td01,
    td02=td02, tq2=tq2, h=h_generator, id0=machine0[1], iq0=machine0[2], flux0=machine0[3],
    speed0=speed0)
    annotation(Placement(transformation(extent={{-14, 60}, {6, 80}})));
protected
  parameter Real rectified_v0 = (1 - duty)*v_dc/(3*sqrt(2)/pi*v_stator);
  parameter Real rectified_i0 = bridge_p0/mva/rectified_v0;
  parameter Real average0[4] = Functions.rectifiedMachine(rectified_i0, xd2, xq2, xq);
  parameter Real average_speed0 = (rectified_v0 + rs*rectified_i0)/average0[4];
  parameter Real machine0[3] = average0[1:3] "Initial d and q current, and subtransient d flux";
  parameter Real speed0 = average_speed0;
equation
  generator.field = min(field_ceiling, max(-field_ceiling, field_voltage));
  speed = generator.speed;
  stator_flux = generator.stator_flux;
  connect(wind, turbine.wind)
    annotation(Line(points={{-100, 84}, {-88, 84}, {-88, 74}, {-84, 74}}));
  connect(pitch_command, turbine.command)
    annotation(Line(points={{-100, 56}, {-88, 56}, {-88, 66}, {-84, 66}}));
  connect(turbine.shaft, train.rotor)
    annotation(Line(points={{-64, 70}, {-56, 70}}));
  connect(train.generator, generator.shaft)
    annotation(Line(points={{-36, 70}, {-14, 70}}));
  annotation(Icon(graphics={
    Rectangle(extent={{-90, -90}, {90, 90}}, fillColor={255, 255, 255}, fillPattern=FillPattern.Solid),
    Line(points={{0, 25}, {0, -80}}),
    Line(points={{0, 25}, {0, 80}}),
    Line(points={{0, 25}, {48, -3}}),
    Line(points={{0, 25}, {-48, -3}}),
    Text(extent={{-150, 110}, {150, 150}}, textString="%name")}));
end Wind;
