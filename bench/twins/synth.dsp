// Voices that each pluck a filtered sine over and over. The same as synth.cmajor.
voice(id) = smoothed * level
with {
    phase = (+(id / 1024.0) <: _ - floor) ~ _;
    age = (+(1) <: select2(_ < 4000 + 100 * id, 0, _)) ~ _;
    level = (*(0.999) : select2(age == 1, _, 1.0)) ~ _;
    smoothed = (_ <: _ + (0.05 + 0.5 * level) * (sin(phase * 6.283185307179586) - _)) ~ _;
};

process = sum(i, 16, voice(i + 1));
