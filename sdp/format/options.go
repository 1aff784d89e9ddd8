package format

import (
	"errors"
	"fmt"

	"github.com/surebound/surebound/sdp"
)

// Duplicates says what it means when a file gives one coefficient twice. Entries
// (i, j) and (j, i) of a symmetric matrix are the same coefficient.
type Duplicates uint8

// The meanings of a repeated coefficient.
const (
	RefuseDuplicates Duplicates = iota // an error, since other programs disagree
	SumDuplicates                      // the sum of the values
	LastDuplicate                      // the last value in the file
)

// String returns "refuse", "sum" or "last".
func (d Duplicates) String() string {
	if d > LastDuplicate {
		return fmt.Sprintf("Duplicates(%d)", uint8(d))
	}
	return [...]string{"refuse", "sum", "last"}[d]
}

// Options adjusts reading. The zero value is the default.
type Options struct {
	Duplicates Duplicates
	// Rationalize reads each long decimal as the short fraction that it appears to
	// be rounded from; see [sdp.ParseRationalized]. The result is another problem
	// than the one typed.
	Rationalize bool
	// DataError widens each number but the integers by this relative amount, from 0
	// up to but not including 1. Bounds then hold for all data in those intervals.
	DataError sdp.Number
	// RelaxIntegers makes the continuous relaxation the problem, where a file has
	// integer or rank constraints.
	RelaxIntegers bool
}

func (o Options) validate() error {
	switch e := o.DataError; {
	case o.Duplicates > LastDuplicate:
		return fmt.Errorf("unknown value %d of Options.Duplicates", o.Duplicates)
	case !e.Exact() || e.Sign() < 0 || e.Sub(sdp.Float(1)).Sign() >= 0:
		return errors.New("the relative error of the data must be at least 0 and below 1")
	}
	return nil
}

// Choices returns the options that differ from the default, by the names of the
// command's flags, as a certificate records them. It is nil if there are none.
func (o Options) Choices() (choices map[string]string) {
	add := func(differs bool, name, value string) {
		if differs {
			if choices == nil {
				choices = map[string]string{}
			}
			choices[name] = value
		}
	}
	add(o.Duplicates != RefuseDuplicates, "duplicates", o.Duplicates.String())
	add(o.Rationalize, "rationalize", "true")
	add(!o.DataError.IsZero(), "data-error", o.DataError.String())
	add(o.RelaxIntegers, "relax-integers", "true")
	return choices
}

// Choose sets one option from a name and a value such as Choices returns.
func (o *Options) Choose(name, value string) (err error) {
	chosen := *o
	switch {
	case name == "duplicates" && value == "sum":
		chosen.Duplicates = SumDuplicates
	case name == "duplicates" && value == "last":
		chosen.Duplicates = LastDuplicate
	case name == "duplicates":
		err = errors.New("expected sum or last")
	case name == "data-error":
		if chosen.DataError, err = sdp.ParseNumber(value); err == nil {
			err = chosen.validate()
		}
	case name != "rationalize" && name != "relax-integers":
		err = fmt.Errorf("%.40q is no way of reading a problem", name)
	case value != "true" && value != "false":
		err = errors.New("expected true or false")
	case name == "rationalize":
		chosen.Rationalize = value == "true"
	default:
		chosen.RelaxIntegers = value == "true"
	}
	if err == nil {
		*o = chosen
	}
	return err
}

// Notes says in words how the problem differs from the file as typed. Whatever
// prints a result about the problem should print them with it.
func (f *File) Notes() (notes []string) {
	if f.Rationalized > 0 {
		count := fmt.Sprintf("%d long decimals are", f.Rationalized)
		if f.Rationalized == 1 {
			count = "1 long decimal is"
		}
		notes = append(notes, "with --rationalize, "+count+" read as short fractions: this is about another problem than the one typed")
	}
	if e := f.Options.DataError; !e.IsZero() {
		notes = append(notes, fmt.Sprintf("with --data-error, this holds for all data whose numbers, integers aside, are within a relative %v of the file's", e))
	}
	if f.Problem.Relaxed != 0 {
		notes = append(notes, "the file's integer or rank constraints are not used: the bound is that of its continuous relaxation")
	} else if f.Relaxed {
		notes = append(notes, "the file's integer or rank constraints are dropped: this is about its continuous relaxation")
	}
	return notes
}
