package textio

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/num/limit"
)

func tarred(text string, names ...string) string {
	var b bytes.Buffer
	w := tar.NewWriter(&b)
	_ = w.WriteHeader(&tar.Header{Name: "d/", Typeflag: tar.TypeDir})
	for _, name := range names {
		_ = w.WriteHeader(&tar.Header{Name: name, Size: int64(len(text))})
		_, _ = w.Write([]byte(text))
	}
	w.Close()
	return b.String()
}

func zipped(text string, names ...string) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for _, name := range names {
		f, _ := w.Create(name)
		_, _ = f.Write([]byte(text))
	}
	w.Close()
	return b.String()
}

// packed returns "1 2 3\n" in every packing. The files are from bzip2 -1, xz, zstd and xz --block-size=2.
func packed(t testing.TB) []string {
	const text = "1 2 3\n"
	inputs := []string{gzipped(tarred(text, "d/._p", "d/p")), tarred(gzipped(text), "p.gz"), zipped(text, "d/p", "__MACOSX/d/._p")}
	for _, ending := range []string{"bz2", "xz", "zst", "blocks.xz"} {
		data, err := os.ReadFile("testdata/numbers." + ending)
		if err != nil {
			t.Fatal(err)
		}
		inputs = append(inputs, string(data))
	}
	return inputs
}

func TestEveryPackingIsReadWholeOrRefused(t *testing.T) {
	for _, input := range packed(t) {
		if s, err := open(input); err != nil || s.Rest() != "1 2 3\n" {
			t.Errorf("%.20q: got %+v, %v", input, s, err)
		}
		for cut := 12; cut < len(input); cut++ {
			if s, err := open(input[:cut]); err == nil && s.Rest() != "1 2 3\n" && packingOf([]byte(input[:cut])).name != "" {
				t.Errorf("%.20q cut at %d reads as %q", input, cut, s.Rest())
			}
		}
	}
}

func TestForeignFilesAreNamed(t *testing.T) {
	for input, want := range map[string]string{
		gzipped(tarred("1", "a", "b")):           `a tar archive of 2 files, such as "a" and "b"`,
		zipped("1", "[Content_Types].xml", "x"):  "a workbook",
		"7z\xbc\xaf\x27\x1c":                     "a 7z archive",
		"c a path\np edge 2 1\ne 1 2\n":          "`surebound qop --kind stable`",
		"<!DOCTYPE html>\n":                      "a web page",
		"max: 3x + 2y;\n":                        "lp_solve",
		gzipped("surebound-certificate 1\n{}\n"): "`surebound replay",
		"VER\n9\n":                               "its own error",
	} {
		_, err := Parse(context.Background(), strings.NewReader(input), "f", Conic, func([]byte) (*int, error) { return nil, errors.New("its own error") })
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %s", input, err, want)
		}
	}
}

func TestBudgetAppliesAfterDecompression(t *testing.T) {
	ctx := limit.WithMemory(context.Background(), 4*negligible)
	for length, fits := range map[int]bool{2 * negligible: true, 2*negligible + 1: false} {
		data, err := LoadContext(ctx, strings.NewReader(gzipped(strings.Repeat("\n", length))), "f", 2)
		if fits && len(data) != length || !fits && !errors.Is(err, limit.ErrMemory) {
			t.Errorf("%d bytes: got %d, %v", length, len(data), err)
		}
	}
}

func TestAParseThatIsStoppedGivesNothing(t *testing.T) {
	for _, lines := range []int{1000, negligible} {
		ctx, cancel := context.WithCancel(context.Background())
		seen := make(chan int, 1)
		got, err := Parse(ctx, strings.NewReader(strings.Repeat("1\n", lines)), "f", Conic, func(data []byte) (*int, error) {
			s, _ := Lines(ctx, data, "f")
			count := 0
			for cancel(); s.Scan(); count++ {
			}
			seen <- count
			return &count, nil
		})
		if count := <-seen; got != nil || !errors.Is(err, context.Canceled) || count > 100 {
			t.Errorf("got %v and %v after %d lines", got, err, count)
		}
	}
}

func FuzzOpen(f *testing.F) {
	for _, input := range append(packed(f), "\xff\xfe1\x00", "caf\xe9\r") {
		f.Add(input)
	}
	f.Fuzz(func(t *testing.T, input string) {
		ctx := limit.WithMemory(context.Background(), 1)
		s, err := Parse(ctx, strings.NewReader(input), "f", Conic, func(data []byte) (*Scanner, error) { return Lines(ctx, data, "f") })
		if err == nil && (strings.ContainsAny(s.Rest(), "\r\x00") || strings.ToValidUTF8(s.Rest(), "") != s.Rest()) {
			t.Fatalf("the text %q is not clean", s.Rest())
		}
	})
}
