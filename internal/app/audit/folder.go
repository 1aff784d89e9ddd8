package audit

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/app/claims"
	"github.com/surebound/surebound/internal/file/atomicfile"
)

const (
	manifestFile      = "audit.json"
	rowFolder         = "rows"
	certificateFolder = "certificates"
	// A decided row and an undecided one have different files, so that no process
	// can replace a verdict with the lack of one.
	decidedSuffix, openSuffix = ".json", ".open.json"

	formatName    = "surebound-audit"
	formatVersion = 1
)

// manifest is the contents of manifestFile.
type manifest struct {
	Format  string        `json:"format"`
	Version int           `json:"version"`
	Claims  *claims.Table `json:"claims"`
}

// folder is the record of an audit. Every file is written atomically, and after the
// files that it names, so it needs no lock.
type folder struct {
	path string
	// intact says of each certificate that has been read whether it has the hash in its name.
	intact map[string]bool
	// listed are the files of rows that were there when the work began.
	listed []fs.DirEntry
}

func newFolder(path string) *folder { return &folder{path: path, intact: map[string]bool{}} }

// IsFolder reports whether path is the folder of an audit, of any version.
func IsFolder(path string) bool {
	_, err := os.Stat(filepath.Join(path, manifestFile))
	return err == nil
}

// table returns the claims of the last run.
func (f *folder) table() (*claims.Table, error) {
	name := filepath.Join(f.path, manifestFile)
	data, err := os.ReadFile(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is not the folder of an audit: it has no %s", f.path, manifestFile)
	} else if err != nil {
		return nil, err
	}
	var m manifest
	switch err := json.Unmarshal(data, &m); {
	case m.Format == formatName && m.Version != formatVersion:
		return nil, fmt.Errorf("%s has format version %d, and this program reads version %d", name, m.Version, formatVersion)
	case err != nil || m.Format != formatName || m.Claims == nil || !m.Claims.WellFormed():
		return nil, fmt.Errorf("%s is damaged, or does not belong to an audit", name)
	}
	return m.Claims, nil
}

// create makes the folder if need be, and stores the claims. It does not take over a
// folder that holds one of the reserved files for another purpose.
func (f *folder) create(table *claims.Table, reserved []string) error {
	// Another process writes the manifest before any of these, so they are looked for first.
	taken := slices.IndexFunc(reserved, func(name string) bool {
		_, err := os.Lstat(filepath.Join(f.path, name))
		return err == nil
	})
	if IsFolder(f.path) {
		if _, err := f.table(); err != nil {
			return err
		}
	} else if taken >= 0 {
		return fmt.Errorf("%s is not the folder of an audit, and its %s would be replaced", f.path, reserved[taken])
	}
	for _, name := range []string{rowFolder, certificateFolder} {
		if err := os.MkdirAll(filepath.Join(f.path, name), 0o777); err != nil {
			return err
		}
	}
	f.listed, _ = os.ReadDir(filepath.Join(f.path, rowFolder)) // they only save time
	return writeJSON(filepath.Join(f.path, manifestFile), manifest{formatName, formatVersion, table})
}

func writeJSON[T manifest | Result](path string, value T) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", " ")
		return encoder.Encode(value)
	})
}

var unsafeInName = regexp.MustCompile(`[^a-z0-9]+`)

// label makes a short, safe part of a file's name from a cell. It is part of the format.
func label(cell string) string {
	text := unsafeInName.ReplaceAllString(strings.ToLower(cell[strings.LastIndexAny(cell, `/\`)+1:]), "_")
	return text[:min(len(text), 32)]
}

func shortHash(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:hashDigits/2])
}

const hashDigits = 24

// rowName depends on the statement alone, so a row keeps its result when it moves.
func rowName(statement map[string]string) string {
	var text []byte
	for _, column := range slices.Sorted(maps.Keys(statement)) {
		text = fmt.Appendf(text, "%s=%s\n", column, statement[column])
	}
	return label(statement["file"]) + "-" + shortHash(text)
}

func (f *folder) rowPath(row *Row, suffix string) string {
	return filepath.Join(f.path, rowFolder, row.name+suffix)
}

// stored returns a row's results, the decided one first, and the faults of any damaged files.
func (f *folder) stored(row *Row) (results []Result, faults error) {
	if row.name == "" {
		return nil, nil
	}
	// The undecided file is removed after the decided one is written, so it is read first.
	for _, suffix := range []string{openSuffix, decidedSuffix} {
		data, err := os.ReadFile(f.rowPath(row, suffix))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		var r Result
		if err == nil {
			err = json.Unmarshal(data, &r)
		}
		if err != nil || !maps.Equal(r.Statement, row.Statement) || !r.wellFormed(suffix == decidedSuffix) {
			faults = errors.Join(faults, fmt.Errorf("%s is damaged", f.rowPath(row, suffix)))
			continue
		}
		results = slices.Insert(results, 0, r)
	}
	return results, faults
}

var certificateName = regexp.MustCompile(fmt.Sprintf(`^%s/[a-z0-9_]*-([0-9a-f]{%d})\.cert$`, certificateFolder, hashDigits))

func (r *Result) wellFormed(decided bool) bool {
	if _, err := claims.ParseRange(r.Lower, r.Upper); err != nil {
		return false
	}
	if !r.Ran() {
		return !decided && !r.decided() && r.Lower == "-inf" && r.Upper == "inf"
	}
	return certificateName.MatchString(r.Certificate) &&
		(decided && (r.Verdict == claims.Confirmed || r.Verdict == claims.Refuted) || !decided && !r.decided())
}

// current returns the stored result for the row's instance as it is now, if that and its certificate are whole.
func (f *folder) current(row *Row) (Result, bool) {
	results, _ := f.stored(row) // a damaged one is done again
	for _, r := range results {
		if row.path != "" && r.Hash == row.Hash && (!r.Ran() || f.holds(r.Certificate)) {
			r.Instance = row.Instance
			return r, true
		}
	}
	return Result{}, false
}

func (f *folder) holds(certificate string) bool {
	if !f.intact[certificate] {
		sum, err := hashFile(f.certificatePath(certificate))
		f.intact[certificate] = err == nil && sum[:hashDigits] == certificateName.FindStringSubmatch(certificate)[1]
	}
	return f.intact[certificate]
}

func (f *folder) certificatePath(certificate string) string {
	return filepath.Join(f.path, filepath.FromSlash(certificate))
}

// addCertificate stores a certificate under a name made from its contents, and returns that.
func (f *folder) addCertificate(instance string, data []byte) (string, error) {
	name := path.Join(certificateFolder, label(instance)+"-"+shortHash(data)+".cert")
	if f.holds(name) {
		return name, nil
	}
	return name, atomicfile.Write(f.certificatePath(name), func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// store writes a row's result. Its certificate must be in the folder.
func (f *folder) store(row *Row) error {
	row.Rules = currentRules
	if !row.decided() {
		return writeJSON(f.rowPath(row, openSuffix), row.Result)
	}
	if err := writeJSON(f.rowPath(row, decidedSuffix), row.Result); err != nil {
		return err
	}
	_ = os.Remove(f.rowPath(row, openSuffix)) // if it stays, the decided file still comes first
	return nil
}
