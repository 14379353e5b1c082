function mpc = feeder
% A made-up 11 kV feeder whose code does much of what case files' code does. It also seeds the fuzzer.
mpc.version = '2';
mpc.baseMVA = 30/3;
mpc.bus = [ %% loads in kVA
	1	3	0	0	0	0	1	1	0	11	1	1	1;
	2	1	1500/2	0	0	0	1	1	0	11	1	1.1	0.9;
	3	1	400 + 100	0	0	0	1	1	0	11	1	1.1	0.9;
];
mpc.gen = [1 0 0 Inf -Inf 1 100 1 10 0 0 10 -4 4 -2 2; 3 0 0 0 -0.1 1 100 1 0 -0.2 zeros(1, 6)];
mpc.branch = [ %% in ohms
	1	2	1.21	2.42	0	0	0	0	0	0	1	-360	360;
	2	3	0.605	1.21	0	0	0	0	0	0	1	-360	360;
];
mpc.gencost = [repmat([2 0 0 2], 2, 1), [20; 30], [0 0]'];
mpc.bus_name = {'Source'; 'Mill'; "Farm"};
c = idx_dcline;
mpc.dcline(1, [c.F_BUS c.T_BUS c.BR_STATUS c.PMAX c.LOSS1]) = [1, 3, 1, 0.1, 0.01];
mpc = toggle_dcline(mpc, 'on');

define_constants;
[F_BUS, T_BUS, BR_R, ...
    BR_X] = idx_brch;
ohms = (mpc.bus(1, BASE_KV) * 1e3)^2 / (mpc.baseMVA * 1e6);
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / ohms;
factor = 0.8;
for k = find(mpc.bus(:, PD) > 0)'
    mpc.bus(k, PD:QD) = mpc.bus(k, PD) .* [factor sin(acos(factor))] / 1e3;
end
if any(strcmp(mpc.bus_name, 'Mine')) && ~isempty(mpc.gen)
    mpc.gen(end, :) = [];
elseif max(sort(mpc.bus(:, PD))) > 1
    error('too much load');
else
    mpc.gen(isinf(mpc.gen(:, QMAX)), QMAX) = 5;
end
return
%{
mpc.baseMVA = 1;
%}

function mpc = never_called(mpc)
mpc.gencost(:, 5) = 0;
