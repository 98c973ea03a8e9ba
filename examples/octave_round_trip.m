% Quantizes a wideband channel with ntcq, and reads the beams back. For Octave and MATLAB.
%
% With ntcq on the PATH:   octave-cli octave_round_trip.m
% The same file and options serve a live link:   ntcq-ue --input channel.mat --axes ...

antennas = 16;
subbands = 4;
frames = 200;
eta = 0.9881;

% Estimates for y = h.' * f, with the antennas first.
H = complex(randn(antennas, subbands, frames), randn(antennas, subbands, frames));
for k = 2:frames
    H(:, :, k) = eta * H(:, :, k - 1) + sqrt(1 - eta^2) * H(:, :, k);
end
save('-v7', 'channel.mat', 'H');

assert(system('ntcq encode -i channel.mat --axes antenna,subband,frame --conjugate -o channel.ntcq') == 0);
assert(system('ntcq decode -i channel.ntcq -o beams.cf32') == 0);

file = fopen('beams.cf32', 'r', 'ieee-le');
parts = fread(file, [2, Inf], 'float32');
fclose(file);
F = reshape(complex(parts(1, :), parts(2, :)), size(H));

J = abs(sum(H .* F, 1)).^2 ./ sum(abs(H).^2, 1);
fprintf('%d beams, mean J %.3f\n', frames, mean(J(:)));
