/-! Numbers and sums. The statements rest on the files of this folder, and on nothing else but Lean's core. -/
namespace Surebound
open Lean.Grind Std

/-- A linearly ordered field, such as the real numbers. -/
class OrderedField (K : Type) extends
  Field K, LE K, LT K, LawfulOrderLT K, IsLinearOrder K, OrderedRing K

instance : OrderedField Rat := {}

attribute [local instance] Semiring.natCast Ring.intCast in
/-- A rational number as an element of the field. -/
def ofRat {K : Type} [OrderedField K] (q : Rat) : K := (q.num : K) / (q.den : K)

def sum {α R : Type} [Add R] [Zero R] (l : List α) (f : α → R) : R := (l.map f).sum

macro "∑ " x:ident " ∈ " l:term ", " f:term:67 : term => `(sum $l fun $x => $f)

/-- The list 1, …, n. -/
def upTo (n : Nat) : List Nat := List.range' 1 n

/-- `value` is no better than `bound`: at most it when maximising, and otherwise at least it. -/
def NoBetter {K : Type} [LE K] (maximize : Bool) (value bound : K) : Prop :=
  match maximize with
  | true => value ≤ bound
  | false => bound ≤ value

end Surebound
