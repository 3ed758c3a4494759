within FluxSyncMSL.Examples;
model BatteryOnGrid "A FluxSync bridge between the Standard Library's battery and grid, both ways"
  extends FluxSync.Examples.Parts.Example;
  parameter FluxSync.Types.PerUnit modulation = 0.85 "Peak phase voltage over half the DC voltage";
  parameter FluxSync.Types.Angle lead = 6 "Lead of the bridge over the grid, and later its lag";
  parameter FluxSync.Types.Time t_reverse = 0.3 "When the lead turns into a lag";
  Modelica.Electrical.Analog.Sources.ConstantVoltage cells(V=1120)
    annotation(Placement(transformation(origin={-110, 0}, extent={{-10, -10}, {10, 10}}, rotation=270)));
  Modelica.Electrical.Analog.Basic.Resistor resistance(R=0.01)
    annotation(Placement(transformation(extent={{-104, 10}, {-84, 30}})));
  Modelica.Electrical.Analog.Basic.Ground dc_ground
    annotation(Placement(transformation(extent={{-120, -50}, {-100, -30}})));
  FluxSyncMSL.DCAdapter dc
    annotation(Placement(transformation(extent={{-54, -10}, {-74, 10}})));
  FluxSync.Converter.DCLink link(c=0.05, v0=1120)
    annotation(Placement(transformation(extent={{-50, -40}, {-30, -20}})));
  FluxSync.Converter.Bridge bridge(mva=2, v_ac=575)
    annotation(Placement(transformation(extent={{-26, -10}, {-6, 10}})));
  FluxSync.Converter.SeriesFilter series(r=0.02, x=0.15)
    annotation(Placement(transformation(extent={{8, -10}, {28, 10}})));
  FluxSyncMSL.ACAdapter ac(v_ac=575, mva=2)
    annotation(Placement(transformation(extent={{42, -10}, {62, 10}})));
  Modelica.Electrical.Polyphase.Sources.CosineVoltage grid(V=fill(sqrt(2/3)*575, 3), f=fill(60, 3))
    annotation(Placement(transformation(extent={{76, -10}, {96, 10}})));
  Modelica.Electrical.Polyphase.Basic.Star star
    annotation(Placement(transformation(origin={110, -20}, extent={{-10, -10}, {10, 10}}, rotation=270)));
  Modelica.Electrical.Analog.Basic.Ground ac_ground
    annotation(Placement(transformation(extent={{100, -60}, {120, -40}})));
equation
  bridge.gate = fill(0.5, 3)
    + FluxSync.Functions.phases({modulation/2, 0}, 360*60*time + (if time < t_reverse then lead else -lead));
  connect(cells.p, resistance.p)
    annotation(Line(points={{-110, 10}, {-110, 20}, {-104, 20}}));
  connect(resistance.n, dc.pin_p)
    annotation(Line(points={{-84, 20}, {-80, 20}, {-80, 5}, {-74, 5}}));
  connect(cells.n, dc.pin_n)
    annotation(Line(points={{-110, -10}, {-110, -20}, {-80, -20}, {-80, -5}, {-74, -5}}));
  connect(cells.n, dc_ground.p)
    annotation(Line(points={{-110, -10}, {-110, -30}}));
  connect(dc.dc, link.p)
    annotation(Line(points={{-54, 0}, {-40, 0}, {-40, -20}}));
  connect(dc.dc, bridge.dc)
    annotation(Line(points={{-54, 0}, {-26, 0}}));
  connect(bridge.ac, series.p)
    annotation(Line(points={{-6, 0}, {8, 0}}));
  connect(series.n, ac.ac)
    annotation(Line(points={{28, 0}, {42, 0}}));
  connect(ac.plug, grid.plug_p)
    annotation(Line(points={{62, 0}, {76, 0}}));
  connect(grid.plug_n, star.plug_p)
    annotation(Line(points={{96, 0}, {110, 0}, {110, -10}}));
  connect(star.pin_n, ac_ground.p)
    annotation(Line(points={{110, -30}, {110, -40}}));
  annotation(experiment(StopTime=0.6, Interval=1e-4, Tolerance=1e-7),
    Diagram(coordinateSystem(extent={{-130, -70}, {130, 50}})),
    Documentation(info="<html>
<p>An averaged bridge of 2 MVA runs without a controller. Its voltage first leads the grid's, so the
battery discharges. From <code>t_reverse</code> on it lags, and the battery charges.</p>
<p>Plot <code>ac.power</code> and <code>dc.power</code>. Each is the power into the Standard Library's
side, so their signs are opposite. Once steady, they differ in size by the filter's loss, and are near
sin(6 degrees)/0.15 = 0.7 pu, or 1.4 MW.</p>
</html>"));
end BatteryOnGrid;
