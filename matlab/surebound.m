function [lower, upper, info] = surebound(A, b, c, K, varargin)
%SUREBOUND  Proved bounds on the optimal value of a conic program in SeDuMi's form.
%
%   [LOWER, UPPER, INFO] = SUREBOUND(A, b, c, K) proves LOWER <= p <= UPPER for
%
%       p = inf c'*x  subject to  A*x = b,  x in K,
%
%   where K.f, K.l, K.q, K.r and K.s are as in SeDuMi, and A may be transposed. Each
%   double stands for its exact binary value. A bound that is not proved is -Inf or
%   Inf. Both are Inf if the problem is infeasible, and -Inf if it is unbounded.
%
%   SUREBOUND(A, b, c, K, NAME, VALUE, ...), or a struct in place of the pairs, sets
%   flags of "surebound solve", with underscores for hyphens. For example:
%
%       'side', 'lmi'       bound d = sup b'*y subject to c - A'*y in K* instead. This is
%                           the side that YALMIP's models become. With 'both', the
%                           bounds hold for p and for d.
%       'width', 1e-20      the relative width to reach; see INFO.lower and INFO.upper
%       'time_limit', 60    in seconds
%       'cert', 'p.cert'    write a certificate
%       'problem', 'p.mat'  keep the problem file, to which the certificate refers
%
%   INFO holds the command's JSON fields, such as status and reason, with lower and
%   upper as decimal text. INFO.x and INFO.y are an approximate solution, not proved.
%
%   The command is the one that the environment variable SUREBOUND_BINARY names, or
%   else the surebound on the system's path.
%
%   Example: the least eigenvalue of a matrix.
%
%       C = [2 1; 1 3];  I = eye(2);
%       [lower, upper] = surebound(I(:)', 1, C(:), struct('s', 2))

narginchk(4, Inf);
if ~isstruct(K) || ~isscalar(K)
    error('surebound:input', 'K must be a struct, such as struct(''s'', 3)');
end
options = read_options(varargin);

folder = tempname;
mkdir(folder);
cleanup = onCleanup(@() remove_folder(folder));
problem = fullfile(folder, 'problem.mat');
if isfield(options, 'problem')
    problem = options.problem;
    options = rmfield(options, 'problem');
    if ~endsWith(problem, '.mat') || problem(1) == '-'
        error('surebound:input', 'the problem file''s name must end in .mat, and not begin with a hyphen');
    end
end
save(problem, 'A', 'b', 'c', 'K', '-v7');

point = fullfile(folder, 'variables.json');
options.write_variables = point;
info = run_command(problem, options, folder);
lower = outward(info.lower, -1);
upper = outward(info.upper, +1);
info.x = [];
info.y = [];
if exist(point, 'file') && ~strcmp(info.status, 'infeasible')
    values = jsondecode(fileread(point));
    info.x = with_imaginary(values, 'variables');
    info.y = with_imaginary(values, 'multipliers');
end
end

function options = read_options(given)
if isscalar(given) && isstruct(given{1})
    given = reshape([fieldnames(given{1}), struct2cell(given{1})]', 1, []);
end
options = struct('side', 'standard');
for k = 1:numel(given)
    if isstring(given{k})
        given{k} = char(given{k});
    end
end
if mod(numel(given), 2) ~= 0 || ~iscellstr(given(1:2:end))
    error('surebound:input', 'the options must be a struct, or pairs of a name and a value');
end
for k = 1:2:numel(given)
    options.(strrep(given{k}, '-', '_')) = given{k + 1};
end
end

function info = run_command(problem, options, folder)
program = getenv('SUREBOUND_BINARY');
if isempty(program)
    program = 'surebound';
end
command = [quoted(program), ' solve'];
for name = fieldnames(options)'
    command = [command, ' ', quoted(['--', strrep(name{1}, '_', '-'), '=', as_text(options.(name{1}))])]; %#ok<AGROW>
end
errors = fullfile(folder, 'errors.txt');
[code, output] = system([command, ' --json -- ', quoted(problem), ' 2>', quoted(errors)]);
messages = strtrim(fileread(errors));
if code == 2
    error('surebound:input', '%s', messages);
elseif code ~= 0 && code ~= 3 || isempty(output)
    error('surebound:command', 'cannot run %s; install it, or set SUREBOUND_BINARY: %s', program, messages);
elseif ~isempty(messages)
    warning('surebound:input', '%s', regexprep(messages, '^warning: ', '', 'lineanchors'));
end
info = jsondecode(output);
end

function text = as_text(value)
if ischar(value)
    text = value;
elseif islogical(value)
    text = mat2str(value);
else
    text = regexprep(sprintf('%.17g,', value), ',$', '');
end
end

function word = quoted(text)
% The shell must pass the text on as it is.
if ~ispc
    word = ['''', strrep(text, '''', '''\'''''), ''''];
elseif any(ismember(text, ['"%!', char([10, 13])])) || text(end) == '\'
    error('surebound:input', 'Windows cannot pass on the text %s', text);
else
    word = ['"', text, '"'];
end
end

function x = outward(text, direction)
% A double on the given side of a decimal. The nearest double is within half a unit in the last place.
if endsWith(text, 'inf')
    x = Inf * (1 - 2 * (text(1) == '-'));
    return
end
x = sscanf(text, '%f');
if ~isscalar(x)
    x = direction * Inf;
elseif isempty(regexp(text, '^-?\d{1,15}$', 'once'))
    x = max(-realmax, min(realmax, x));
    x = x + direction * eps(x);
end
end

function v = with_imaginary(values, name)
v = values.(name);
if isfield(values, ['imaginary_', name])
    v = complex(v, values.(['imaginary_', name]));
end
end

function remove_folder(folder)
for file = dir(folder)'
    if ~file.isdir
        delete(fullfile(folder, file.name));
    end
end
rmdir(folder);
end
