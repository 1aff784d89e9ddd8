package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
)

// readingFlags adds the flags that say how a conic problem is read. Parsing them
// sets opt, and fills the map with those that were given.
func readingFlags(flags *pflag.FlagSet, opt *format.Options) (given map[string]string) {
	given = map[string]string{}
	choose := func(name string) func(string) error {
		return func(value string) error {
			if given[name] = value; name == "duplicates" && value == format.RefuseDuplicates.String() {
				delete(given, name)
				opt.Duplicates = format.RefuseDuplicates
				return nil
			}
			return opt.Choose(name, value)
		}
	}
	flags.Func("duplicates", "what a repeated coefficient means: `sum|last` (default: an error)", choose("duplicates"))
	flags.BoolFunc("rationalize", "read long decimals such as 0.3333333333 as the short fractions next to them", choose("rationalize"))
	flags.Func("data-error", "allow each number but the integers a relative error of `E`", choose("data-error"))
	flags.BoolFunc("relax-integers", "take the continuous relaxation of a file with integer variables for the problem", choose("relax-integers"))
	return given
}

// unused refuses ways of reading that cannot apply, for the given reason. Scripts may
// give --duplicates to every replay, so that only gets a warning.
func (s *invocation) unused(asked map[string]string, why string) error {
	for _, name := range slices.Sorted(maps.Keys(asked)) {
		text := fmt.Sprintf("%s, so --%s does not apply", why, name)
		if name != "duplicates" {
			return errors.New(text)
		}
		s.warn(text)
	}
	return nil
}

// exactData fails if the problem that is read could not be written to a file.
func exactData(opt format.Options) error {
	if !opt.DataError.IsZero() {
		return errors.New("--data-error makes intervals of the numbers, which no file can hold; give it to solve or check, with the file as it is")
	}
	return nil
}

// replayReading returns the way of reading that a certificate records, and notes that
// tell of it. What the flags ask for prevails: if that makes another problem, the hashes differ.
func replayReading(recorded, asked map[string]string) (opt format.Options, notes []string, err error) {
	choices := map[string]string{}
	maps.Copy(choices, recorded)
	maps.Copy(choices, asked)
	for _, name := range slices.Sorted(maps.Keys(choices)) {
		value := choices[name]
		if opt.Choose(name, value) != nil {
			return opt, nil, fmt.Errorf("%w: its way of reading the input is unknown", surebound.ErrRejected)
		}
		switch was, ok := recorded[name]; {
		case was != value && ok:
			notes = append(notes, fmt.Sprintf("the input is read with --%s=%s, and the certificate was made with %.40q", name, value, was))
		case was != value:
			notes = append(notes, fmt.Sprintf("the input is read with --%s=%s, and the certificate was made without", name, value))
		case name == "duplicates":
			notes = append(notes, "the input is read with --duplicates "+value)
		}
	}
	return opt, notes, nil
}

// allowFraction lets a flag for a binary64 number take a fraction too.
func allowFraction(flag *pflag.Flag) {
	if flag.Value.Type() == "float64" {
		flag.Value = fractional{flag.Value}
	}
}

type fractional struct{ pflag.Value }

func (f fractional) Set(text string) error {
	if strings.Contains(text, "/") {
		x, err := sdp.ParseNumber(text)
		if err != nil {
			return err
		}
		text = strconv.FormatFloat(x.Float64(), 'g', -1, 64)
	}
	return f.Value.Set(text)
}
