package qop

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Relaxation is a family of relaxations.
type Relaxation string

// The families.
const (
	// SDP keeps the lifted matrix semidefinite, and DNN nonnegative as well.
	SDP Relaxation = "sdp"
	DNN Relaxation = "dnn"
	// Lagrangian is DNN with both the linear and the complementarity constraints
	// moved into the objective (Kim, Kojima and Toh).
	Lagrangian Relaxation = "lagrangian"
	// Lasserre is the moment hierarchy, for problems whose variables are all binary.
	Lasserre Relaxation = "lasserre"
)

// Linear is the way in which a lifted model states the linear equations kᵀ(1, x) = 0.
type Linear string

// The ways. All but E0 and LinearPenalty confine the matrix Y to the same face.
const (
	Reduced       Linear = "reduced"   // Y = BXBᵀ, for a basis B of their solutions
	E1            Linear = "e1"        // kᵀYk = 0 for each
	E1Sum         Linear = "e1sum"     // the sum of those
	E2            Linear = "e2"        // Yk = 0
	E3            Linear = "e3"        // the equation and its square, lifted
	E3Squares     Linear = "e3squares" // for a group, the square alone; it implies Barycentre
	E0            Linear = "e0"        // the equation alone, in row 0
	LinearPenalty Linear = "epenalty"  // λ·Σ kᵀYk joins the objective
)

// Integrality is the way in which a lifted model says that variables are binary.
type Integrality string

// The ways.
const (
	Z             Integrality = "z"        // Yᵢᵢ = xᵢ
	ZSum          Integrality = "zsum"     // the sum of those
	C             Integrality = "c"        // Yᵢⱼ = 0 within each group, and between xᵢ and 1 − xᵢ
	CSum          Integrality = "csum"     // the sum of those, over the doubly nonnegative cone
	ZC            Integrality = "zc"       // both Z and C
	BinaryPenalty Integrality = "zpenalty" // 2λ·Σ (xᵢ − Yᵢᵢ) joins the objective
)

// Shape is a model for one class of problems, which takes the place of Linear and Integrality.
type Shape string

// The shapes.
const (
	// PovhRendl lifts XᵀX = XXᵀ = I, and Gangster has zeros in place of the sums
	// off the diagonal. Both are for assignment problems.
	PovhRendl Shape = "povh-rendl"
	Gangster  Shape = "gangster"
	// Theta is the model with trace 1 for stable sets with unit weights.
	Theta Shape = "theta"
)

// MaxOrder is the largest order in Lasserre's hierarchy.
const MaxOrder = 64

// Formulation names a relaxation by its parts. Parts left at zero get defaults;
// the zero Formulation leaves the whole choice to the search.
type Formulation struct {
	Relaxation  Relaxation
	Linear      Linear
	Integrality Integrality
	Shape       Shape
	// Plain leaves out the rows 1 − xᵢ, which binary variables in no group otherwise get.
	Plain bool
	// Simplified eliminates the matrix's first row by way of a group, as Burer does.
	Simplified bool
	// Barycentre does so by way of the mean of all groups, and implies Simplified.
	Barycentre bool
	// Literal has the model solved and proved as it is written, and not on the face that its equations imply.
	Literal bool
	// PADM, for Lagrangian, takes the penalty and the bound from Algorithm B of Kim, Kojima and Toh, as their (36) does.
	PADM bool
	// Penalty is λ. With 0 the search chooses it.
	Penalty float64
	// Order is that in Lasserre's hierarchy, by default 2.
	Order int
}

// aliases are the names that the literature has for some combinations.
var aliases = map[string]string{
	"s": "sdp,z,plain", "d1": "dnn,z,plain", "d2": "dnn,e1sum,zc",
	"burer": "e3,z", "merged-linear": "e1sum,z", "merged-binary": "e3,zsum", "merged-both": "e1sum,zsum",
	"reduced-unmerged": "reduced,z", "reduced-merged": "reduced,zsum", "rlt": "dnn,reduced,zsum",
	"cpp-penalised": "dnn,epenalty,zsum", "cpp-penalized": "dnn,epenalty,zsum",
	"penalised-linear": "dnn,epenalty", "penalised-binary": "dnn,zpenalty", "psd": "sdp",
	"penalized-linear": "dnn,epenalty", "penalized-binary": "dnn,zpenalty",
}

var (
	relaxations   = []Relaxation{SDP, DNN, Lagrangian, Lasserre}
	linears       = []Linear{Reduced, E1, E1Sum, E2, E3, E3Squares, E0, LinearPenalty}
	integralities = []Integrality{Z, ZSum, C, CSum, ZC, BinaryPenalty}
	shapes        = []Shape{PovhRendl, Gangster, Theta}
)

// ParseFormulation reads parts that are divided by commas, in any order and
// letter case, such as "sdp,e2,c,simplified", "d2", "dnn,zpenalty,penalty=100" or
// "lasserre,order=3". docs/reference/formulations.md lists them.
func ParseFormulation(text string) (Formulation, error) {
	var f Formulation
	if err := f.add(strings.ToLower(text)); err != nil {
		return Formulation{}, err
	}
	if f != (Formulation{}) {
		if _, err := f.Complete(); err != nil {
			return Formulation{}, err
		}
	}
	return f, nil
}

func (f *Formulation) add(list string) (err error) {
	for _, part := range strings.FieldsFunc(list, func(r rune) bool { return strings.ContainsRune(", ", r) }) {
		switch key, value, _ := strings.Cut(part, "="); {
		case part == "auto":
		case aliases[part] != "":
			err = f.add(aliases[part])
		case slices.Contains(relaxations, Relaxation(part)):
			err = setOnce(&f.Relaxation, Relaxation(part))
		case slices.Contains(linears, Linear(part)):
			err = setOnce(&f.Linear, Linear(part))
		case slices.Contains(integralities, Integrality(part)):
			err = setOnce(&f.Integrality, Integrality(part))
		case slices.Contains(shapes, Shape(part)):
			err = setOnce(&f.Shape, Shape(part))
		case part == "plain":
			f.Plain = true
		case part == "simplified":
			f.Simplified = true
		case part == "barycentre" || part == "barycenter":
			f.Barycentre = true
		case part == "literal":
			f.Literal = true
		case part == "padm":
			f.PADM = true
		case key == "order":
			order, bad := strconv.Atoi(value)
			if err = setOnce(&f.Order, order); bad != nil || order == 0 {
				err = errOrder
			}
		case key == "penalty":
			penalty, bad := strconv.ParseFloat(value, 64)
			if err = setOnce(&f.Penalty, penalty); bad != nil || penalty == 0 {
				err = errPenalty
			}
		default:
			err = fmt.Errorf("%.30q is no part of a formulation; the parts are %s, %s, %s, %s, plain, simplified, barycentre, literal, padm, penalty=λ and order=N",
				part, join(relaxations), join(linears), join(integralities), join(shapes))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func setOnce[T comparable](part *T, value T) error {
	if *part != *new(T) && *part != value {
		return fmt.Errorf("a formulation cannot have both %v and %v", *part, value)
	}
	*part = value
	return nil
}

func join[T ~string](names []T) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(names), "[]"), " ", "|")
}

var (
	errOrder   = fmt.Errorf("the order must be from 1 to %d", MaxOrder)
	errPenalty = fmt.Errorf("the penalty must be from %g to %g", minEntry, maxEntry)
)

// Complete returns f with the defaults for its parts, other than the penalty, or
// an error if they do not go together.
func (f Formulation) Complete() (Formulation, error) {
	if f.Relaxation == "" {
		if f.Relaxation = DNN; f.Order != 0 {
			f.Relaxation = Lasserre
		}
	}
	f.Barycentre = f.Barycentre || f.Linear == E3Squares
	f.Simplified = f.Simplified || f.Barycentre
	if err := f.check(); err != nil {
		return Formulation{}, err
	}
	if f.Relaxation == Lasserre && f.Order == 0 {
		f.Order = 2
	}
	if f.Relaxation == Lasserre || f.Relaxation == Lagrangian || f.Shape != "" {
		return f, nil
	}
	if f.Linear == "" {
		f.Linear = Reduced
	}
	if f.Integrality == "" {
		if f.Integrality = ZC; f.Linear == LinearPenalty {
			f.Integrality = Z
		}
	}
	return f, nil
}

func (f Formulation) check() error {
	parted := f.Linear != "" || f.Integrality != "" || f.Plain || f.Simplified
	spelled := slices.Contains([]Linear{E1, E1Sum, E2, E3, E3Squares}, f.Linear)
	switch {
	case !slices.Contains(relaxations, f.Relaxation), f.Linear != "" && !slices.Contains(linears, f.Linear),
		f.Integrality != "" && !slices.Contains(integralities, f.Integrality), f.Shape != "" && !slices.Contains(shapes, f.Shape):
		return errors.New("a part of the formulation is unknown")
	case f.Order < 0 || f.Order > MaxOrder:
		return errOrder
	case f.Penalty != 0 && !(f.Penalty >= minEntry && f.Penalty <= maxEntry):
		return errPenalty
	case f.Order != 0 && f.Relaxation != Lasserre:
		return errors.New("only lasserre has an order")
	case f.Penalty != 0 && !f.Penalised():
		return errors.New("only lagrangian, epenalty and zpenalty have a penalty")
	case f.Relaxation == Lasserre && (parted || f.Shape != ""):
		return errors.New("lasserre has no part but its order")
	case f.Relaxation == Lagrangian && (parted || f.Shape != "" && f.Shape != Theta):
		return errors.New("lagrangian has no parts but its penalty, theta and padm")
	case f.Shape != "" && parted:
		return fmt.Errorf("%s is a whole model, and goes with sdp or dnn alone", f.Shape)
	case f.Plain && (f.Integrality == C || f.Integrality == CSum):
		return fmt.Errorf("%s needs the rows that plain leaves out", f.Integrality)
	case f.Integrality == CSum && f.Relaxation != DNN:
		return errors.New("csum goes with dnn")
	case f.Simplified && !spelled:
		return errors.New("simplified goes with e1, e1sum, e2 or e3")
	case f.Literal && !spelled:
		return errors.New("literal goes with e1, e1sum, e2 or e3")
	case f.PADM && f.Relaxation != Lagrangian:
		return errors.New("padm goes with lagrangian")
	case f.Integrality == BinaryPenalty && (f.Relaxation != DNN || f.Plain || f.Linear == LinearPenalty || f.Linear == E0):
		return errors.New("zpenalty goes with dnn, and with neither plain nor epenalty nor e0")
	}
	return nil
}

// Penalised reports whether the formulation has a penalty λ.
func (f Formulation) Penalised() bool {
	return f.Relaxation == Lagrangian || f.Linear == LinearPenalty || f.Integrality == BinaryPenalty
}

// String returns the parts, as [ParseFormulation] reads them.
func (f Formulation) String() string {
	parts := []string{string(f.Relaxation), string(f.Linear), string(f.Integrality), string(f.Shape)}
	for k, has := range []bool{f.Plain, f.Simplified, f.Barycentre, f.Literal, f.PADM} {
		if has {
			parts = append(parts, []string{"plain", "simplified", "barycentre", "literal", "padm"}[k])
		}
	}
	if f.Penalty != 0 {
		format := byte('g')
		if f.Penalty == math.Trunc(f.Penalty) && f.Penalty < 1e15 {
			format = 'f'
		}
		parts = append(parts, "penalty="+strconv.FormatFloat(f.Penalty, format, -1, 64))
	}
	if f.Order != 0 {
		parts = append(parts, "order="+strconv.Itoa(f.Order))
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ",")
}
