#!/bin/sh
# Installs Debian's MiniZinc if there is none, and Gecode, which the tests use as a second opinion.
set -eu

if command -v minizinc > /dev/null && minizinc --solvers | grep -qi gecode; then
    exit 0
fi
if ! command -v apt-get > /dev/null; then
    echo "MiniZinc with Gecode was not found. Get the bundle from https://www.minizinc.org/downloads/," >&2
    echo "put its 'minizinc' on your PATH, and run this command again." >&2
    exit 1
fi
as_root=""
[ "$(id -u)" -eq 0 ] || as_root="sudo"
echo "Installing the Debian packages minizinc and flatzinc"
$as_root apt-get update -qq
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends minizinc flatzinc
