package qap_test

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/qaptest"
)

func written(t testing.TB, q *qap.Instance) string {
	t.Helper()
	var text strings.Builder
	if err := q.Write(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestLayoutsReadAlike(t *testing.T) {
	const plain = "2\n\n1 2.5\n3 4\n\n5 6\n7 -8\n"
	want := written(t, qaptest.Must(qap.Read(strings.NewReader(plain), "q")))
	for _, text := range []string{
		want, qaptest.Zip([]byte(plain)).String(), "\ufeff" + plain, strings.ReplaceAll(plain, "\n", "\r\n"), strings.ReplaceAll(plain, "\n", "\t"),
		"\xff\xfe" + strings.Join(strings.Split(plain, ""), "\x00") + "\x00",
		"2 77\n1 2.5 3\n4 5 6 7 -8", "2 1 2.5\n3 4 5 6 7 -8", "2\n1.0 25e-1 +3 4. 5 6 7 \u22128",
	} {
		if q, err := qap.Read(strings.NewReader(text), "q"); err != nil || written(t, q) != want {
			t.Errorf("%q is misread: %v", text, err)
		}
	}
}

func TestBadInstances(t *testing.T) {
	for text, want := range map[string]string{
		"":                         "the file is empty",
		"two":                      `q:1: expected the size`,
		"0":                        "q:1: size 0 is not between",
		"99999999\n1":              "q:1: size 99999999 is not between",
		"2\n1 2 3 4\n5 6 7":        "q:3: the file ends after 7 entries",
		"2\n1 2 3 4\n5 6 7 8\n9":   "q:4: the file ends after 9 entries",
		"2 17\n1 2 3 4\n5 6 7":     "q:3: the file ends after 7 entries",
		"1\n1\n2\n3\n4":            "q:5: more numbers than",
		"2\n1 2 3 4\n5 6,5 7 8":    `q:3: "6,5"`,
		"2\n1 2 3 4\n5 NaN 7 8":    `q:3: "NaN"`,
		"2\n1 2 3 1e400\n5 6 7 8":  "q:2: the entry's magnitude",
		"2\n1 2 3 1e-400\n5 6 7 8": "q:2: the entry's magnitude",
	} {
		if _, err := qap.Read(strings.NewReader(text), "q"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestSolutionFiles(t *testing.T) {
	q, p := qaptest.Read(t, "../testdata/qap/small.dat"), []int{1, 2, 0, 4, 3}
	cost := qaptest.Must(q.Cost(p)).String()
	var own strings.Builder
	if err := q.WriteSolution(&own, p); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string][3]bool{ // zero-based, inverse, wrong
		own.String():                   {},
		"5\n" + cost + "\n2,3,1,\n5,4": {},
		"5 " + cost + " 1 2 0 4 3":     {true, false, false},
		"5 " + cost + " 3 1 2 5 4":     {false, true, false},
		"5 " + cost + " 2 0 1 4 3":     {true, true, false},
		"5 1 2 3 1 5 4":                {false, false, true},
	} {
		s, err := q.ReadSolution(strings.NewReader(text), "s")
		if err != nil || !slices.Equal(s.Permutation, p) || s.Cost.String() != cost || want != [3]bool{s.ZeroBased, s.Inverse, !s.Cost.Equal(s.Stated)} {
			t.Errorf("%q: got %+v, %v", text, s, err)
		}
	}
	for text, want := range map[string]string{
		"4 1\n1 2 3 4": "s:1: the solution has size 4", "5": "ends before the cost", "5 x": "s:1: the cost",
		"5 1\n1 2 3 4": "s:2: the permutation has 4 entries", "5 1\n1 2 3 4 4": "s:2: entry 5 of the permutation repeats",
		"5 1\n1 2 3 4 6": "s:2: expected a location", "5 1\n0 2 3 4 5": "s:2: entry 5 of the permutation is out of range",
	} {
		if _, err := q.ReadSolution(strings.NewReader(text), "s"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestLibrarySolutions(t *testing.T) {
	paths := qaptest.Must(filepath.Glob(qaptest.Library(t, "*.sln")))
	var inverse, zeroBased, wrong []string
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".sln")
		s, err := qaptest.Read(t, qaptest.Library(t, name+".dat")).ReadSolution(bytes.NewReader(qaptest.Must(os.ReadFile(path))), path)
		if err != nil {
			t.Fatal(err)
		}
		for list, has := range map[*[]string]bool{&inverse: s.Inverse, &zeroBased: s.ZeroBased, &wrong: !s.Cost.Equal(s.Stated)} {
			if has {
				*list = append(*list, name)
			}
		}
	}
	got := strings.Join(slices.Concat(inverse, []string{"|"}, zeroBased, []string{"|"}, wrong), " ")
	if want := "esc128 kra30a kra30b ste36c tai60a tai80a tho150 tho30 | tai40a | kra32"; len(paths) != 134 || got != want {
		t.Errorf("%d files: got %s, want %s", len(paths), got, want)
	}
}

func TestTaillardReproducesTheLibrary(t *testing.T) {
	for n, name := range map[int]string{10: "tai10a", 12: "tai12a", 20: "tai20a", 35: "tai35a"} {
		if written(t, qaptest.Must(qap.Taillard(n))) != written(t, qaptest.Read(t, qaptest.Library(t, name+".dat"))) {
			t.Errorf("size %d is not %s", n, name)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, name := range []string{"small.dat", "decimal.dat"} {
		f.Add(qaptest.Must(os.ReadFile("../testdata/qap/" + name)))
	}
	f.Add([]byte("1 2 3e5"))
	f.Fuzz(func(t *testing.T, data []byte) {
		q, err := qap.Read(bytes.NewReader(data), "q")
		if err != nil || bytes.Contains(data, []byte("/")) { // a fraction is not written
			return
		}
		text := written(t, q)
		if again, err := qap.Read(strings.NewReader(text), "q"); err != nil || written(t, again) != text {
			t.Fatalf("%q does not read back: %v", text, err)
		}
	})
}

func FuzzReadSolution(f *testing.F) {
	q := qaptest.Read(f, "../testdata/qap/small.dat")
	f.Add([]byte("5 100\n2 3 1 5 4"))
	f.Add([]byte("5 1.5,0,1,2,3,4"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if s, err := q.ReadSolution(bytes.NewReader(data), "s"); err == nil {
			if cost, err := q.Cost(s.Permutation); err != nil || !cost.Equal(s.Cost) {
				t.Fatalf("%+v costs %v: %v", s, cost, err)
			}
		}
	})
}
