within FluxSyncMSL;
model ACAdapter "Joins a three-phase pin in per unit to a Polyphase plug in volts and amperes"
  parameter FluxSync.Types.Voltage v_ac(min=0, start=400) "Line-to-line RMS voltage that is 1 pu";
  parameter FluxSync.Types.Rating mva(min=0, start=100) "Power base of the FluxSync side";
  final parameter Modelica.Units.SI.Voltage v_base = sqrt(2/3)*v_ac "Peak phase voltage that is 1 pu";
  final parameter Modelica.Units.SI.Current i_base = 2/3*1e6*mva/v_base "Peak current that is 1 pu";
  FluxSync.Interfaces.ACPin ac
    annotation(Placement(transformation(extent={{-110, -10}, {-90, 10}})));
  Modelica.Electrical.Polyphase.Interfaces.PositivePlug plug(final m=3)
    annotation(Placement(transformation(extent={{90, -10}, {110, 10}})));
  Modelica.Units.SI.Power power "Instantaneous power out of the plug";
initial equation
  assert(v_ac > 0 and mva > 0, "The bases v_ac and mva of an ACAdapter must be positive.");
equation
  plug.pin.v = v_base*ac.v;
  plug.pin.i = -i_base*ac.i;
  power = -plug.pin.v*plug.pin.i;
  annotation(Icon(graphics={
    Rectangle(extent={{-90, -70}, {90, 70}}, fillColor={255, 255, 255}, fillPattern=FillPattern.Solid),
    Line(points={{-90, -70}, {90, 70}}),
    Text(extent={{-80, 10}, {-10, 60}}, textString="pu"),
    Text(extent={{10, -60}, {80, -10}}, textString="SI"),
    Text(extent={{-150, 110}, {150, 150}}, textString="%name")}),
    Documentation(info="<html>
<p>Pins 1 to 3 of the plug are phases a to c. Their potentials are against FluxSync's ground, which is
the same node as every <code>Ground</code> of the Standard Library. So zero-sequence current passes,
and returns through the ground.</p>
<p>Set <code>mva</code> to the base of whatever <code>ac</code> joins: the grid's at a bus or at a unit's
terminal, and the bridge's at a bridge or its filters. FluxSync's angles are those of cosines, as in
<code>CosineVoltage</code>.</p>
</html>"));
end ACAdapter;
