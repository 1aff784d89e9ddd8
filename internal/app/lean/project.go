// Package lean turns a certificate into a Lake project that proves its claims.
//
// Nothing here is trusted but the writing of Bound.lean, the statement, which a
// reader can compare with the input. Any other fault makes the build fail.
package lean

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/surebound/surebound/internal/file/atomicfile"
	library "github.com/surebound/surebound/lean"
)

// Checker says how Lean evaluates the checker.
type Checker string

// The checkers.
const (
	Auto   Checker = "auto"   // the kernel if the proof is small
	Kernel Checker = "kernel" // decide +kernel
	Native Checker = "native" // native_decide
)

// kernelWork is the most numbers in a witness and its problem for which Auto chooses the kernel.
const kernelWork = 2500

// Options adjusts an export.
type Options struct {
	Checker Checker
	// About heads Bound.lean: where the problem is from, and how it was read.
	About []string
}

// Theorem is one of a project's.
type Theorem struct {
	Name      string `json:"name"`
	Statement string `json:"statement"`
}

// Project is an export.
type Project struct {
	Theorems []Theorem
	// Checker is Kernel or Native.
	Checker Checker
	// Lower and Upper are the numbers in the theorems of those names, or infinities.
	Lower, Upper string
	// Infeasible says that a theorem shows a problem to have no feasible point.
	Infeasible bool
	// Discrete says that the problem is not a conic one.
	Discrete bool
	// Hypotheses lists those of the theorems, and Missing the certificate's claims that no theorem states.
	Hypotheses, Missing []string

	bound, witness string
}

// newProject writes the two files with write, once more if the checker turns out to be another.
func newProject(opt Options, module string, write func(p *Project, bound, witness *source)) *Project {
	p := &Project{Checker: opt.Checker, Lower: "-inf", Upper: "inf"}
	if p.Checker == Auto {
		p.Checker = Native
	}
	bound, witness := &source{prefix: "part"}, &source{prefix: "w", packed: p.Checker == Native}
	bound.printf("import Witness\n")
	bound.comment(opt.About...)
	bound.printf("open Surebound\nset_option autoImplicit false\nset_option warningAsError true\nset_option maxRecDepth 100000\nset_option maxHeartbeats 0\n\n")
	witness.printf("import Surebound.%s\nimport Surebound.Data\n", module)
	witness.comment("The data of the proofs. No statement depends on it.")
	witness.printf("namespace Witness\nopen Surebound Surebound.Data\nset_option maxRecDepth 100000\nset_option maxHeartbeats 0\n\n")
	if write(p, bound, witness); opt.Checker == Auto && bound.work+witness.work <= kernelWork {
		opt.Checker = Kernel
		return newProject(opt, module, write)
	}
	for _, t := range p.Theorems {
		bound.printf("#print axioms %s\n", t.Name)
	}
	p.bound, p.witness = bound.String(), witness.String()
	return p
}

// evaluate states that an expression is true, and proves that by evaluating it.
func (p *Project) evaluate(bound *source, name, expression string) {
	tactic := "native_decide"
	if p.Checker == Kernel {
		tactic = "decide +kernel"
	}
	bound.printf("theorem %s : %s = true := by %s\n\n", name, expression, tactic)
}

// overFields starts a theorem about every linearly ordered field.
const overFields = " {K : Type} [OrderedField K]"

func (p *Project) state(bound *source, name, binders, statement, proof string) {
	p.Theorems = append(p.Theorems, Theorem{name, statement})
	bound.printf("theorem %s%s :\n    %s :=\n  %s\n\n", name, binders, statement, proof)
}

const lakefile = `# Written by surebound.
name = "surebound"
defaultTargets = ["Bound"]

[[lean_lib]]
name = "Surebound"

[[lean_lib]]
name = "Witness"

[[lean_lib]]
name = "Bound"
`

// CheckFolder returns an error unless a project may be written to the folder: it is new or empty, or holds an earlier one.
func CheckFolder(folder string) error {
	entries, err := os.ReadDir(folder)
	if errors.Is(err, fs.ErrNotExist) {
		return atomicfile.Check(filepath.Clean(folder))
	} else if err != nil {
		return err
	}
	if own, _ := os.ReadFile(filepath.Join(folder, "lakefile.toml")); len(entries) > 0 && !bytes.Equal(own, []byte(lakefile)) {
		return fmt.Errorf("%s is not empty, and holds no earlier export", folder)
	}
	return atomicfile.Check(filepath.Join(folder, "Bound.lean"))
}

// Write writes the project to a folder that CheckFolder has passed.
func (p *Project) Write(folder string) error {
	files := map[string][]byte{"Bound.lean": []byte(p.bound), "Witness.lean": []byte(p.witness)}
	err := fs.WalkDir(library.Files, ".", func(path string, d fs.DirEntry, err error) error {
		if err == nil && d.IsDir() {
			return os.MkdirAll(filepath.Join(folder, path), 0o777)
		} else if err == nil {
			files[path], err = library.Files.ReadFile(path)
		}
		return err
	})
	order := append([]string{"lakefile.toml"}, slices.Sorted(maps.Keys(files))...) // that marks the folder as ours
	files[order[0]] = []byte(lakefile)
	for _, path := range order {
		if err == nil {
			err = atomicfile.Write(filepath.Join(folder, path), func(w io.Writer) error {
				_, err := w.Write(files[path])
				return err
			})
		}
	}
	return err
}
