package qap

// The semidefinite relaxations of M. Lange's thesis, which docs/reference/lange.md defines.
const (
	VL   Relaxation = "vl"   // vector lifting
	ES   Relaxation = "es"   // eigenspace
	ESC  Relaxation = "esc"  // eigenspace, with clustered eigenvalues
	ML   Relaxation = "ml"   // matrix lifting
	MLX  Relaxation = "mlx"  // extended matrix lifting
	MS   Relaxation = "ms"   // matrix splitting
	IIMS Relaxation = "iims" // inverse interrelated matrix splitting
)

// Settings choose a variant of one of Lange's relaxations. They decide how strong
// and how dear a bound is, never whether it is true. The zero value is level 0.
type Settings struct {
	Swap          Swap
	Reformulation Reformulation
	Cuts          Cuts
	// Threshold, from 0 to 1, is the share of the spectral norm up to which
	// eigenvalues are neglected, or clustered in [ESC].
	Threshold float64
	// Snap, up to 0.1, is the share of the spectral norm within which eigenvalues
	// are made equal. With 0 it is 1e-6.
	Snap float64
	// WeightExponent, from 1 to 10, is that of the norm by which the eigenvalues of A
	// weigh the two parts of B in a reformulation. With 0 it is 4.
	WeightExponent float64
	// Clusters, if positive, is the most clusters of eigenvalues in [ESC]. With 0 and a
	// threshold there are eight, or as many more as the threshold needs.
	Clusters int
	// Tau is the factor of (5.22) in [IIMS], and Xi, below 2, is the ξ of (5.24). If both
	// are 0 a short search chooses them. If one is, it is the thesis's 0.6 or 1.5.
	Tau, Xi float64
	// Regularisation, if positive, is the κ of (7.17). [ML] then has the penalised defects
	// of (7.15) in place of its minimal face.
	Regularisation float64
	// SquareBound serves the sharp eigenvalue cuts and [SquareCuts].
	SquareBound SquareBound
	// Eigenbasis gives the solver the variables XQ of (7.32). That leaves the value as it is.
	Eigenbasis bool
}

// SquareBound chooses the linear upper bound on (pᵀXq)², for eigenvectors p of A and q of B.
type SquareBound uint8

// The bounds, with their equations in the thesis.
const (
	MagnitudeBound SquareBound = iota // (6.25)
	ChordBound                        // (6.23)
	EntrywiseBound                    // (6.26)
	ConstantBound                     // the largest value that the square takes
)

// Level returns the settings of the thesis for a relaxation: plain at level 0,
// reformulated at level 1, and with cuts as well at level 2. For [MS] and [IIMS]
// those include [PartNormCuts], which the thesis adds only for its record bounds.
func Level(name Relaxation, level int) (s Settings) {
	if level >= 1 {
		s.Reformulation = MixedNorm
	}
	if level >= 2 {
		s.Cuts = SumCuts | Norm1Cuts | Norm2Cuts
		if name != VL && name != ES && name != ESC {
			s.Cuts |= SharpEigenvalueCuts
		}
		if name == MS || name == IIMS {
			s.Cuts |= PartNormCuts
		}
	}
	return s
}

// Swap says whether A and B change places. Only B is split or lifted.
type Swap uint8

// The choices.
const (
	SwapAuto Swap = iota // by a rule of thumb, or both ways if that is undecided
	SwapNo
	SwapYes
	SwapBoth // solve both ways, and keep the better bound
)

// Reformulation chooses the diagonal and the sum-matrix that are added to B. All
// but the first make its rows sum to zero.
type Reformulation uint8

// The reformulations, with their equations in the thesis.
const (
	AsGiven       Reformulation = iota
	Centred                     // no diagonal (4.9)
	FrobeniusNorm               // the least Frobenius norm (4.12)
	TraceNorm                   // the least weighted trace norm (4.13)
	MedianShift                 // the same among multiples of the identity (4.15)
	MixedNorm                   // the least sum of both norms, weighted (4.18)
)

// Cuts is a set of families of cuts.
type Cuts uint16

// The families, with their equations in the thesis.
const (
	GilmoreLawlerCuts   Cuts = 1 << iota // (6.8), or (6.9) in [VL]
	XiaYuanCuts                          // (6.5), which include those
	EigenvalueCuts                       // (6.17), or (6.14) in [MS]
	SharpEigenvalueCuts                  // those, and (6.27) with the upper bounds (6.25)
	SymmetricSumCuts                     // (6.31)
	SumCuts                              // (6.33)
	Norm1Cuts                            // (6.40)
	Norm2Cuts                            // (6.41) with Norm1Cuts, and otherwise (6.35)
	PartNormCuts                         // (6.35) for each part of Y in [MLX], [MS] and [IIMS]
	AllSharpCuts                         // [SharpEigenvalueCuts] with (6.27) for every cut, where those have it for the first
	SquareCuts                           // (6.21) and (6.22)
	SingleSumCuts                        // (6.33) with the thesis's one pair of sum-matrices, where [SumCuts] can have four
	ShiftedNorm1Cuts                     // (6.38) for p = 1
	ShiftedNorm2Cuts                     // (6.38) for p = 2
)
