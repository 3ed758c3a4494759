within FluxSyncMSL.Examples;
model ShaftTorsion "A step of torque rings the Standard Library's shaft against a FluxSync rotor"
  extends FluxSync.Examples.Parts.Example;
  Modelica.Mechanics.Rotational.Sources.TorqueStep steam(stepTorque=50e3, offsetTorque=0,
    startTime=0.05)
    annotation(Placement(transformation(extent={{-90, -10}, {-70, 10}})));
  Modelica.Mechanics.Rotational.Components.Inertia turbine(J=16e3)
    annotation(Placement(transformation(extent={{-54, -10}, {-34, 10}})));
  Modelica.Mechanics.Rotational.Components.SpringDamper spring(c=60e6, d=20e3,
    phi_rel(fixed=true, nominal=1e-4), w_rel(fixed=true))
    annotation(Placement(transformation(extent={{-18, -10}, {2, 10}})));
  FluxSyncMSL.ShaftAdapter adapter(w_base=2*FluxSync.pi*60/2, mva=100, phi(fixed=true))
    annotation(Placement(transformation(extent={{38, -10}, {18, 10}})));
  FluxSync.Machines.RoundRotor generator(h=1, field=1)
    annotation(Placement(transformation(extent={{54, -10}, {74, 10}})));
equation
  connect(steam.flange, turbine.flange_a)
    annotation(Line(points={{-70, 0}, {-54, 0}}));
  connect(turbine.flange_b, spring.flange_a)
    annotation(Line(points={{-34, 0}, {-18, 0}}));
  connect(spring.flange_b, adapter.flange)
    annotation(Line(points={{2, 0}, {18, 0}}));
  connect(adapter.shaft, generator.shaft)
    annotation(Line(points={{38, 0}, {54, 0}}));
  annotation(experiment(StopTime=0.5, Interval=2e-4, Tolerance=1e-8),
    Documentation(info="<html>
<p>A four-pole generator of 100 MVA turns at 1800 rpm with its stator open. Its inertia constant of 1 s
is 5629 kg m<sup>2</sup>.</p>
<p>Plot <code>spring.tau</code> and <code>generator.speed</code>. The two masses speed up together, and
swing against each other at 19.1 Hz. The shaft's torque swings about the generator's share of the step,
13 kN m.</p>
</html>"));
end ShaftTorsion;
