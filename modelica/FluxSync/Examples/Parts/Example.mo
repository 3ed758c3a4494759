within FluxSync.Examples.Parts;
partial model Example "The icon of a model that can be simulated as it stands"
  annotation(Icon(graphics={
    Ellipse(extent={{-90, -90}, {90, 90}}, fillColor={255, 255, 255}, fillPattern=FillPattern.Solid),
    Polygon(points={{-30, 50}, {55, 0}, {-30, -50}},
      fillColor={0, 140, 70}, fillPattern=FillPattern.Solid)}));
end Example;
