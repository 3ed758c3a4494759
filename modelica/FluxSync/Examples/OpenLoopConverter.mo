within FluxSync.Examples;
model OpenLoopConverter "A switched bridge with fixed PWM feeds a resistive load through its filter"
  extends FluxSync.Examples.Parts.Example;
  FluxSync.Examples.Parts.DCSource source(v=1110)
    annotation(Placement(transformation(extent={{-90, -10}, {-70, 10}})));
  FluxSync.Examples.Parts.SineTriangle pwm(modulation=0.85, f_carrier=3060)
    annotation(Placement(transformation(extent={{-90, 30}, {-70, 50}})));
  FluxSync.Converter.Bridge bridge(mva=2, v_ac=575)
    annotation(Placement(transformation(extent={{-50, -10}, {-30, 10}})));
  FluxSync.Converter.SeriesFilter series(r=0.003, x=0.15)
    annotation(Placement(transformation(extent={{-10, -10}, {10, 10}})));
  FluxSync.Converter.ShuntFilter shunt(r=0.5, b=0.0675)
    annotation(Placement(transformation(extent={{20, -50}, {40, -30}})));
  FluxSync.Network.Load load(g=0.8, b=0, v0=0)
    annotation(Placement(transformation(extent={{60, -50}, {80, -30}})));
  output Real v[3](each unit="1") "Voltage of the load";
  output Real il[3](each unit="1") "Filter inductor current";
  output Real p_dc(unit="MW") "Power from the DC source";
equation
  v = load.p.v;
  il = series.p.i;
  p_dc = source.power;
  connect(source.p, bridge.dc)
    annotation(Line(points={{-70, 0}, {-50, 0}}));
  connect(pwm.gate, bridge.gate)
    annotation(Line(points={{-70, 40}, {-40, 40}, {-40, 10}}));
  connect(bridge.ac, series.p)
    annotation(Line(points={{-30, 0}, {-10, 0}}));
  connect(series.n, shunt.p)
    annotation(Line(points={{10, 0}, {30, 0}, {30, -30}}));
  connect(series.n, load.p)
    annotation(Line(points={{10, 0}, {70, 0}, {70, -30}}));
  annotation(experiment(StopTime=0.05, Interval=5e-6, Tolerance=1e-7),
    Documentation(info="<html>
<p>A bridge of 2 MVA and 575 V switches at 3060 Hz, with no controller. The filter starts dead and
settles within 3 ms.</p>
<p>Plot <code>v</code> and <code>il</code>. The bridge's fundamental is half the DC voltage times
<code>pwm.modulation</code>, which is 1.005 pu, and the filter passes 1.005 pu to the load. The ripple
is at the carrier's sidebands, 2940 and 3180 Hz first. The carrier itself is common to the three legs,
so it drives no current. The mean of <code>p_dc</code> is 1.63 MW.</p>
</html>"));
end OpenLoopConverter;
