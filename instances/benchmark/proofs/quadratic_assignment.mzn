% Place n plants on n sites so that the flows between them travel least.
include "all_different.mzn";
include "../linear/draws.mzn";
int: n;
array[1..n, 1..n] of int: distance = array2d(1..n, 1..n, [draw(1..30, 1, min(a, b), max(a, b)) | a, b in 1..n]);
array[1..n] of var 1..n: site;
constraint all_different(site);
solve minimize sum(i, j in 1..n where i < j)(max(0, draw(-4..9, 2, i, j)) * distance[site[i], site[j]]);
