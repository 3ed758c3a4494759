within FluxSync.Examples;
model TwoArea "Kundur's two-area grid with four wind farms, from `fluxsync build two-area`"
  FluxSync.Network.Bus bus5(b=0.021875, f=60, v0=1.00645801556, angle0=20.6082988541)
    annotation(Placement(transformation(extent={{-10, -10}, {10, 10}})));
  FluxSync.Network.Bus bus6(b=0.030625, f=60, v0=0.978134037449, angle0=10.5237599886)
    annotation(Placement(transformation(extent={{100, -10}, {120, 10}})));
  FluxSync.Network.Bus bus7(b=2.20125, f=60, v0=0.961020875852, angle0=2.11466714185)
    annotation(Placement(transformation(extent={{210, -10}, {230, 10}})));
  FluxSync.Network.Load load7(f=60, v0=0.961020875852, angle0=2.11466714185, loss=0.02)
    annotation(Placement(transformation(extent={{210, -82}, {230, -62}})));
  FluxSync.Network.Bus bus8(b=0.385, f=60, v0=0.948617570868, angle0=-11.7551312387)
    annotation(Placement(transformation(extent={{320, -10}, {340, 10}})));
  FluxSync.Network.Bus bus9(b=3.70125, f=60, v0=0.971372762284, angle0=-25.3522822445)
    annotation(Placement(transformation(extent={{430, -10}, {450, 10}})));
  FluxSync.Network.Load load9(f=60, v0=0.971372762284, angle0=-25.3522822445, loss=0.02)
    annotation(Placement(transformation(extent={{430, -82}, {450, -62}})));
  FluxSync.Network.Bus bus10(b=0.030625, f=60, v0=0.983465015202, angle0=-16.9371018158)
    annotation(Placement(transformation(extent={{540, -10}, {560, 10}})));
  FluxSync.Network.Bus bus11(b=0.021875, f=60, v0=1.00825761332, angle0=-6.62698654619)
    annotation(Placement(transformation(extent={{650, -10}, {670, 10}})));
  FluxSync.Network.Line line5_6_1(r=0.0025, x=0.025, f=60, i0=7.0326942733, angle0=12.0883559465)
    annotation(Placement(transformation(extent={{45, -10}, {65, 10}})));
  FluxSync.Network.Line line6_7_1(r=0.001, x=0.01, f=60, i0=14.248375962, angle0=5.18454470598)
    annotation(Placement(transformation(extent={{155, -10}, {175, 10}})));
  FluxSync.Network.Line line7_8_1(r=0.011, x=0.11, f=60, i0=2.08868385028, angle0=-2.16632625299)
    annotation(Placement(transformation(extent={{265, -10}, {285, 10}})));
  FluxSync.Network.Line line7_8_2(r=0.011, x=0.11, f=60, i0=2.08868385028, angle0=-2.16632625299)
    annotation(Placement(transformation(extent={{265, -46}, {285, -26}})));
  FluxSync.Network.Line line8_9_1(r=0.011, x=0.11, f=60, i0=2.06612630705, angle0=-7.16584768964)
    annotation(Placement(transformation(extent={{375, -10}, {395, 10}})));
  FluxSync.Network.Line line8_9_2(r=0.011, x=0.11, f=60, i0=2.06612630705, angle0=-7.16584768964)
    annotation(Placement(transformation(extent={{375, -46}, {395, -26}})));
  FluxSync.Network.Line line9_10_1(r=0.001, x=0.01, f=60, i0=14.3218858883, angle0=159.759651695)
    annotation(Placement(transformation(extent={{485, -10}, {505, 10}})));
  FluxSync.Network.Line line10_11_1(r=0.0025, x=0.025, f=60, i0=7.19031799402, angle0=166.072624608)
    annotation(Placement(transformation(extent={{595, -10}, {615, 10}})));
  FluxSync.Units.WPG wpg1(c_dc=540, storage_mw=300, turbine_mw=800, l_boost=3e-06,
    x_transformer=0.148166666667, r_transformer=0, ratio=1, wind0=13, f=60, v0=1.00645801556,
    angle0=20.6082988541, p0=700, q0=102.64895948, closed0=1, base_mva=100, mva=889, live0=1,
    remanence0={0, 0, 0})
    annotation(Placement(transformation(extent={{-34, 62}, {-14, 82}})));
  FluxSync.Units.WPG wpg2(c_dc=540, storage_mw=300, turbine_mw=800, l_boost=3e-06,
    x_transformer=0.148166666667, r_transformer=0, ratio=1, wind0=13, f=60, v0=0.978134037449,
    angle0=10.5237599886, p0=700, q0=145.537148651, closed0=1, base_mva=100, mva=889, live0=1,
    remanence0={0, 0, 0})
    annotation(Placement(transformation(extent={{76, 62}, {96, 82}})));
  FluxSync.Units.WPG wpg3(c_dc=540, storage_mw=300, turbine_mw=800, l_boost=3e-06,
    x_transformer=0.148166666667, r_transformer=0, ratio=1, wind0=13, f=60, v0=1.00825761332,
    angle0=-6.62698654619, p0=719.092380609, q0=89.8990425763, closed0=1, base_mva=100, mva=889,
    live0=1, remanence0={0, 0, 0})
    annotation(Placement(transformation(extent={{626, 62}, {646, 82}})));
  FluxSync.Units.WPG wpg4(c_dc=540, storage_mw=300, turbine_mw=800, l_boost=3e-06,
    x_transformer=0.148166666667, r_transformer=0, ratio=1, wind0=13, f=60, v0=0.983465015202,
    angle0=-16.9371018158, p0=700, q0=115.325835448, closed0=1, base_mva=100, mva=889, live0=1,
    remanence0={0, 0, 0})
    annotation(Placement(transformation(extent={{516, 62}, {536, 82}})));
  input Real bus5_fault[3](each unit="1", each start=0) "1 strikes the phase; 0 clears it at its current zero";
  input Real bus5_fault_g(unit="1", start=10000) "Fault conductance of each phase";
  input Real bus5_fault_grounded(unit="1", start=1) "1 for a fault to ground, else 0";
  output Real bus5_v[3](each unit="1") "Voltage";
  input Real bus6_fault[3](each unit="1", each start=0) "1 strikes the phase; 0 clears it at its current zero";
  input Real bus6_fault_g(unit="1", start=10000) "Fault conductance of each phase";
  input Real bus6_fault_grounded(unit="1", start=1) "1 for a fault to ground, else 0";
  output Real bus6_v[3](each unit="1") "Voltage";
  input Real bus7_fault[3](each unit="1", each start=0) "1 strikes the phase; 0 clears it at its current zero";
  input Real bus7_fault_g(unit="1", start=10000) "Fault conductance of each phase";
  input Real bus7_fault_grounded(unit="1", start=1) "1 for a fault to ground, else 0";
  output Real bus7_v[3](each unit="1") "Voltage";
  input Real load7_g(unit="1", start=10.4703411074) "Conductance at the nominal frequency, the reactor's loss included";
  input Real load7_b(unit="1", start=1.08276536788) "Inductive susceptance at the nominal frequency";
  input Real bus8_fault[3](each unit="1", each start=0) "1 strikes the phase; 0 clears it at its current zero";
  input Real bus8_fault_g(unit="1", start=10000) "Fault conductance of each phase";
  input Real bus8_fault_grounded(unit="1", start=1) "1 for a fault to ground, else 0";
  output Real bus8_v[3](each unit="1") "Voltage";
  input Real bus9_fault[3](each unit="1", each start=0) "1 strikes the phase; 0 clears it at its current zero";
  input Real bus9_fault_g(unit="1", start=10000) "Fault conductance of each phase";
  input Real bus9_fault_grounded(unit="1", start=1) "1 for a fault to ground, else 0";
  output Real bus9_v[3](each unit="1") "Voltage";
  input Real load9_g(unit="1", start=18.726848907) "Conductance at the nominal frequency, the reactor's loss included";
  input Real load9_b(unit="1", start=1.05981035128) "Inductive susceptance at the nominal frequency";
  input Real bus10_fault[3](each unit="1", each start=0) "1 strikes the phase; 0 clears it at its current zero";
  input Real bus10_fault_g(unit="1", start=10000) "Fault conductance of each phase";
  input Real bus10_fault_grounded(unit="1", start=1) "1 for a fault to ground, else 0";
  output Real bus10_v[3](each unit="1") "Voltage";
  input Real bus11_fault[3](each unit="1", each start=0) "1 strikes the phase; 0 clears it at its current zero";
  input Real bus11_fault_g(unit="1", start=10000) "Fault conductance of each phase";
  input Real bus11_fault_grounded(unit="1", start=1) "1 for a fault to ground, else 0";
  output Real bus11_v[3](each unit="1") "Voltage";
  input Real wpg1_breaker(unit="1", start=1) "1 closes the breaker; 0 opens each pole at its current zero";
  output Real wpg1_v[3](each unit="1") "Voltage at the unit's own bus";
  output Real wpg1_i[3](each unit="1") "Current from that bus towards the grid";
  output Real wpg1_p(unit="MW") "Instantaneous power, out of that bus or at the terminal";
  output Real wpg1_q(unit="Mvar") "Instantaneous reactive power at the same place";
  input Real wpg1_gate[3](each unit="1", start={0.846360597455, 0.198094628572, 0.153639402545}) "1 with the upper switch on, 0 with the lower; between, the duty";
  input Real wpg1_storage_command(unit="A", start=0) "Wanted storage current into the DC link";
  output Real wpg1_vdc(unit="V") "DC-link voltage";
  output Real wpg1_il[3](each unit="1") "Filter inductor current";
  output Real wpg1_flux[3](each unit="1") "Transformer core flux";
  output Real wpg1_p_storage(unit="MW") "Storage power into the DC link";
  input Real wpg1_wind(unit="m/s", start=13) "Wind speed";
  input Real wpg1_pitch_command(unit="deg", start=4.8926626055) "Wanted pitch";
  input Real wpg1_field_voltage(unit="1", start=1.59328440651) "Field voltage of the generator";
  output Real wpg1_speed(unit="1") "Generator speed";
  output Real wpg1_stator_flux(unit="1") "Magnitude of the generator's stator flux";
  output Real wpg1_p_in(unit="MW") "Generator power into the DC link";
  input Real wpg2_breaker(unit="1", start=1) "1 closes the breaker; 0 opens each pole at its current zero";
  output Real wpg2_v[3](each unit="1") "Voltage at the unit's own bus";
  output Real wpg2_i[3](each unit="1") "Current from that bus towards the grid";
  output Real wpg2_p(unit="MW") "Instantaneous power, out of that bus or at the terminal";
  output Real wpg2_q(unit="Mvar") "Instantaneous reactive power at the same place";
  input Real wpg2_gate[3](each unit="1", start={0.851499098289, 0.148500901711, 0.232755315846}) "1 with the upper switch on, 0 with the lower; between, the duty";
  input Real wpg2_storage_command(unit="A", start=0) "Wanted storage current into the DC link";
  output Real wpg2_vdc(unit="V") "DC-link voltage";
  output Real wpg2_il[3](each unit="1") "Filter inductor current";
  output Real wpg2_flux[3](each unit="1") "Transformer core flux";
  output Real wpg2_p_storage(unit="MW") "Storage power into the DC link";
  input Real wpg2_wind(unit="m/s", start=13) "Wind speed";
  input Real wpg2_pitch_command(unit="deg", start=4.89191297634) "Wanted pitch";
  input Real wpg2_field_voltage(unit="1", start=1.59332396201) "Field voltage of the generator";
  output Real wpg2_speed(unit="1") "Generator speed";
  output Real wpg2_stator_flux(unit="1") "Magnitude of the generator's stator flux";
  output Real wpg2_p_in(unit="MW") "Generator power into the DC link";
  input Real wpg3_breaker(unit="1", start=1) "1 closes the breaker; 0 opens each pole at its current zero";
  output Real wpg3_v[3](each unit="1") "Voltage at the unit's own bus";
  output Real wpg3_i[3](each unit="1") "Current from that bus towards the grid";
  output Real wpg3_p(unit="MW") "Instantaneous power, out of that bus or at the terminal";
  output Real wpg3_q(unit="Mvar") "Instantaneous reactive power at the same place";
  input Real wpg3_gate[3](each unit="1", start={0.884950151557, 0.115049848443, 0.425276980838}) "1 with the upper switch on, 0 with the lower; between, the duty";
  input Real wpg3_storage_command(unit="A", start=0) "Wanted storage current into the DC link";
  output Real wpg3_vdc(unit="V") "DC-link voltage";
  output Real wpg3_il[3](each unit="1") "Filter inductor current";
  output Real wpg3_flux[3](each unit="1") "Transformer core flux";
  output Real wpg3_p_storage(unit="MW") "Storage power into the DC link";
  input Real wpg3_wind(unit="m/s", start=13) "Wind speed";
  input Real wpg3_pitch_command(unit="deg", start=4.44895258082) "Wanted pitch";
  input Real wpg3_field_voltage(unit="1", start=1.61655231383) "Field voltage of the generator";
  output Real wpg3_speed(unit="1") "Generator speed";
  output Real wpg3_stator_flux(unit="1") "Magnitude of the generator's stator flux";
  output Real wpg3_p_in(unit="MW") "Generator power into the DC link";
  input Real wpg4_breaker(unit="1", start=1) "1 closes the breaker; 0 opens each pole at its current zero";
  output Real wpg4_v[3](each unit="1") "Voltage at the unit's own bus";
  output Real wpg4_i[3](each unit="1") "Current from that bus towards the grid";
  output Real wpg4_p(unit="MW") "Instantaneous power, out of that bus or at the terminal";
  output Real wpg4_q(unit="Mvar") "Instantaneous reactive power at the same place";
  input Real wpg4_gate[3](each unit="1", start={0.881077166126, 0.118922833874, 0.543366721051}) "1 with the upper switch on, 0 with the lower; between, the duty";
  input Real wpg4_storage_command(unit="A", start=0) "Wanted storage current into the DC link";
  output Real wpg4_vdc(unit="V") "DC-link voltage";
  output Real wpg4_il[3](each unit="1") "Filter inductor current";
  output Real wpg4_flux[3](each unit="1") "Transformer core flux";
  output Real wpg4_p_storage(unit="MW") "Storage power into the DC link";
  input Real wpg4_wind(unit="m/s", start=13) "Wind speed";
  input Real wpg4_pitch_command(unit="deg", start=4.89269211241) "Wanted pitch";
  input Real wpg4_field_voltage(unit="1", start=1.59328284951) "Field voltage of the generator";
  output Real wpg4_speed(unit="1") "Generator speed";
  output Real wpg4_stator_flux(unit="1") "Magnitude of the generator's stator flux";
  output Real wpg4_p_in(unit="MW") "Generator power into the DC link";
  // Start of the check that the gates are driven.
  parameter Real gate_timeout(unit="s") = 0.01 "Time by which the gates must have left their start values";
protected
  Real gate_motion[4](each start=0, each fixed=true)
    "Integral of the squared distance of each unit's gates from their start values";
equation
  der(gate_motion[1]) = sum((wpg1_gate - {0.846360597455, 0.198094628572, 0.153639402545}).^2);
  der(gate_motion[2]) = sum((wpg2_gate - {0.851499098289, 0.148500901711, 0.232755315846}).^2);
  der(gate_motion[3]) = sum((wpg3_gate - {0.884950151557, 0.115049848443, 0.425276980838}).^2);
  der(gate_motion[4]) = sum((wpg4_gate - {0.881077166126, 0.118922833874, 0.543366721051}).^2);
  assert(noEvent(time < gate_timeout or gate_motion[1] > 1e-12 or wpg1_breaker < 0.5),
    "Nothing drives the inputs wpg1_gate. TwoArea has no controllers: export it as an FMU and drive its gates, or simulate OpenLoopConverter.");
  assert(noEvent(time < gate_timeout or gate_motion[2] > 1e-12 or wpg2_breaker < 0.5),
    "Nothing drives the inputs wpg2_gate. TwoArea has no controllers: export it as an FMU and drive its gates, or simulate OpenLoopConverter.");
  assert(noEvent(time < gate_timeout or gate_motion[3] > 1e-12 or wpg3_breaker < 0.5),
    "Nothing drives the inputs wpg3_gate. TwoArea has no controllers: export it as an FMU and drive its gates, or simulate OpenLoopConverter.");
  assert(noEvent(time < gate_timeout or gate_motion[4] > 1e-12 or wpg4_breaker < 0.5),
    "Nothing drives the inputs wpg4_gate. TwoArea has no controllers: export it as an FMU and drive its gates, or simulate OpenLoopConverter.");
  // End of the check.
equation
  connect(load7.p, bus7.p)
    annotation(Line(points={{220, -62}, {220, -62}, {220, 0}}));
  connect(load9.p, bus9.p)
    annotation(Line(points={{440, -62}, {440, -62}, {440, 0}}));
  connect(line5_6_1.p, bus5.p)
    annotation(Line(points={{45, 0}, {0, 0}, {0, 0}}));
  connect(line5_6_1.n, bus6.p)
    annotation(Line(points={{65, 0}, {110, 0}, {110, 0}}));
  connect(line6_7_1.p, bus6.p)
    annotation(Line(points={{155, 0}, {110, 0}, {110, 0}}));
  connect(line6_7_1.n, bus7.p)
    annotation(Line(points={{175, 0}, {220, 0}, {220, 0}}));
  connect(line7_8_1.p, bus7.p)
    annotation(Line(points={{265, 0}, {220, 0}, {220, 0}}));
  connect(line7_8_1.n, bus8.p)
    annotation(Line(points={{285, 0}, {330, 0}, {330, 0}}));
  connect(line7_8_2.p, bus7.p)
    annotation(Line(points={{265, -36}, {220, -36}, {220, 0}}));
  connect(line7_8_2.n, bus8.p)
    annotation(Line(points={{285, -36}, {330, -36}, {330, 0}}));
  connect(line8_9_1.p, bus8.p)
    annotation(Line(points={{375, 0}, {330, 0}, {330, 0}}));
  connect(line8_9_1.n, bus9.p)
    annotation(Line(points={{395, 0}, {440, 0}, {440, 0}}));
  connect(line8_9_2.p, bus8.p)
    annotation(Line(points={{375, -36}, {330, -36}, {330, 0}}));
  connect(line8_9_2.n, bus9.p)
    annotation(Line(points={{395, -36}, {440, -36}, {440, 0}}));
  connect(line9_10_1.p, bus9.p)
    annotation(Line(points={{485, 0}, {440, 0}, {440, 0}}));
  connect(line9_10_1.n, bus10.p)
    annotation(Line(points={{505, 0}, {550, 0}, {550, 0}}));
  connect(line10_11_1.p, bus10.p)
    annotation(Line(points={{595, 0}, {550, 0}, {550, 0}}));
  connect(line10_11_1.n, bus11.p)
    annotation(Line(points={{615, 0}, {660, 0}, {660, 0}}));
  connect(wpg1.grid, bus5.p)
    annotation(Line(points={{-14, 72}, {0, 72}, {0, 0}}));
  connect(wpg2.grid, bus6.p)
    annotation(Line(points={{96, 72}, {110, 72}, {110, 0}}));
  connect(wpg3.grid, bus11.p)
    annotation(Line(points={{646, 72}, {660, 72}, {660, 0}}));
  connect(wpg4.grid, bus10.p)
    annotation(Line(points={{536, 72}, {550, 72}, {550, 0}}));
  bus5.fault = bus5_fault;
  bus5.fault_g = bus5_fault_g;
  bus5.fault_grounded = bus5_fault_grounded;
  bus5_v = bus5.v;
  bus6.fault = bus6_fault;
  bus6.fault_g = bus6_fault_g;
  bus6.fault_grounded = bus6_fault_grounded;
  bus6_v = bus6.v;
  bus7.fault = bus7_fault;
  bus7.fault_g = bus7_fault_g;
  bus7.fault_grounded = bus7_fault_grounded;
  bus7_v = bus7.v;
  load7.g = load7_g;
  load7.b = load7_b;
  bus8.fault = bus8_fault;
  bus8.fault_g = bus8_fault_g;
  bus8.fault_grounded = bus8_fault_grounded;
  bus8_v = bus8.v;
  bus9.fault = bus9_fault;
  bus9.fault_g = bus9_fault_g;
  bus9.fault_grounded = bus9_fault_grounded;
  bus9_v = bus9.v;
  load9.g = load9_g;
  load9.b = load9_b;
  bus10.fault = bus10_fault;
  bus10.fault_g = bus10_fault_g;
  bus10.fault_grounded = bus10_fault_grounded;
  bus10_v = bus10.v;
  bus11.fault = bus11_fault;
  bus11.fault_g = bus11_fault_g;
  bus11.fault_grounded = bus11_fault_grounded;
  bus11_v = bus11.v;
  wpg1.breaker = wpg1_breaker;
  wpg1_v = wpg1.v;
  wpg1_i = wpg1.i;
  wpg1_p = wpg1.p;
  wpg1_q = wpg1.q;
  wpg1.gate = wpg1_gate;
  wpg1.storage_command = wpg1_storage_command;
  wpg1_vdc = wpg1.vdc;
  wpg1_il = wpg1.il;
  wpg1_flux = wpg1.flux;
  wpg1_p_storage = wpg1.p_storage;
  wpg1.wind = wpg1_wind;
  wpg1.pitch_command = wpg1_pitch_command;
  wpg1.field_voltage = wpg1_field_voltage;
  wpg1_speed = wpg1.speed;
  wpg1_stator_flux = wpg1.stator_flux;
  wpg1_p_in = wpg1.p_in;
  wpg2.breaker = wpg2_breaker;
  wpg2_v = wpg2.v;
  wpg2_i = wpg2.i;
  wpg2_p = wpg2.p;
  wpg2_q = wpg2.q;
  wpg2.gate = wpg2_gate;
  wpg2.storage_command = wpg2_storage_command;
  wpg2_vdc = wpg2.vdc;
  wpg2_il = wpg2.il;
  wpg2_flux = wpg2.flux;
  wpg2_p_storage = wpg2.p_storage;
  wpg2.wind = wpg2_wind;
  wpg2.pitch_command = wpg2_pitch_command;
  wpg2.field_voltage = wpg2_field_voltage;
  wpg2_speed = wpg2.speed;
  wpg2_stator_flux = wpg2.stator_flux;
  wpg2_p_in = wpg2.p_in;
  wpg3.breaker = wpg3_breaker;
  wpg3_v = wpg3.v;
  wpg3_i = wpg3.i;
  wpg3_p = wpg3.p;
  wpg3_q = wpg3.q;
  wpg3.gate = wpg3_gate;
  wpg3.storage_command = wpg3_storage_command;
  wpg3_vdc = wpg3.vdc;
  wpg3_il = wpg3.il;
  wpg3_flux = wpg3.flux;
  wpg3_p_storage = wpg3.p_storage;
  wpg3.wind = wpg3_wind;
  wpg3.pitch_command = wpg3_pitch_command;
  wpg3.field_voltage = wpg3_field_voltage;
  wpg3_speed = wpg3.speed;
  wpg3_stator_flux = wpg3.stator_flux;
  wpg3_p_in = wpg3.p_in;
  wpg4.breaker = wpg4_breaker;
  wpg4_v = wpg4.v;
  wpg4_i = wpg4.i;
  wpg4_p = wpg4.p;
  wpg4_q = wpg4.q;
  wpg4.gate = wpg4_gate;
  wpg4.storage_command = wpg4_storage_command;
  wpg4_vdc = wpg4.vdc;
  wpg4_il = wpg4.il;
  wpg4_flux = wpg4.flux;
  wpg4_p_storage = wpg4.p_storage;
  wpg4.wind = wpg4_wind;
  wpg4.pitch_command = wpg4_pitch_command;
  wpg4.field_voltage = wpg4_field_voltage;
  wpg4_speed = wpg4.speed;
  wpg4_stator_flux = wpg4.stator_flux;
  wpg4_p_in = wpg4.p_in;
  annotation(Icon(graphics={
    Line(points={{-70, 60}, {-70, -60}, {-70, 0}, {70, 0}, {70, 60}, {70, -60}}),
    Text(extent={{-150, 110}, {150, 150}}, textString="%name")}),
    Diagram(coordinateSystem(extent={{-64, -112}, {700, 112}})),
    experiment(StopTime=0.1, Interval=2e-5, Tolerance=1e-6),
    Documentation(info="<html>
<p><b>This example does not run by itself.</b> Gates that stand still put DC on the filters and empty
the DC links. So it stops with a message at <code>gate_timeout</code> if a unit's breaker is closed and
its gates have never left their start values. Once they have, they may be held for any time.</p>
<p>The plant of a three-phase grid, made by fluxsync. It starts at its power flow, and its inputs
start at the values that hold it there at time zero. The controllers are not inside: the importer
drives the gates, the storage, the field and the pitch.</p>
<p>Inputs and outputs are named <code>component_port</code>; parameters and inner variables are
named <code>component.name</code>. Elements 1 to 3 of an array are phases a to c. AC values are
instantaneous, per unit of the nominal peak: on the unit's rating inside a unit, and on the
case's power base elsewhere.</p>
<p>A gate is 1 with the upper switch on and 0 with the lower. A value in between is the duty,
for an averaged study or for an edge inside a step. Breaker and fault inputs switch at 0.5; a
pole that is told to open does so at its next current zero. Parameters that end in 0 set the
initial state. The equations are stiff, so model exchange needs an implicit solver.</p>
</html>"));
end TwoArea;
