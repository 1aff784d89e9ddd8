import Surebound.Statement.Field
/-! The quadratic assignment problem. Facility i is at location p i, both from 1. -/
namespace Surebound

structure Assignment where
  size : Nat
  /-- By rows. A missing entry is 0. -/
  (A B C : List (List Rat))
  /-- (i, k, true) puts facility i at location k, and (i, k, false) forbids that. -/
  restrictions : List (Nat × Nat × Bool)

namespace Assignment

def entry (M : List (List Rat)) (i j : Nat) : Rat := (M.getD (i - 1) []).getD (j - 1) 0

/-- p permutes 1, …, n, and obeys the restrictions. -/
abbrev Feasible (P : Assignment) (p : Nat → Nat) : Prop :=
  ((upTo P.size).map p).Perm (upTo P.size) ∧ ∀ r ∈ P.restrictions, (p r.1 == r.2.1) = r.2.2

def cost (P : Assignment) (p : Nat → Nat) : Rat :=
  ∑ i ∈ upTo P.size, (entry P.C i (p i) + ∑ j ∈ upTo P.size, entry P.A i j * entry P.B (p i) (p j))

end Assignment
end Surebound
