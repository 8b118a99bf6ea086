# It has two solutions, and MiniZinc 2.6.4 by itself gives four.
CHAIN = """var bool: p; var bool: q; var bool: r; var bool: s;
constraint 1 * s = 1;
constraint 1 * r + -1 * s + 1 * p = 0;
constraint 1 * p + -1 * q >= 0;
constraint 1 * p + -1 * q <= 0;
"""
