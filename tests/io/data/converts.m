function mpc = converts
% The feeder of ohms_kw.m, converted in the ways that people write.
mpc.version = '2';
mpc.baseMVA = 30/3;
kv = 11 * sqrt(3);
mpc.bus = [
    1 3 0    0 0 0 1 1 0 kv/sqrt(3) 1 1.1 0.9;
    2 1 1e3 - 100 0 0 0 1 1 0 11 1 1.1 0.9;
];
mpc.gen = [1 0 0 Inf -Inf 1 100 1 999 0];
mpc.branch = [1 2 0.25 0.2 0 0 0 0 0 0 1];
km = [2];

[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV] = idx_bus;
define_constants;
Zbase = (mpc.bus(1, BASE_KV) * 1e3)^2 / (mpc.baseMVA * 1e6);
for k = 1:size(mpc.branch, 1)
    mpc.branch(k, [BR_R BR_X]) = mpc.branch(k, BR_R:BR_X) .* km(k) / Zbase;
end
loaded = find(mpc.bus(:, PD) > 0 & mpc.bus(:, BUS_TYPE) ~= REF);
if isempty(loaded)
    mpc.baseMVA = 1;
elseif Zbase > 10
    mpc.bus(loaded, QD) = mpc.bus(loaded, PD) * tan(acos(3 / sqrt(10)));
else
    mpc.baseMVA = 2;
end
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
