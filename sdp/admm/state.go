package admm

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

// stateVersion changes whenever the meaning of a saved state does.
const stateVersion = 1

// stateHeader is followed by D and W, and then by the kept D and Z if there are any.
type stateHeader struct {
	Version, Order, Group, Size, Steps int64
	Unit, Penalty                      float64
	KeptPenalty                        float64 // 0 if nothing is kept
}

// Save writes the iterate and the kept dual matrix, for [Solver.Load].
func (s *Solver) Save(w io.Writer) error {
	if len(s.cuts) > 0 {
		return errors.New("admm: a solver with cuts cannot be saved")
	}
	err := binary.Write(w, binary.LittleEndian, stateHeader{
		stateVersion, int64(s.program.Order), int64(s.group), int64(s.size()), int64(s.status.Steps), s.unit, s.penalty, s.kept.penalty,
	})
	if err != nil {
		return err
	}
	return inChunks(func(chunk []float64) error { return binary.Write(w, binary.LittleEndian, chunk) },
		s.scale, s.w, s.kept.scale, s.kept.z)
}

// Load continues from what [Solver.Save] wrote for the same program. It reads no
// further than that. After an error the solver must not be used.
func (s *Solver) Load(r io.Reader) error {
	var h stateHeader
	if err := binary.Read(r, binary.LittleEndian, &h); err != nil {
		return fmt.Errorf("admm: reading the saved state: %w", err)
	}
	if h.Version != stateVersion || h.Order != int64(s.program.Order) || h.Group != int64(s.group) || h.Size != int64(s.size()) {
		return errors.New("admm: the saved state is of another program or another version")
	}
	scale, kept := make([]float64, len(s.scale)), dual{}
	if h.KeptPenalty != 0 {
		kept = dual{make([]float64, s.size()), make([]float64, len(s.scale)), h.KeptPenalty * (h.Unit / s.unit)}
	}
	err := inChunks(func(chunk []float64) error { return binary.Read(r, binary.LittleEndian, chunk) }, scale, s.w, kept.scale, kept.z)
	if err != nil {
		return fmt.Errorf("admm: reading the saved state: %w", err)
	}
	penalty := h.Penalty * (h.Unit / s.unit)
	if h.Steps < 0 || h.Steps > 1<<30 || !(h.KeptPenalty >= 0) ||
		slices.ContainsFunc(append(scale, penalty), func(x float64) bool { return !(x > 0 && finite(x)) }) ||
		slices.ContainsFunc(s.w, func(x float64) bool { return !finite(x) }) {
		return errors.New("admm: the saved state holds a number out of range")
	}
	s.eachRow(func(_, a, lo, hi int) {
		for place, b := lo, a; place < hi; place, b = place+1, b+1 {
			s.cost[place] *= s.penalty / penalty * (s.scale[a] / scale[a]) * (s.scale[b] / scale[b])
		}
	})
	s.scale, s.penalty, s.kept, s.status = scale, penalty, kept, Status{Steps: int(h.Steps), Residual: 1e-6}
	s.adaptAt, s.sweep = s.status.Steps+firstAdaptation, sweep{}
	s.earlierY, s.earlierZ, s.stale = nil, nil, true
	s.applyScale()
	s.projectOnPolyhedron()
	return nil
}

// inChunks calls f on short pieces of the slices in turn, so that no copy of a whole one is made.
func inChunks(f func([]float64) error, all ...[]float64) error {
	for _, data := range all {
		for chunk := range slices.Chunk(data, 4096) {
			if err := f(chunk); err != nil {
				return err
			}
		}
	}
	return nil
}
