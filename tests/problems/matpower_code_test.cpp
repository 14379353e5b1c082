#include <fmt/format.h>

#include "problems/matpower/matlab/interpreter.hpp"
#include "problems/matpower/toolbox.hpp"
#include "tests/support/fixtures.hpp"

namespace thalweg::testing {
namespace {

using ::testing::HasSubstr;

/// The variable x after this code, as in "1 2; 3 4", or the message of the error.
std::string x_after(const std::string& code) {
  try {
    const matlab::Outcome outcome = matlab::run_file(code, "f.m", matpower::toolbox());
    const matlab::Value& x = known(*outcome.variables.at("x"));
    std::vector<std::string> rows;
    for (Index i = 0; x.is_matrix() && i < x.rows; ++i)
      rows.push_back(fmt::format("{:.10g}", fmt::join(x.row(i), " ")));
    return x.text + fmt::format("{}", fmt::join(rows, "; "));
  } catch (const InputError& error) {
    return error.what();
  }
}

using CodeCases = std::initializer_list<std::pair<std::string, const char*>>;

void expect_values(CodeCases cases) {
  for (const auto& [code, expected] : cases) EXPECT_EQ(x_after(code), expected) << code;
}

void expect_refusals(CodeCases cases) {
  for (const auto& [code, message] : cases)
    EXPECT_THAT(x_after(code), HasSubstr(message)) << code.substr(0, 80);
}

TEST(MatpowerCode, BlanksSeparateEntriesAsInMatlab) {
  expect_values({{"x = [1 -2]", "1 -2"},
                 {"x = [1 - 2]", "-1"},
                 {"x = [1-2 3]", "-1 3"},
                 {"x = [1- 2 +3]", "-1 3"},
                 {"x = [1 , -2 ; 3,4,]", "1 -2; 3 4"},
                 {"x = [50/4 8 /2 3* 2]", "12.5 4 6"},
                 {"x = [(1 -2) 3]", "-1 3"},
                 {"a = [5 6]; x = [a (2)]", "5 6 2"},
                 {"a = [5 6]; x = [a(2) -a(1)]", "6 -5"},
                 {"a = [5 6]; x = [a' a']", "5 5; 6 6"},
                 {"x = [2^2 -1 2 ^-1 .5]", "4 -1 0.5 0.5"},
                 {"x = [1 ~0 1 ~= 1]", "1 1 0"},
                 {"x = [1 ... more\n -2 % 3\n\n 3 4/2\n]", "1 -2; 3 2"},
                 {"x = [1 2\n%{\n9 9\n%}\n3 4]", "1 2; 3 4"},
                 {"x = [1e2 1d-1 5. -Inf 1./[2 4]]", "100 0.1 5 -inf 0.5 0.25"},
                 {"x = ['it''s' ' 100%']", "it's 100%"},
                 {"x = [[], 1; [2]; []]", "1; 2"}});
}

TEST(MatpowerCode, OperatorsBindAsInMatlab) {
  expect_values({{"x = -2^2", "-4"},
                 {"x = 2^3^2", "64"},
                 {"x = 2^-1^2", "0.25"},
                 {"x = 8/2/2 - 1 - 1", "0"},
                 {"x = 1:2+1", "1 2 3"},
                 {"x = 5:-2:0", "5 3 1"},
                 {"x = numel(0:0.1:0.3)", "4"},
                 {"x = 1:3 == 2", "0 1 0"},
                 {"x = 1 | 0 & 0", "1"},
                 {"x = ~1 == 0", "1"},
                 {"x = [1 2; 3 4] * [1; 1]", "3; 7"},
                 {"x = [1 2] .* [1; 10]", "1 2; 10 20"},
                 {"x = [1 2].^2'", "1; 4"},
                 {"x = 2 \\ [4 6]", "2 3"},
                 {"x = 1 || missing", "1"},
                 {"x = 0 && missing", "0"},
                 {"x = 2; x *= 1 + 2", "6"}});
}

TEST(MatpowerCode, EntriesAreReadAndAssigned) {
  const std::string a = "a = [1 2 3; 4 5 6]; ", x = "x = [1 2 3; 4 5 6]; ";
  expect_values({{a + "x = a(end, [1 end])", "4 6"},
                 {a + "x = a(:)'", "1 4 2 5 3 6"},
                 {a + "x = a(a > 2)", "4; 5; 3; 6"},
                 {a + "x = a([1 2; 3 4])", "1 4; 2 5"},
                 {a + "x = a(a(:, 1) == 4, 2:end)", "5 6"},
                 {a + "b = [3 1]; x = a(1, min(b(end) + end, 2))", "2"},
                 {"a = [7; 8; 9]; x = a([3 1])", "9; 7"},
                 {x + "x(:, 2) = [8 9]", "1 8 3; 4 9 6"},
                 {x + "x(x > 4) = 0", "1 2 3; 4 0 0"},
                 {x + "x(end+1, :) = 7", "1 2 3; 4 5 6; 7 7 7"},
                 {x + "x(1, 5) = 9", "1 2 3 0 9; 4 5 6 0 0"},
                 {x + "x(:, [1 3]) = x(:, [3 1])", "3 2 1; 6 5 4"},
                 {x + "x(1, :) = []", "4 5 6"},
                 {x + "x(:, [true false true]) = []", "2; 5"},
                 {x + "k = find(x > 9); x(k, 1) = x(k, 2)", "1 2 3; 4 5 6"},
                 {"x = 1:4; x(2:3) = []", "1 4"},
                 {"x(3) = 1", "0 0 1"},
                 {"x = []; x(:, 1) = [1 2]", "1; 2"},
                 {x + "y = x; y(1) = 9", "1 2 3; 4 5 6"},
                 {"s.a.b = 1; t = s; t.a.b(2) = 5; x = [s.a.b t.('a').b]", "1 1 5"},
                 {"s.if.end = 3; x = s.if.end", "3"},
                 {"c = {'a', 2; 'b', 4}; x = [c{2, 2} c{3}]", "4 2"}});
}

TEST(MatpowerCode, FunctionsGiveMatlabsValues) {
  const std::string a = "a = [3 0; 1 5]; ";
  expect_values(
      {{"x = [sin(acos(0.8)) 12/sqrt(9) log(exp(2)) cosd(90) atan2d(1, 1) tand(45)]", "0.6 4 2 0 45 1"},
       {"x = [mod(-1, 3) rem(-1, 3) mod(0.3, 0.1) round(2.5) fix(-1.7) round(1.26, 1)]", "2 -1 0 3 -1 1.3"},
       {a + "x = [sum(a); sum(a, 2)'; prod(a); mean(a); any(a); all(a)]", "4 5; 3 6; 3 0; 2 2.5; 1 1; 1 0"},
       {a + "[m, k] = max(a); x = [m k min(a(:)) max(a, [], 2)' min(a(1, :), 2)]", "3 5 1 2 0 3 5 2 0"},
       {"x = [max([NaN 2 1]) sum([]) isempty(max([])) any([]) all([])]", "2 0 1 0 1"},
       {a + "[i, j] = find(a); x = [find(a) i j]", "1 1 1; 2 2 1; 4 2 2"},
       {"[~, n] = size(ones(2, 3)); x = [n size(zeros(4, 1)) length(eye(3, 5)) size(1:6, 2) nnz([1 0 2])]",
        "3 4 1 5 6 2"},
       {"[s, k] = sort([2 9 4], 'descend'); x = [s; k; cumsum(s)]", "9 4 2; 2 3 1; 9 13 15"},
       {"[t, k] = ismember([5 6 NaN], [7 5]); x = [t k unique([2 1 2]) setdiff(1:3, 2)]",
        "1 0 0 2 0 0 1 2 1 3"},
       {"x = [union([3 1], 2) intersect(1:3, [5 3])]", "1 2 3 3"},
       {"x = [reshape(1:4, [], 2) repmat([7; 8], 1, 2) linspace(0, 1, 2)']", "1 3 7 7 0; 2 4 8 8 1"},
       {"s = rmfield(struct('a', 1, 'b', 2), 'a'); x = [isfield(s, 'a') isfield(s, 'b') exist('s', 'var')]",
        "0 1 1"},
       {"x = find(strcmpi({'coal'; 'Wind'; 'wind'}, 'wind'))", "2; 3"}});
}

TEST(MatpowerCode, ColumnsHaveMatpowersNumbersInMatpowersOrder) {
  const auto results = [](int count, const char* function) {
    std::string names;
    for (int k = 0; k < count; ++k) names += fmt::format("c{} ", k);
    return x_after(fmt::format("[{0}] = {1}; x = [{0}]", names, function));
  };
  EXPECT_EQ(results(21, "idx_bus"), "1 2 3 4 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17");
  EXPECT_EQ(results(21, "idx_brch"), "1 2 3 4 5 6 7 8 9 10 11 14 15 16 17 18 19 12 13 20 21");
  EXPECT_EQ(results(25, "idx_gen()"), "1 2 3 4 5 6 7 8 9 10 22 23 24 25 11 12 13 14 15 16 17 18 19 20 21");
  EXPECT_EQ(results(7, "idx_cost"), "1 2 1 2 3 4 5");
  EXPECT_EQ(x_after("define_constants; c = idx_dcline; x = [REF VMIN PF ANGMAX PC1 NCOST c.PF c.LOSS1]"),
            "3 13 14 13 11 4 4 17");
}

TEST(MatpowerCode, OnlyCodeThatRunsCounts) {
  expect_values(
      {{"if 0, x = 1; elseif [1 1], x = 2; elseif 1, x = 3; else x = 4; end", "2"},
       {"if [1 0]\n x = 1;\nelseif []\n x = 2;\nelse\n x = 3;\nendif", "3"},
       {"x = 1;\nif 0\n if 1, x(end) = 2; else, disp('end'), end\n try, f = @() a'; catch, end % end\nend",
        "1"},
       {"x = 0; for k = 1:9, if k == 2, continue, end, if k > 4, break, end, x = x + k; end", "8"},
       {"x = []; for (c = [1 2; 3 4]) x = [x; c]; end", "1; 3; 2; 4"},
       {"x = 1; while x < 50, x = 3 * x; end", "81"},
       {"switch 'b'\ncase 'a', x = 1;\ncase {'c', 'b'}, x = 2;\notherwise, x = 3;\nend", "2"},
       {"x = 1; for k = 1:2, if k, return, end, end\nx = 2;", "1"},
       {"function x = f\nx = 1;\nfunction x = g\nx = 2;\nfunction h\nx = 3;", "1"},
       {"function x = f()\nx = 1;\nend\nfunction x = g\nx = 2;\nend", "1"},
       {"function x = f(y)\nx = 1;\n function g\n x = 9;\n end\nif nargin < 1, x = x + 1; end\nend", "2"},
       {"x = 1; y = 2; disp 'hello'; fprintf('%d;', f(x)); clear y\nassert(~exist('y', 'var'))", "1"},
       {"s.when = datestr(now); s.f = @(a) a + 1; s.n = 2; x = s.n", "2"}});
}

TEST(MatpowerCode, WhatCannotBeRunIsRefusedByNameAndLine) {
  expect_refusals(
      {{"\ny = rand(2);\nx = y + 1;", "f.m:2: 'rand' is neither a variable nor a supported function"},
       {"s.a = [1 2];\ns.a(g(1)) = 0;\ns.a(1) = 2; x = s.a;", "f.m:2: 'g' is neither"},
       {"s.a = 1;\ns(2).a = 3;\nx = s.a;", "f.m:2: assignment to a cell, or within an array of structures"},
       {"x = 1;\nother_script", "f.m:2: the command 'other_script' is not supported"},
       {"x = 1;\nload data.mat", "f.m:2: the command 'load' is not supported"},
       {"x = 1;\nrun('other');", "f.m:2: 'run' is neither"},
       {"x = 1;\ntry\nend", "f.m:2: the command 'try'"},
       {"x = 1;\ny = evalc('x = 2');", "f.m:2: 'evalc' is not supported"},
       {"function x = f\nx = sqrt(4);\nfunction y = sqrt(a)\ny = a;",
        "f.m:2: a call of the file's own function 'sqrt'"},
       {"x = sqrt(-1)", "the complex result of 'sqrt' at -1"},
       {"x = 1 + 2i", "a complex number"},
       {"x = [1 2] / [3 4]", "division by a matrix"},
       {"x = sum([1 2], 'all')", "a string in place of numbers"},
       {"x = [1 2] + [1 2 3]", "the sizes 1×2 and 1×3 do not fit '+'"},
       {"a = 1:3;\nx = a(2, 1)", "f.m:2: a 1×3 matrix has no row 2"},
       {"x = 1; x(0) = 1", "the index 0"},
       {"x = eye(2); x(:, 1) = 1:3", "a 1×3 matrix is assigned to 2×1 entries"},
       {"x = [1 2\n3 4\n5/2]", "f.m:3: this row has 1 values, but the first has 2"},
       {"x = [1,,2]", "expected a value"},
       {"x = [1.2.3]", "second decimal point"},
       {"x = [5MW]", "'5MW' should be a number"},
       {"x = 1;\nif x\nx = 2;", "f.m:2: this block has no 'end'"},
       {"x = 1;\nend\nx = 2;", "f.m:3: this code follows an 'end'"},
       {"x = 1;\nerror('no data')", "f.m:2: the case stops itself with 'error': 'no data'"}});
}

TEST(MatpowerCode, NoCodeRunsForEverOrExhaustsMemory) {
  const auto times = [](int count, std::string_view piece) {
    return fmt::format("{}", fmt::join(std::vector(count, piece), ""));
  };
  expect_refusals({{"while 1, end", "the limit is 50 million steps"},
                   {"x = zeros(1e4)", "the limit is 50 million steps"},
                   {"x = 1:Inf", "the limit is 200 million entries"},
                   {"x(1e9) = 1", "the limit is 200 million entries"},
                   {"x = {1}; while 1, x = {x x x}; end", "the limit is 50 million steps"},
                   {"x.a = 1; while 1, x.a = x; end", "nested 32 deep"},
                   {"x = " + times(1000, "("), "nested 100 deep"},
                   {"x = " + times(1000, "@()"), "nested 100 deep"},
                   {"x = 1" + times(1000, "+1"), "500 operations"},
                   {times(1000, "if 1,"), "nested 50 deep"}});
  // Assigning to an entry must not copy its table.
  EXPECT_EQ(
      x_after("s.t = ones(20000, 13); for k = 1:20000, s.t(k, 3) = s.t(k, 3) * 2; end, x = sum(s.t(:, 3))"),
      "40000");
}

}  // namespace
}  // namespace thalweg::testing
