within FluxSyncMSL.Examples;
model MotorStart "A FluxSync grid starts the Standard Library's induction motor, which drives a fan"
  extends FluxSync.Examples.Parts.Example;
  FluxSync.Network.VoltageSource grid(f=50, r=0.005, x=0.02, magnitude=1, shift=0, frequency=50,
    strength=1)
    annotation(Placement(transformation(extent={{-90, 30}, {-70, 50}})));
  FluxSync.Network.CapacitorBank capacitors(f=50, b=0.3)
    annotation(Placement(transformation(extent={{-60, 0}, {-40, 20}})));
  FluxSyncMSL.ACAdapter adapter(v_ac=400, mva=0.05)
    annotation(Placement(transformation(extent={{-30, 30}, {-10, 50}})));
  Modelica.Electrical.Machines.Utilities.TerminalBox terminals(terminalConnection="Y")
    annotation(Placement(transformation(extent={{10, -4}, {30, 16}})));
  Modelica.Electrical.Machines.BasicMachines.InductionMachines.IM_SquirrelCage motor(p=2,
    fsNominal=50, Rs=0.06, Rr=0.08, Lssigma=0.8e-3, Lrsigma=0.8e-3, Lm=30e-3, Jr=0.3,
    TsRef=293.15, TrRef=293.15, TsOperational=293.15, TrOperational=293.15, alpha20s=0, alpha20r=0,
    statorCoreParameters(VRef=230), strayLoadParameters(IRef=70),
    phiMechanical(fixed=true), wMechanical(fixed=true))
    annotation(Placement(transformation(extent={{10, -20}, {30, 0}})));
  Modelica.Mechanics.Rotational.Sources.QuadraticSpeedDependentTorque fan(tau_nominal=-250,
    w_nominal=154)
    annotation(Placement(transformation(extent={{70, -20}, {50, 0}})));
initial equation
  motor.is[1:2] = zeros(2);
  motor.ir = zeros(2);
equation
  connect(grid.p, capacitors.p)
    annotation(Line(points={{-70, 40}, {-50, 40}, {-50, 20}}));
  connect(grid.p, adapter.ac)
    annotation(Line(points={{-70, 40}, {-30, 40}}));
  connect(adapter.plug, terminals.plugSupply)
    annotation(Line(points={{-10, 40}, {20, 40}, {20, 2}}));
  connect(terminals.plug_sp, motor.plug_sp)
    annotation(Line(points={{26, 0}, {26, 0}}));
  connect(terminals.plug_sn, motor.plug_sn)
    annotation(Line(points={{14, 0}, {14, 0}}));
  connect(motor.flange, fan.flange)
    annotation(Line(points={{30, -10}, {50, -10}}));
  annotation(experiment(StopTime=1.2, Interval=2e-4, Tolerance=1e-7),
    Documentation(info="<html>
<p>A motor of about 40 kW starts direct on line, at 400 V and 50 Hz. The grid and the capacitors are in
per unit of 50 kVA.</p>
<p>Plot <code>motor.wMechanical</code>, <code>capacitors.v</code> and <code>adapter.power</code>. The
voltage sags while the motor runs up. The motor settles at the slip at which its equivalent circuit
gives the fan's torque.</p>
</html>"));
end MotorStart;
