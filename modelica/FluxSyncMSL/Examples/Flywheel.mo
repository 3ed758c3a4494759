within FluxSyncMSL.Examples;
model Flywheel "A FluxSync drive charges the Standard Library's inertia, and takes the energy back"
  extends FluxSync.Examples.Parts.Example;
  FluxSync.Machines.PrimeMover drive(mva=2, power=if time < 5 then 1 else -1)
    annotation(Placement(transformation(extent={{-50, -10}, {-30, 10}})));
  FluxSyncMSL.ShaftAdapter adapter(w_base=300, mva=2)
    annotation(Placement(transformation(extent={{-10, -10}, {10, 10}})));
  Modelica.Mechanics.Rotational.Components.Inertia wheel(J=200, phi(start=0, fixed=true),
    w(start=200, fixed=true))
    annotation(Placement(transformation(extent={{30, -10}, {50, 10}})));
equation
  connect(drive.shaft, adapter.shaft)
    annotation(Line(points={{-30, 0}, {-10, 0}}));
  connect(adapter.flange, wheel.flange_a)
    annotation(Line(points={{10, 0}, {30, 0}}));
  annotation(experiment(StopTime=10, Interval=0.01, Tolerance=1e-8),
    Documentation(info="<html>
<p>Here the Standard Library's side sets the speed. The drive gives 1 MW for 5 s, and then takes it.</p>
<p>Plot <code>wheel.w</code>. The wheel's energy grows from 4 to 9 MJ, so its speed rises from 200 to
300 rad/s, and returns.</p>
</html>"));
end Flywheel;
