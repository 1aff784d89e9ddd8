function test_surebound
%TEST_SUREBOUND  Tests of SUREBOUND, for MATLAB and Octave. It ends with an error if one fails.

I = eye(2);
C = [2 1; 1 2];
K = struct('s', 2);

% The least eigenvalue, with its eigenvector.
[lower, upper, info] = surebound(I(:)', 1, C(:), K);
assert(strcmp(info.status, 'enclosed') && lower <= 1 && 1 <= upper && upper - lower < 1e-7);
assert(norm(info.x - [1; -1; -1; 1] / 2) < 1e-6 && abs(info.y - 1) < 1e-6);

% Bounds that are narrower than a double are still rounded outward: 3 * (1/3) rounds to 1.
[lower, upper, info] = surebound(3, 1, 1, struct('l', 1), struct('width', 1e-30));
assert(lower <= 1 / 3 && 1 / 3 < upper && upper - lower < 4 * eps && numel(info.lower) > 30);

% Every cone, with A sparse and transposed: min f + l + t + a with f = 1, l >= 0, t >= |(3, 4)| and 2 * a * 1 >= 2^2.
mixed = struct('f', 1, 'l', 1, 'q', 3, 'r', 3);
At = sparse([1 4 5 7 8], 1:5, 1, 8, 5);
[lower, upper, info] = surebound(At, [1 3 4 1 2], [1 1 1 0 0 1 0 0], mixed, 'side', 'both');
assert(lower <= 8 && 8 <= upper && upper - lower < 1e-6 && norm(info.x - [1 0 5 3 4 2 1 2]') < 1e-5);

[lower, upper, info] = surebound([1 1], -1, [1 1], struct('l', 2));
assert(strcmp(info.status, 'infeasible') && lower == Inf && upper == Inf && isempty(info.x));
[lower, upper] = surebound([1 -1], 0, [-1 0], struct('l', 2));
assert(lower == -Inf && upper == -Inf);

% The dual maximises b'*y, and each side keeps the sign of c'*x.
for side = {'standard', 'lmi', 'both'}
    [lower, upper, info] = surebound([1 1], 2, [-3 1], struct('l', 2), 'side', side{1});
    assert(lower <= -6 && -6 <= upper && upper - lower < 1e-6 && abs(info.y + 3) < 1e-6);
end
[lower, upper] = surebound([1 1], -1, [1 1], struct('l', 2), 'side', 'lmi');
assert(lower == Inf && upper == Inf);
[lower, upper] = surebound([1 -1], 0, [-1 0], struct('l', 2), 'side', 'lmi');
assert(lower == -Inf && upper == -Inf);

% A duality gap: X(1,1) = 0 and 2 * X(1,3) + X(2,2) = 1 give X(2,2) = 1, but the dual's value is 0.
A = [1 0 0 0 0 0 0 0 0; 0 0 1 0 1 0 1 0 0];
for pair = {'standard', 'lmi'; 1, 0}
    [lower, upper] = surebound(A, [0 1], [0 0 0 0 1 0 0 0 0], struct('s', 3), 'side', pair{1});
    assert(lower <= pair{2} && pair{2} <= upper && upper - lower < 1e-6);
end
[lower, upper] = surebound(A, [0 1], [0 0 0 0 1 0 0 0 0], struct('s', 3), 'side', 'both', 'effort', 1);
assert(lower <= 0 && 1 <= upper);

% A negative bound is rounded outward too: -1/3 is below its nearest double.
[lower, upper] = surebound(3, 1, -1, struct('l', 1), 'width', 1e-30);
assert(lower < -1 / 3 && -1 / 3 <= upper && upper - lower < 4 * eps);

% A Hermitian block.
H = [0 1i; -1i 0];
[lower, upper, info] = surebound(I(:)', 1, H(:), struct('s', 2, 'scomplex', 1));
assert(lower <= -1 && -1 <= upper && upper - lower < 1e-7 && norm(info.x - [1; 1i; -1i; 1] / 2) < 1e-6);

% Names reach the command as they are.
stem = [tempname, ' it''s $HOME; `x`'];
surebound(I(:)', 1, C(:), K, 'problem', [stem, '.mat'], 'cert', [stem, '.cert']);
assert(exist([stem, '.mat'], 'file') && exist([stem, '.cert'], 'file'));
delete([stem, '.mat'], [stem, '.cert']);

fails(@() surebound([1 1 1], 1, [1 1], struct('l', 2)), 'describe 2 variables');
fails(@() surebound(I(:)', 1, C(:), K, 'colour', 3), 'unknown flag');
fails(@() surebound(I(:)', 1, C(:), K, 'width'), 'pairs');
fails(@() surebound(I(:)', 1, C(:), 2), 'must be a struct');
disp('ok');
end

function fails(call, cause)
message = '';
try
    call();
catch failure
    message = failure.message;
end
assert(~isempty(strfind(message, cause)), 'expected an error with "%s", not "%s"', cause, message);
end
