function mpc = ohms_kw
mpc.version = '2';
mpc.baseMVA = 10;
mpc.bus = [
1 3 0 0 0 0 1 1 0 11 1 1.1 0.9;
2 1 900 300 0 0 1 1 0 11 1 1.1 0.9;
];
mpc.gen = [
1 0 0 999 -999 1.0 100 1 999 0 0 0 0 0 0 0 0 0 0 0 0;
];
mpc.branch = [
1 2 0.5 0.4 0 0 0 0 0 0 1 -360 360;
];
mpc.bus(:, [3 4]) = mpc.bus(:, [3 4]) / 1e3;
mpc.branch(:, [3 4]) = mpc.branch(:, [3 4]) / 12.1;
