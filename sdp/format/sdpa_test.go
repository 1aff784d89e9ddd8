package format

import (
	"encoding/csv"
	"runtime"
	"strings"
	"testing"
)

const cleanProblem = "neither negated=true [{semidefinite 2} {nonnegative 2}] | 0(0,1)1 1(0,0)-0.1 1(1,1)-0.1 : 0" +
	" | 0(0,0)1 1(0,0)1 : 1 | 0(1,1)1 1(1,1)1 : 4"

func TestAwkwardFiles(t *testing.T) {
	refusals := map[string]string{
		"duplicate-entry.dat-s":                `:12: lines 8 and 12 .*--duplicates sum\|last`,
		"both-triangles.dat-s":                 `:12: lines 5 and 12 .*mirror`,
		"index-outside-block.dat-s":            `:12: the column is 3`,
		"off-diagonal-in-diagonal-block.dat-s": `:12: .*off the diagonal`,
		"cut-short.dat-s":                      `:12: .*3 fields`,
		"not-a-number.dat-s":                   `:12: "NaN" is not a number`,
		"absurd-size.dat-s":                    `:3: .*limit.*20000000`,
		"absurd-exponent.dat-s":                `:12: .*limit of ±10000`,
	}
	rows, err := csv.NewReader(strings.NewReader(contents(t, awkward+"expected.csv"))).ReadAll()
	must(t, err)
	for _, row := range rows[1:] {
		f, err := ReadFile(awkward+row[0], Options{})
		if row[1] == "refuse" {
			wantError(t, row[0], err, row[0]+refusals[row[0]])
			continue
		}
		must(t, err)
		if f.Format != SparseSDPA || f.Warnings != nil {
			t.Errorf("%s: read as %v with warnings %q", row[0], f.Format, f.Warnings)
		}
		if row[1] == "4" && len(f.Problem.Constraints) == 2 {
			wantProblem(t, row[0], f.Problem, cleanProblem)
		}
	}
	wantProblem(t, "below-binary64", mustRead(t, contents(t, awkward+"below-binary64.dat-s")).Problem,
		"neither negated=true [{nonnegative 1}] | 0(0,0)-1e-400 : 0 | 0(0,0)1 : 1")
}

func TestLayoutsOfOneProblem(t *testing.T) {
	clean, dense := contents(t, awkward+"clean.dat-s"), contents(t, testdata+"dense.dat")
	for text, format := range map[string]Format{
		dense: DenseSDPA,
		lines("2|2|2 -2|1 4|0 -1|-1 0|.1 .1|1 0|0 0|1 0|0 0|0 1|0 1"):                          DenseSDPA,
		lines("2|2|2 -2|1 4|0 -1 -1 0 .1|.1 1 0 0 0 1 0 0 0|0|1|0|1"):                          DenseSDPA,
		"\ufeff" + strings.NewReplacer("\n", "\r\n", " ", "\t", "-", "−").Replace(clean):       SparseSDPA,
		"* Jos\xe9\n" + strings.ReplaceAll(clean, "\n", " * a remark\n\n") + "\x1a":            SparseSDPA,
		strings.Replace(clean, "\n2\n2\n2 -2\n1 4\n", "\n2=m\n2 blocks\n2\n-2=s\n1 4 =c\n", 1): SparseSDPA,
		strings.Replace(clean, "0 1 1 2 -1", "{0.0; 1e0; 1; 2; -1}", 1):                        SparseSDPA,
	} {
		f := mustRead(t, text)
		wantProblem(t, text, f.Problem, cleanProblem)
		if f.Format != format {
			t.Errorf("%q: read as %v", text, f.Format)
		}
	}
}

// With one diagonal block of size 5 and m = 1, two sparse entries have the count
// and the shape of two dense matrices.
func TestSparseAgainstDense(t *testing.T) {
	const head, start = "1|1|-5|1|", "neither negated=true [{nonnegative 5}] |"
	_, err := readString(lines(head + "0 1 1 1 7|1 1 2 2 3"))
	wantError(t, head, err, "f:5: .*dense or as sparse")
	for body, want := range map[string]string{
		"0 1 1 1 7|1 1 2 2 3|* sparse": " 0(0,0)-7 : 0 | 0(1,1)3 : 1",
		"{0 1 1 1 7}|{1 1 2 2 3}":      " 0(1,1)-1 0(2,2)-1 0(3,3)-1 0(4,4)-7 : 0 | 0(0,0)1 0(1,1)1 0(2,2)2 0(3,3)2 0(4,4)3 : 1",
		"1 0 0 0 0|0 0 0 0 2":          " 0(0,0)-1 : 0 | 0(4,4)2 : 1",
	} {
		wantProblem(t, body, mustRead(t, lines(head+body)).Problem, start+want)
	}
	// Five dense matrices of one entry, or one entry and three variables with none.
	_, err = readString(lines("4|1|-1|1 1 1 1|1 1 1 1 7"))
	wantError(t, "one line", err, "f:5: .*dense or as sparse")
	const coincidence = "4|1|-4|1 1 1 1|1 1 1 1 7|2 1 2 2 7|3 1 3 3 7|4 1 4 4 7"
	if f := mustRead(t, lines(coincidence)); f.Format != SparseSDPA || len(f.Warnings) != 1 {
		t.Errorf("four entries were read as %v, with the warnings %q", f.Format, f.Warnings)
	}
}

func TestDuplicates(t *testing.T) {
	const start = "neither negated=true [{semidefinite 2}] | : 0 |"
	for meaning, want := range map[Duplicates]string{SumDuplicates: " 0(0,1)0.3 0(1,1)5 : 1", LastDuplicate: " 0(0,1)0.2 : 1"} {
		f, err := Read(strings.NewReader(lines("1|1|2|1|1 1 2 2 5|1 1 1 2 0.1|1 1 2 1 0.2|1 1 2 2 0")), "f", Options{Duplicates: meaning})
		must(t, err)
		wantProblem(t, "duplicates", f.Problem, start+want)
	}
}

func TestSDPARefusals(t *testing.T) {
	for text, want := range map[string]string{
		"":                                 "f: the file is empty",
		"title|1|1|1|1":                    `f:1: expected the number of variables`,
		"1 1|2|1|1 1 1 1 1":                `f:1: .*alone`,
		"1|0|":                             `f:2: the number of blocks`,
		"1|1|2 2|1":                        `f:3: .*block sizes`,
		"1|1|0|1":                          `f:3: .*size 0`,
		"1|1|2.5|1":                        `f:3: .*whole number`,
		"2|1|2|1":                          `f:4: the file ends after 1`,
		"2|1|2|1|1 1 1 1 1":                `f:5: the objective needs 2`,
		"2|1|2|0 1 1 1 1|1 1 1 1 1":        `f:4: the objective needs 2`,
		"2|1|2|1.5 2 1 1 1 1 1":            `f:4: the objective needs 2`,
		"2|1|2|1,5 4,0|1 1 1 1 1":          `f:4: the objective needs 2`,
		"2|1|2|1 000 4|1 1 1 1 1":          `f:4: the objective needs 2`,
		"2|1|2|1 ***|1 1 1 1 1":            `f:4: .*Fortran`,
		"1|1|2|1|1 1 1 1 ******":           `f:5: .*Fortran`,
		"1|1|2|1|1 1 1 1 1|** 1 1 1 2":     `f:6: .*overflowed`,
		"1|1|2|1|1 1 1 1 0,5":              `f:5: .*not a comma`,
		"1|1|2|1|1 1 1 1 1|2 1 1 1 1":      `f:6: the matrix number is 2`,
		"1|1|2|1|1 0 0 0 1":                `f:5: the block number is 0`,
		"1|1|2|1|1 1 1 1 1.0-100":          `f:5: .*not a number`,
		"3|1|-2|1 1 1|1 1 1 1 1|2 1 1":     `f:6: .*3 fields`, // as many numbers as the dense layout
		"0|1|2|{{1,2},{3,4}}":              `f:4: .*not symmetric`,
		"1|1|2|1|{{1,2},{2,4}}|{{1,2}":     `f:6: the file ends inside`,
		"0|1|2|{{1,2},{2,4}}|{{1,2}}":      `f:5: more follows`,
		"1|1|2|1|1 1 1 1 1|\x1a|1 1 2 2 1": `f:6: `,
	} {
		_, err := readString(lines(text))
		wantError(t, text, err, want)
	}
}

func TestSDPAWarnings(t *testing.T) {
	for text, want := range map[string]string{
		"1|1|2|1|1 1 1 1 1|*INTEGER|*1": "f:6: integer variables are relaxed",
		"1|1|2|1|1 1 1 1 1|*RANK1|*1":   "f:6: rank-one",
		"1|1|2|1.0 2.0 3.0|1 1 1 1 1":   "f:4: the objective has 3 numbers",
		"6|1|2|1|1 1 1 1 1|2 1 2 2 1":   "f:5: this line is read as part of the objective",
		"1|1|2|1":                       "f:4: the file gives no matrix entries",
	} {
		if got := mustRead(t, lines(text)).Warnings; len(got) != 1 || !strings.HasPrefix(got[0], want) {
			t.Errorf("%q: got %q, want %s", text, got, want)
		}
	}
}

func TestStatedSizesAllocateNothing(t *testing.T) {
	const cbf = "VER|3|OBJSENSE|MIN|"
	tall := matFile{}.file(matFile{}.sparse("A", 2e9, 1, nil, []float64{0, 0}, nil), matFile{}.row("b"), matFile{}.row("c"), matFile{}.cones("l", 1))
	for _, text := range []string{
		lines("2000000000|1|2|1"), lines("1|2000000000|2|1"), lines("1|1|30000|1|{{1,2"), lines("1|1|-500000000|1|1 1 1 1 1"),
		lines(cbf + "VAR|400000000 1|L+ 400000000|CON|400000000 1|Q 400000000"), lines(cbf + "PSDVAR|1|30000|PSDCON|1|30000"),
		lines(cbf + "VAR|400000000 1|F 400000000"), lines(cbf + "PSDVAR|2000000000|1"), lines(cbf + "VAR|1 1|F 1|OBJACOORD|2000000000|0 1"),
		tall,
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _ = readString(text)
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; used > 1<<20 {
			t.Errorf("%q: %d bytes allocated", text, used)
		}
	}
}
