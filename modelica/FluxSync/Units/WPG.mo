within FluxSync.Units;
model WPG "Full-scale wind power generator with storage"
  extends Wind;
  Converter.Rectifier rectifier(mva=mva, v_ac=v_stator, r=rs)
    annotation(Placement(transformation(extent={{14, 60}, {34, 80}})));
  Converter.Boost boost(l=l_boost, duty=duty, i0=1e6*bridge_p0/((1 - duty)*v_dc))
    annotation(Placement(transformation(extent={{42, 60}, {62, 80}})));
equation
  p_in = -1e-6*boost.high.i*link.v;
  connect(generator.stator, rectifier.ac)
    annotation(Line(points={{6, 70}, {14, 70}}));
  connect(generator.x, rectifier.x)
    annotation(Line(points={{6, 76}, {14, 76}}));
  connect(rectifier.dc, boost.low)
    annotation(Line(points={{34, 70}, {42, 70}}));
  connect(boost.high, link.p)
    annotation(Line(points={{62, 70}, {66, 70}, {66, 40}, {-40, 40}, {-40, -20}}));
end WPG;
