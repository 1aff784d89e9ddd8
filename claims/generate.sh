#!/bin/sh
# Writes those instances of the claims files that have a definition into the folder given.
set -e
mkdir -p "${1:?name a folder}"
for n in 3 5 7 9 11; do
	surebound generate ones "$n" >"$1/ones$n.lp"
done
for family in 1dc 1et 1tc 1zc; do
	for n in 256 512 1024; do
		surebound generate "$family" "$n" >"$1/$family.$n.clq"
	done
done
