// Package qaptest makes small random instances, and solves them by enumeration
// in rational arithmetic, for tests.
package qaptest

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"iter"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/sdp"
)

// Kind is a set of features of an instance.
type Kind uint

// The features. Without any, the matrices are symmetric and hold small
// nonnegative integers off the diagonal.
const (
	AsymmetricA Kind = 1 << iota
	AsymmetricB
	Diagonal
	Linear
	Decimal
	Negative
	Mirrored // reversing the locations keeps B
	Wide     // magnitudes over twelve decades
	Fixed
	Forbidden
	// All has every feature.
	All = Forbidden<<1 - 1
)

// Case is an instance with a name for messages.
type Case struct {
	Name string
	*qap.Instance
}

// Cases returns count seeded instances, with sizes that cycle from 1 to largest.
// They take each feature alone, then all of them, and then random sets.
func Cases(count, largest int) (cases []Case) {
	random := rand.New(rand.NewPCG(uint64(count), uint64(largest)))
	for c := range count {
		kind := Kind(1) << c >> 1
		if kind == All+1 {
			kind = All
		} else if c > 11 {
			kind = Kind(random.UintN(uint(All + 1)))
		}
		n := largest - c%largest
		if c <= 11 {
			n = max(n, min(4, largest))
		}
		cases = append(cases, Case{fmt.Sprintf("case %d (size %d, kind %#b)", c, n, kind), Random(random, n, kind)})
	}
	return cases
}

// Random returns an instance in which some permutation is allowed.
func Random(random *rand.Rand, n int, kind Kind) *qap.Instance {
	entry := func() sdp.Number {
		digits, scale := random.Int64N(10), int64(1)
		if kind&Decimal != 0 {
			digits, scale = random.Int64N(1000), 100
		}
		if kind&Negative != 0 {
			digits -= 4 * scale
		}
		for k := random.IntN(13); kind&Wide != 0 && k > 0; k-- {
			digits *= 10
		}
		return sdp.Fraction(digits, scale)
	}
	matrix := func(asymmetric, diagonal, mirrored bool) [][]sdp.Number {
		m := make([][]sdp.Number, n)
		for i := range m {
			m[i] = make([]sdp.Number, n)
		}
		for k := range n * n {
			if i, j, v := k/n, k%n, entry(); i != j || diagonal {
				for _, at := range [][2]int{{i, j}, {n - 1 - i, n - 1 - j}} {
					if m[at[0]][at[1]] = v; !asymmetric {
						m[at[1]][at[0]] = v
					}
					if !mirrored {
						break
					}
				}
			}
		}
		return m
	}
	var c [][]sdp.Number
	if kind&Linear != 0 {
		c = matrix(true, true, false)
	}
	q := Must(qap.New(matrix(kind&AsymmetricA != 0, kind&Diagonal != 0, false), matrix(kind&AsymmetricB != 0, kind&Diagonal != 0, kind&Mirrored != 0), c))
	var restrictions []qap.Restriction
	for i, k := range random.Perm(n) {
		if kind&Fixed != 0 && (i == 0 || random.IntN(5) == 0) {
			restrictions = append(restrictions, qap.Restriction{Facility: i, Location: k})
		}
		for l := range n {
			if kind&Forbidden != 0 && l != k && random.IntN(3) == 0 {
				restrictions = append(restrictions, qap.Restriction{Facility: i, Location: l, Forbid: true})
			}
		}
	}
	return Must(q.Restrict(restrictions...))
}

// Must returns v, and panics on an error.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Permutations yields those that obey the restrictions, in a slice that it reuses.
func Permutations(q *qap.Instance) iter.Seq[[]int] {
	restrictions := q.Restrictions()
	return func(yield func([]int) bool) {
		var extend func(p []int) bool
		extend = func(p []int) bool {
			if len(p) == q.Size() {
				return yield(p)
			}
			for k := range q.Size() {
				breaks := func(r qap.Restriction) bool { return r.Facility == len(p) && (r.Location == k) == r.Forbid }
				if !slices.Contains(p, k) && !slices.ContainsFunc(restrictions, breaks) && !extend(append(p, k)) {
					return false
				}
			}
			return true
		}
		extend(make([]int, 0, q.Size()))
	}
}

// Costs yields each allowed permutation with its cost, for entries with at most two decimal places.
func Costs(q *qap.Instance) iter.Seq2[[]int, *big.Rat] {
	n := q.Size()
	scaled := func(m func(i, j int) sdp.Number, by int64) (entries []*big.Int) {
		for k := range n * n {
			x := m(k/n, k%n).Rat()
			if x.Mul(x, big.NewRat(by, 1)); !x.IsInt() {
				panic("qaptest: too many decimal places")
			}
			entries = append(entries, x.Num())
		}
		return entries
	}
	a, b, c := scaled(q.A, 100), scaled(q.B, 100), scaled(q.C, 10000)
	return func(yield func([]int, *big.Rat) bool) {
		var total, product big.Int
		for p := range Permutations(q) {
			total.SetInt64(0)
			for i, k := range p {
				total.Add(&total, c[i*n+k])
				for j, l := range p {
					total.Add(&total, product.Mul(a[i*n+j], b[k*n+l]))
				}
			}
			if !yield(p, new(big.Rat).SetFrac(&total, big.NewInt(10000))) {
				return
			}
		}
	}
}

// Optimum returns the least of Costs.
func Optimum(q *qap.Instance) sdp.Number {
	var least *big.Rat
	for _, cost := range Costs(q) {
		if least == nil || cost.Cmp(least) < 0 {
			least = cost
		}
	}
	return sdp.Rational(least)
}

// Indefinite returns a matrix that meets the linear constraints of the doubly
// nonnegative relaxation and is not semidefinite, for an unrestricted instance
// of size 5. On a cycle, it couples the offsets ±1 of facilities to the same
// offsets of locations, and ±2 to the opposite ones, which no permutation does.
func Indefinite(q *qap.Instance) (denominator int64, numerators []int64) {
	pairs := q.Pairs()
	for row, a := range pairs {
		numerators = append(numerators, 4)
		for _, b := range pairs[row+1:] {
			i, k := (b.Facility-a.Facility+5)%5, (b.Location-a.Location+5)%5
			entry := int64(0)
			if !a.Conflicts(b) && k == [5]int{0, 1, 3, 2, 4}[i] {
				entry = 4
			}
			numerators = append(numerators, entry)
		}
	}
	return 20, numerators
}

// Encloses reports whether x is in r.
func Encloses(r qap.Range, x sdp.Number) bool {
	return qap.Range{Lower: x}.Reaches(r.Lower) && qap.Range{Lower: r.Upper}.Reaches(x)
}

// Zip returns data as a gzip stream.
func Zip(data []byte) *bytes.Buffer {
	var file bytes.Buffer
	z := Must(gzip.NewWriterLevel(&file, gzip.NoCompression))
	Must(z.Write(data))
	return Must(&file, z.Close())
}

// Unzip undoes Zip.
func Unzip(data []byte) []byte { return Must(io.ReadAll(Must(gzip.NewReader(bytes.NewReader(data))))) }

// Library returns the path of a file of QAPLIB, and skips the test if there is no public data.
func Library(t testing.TB, name string) string {
	t.Helper()
	folder := os.Getenv("SUREBOUND_DATA")
	if folder == "" {
		t.Skip("SUREBOUND_DATA is not set")
	}
	return filepath.Join(folder, "qaplib", name)
}

// Read reads an instance from a file.
func Read(t testing.TB, path string) *qap.Instance {
	t.Helper()
	f, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	q, err := qap.Read(f, path)
	if err != nil {
		t.Fatal(err)
	}
	return q
}
