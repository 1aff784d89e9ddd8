package main

import (
	"fmt"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/internal/app/discrete"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/search"
)

const usualCuts = discrete.UsualCuts

// langeFlags are the flags of the qap command that only Lange's relaxations have.
type langeFlags struct {
	*discrete.LangeFlags
	export string
}

func (f *langeFlags) define(flags *pflag.FlagSet) {
	f.LangeFlags = discrete.NewLangeFlags()
	f.Set.StringVar(&f.export, "export", "", "write the model to `FILE`, which ends in .dat-s or .cbf")
	f.Set.VisitAll(flags.AddFlag)
}

// resolve returns the level's settings, changed by the other flags.
func (f *langeFlags) resolve(name qap.Relaxation) (qap.Settings, error) {
	s, err := f.Settings(name)
	if err == nil {
		err = exportable(f.export)
	}
	return s, err
}

// exportModel writes the model, if that was asked for.
func (s *invocation) exportModel(f langeFlags, r *search.Result) error {
	switch {
	case f.export == "":
		return nil
	case r.Model == nil:
		return fmt.Errorf("%s is not written, as no model was built: the instance is trivial, or the time ran out", f.export)
	}
	return s.export(f.export, r.Model)
}
