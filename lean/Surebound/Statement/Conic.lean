import Surebound.Statement.Field
/-! A pair of conic problems. All indices count from 1, as in an SDPA file.

    standard:  minimise ⟨F₀,X⟩ + offset  over X in the cones with ⟨Fₘ,X⟩ = rhsₘ
    lmi:       maximise rhs·y + offset   over y with F₀ − ∑ yₘFₘ in the dual cones

With `maximize`, as for an SDPA file, the two senses change places and the matrix is ∑ yₘFₘ − F₀. -/
namespace Surebound
variable {K : Type} [OrderedField K]

inductive Cone | free | zero | nonnegative | secondOrder | semidefinite
  deriving DecidableEq

def Cone.dual : Cone → Cone
  | free => zero
  | zero => free
  | c => c

/-- The rows and columns `I` of `M` are in the cone. A vector is the diagonal of its matrix. -/
def Cone.Holds (M : Nat → Nat → K) : Cone → List Nat → Prop
  | free, _ => True
  | zero, I => ∀ i ∈ I, M i i = 0
  | nonnegative, I => ∀ i ∈ I, 0 ≤ M i i
  | secondOrder, [] => True
  | secondOrder, h :: I => 0 ≤ M h h ∧ ∑ i ∈ I, M i i * M i i ≤ M h h * M h h
  | semidefinite, I => ∀ v : Nat → K, 0 ≤ ∑ i ∈ I, ∑ j ∈ I, v i * v j * M i j

structure Block where
  cone : Cone
  size : Nat

/-- An entry of the matrix Fₘ, and its mirror image. -/
structure Entry where
  (matrix block row col : Nat)
  value : Rat

structure Conic where
  maximize : Bool
  blocks : List Block
  rhs : Array Rat
  offset : Rat
  entries : List Entry

/-- `X k i j` is entry (i, j) of block k. -/
abbrev Blocks (K : Type) := Nat → Nat → Nat → K

namespace Conic
variable (P : Conic)

/-- Block k. Any beyond the list is empty. -/
def block (k : Nat) : Block := (⟨.nonnegative, 0⟩ :: P.blocks).getD k ⟨.nonnegative, 0⟩

def b (m : Nat) : Rat := P.rhs.getD (m - 1) 0

/-- ⟨Fₘ,X⟩, for a symmetric X. -/
def inner (m : Nat) (X : Blocks K) : K :=
  ∑ e ∈ P.entries, if e.matrix = m then
    (if e.row = e.col then 1 else 2) * ofRat e.value * X e.block e.row e.col else 0

structure Feasible (X : Blocks K) : Prop where
  symmetric : ∀ k i j, X k i j = X k j i
  cones : ∀ k, (P.block k).cone.Holds (X k) (upTo (P.block k).size)
  equations : ∀ m ∈ upTo P.rhs.size, P.inner m X = ofRat (P.b m)

def value (X : Blocks K) : K := P.inner 0 X + ofRat P.offset

/-- F₀ − ∑ yₘFₘ, or its negative with `maximize`. -/
def slack (y : Nat → K) : Blocks K := fun k i j =>
  ∑ e ∈ P.entries, if e.block = k ∧ (e.row = i ∧ e.col = j ∨ e.row = j ∧ e.col = i) then
    (if P.maximize then -1 else 1) * (if e.matrix = 0 then 1 else -y e.matrix) * ofRat e.value else 0

def LmiFeasible (y : Nat → K) : Prop :=
  ∀ k, (P.block k).cone.dual.Holds (P.slack y k) (upTo (P.block k).size)

def lmiValue (y : Nat → K) : K := ∑ m ∈ upTo P.rhs.size, ofRat (P.b m) * y m + ofRat P.offset

/-! Only a theorem with assumptions mentions the rest. -/

open Classical in
noncomputable def magnitude (x : K) : K := if 0 ≤ x then x else -x

/-- The first row of a second-order block, and all the rows of any other. -/
def traced (k : Nat) : List Nat := if (P.block k).cone = .secondOrder then [1] else upTo (P.block k).size

/-- For each (k, t), the trace of block k is at most t; for a free block, the sum of its magnitudes. -/
def TracesWithin (bounds : List (Nat × Rat)) (X : Blocks K) : Prop :=
  ∀ a ∈ bounds, ∑ i ∈ P.traced a.1, magnitude (X a.1 i i) ≤ ofRat a.2

/-- For each (m, u), |yₘ| ≤ u. -/
def Within (bounds : List (Nat × Rat)) (y : Nat → K) : Prop := ∀ a ∈ bounds, magnitude (y a.1) ≤ ofRat a.2

end Conic
end Surebound
