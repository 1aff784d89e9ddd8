package format

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format/internal/matfile"
)

// matReader holds what the layouts of a MATLAB file share.
type matReader struct {
	*matfile.File
	ctx      context.Context
	numerals *numerals
	warnings []string
}

// readMAT reads SeDuMi's variables or, if there is a blk and no K, SDPT3's.
func readMAT(ctx context.Context, data []byte, name string, opt Options) (*File, error) {
	mat, err := matfile.Parse(ctx, data, "A", "At", "b", "c", "C", "K", "blk", "OPTIONS")
	if err != nil {
		return nil, &textio.Error{Name: name, Err: err}
	}
	m, file := &matReader{File: mat, ctx: ctx, numerals: newNumerals(opt, mat.Length)}, &File{Format: SeDuMi}
	if m.has("blk") && !m.has("K") {
		file.Format = SDPT3
		file.Problem, err = m.readSDPT3()
	} else {
		r := &sedumiReader{matReader: m}
		if file.Problem, err = r.problem(); err == nil {
			file.variables = r.recovery()
		}
	}
	if err != nil {
		return nil, &textio.Error{Name: name, Err: err}
	}
	for _, w := range m.warnings {
		file.Warnings = append(file.Warnings, name+": "+w)
	}
	file.Rationalized = m.numerals.rationalized
	return file, nil
}

func (m *matReader) has(name string) bool {
	_, ok := m.Variables[name]
	return ok
}

// either returns the usual name of a variable, unless only the other is there.
func (m *matReader) either(usual, other string) string {
	if !m.has(usual) && m.has(other) {
		return other
	}
	return usual
}

// need returns an error unless the file has all the named variables.
func (m *matReader) need(layout string, names ...string) error {
	for _, name := range names {
		if !m.has(name) {
			found := append(slices.Sorted(maps.Keys(m.Variables)), m.Others...)
			return fmt.Errorf("there is no variable %s among %.200q; %s", name, strings.Join(found, ", "), layout)
		}
	}
	return nil
}

// wholeNumbers returns the elements of v that are not zero, which must be sizes or indices.
func wholeNumbers(v matfile.Value) (list []int, err error) {
	if bad := v.Nonzeros(func(_, _ int, x float64) {
		switch {
		case err != nil:
		case x != math.Trunc(x) || x < 1:
			err = fmt.Errorf("holds %v, which is not the size of such a cone, or an index", x)
		case x > sdp.MaxCoordinates:
			err = fmt.Errorf("holds %v; the limit is %d coordinates", x, sdp.MaxCoordinates)
		default:
			list = append(list, int(x))
		}
	}); bad != nil {
		return nil, fmt.Errorf("is wrong: %w", bad)
	}
	return list, err
}
