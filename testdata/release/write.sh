#!/usr/bin/env bash
# How the files in this folder were written: ./write.sh BINARY, with the binary of commit f3dd239.
# They stand for what users hold, so they must never be written by a later one.
set -euo pipefail
cd "$(dirname "$0")"
binary=$1
run() { "$binary" "$@" --quiet --threads 1 >/dev/null || echo "exit $?: $*"; }

"$binary" generate taillard 5 >data/tai5.dat
"$binary" generate taillard 7 >data/tai7.dat
"$binary" generate taillard 4 >other-data/tai5.dat
"$binary" generate knapsack 8 2 >data/knapsack8.lp
"$binary" generate ones 5 >data/ones5.lp
"$binary" generate bisection 8 >data/bisection8.dat-s
csdp data/theta-c5.dat-s data/theta-c5.sol >/dev/null
run qap data/tai5.dat --write-solution data/tai5.sln

mkdir certificates
conic() { run solve "data/$2" --cert "certificates/$1.cert" "${@:3}"; }
conic points theta-c5.dat-s
conic wide theta-c5.dat-s --width 1e-40
conic second-order disc.cbf
conic dependency dependent-constraints.dat-s
conic face bisection8.dat-s
conic both-faces duality-gap.dat-s --side both
conic ray barely-infeasible.dat-s
conic contradiction empty-contradiction.dat-s
conic weakly-infeasible weakly-infeasible.dat-s
conic duplicates duplicate-entry.dat-s --duplicates sum
conic dual-bound duality-gap.dat-s --dual-bound 10 --effort 0
conic trace-bound no-interior.dat-s --trace-bound 10 --effort 0
run reduce data/bisection8.dat-s -o face.dat-s --cert certificates/reduction.cert
rm face.dat-s

run qap data/tai5.dat --relaxation dnn --width 1e-4 --cert certificates/qap-dnn.cert # with glb and evb
run qap data/tai5.dat --relaxation ms --cert certificates/qap-ms.cert
run qap data/tai5.dat --fix 1:2 --forbid 2:3 --cert certificates/qap-restricted.cert
run qap data/tai5.dat --formulation sdp,e2,c --cert certificates/qap-formulation.cert
run qap data/tai7.dat --relaxation glb --branch --cert certificates/qap-tree.cert
run qop data/mixed.lp --cert certificates/qop-mixed.cert
run qop data/c5.clq --kind stable --fix 1=1 --cert certificates/qop-fixed.cert
run qop data/ones5.lp --order 3 --cert certificates/qop-lasserre.cert
run qop data/unbounded.lp --cert certificates/qop-ray.cert
run qop data/knapsack8.lp --branch --cert certificates/qop-tree.cert

mkdir checkpoints
run qap data/tai7.dat --relaxation dnn --checkpoint checkpoints/dnn
run qap data/tai7.dat --relaxation glb --branch --checkpoint checkpoints/qap-tree
run qop data/knapsack8.lp --branch --checkpoint checkpoints/qop-tree
run qap data/tai7.dat --relaxation glb --branch --split 2 --jobs qap-jobs
run qop data/knapsack8.lp --branch --cuts=none --split 2 --jobs qop-jobs
run job data/tai7.dat qap-jobs/1.job

run audit claims.csv --data data --out audit
# The release gave four of these rows the wrong verdict.
run audit misjudged.csv --data data --out misjudged
rm audit/report.* misjudged/report.*

# What the release prints for each line of commands.txt.
cd ../..
go test ./cmd/surebound -run TestTheReleasesCommandLineRemains -release "$binary"
