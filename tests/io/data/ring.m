function mpc = ring
% An invented four-bus grid; ring.toml is the same grid.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
	1	3	0	0	0	0	1	1	0	220	1	1.1	0.9;
	2	2	20	5	0	0	1	1	0	220	1	1.1	0.9;
	3	1	150	60	1	25	1	1	0	220	1	1.1	0.9;
	4	1	40	10	0	0	1	1	0	110	1	1.1	0.9;
];
mpc.gen = [
	1	0	0	Inf	-Inf	1.02	200	1	200	0;
	2	130	0	20	-20	1.03	100	1	150	0;
];
mpc.branch = [
	1	2	0.01	0.08	0.1	0	0	0	0	0	1;
	2	3	0.02	0.1	0.12	0	0	0	0	0	1;
	1	3	0.015	0.09	0.1	0	0	0	0	0	1;
	3	1	0.015	0.09	0.1	0	0	0	0	0	0;
	3	4	0.002	0.1	0	0	0	0	0.975	-5	1;
];
mpc.bus_name = {'Mühle'; 'O''Neill; 50%'; 'Town'; 'Works'};
