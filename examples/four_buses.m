function mpc = four_buses
% A made-up network with a phase-shifting transformer, a shunt, and equipment that is out of service.
mpc.version = '2';
mpc.baseMVA = 100;

%  bus type  Pd  Qd Gs  Bs area Vm Va  kV zone Vmax Vmin
mpc.bus = [
	10	3	0	0	0	0	1	1	0	230	1	1.06	0.94;
	20	2	40	10	0	0	1	1	0	230	1	1.06	0.94;
	30	1	120	45	2	15	1	1	0	230	1	1.06	0.94;
	40	1	70	20	0	0	1	1	0	115	1	1.06	0.94;
	50	4	500	0	0	0	1	1	0	115	1	1.06	0.94;
];

%  bus Pg Qg Qmax Qmin Vg base status Pmax Pmin
mpc.gen = [
	10	100	0	120	-120	1	100	1	300	10;
	20	100	0	120	-120	1	100	1	200	10;
	30	0	0	50	-50	1	100	0	500	0;
];

%  model startup shutdown n coefficients
mpc.gencost = [
	2	0	0	3	0.01	12	100;
	2	0	0	3	0.04	25	60;
	2	0	0	2	1	0	0;
];

%  from to r x b rateA rateB rateC ratio shift status angmin angmax
mpc.branch = [
	10	20	0.01	0.08	0.04	0	0	0	0	0	1	-360	360;
	10	30	0.02	0.1	0.05	90	0	0	0	0	1	-30	30;
	20	30	0.015	0.09	0.03	150	0	0	0	0	1	-30	30;
	20	40	0.002	0.06	0	150	0	0	0.98	-2	1	-30	30;
	30	40	0.03	0.2	0.02	100	0	0	0	0	1	0	0;
	10	40	0.01	0.05	0	100	0	0	0	0	0	-30	30;
	40	50	0.01	0.05	0	100	0	0	0	0	1	-30	30;
];

mpc.bus_name = {'North'; 'Mill''s end'; 'Town % centre'; 'Harbour'; 'Island'};
