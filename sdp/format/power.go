package format

import (
	"slices"
	"strconv"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// The cone POW with weights w₁, …, wₖ > 0 of sum W holds (x, z) when x ≥ 0 and
// Π xᵢ^(wᵢ/W) ≥ ‖z‖. That is exactly when some t and u have
//
//	t ≥ ‖z‖,  (xᵢ, t, uᵢ) in the exponential cone,  Σ wᵢuᵢ ≥ 0:
//
// for t > 0 the largest uᵢ is t·ln(xᵢ/t), and for t = 0 it is 0. Its dual POW* has
// Π (W·xᵢ/wᵢ)^(wᵢ/W) ≥ ‖z‖, which is likewise
//
//	W·t ≥ ‖z‖,  (xᵢ, wᵢ·t, uᵢ) in the exponential cone,  Σ uᵢ ≥ 0.
//
// So no prover needs to know of power cones, and no weight is rounded.

// readWeights reads the table of a POWCONES or POW*CONES section.
func (r *cbfReader) readWeights() (table [][]sdp.Number, err error) {
	if err := r.line("cones weights"); err != nil {
		return nil, err
	}
	count, err := r.integer(r.fields[0], "number of cones", 0, maxCount)
	if err != nil {
		return nil, err
	}
	total, err := r.integer(r.fields[1], "number of weights", 0, maxCount)
	listed := 0
	for err == nil && len(table) < count {
		var weights []sdp.Number
		weights, err = r.readWeightList()
		table, listed = append(table, weights), listed+len(weights)
	}
	if err == nil && listed != total {
		err = r.Errorf("the cones have %d weights, but the section declares %d", listed, total)
	}
	return table, err
}

func (r *cbfReader) readWeightList() (weights []sdp.Number, err error) {
	length, err := r.single("list's length", 1, maxCount)
	for err == nil && len(weights) < length {
		if err := r.line("weight"); err != nil {
			return nil, err
		}
		var w sdp.Number
		if w, err = r.number(r.fields[0]); err == nil && w.Sign() <= 0 {
			err = r.Errorf("a power cone's weight must be positive, not %s", textio.Quote(r.fields[0]))
		}
		weights = append(weights, w)
	}
	return weights, err
}

// powerCone looks up a name such as @0:POW. It returns no weights for any other kind of name.
func (r *cbfReader) powerCone(name string) (kind string, weights []sdp.Number, err error) {
	number, kind, _ := strings.Cut(name, ":")
	if !strings.HasPrefix(number, "@") || kind != "POW" && kind != "POW*" {
		return name, nil, nil
	}
	i, err := strconv.Atoi(number[1:])
	if err != nil || i < 0 || i >= len(r.weights[kind]) {
		return "", nil, r.Errorf("the cone %s is not in a %sCONES section above", textio.Quote(name), kind)
	}
	return kind, r.weights[kind][i], nil
}

// powerTerms counts the exponential blocks that the power cones of a domain become.
func (d *cbfDomain) powerTerms() (count int64) {
	for _, cone := range d.cones {
		count += int64(len(cone.weights))
	}
	return count
}

// freePowerVariables turns each variable's power cone into a constraint, after those of the file.
func (r *cbfReader) freePowerVariables() {
	linear := slices.IndexFunc(cbfSections[:], func(s cbfSection) bool { return s.keyword == "ACOORD" })
	for k, cone := range r.variables.cones {
		if cone.weights == nil {
			continue
		}
		for i := range cone.size {
			r.data[linear] = append(r.data[linear], newRecord(r.constraints.scalars+i, cone.start+i, 0, 0, 0, sdp.Float(1)))
		}
		r.variables.cones[k] = cbfCone{name: "F", start: cone.start, size: cone.size}
		cone.start = r.constraints.scalars
		r.constraints.cones = append(r.constraints.cones, cone)
		r.constraints.scalars += cone.size
	}
}

// powerBlocks lists the cones of the constraints above: the exponential ones, then
// that of (t, z), and that of the sum.
func powerBlocks(cone cbfCone) []sdp.Block {
	return append(slices.Repeat([]sdp.Block{{Cone: sdp.Exponential, Size: 3}}, len(cone.weights)),
		sdp.Block{Cone: sdp.SecondOrder, Size: 1 + cone.size - len(cone.weights)}, sdp.Block{Cone: sdp.Nonnegative, Size: 1})
}

// powerPlace returns the place of a power cone's coordinate, given its first block.
func powerPlace(cone cbfCone, first, i int32) place {
	if k := int32(len(cone.weights)); i >= k {
		return place{first + k, 1 + i - k, 1 + i - k}
	}
	return place{first + i, 0, 0}
}

// addPower adds the variables u and t of a power cone, whose rows begin with the given block.
func (p *program) addPower(cone cbfCone, first int32) {
	k, block, one := int32(len(cone.weights)), int32(len(p.variables)), sdp.Float(1)
	p.variables = append(p.variables, sdp.Block{Cone: sdp.Free, Size: int(k) + 1})
	t, total := place{block, k, k}, sdp.Number{}
	for n, w := range cone.weights {
		i, inSum, inCone := int32(n), w, one
		if cone.name == "POW*" {
			inSum, inCone = one, w
		}
		u := place{block, i, i}
		p.terms = append(p.terms, term{place{first + i, 1, 1}, t, inCone}, term{place{first + i, 2, 2}, u, one}, term{place{first + k + 1, 0, 0}, u, inSum})
		total = total.Add(w)
	}
	if cone.name == "POW" {
		total = one
	}
	p.terms = append(p.terms, term{place{first + k, 0, 0}, t, total})
}
