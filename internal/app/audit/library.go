package audit

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/surebound/surebound/internal/file/textio"
)

// mostFiles keeps a mistaken data folder, such as /, from being searched for long.
const mostFiles = 200_000

// companions are the extensions of files that lie beside instances and are none.
var companions = []string{".sln", ".sol", ".out", ".log", ".cert", ".csv", ".tsv", ".json", ".md", ".tex", ".html", ".pdf", ".svg", ".png", ".bak"}

// library finds instances in a data folder and the folders below it.
type library struct {
	root string
	// byStem lists the files under each name that they answer to.
	byStem func() (map[string][]file, error)
	hashes map[string]string
}

// file has a path to open, and one from the data folder.
type file struct{ path, shown string }

func newLibrary(root string) (*library, error) {
	if info, err := os.Stat(root); err != nil || !info.IsDir() {
		return nil, fmt.Errorf("there is no data folder %s", root)
	}
	l := &library{root: root, hashes: map[string]string{}}
	l.byStem = sync.OnceValues(l.index)
	return l, nil
}

// stem returns a name in lower case, without its folder and its known extensions.
// Others stay, as the 1 of be100.1 and the v2 of model.v2 tell instances apart.
func stem(name string) string {
	name = plain(name)
	for ext := path.Ext(name); ext != name && knownExtension(ext); ext = path.Ext(name) {
		name = strings.TrimSuffix(name, ext)
	}
	return name
}

// plain returns a name in lower case, without its folder and the extensions of its packing.
// The two parts of MathOptFormat's extension become one, which is no companion's.
func plain(name string) string {
	return strings.Replace(packing.ReplaceAllString(strings.ToLower(path.Base(slashed(name))), ""), ".mof.json", ".mof", 1)
}

var packing = regexp.MustCompile(`(\.(gz|xz|bz2|zst|zip|tar|tgz))+$`)

// otherExtension reports whether a name has an extension that its match lacks. Two
// libraries can have different problems, or signs, under one name.
func otherExtension(name, match string) bool {
	return match != "" && stem(name) != plain(name) && !strings.HasPrefix(plain(match), plain(name))
}

// otherKind reports whether a match got an extension that belongs to other kinds only.
func otherKind(name, match string, extensions []string) bool {
	ext := path.Ext(plain(match))
	return plain(name) != plain(match) && knownExtension(ext) && !slices.Contains(extensions, ext) && ext != ".txt" && ext != ".dat"
}

func slashed(name string) string { return strings.ReplaceAll(name, `\`, "/") }

// index follows links, and leaves out hidden folders and those of audits.
func (l *library) index() (map[string][]file, error) {
	byStem, seen, count := map[string][]file{}, map[string]bool{}, 0
	for queue := []string{"."}; len(queue) > 0; queue = queue[1:] {
		folder := filepath.Join(l.root, queue[0])
		real, err := filepath.EvalSymlinks(folder)
		if err != nil || seen[real] || queue[0] != "." && IsFolder(folder) {
			continue
		}
		seen[real] = true
		entries, _ := os.ReadDir(folder) // what cannot be listed cannot be matched
		if count += len(entries); count > mostFiles {
			return nil, fmt.Errorf("the data folder %s holds more than %d files: name a smaller one", l.root, mostFiles)
		}
		for _, entry := range entries {
			f := file{filepath.Join(folder, entry.Name()), filepath.Join(queue[0], entry.Name())}
			name := stem(entry.Name())
			ext := path.Ext(name)
			switch info, err := os.Stat(f.path); {
			case err != nil || strings.HasPrefix(entry.Name(), "."):
			case info.IsDir():
				queue = append(queue, f.shown)
			case info.Mode().IsRegular() && !slices.Contains(companions, ext):
				byStem[name] = append(byStem[name], f)
				if len(ext) > 1 && strings.Trim(ext[1:], "abcdefghijklmnopqrstuvwxyz") == "" { // an extension that we do not know
					byStem[strings.TrimSuffix(name, ext)] = append(byStem[strings.TrimSuffix(name, ext)], f)
				}
			}
		}
	}
	return byStem, nil
}

// find returns the file that a claim names: the one at that path or else the best
// match, whatever its case and extension. It fails if different files match equally well.
func (l *library) find(ctx context.Context, name string, extensions []string) (file, error) {
	exact := file{filepath.Join(l.root, name), filepath.Clean(name)}
	if filepath.IsAbs(name) {
		exact.path = name
	}
	if info, err := os.Stat(exact.path); err == nil && info.Mode().IsRegular() {
		return exact, nil
	}
	byStem, err := l.byStem()
	if err != nil {
		return file{}, err
	}
	var best []file
	var bestRank []int
	for _, f := range byStem[stem(name)] {
		if !inFolder(f, name) {
			continue
		}
		switch rank := rankMatch(f, name, extensions); {
		case best == nil || slices.Compare(rank, bestRank) < 0:
			best, bestRank = []file{f}, rank
		case slices.Equal(rank, bestRank):
			best = append(best, f)
		}
	}
	if len(best) == 0 {
		return file{}, fmt.Errorf("no file in %s matches %q", l.root, name)
	}
	for _, other := range best[1:] {
		if !sameContents(ctx, best[0].path, other.path) {
			return file{}, fmt.Errorf("%q could be %s or %s: write which", name, best[0].shown, other.shown)
		}
	}
	return best[0], nil
}

// sameContents reports whether two files can be read, and are equal once unpacked.
func sameContents(ctx context.Context, first, second string) bool {
	var sums [2][sha256.Size]byte
	for i, path := range []string{first, second} {
		f, err := os.Open(path)
		if err != nil {
			return false
		}
		data, err := textio.LoadContext(ctx, f, path, 1)
		if f.Close(); err != nil {
			return false
		}
		sums[i] = sha256.Sum256(data)
	}
	return sums[0] == sums[1]
}

// inFolder reports whether a file's path ends in the folders that the name has.
func inFolder(f file, name string) bool {
	wanted := strings.ToLower(path.Dir(slashed(name)))
	whole, err := filepath.Abs(filepath.Dir(f.path))
	return wanted == "." || err == nil && strings.HasSuffix(strings.ToLower(filepath.ToSlash(whole)), "/"+strings.TrimPrefix(wanted, "/"))
}

// rankMatch is least for the same name, then for an extension of the claim's kind,
// and then for a file in the data folder itself.
func rankMatch(f file, name string, extensions []string) []int {
	unless := func(good bool) int {
		if good {
			return 0
		}
		return 1
	}
	base, wanted := filepath.Base(f.shown), path.Base(slashed(name))
	return []int{
		unless(plain(base) == plain(wanted)),
		unless(slices.Contains(extensions, path.Ext(plain(base)))),
		unless(filepath.Dir(f.shown) == "."),
		unless(strings.HasPrefix(base, wanted)),
	}
}

func (l *library) hash(path string) (sum string, err error) {
	if l.hashes[path] == "" {
		l.hashes[path], err = hashFile(path)
	}
	return l.hashes[path], err
}

func hashFile(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	h := sha256.New()
	if _, err := io.Copy(h, f); err != nil {
		return "", err
	}
	return hex.EncodeToString(h.Sum(nil)), nil
}
