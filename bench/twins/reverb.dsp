// Eight damped combs side by side, then four all-passes. The same as reverb.cmajor.
damp = *(0.8) : + ~ *(0.2);
comb(length) = (+ : @(length - 1)) ~ (damp : *(0.84)) : mem;
allpass(length, x) = (x : (+ : @(length - 1)) ~ *(0.5) : mem) - x;

process = _ <: comb(1109), comb(1193), comb(1279), comb(1361), comb(1427), comb(1493), comb(1559), comb(1619)
            :> allpass(223) : allpass(347) : allpass(443) : allpass(557);
