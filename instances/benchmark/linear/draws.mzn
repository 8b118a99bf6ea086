% Repeatable pseudo-random data, so that the models here need no data files.
function int: scramble(int: x) = (x * x mod 2147483647 * 48271 + x * 16807 + 12345) mod 2147483647;

% A number of the range, which depends on the three keys.
function int: draw(set of int: range, int: a, int: b, int: c) =
  min(range) + scramble(scramble(scramble(scramble(1000003 + a) + b) + c) div 2) div 7 mod card(range);
