import Surebound.Statement.Field
/-! A quadratic objective in variables x₁, x₂, …, with linear and complementarity constraints. -/
namespace Surebound
variable {K : Type} [OrderedField K]

inductive Domain | binary | nonnegative | free
  deriving DecidableEq

def Domain.Holds (x : K) : Domain → Prop
  | binary => x = 0 ∨ x = 1
  | nonnegative => 0 ≤ x
  | free => True

/-- The sum of c·xⱼ over the terms (j, c). -/
def linear (terms : List (Nat × Rat)) (x : Nat → K) : K := ∑ a ∈ terms, ofRat a.2 * x a.1

inductive Row
  | equal (terms : List (Nat × Rat)) (rhs : Rat)
  | atMost (terms : List (Nat × Rat)) (rhs : Rat)
  | atLeast (terms : List (Nat × Rat)) (rhs : Rat)

def Row.Holds (x : Nat → K) : Row → Prop
  | equal terms rhs => linear terms x = ofRat rhs
  | atMost terms rhs => linear terms x ≤ ofRat rhs
  | atLeast terms rhs => ofRat rhs ≤ linear terms x

structure Quadratic where
  maximize : Bool
  domains : Array Domain
  /-- The sum of c·xᵢ·xⱼ over the terms (i, j, c). With x₀ = 1 they may be linear or constant. -/
  objective : List (Nat × Nat × Rat)
  rows : List Row
  complementary : List (Nat × Nat)

structure Quadratic.Feasible (P : Quadratic) (x : Nat → K) : Prop where
  one : x 0 = 1
  domains : ∀ j ∈ upTo P.domains.size, (P.domains.getD (j - 1) .free).Holds (x j)
  rows : ∀ r ∈ P.rows, r.Holds x
  complementary : ∀ a ∈ P.complementary, x a.1 * x a.2 = 0

def Quadratic.value (P : Quadratic) (x : Nat → K) : K := ∑ a ∈ P.objective, ofRat a.2.2 * (x a.1 * x a.2.1)

end Surebound
