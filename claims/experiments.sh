#!/bin/sh
# Repeats those experiments of the papers that are no table of claims. docs/reference/papers.md lists them.
set -e
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# ends COMMAND FILE FLAG... prints the two ends of the relaxation's enclosure, and the seconds.
ends() {
	{ surebound "$@" --threads 1 --quiet || [ $? = 3 ]; } | tr -d '[],' |
		awk '$1 == "relaxation" { ends = $(NF-1) " " $NF } $1 == "seconds" { print ends, $2 + $5 }'
}

optimum() {
	surebound qop "$1" --branch --threads 1 --quiet | awk '$1 == "upper" { print $2 }'
}

case $1 in
kim-kojima) # COUNT FAMILY ARG...: the mean and the worst of log10((optimum - bound) / |optimum|), from -9 on
	count=$2
	shift 2
	for seed in $(seq "$count"); do
		surebound generate "$@" "$seed" >"$work/p.lp"
		least=$(optimum "$work/p.lp")
		for f in d1 d2 order=2 order=3; do
			echo "$f $least $(ends qop "$work/p.lp" --formulation $f)"
		done
	done | awk '{
		size = $2 < 0 ? -$2 : $2; error = ($2 - $3) / (size > 1e-8 ? size : 1e-8); error = error > 1e-9 ? log(error) / log(10) : -9
		if (!count[$1]++ || error > worst[$1]) worst[$1] = error
		sum[$1] += error
	} END { for (f in sum) printf "%s %.1f %.1f\n", f, sum[f] / count[f], worst[f] }' | sort
	;;
bomze) # ITEMS CONSTRAINTS: Tables 1 and 2 on a generated knapsack
	surebound generate knapsack "$2" "$3" >"$work/p.lp"
	echo "optimum $(optimum "$work/p.lp")"
	for f in burer merged-linear merged-binary merged-both; do
		echo "$f,literal $(ends qop "$work/p.lp" --formulation $f,literal)"
	done
	for f in reduced-unmerged reduced-merged; do
		echo "$f $(ends qop "$work/p.lp" --formulation $f --width 1e-4)"
	done
	for penalty in 100 1000 100000; do
		for f in penalised-linear cpp-penalised; do
			echo "$f,penalty=$penalty $(ends qop "$work/p.lp" --formulation $f,penalty=$penalty)"
		done
	done
	;;
ito) # CONE INSTANCE: Table 2, or one instance of Table 3, with each formulation solved as it is written
	for equations in e1sum e1 e2 e3 e1sum,barycentre e1,barycentre e2,barycentre e3squares; do
		for integrality in z c; do
			echo "$equations,$integrality $(ends qap "$3" --formulation "$2,$equations,$integrality,literal")"
		done
	done
	;;
lange) # REPORT: for each table of a report.json of lange.csv, the cells whose method was run and those that it met
	awk -F'"' '$2 != "" { cell[$2] = $4 } /^    }/ {
		if (cell["claim"] == "gap" && cell["own_lower"] != "-inf") {
			size = cell["reference"] + 0; gap = 100 * (size - cell["own_lower"]) / (size > 1 ? size : 1)
			room = cell["value"] / 50 > 0.3 ? cell["value"] / 50 : 0.3
			run[cell["source"]]++
			if (gap <= cell["value"] + room) met[cell["source"]]++
			else printf "missed: %s %s %s %.2f, against %s\n", cell["source"], cell["file"], cell["relaxation"], gap, cell["value"]
		}
	} END { for (table in run) printf "%s: %d run, %d met\n", table, run[table], met[table] }' "$2" | sort
	;;
*)
	echo "usage: $0 kim-kojima COUNT FAMILY ARG... | bomze ITEMS CONSTRAINTS | ito CONE INSTANCE | lange REPORT" >&2
	exit 2
	;;
esac
