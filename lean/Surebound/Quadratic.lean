import Surebound.Proof.Tree
/-! The checker for quadratic problems, and its soundness. The entry of t after the variables is the cost. -/
namespace Surebound.Quadratic
variable {K : Type} [OrderedField K] (P : Quadratic)

def sign : Rat := if P.maximize then -1 else 1

def terms : Row → Sparse
  | .equal u _ | .atMost u _ | .atLeast u _ => u

def inequality : Row → Sparse
  | .equal .. => []
  | .atMost u rhs => (0, rhs) :: u.map fun a => (a.1, -a.2)
  | .atLeast u rhs => (0, -rhs) :: u

def equation : Row → Sparse
  | .equal u rhs => (0, -rhs) :: u
  | _ => []

def known : Known where
  binary j := j = 0 || j ≤ P.domains.size && P.domains.getD (j - 1) .free = .binary
  nonneg := (P.rows.map inequality).toArray
  equations := (P.rows.map equation).toArray
  zeros := (P.complementary.map fun a => [⟨0, a.1, a.2, 1⟩]).toArray

def wellFormed : Bool :=
  P.objective.all (fun a => a.1 ≤ P.domains.size && a.2.1 ≤ P.domains.size) &&
    P.rows.all (fun r => (terms r).all (·.1 ≤ P.domains.size)) &&
    P.complementary.all fun a => a.1 ≤ P.domains.size && a.2 ≤ P.domains.size

def check (s : Search) (bound : Rat) : Bool :=
  P.wellFormed && s.shows P.known (scale P.sign (P.objective.map fun a => ⟨0, a.1, a.2.1, a.2.2⟩)) (P.domains.size + 1) (P.sign * bound)

variable {P}

/-- No feasible point is better than the bound. -/
theorem every {s : Search} {bound : Rat} (ok : P.check s bound = true) (x : Nat → K) (feasible : P.Feasible x) :
    NoBetter P.maximize (P.value x) (ofRat bound) := by
  simp only [check, wellFormed, Bool.and_eq_true, List.all_eq_true, decide_eq_true_eq] at ok
  obtain ⟨⟨⟨objective, rows⟩, pairs⟩, shown⟩ := ok
  obtain ⟨t, same, last⟩ : ∃ t : Nat → K, (∀ j, j ≤ P.domains.size → t j = x j) ∧ t (P.domains.size + 1) = ofRat P.sign * P.value x :=
    ⟨fun j => if j ≤ P.domains.size then x j else ofRat P.sign * P.value x, fun _ h => if_pos h, if_neg (by omega)⟩
  have one : t 0 = 1 := (same 0 (by omega)).trans feasible.one
  have row (r : Row) (hr : r ∈ P.rows) : 0 ≤ linear (inequality r) t ∧ linear (equation r) t = 0 := by
    have holds := feasible.rows r hr
    have moved : linear (terms r) t = linear (terms r) x := sum_congr fun a ha => by rw [same _ (rows r hr a ha)]
    have negated (u : Sparse) : linear (u.map fun a => (a.1, -a.2)) t = -linear u t := by
      induction u <;> simp [*] <;> grind
    cases r <;> simp only [terms] at moved <;> simp only [Row.Holds] at holds <;>
      simp only [inequality, equation, linear_cons, linear_nil, negated, moved, one, ofRat_neg] <;> clear negated same <;> grind
  have holds : P.known.Holds t := by
    refine ⟨one, fun j hj => ?_, ?_, ?_, ?_⟩ <;> (try simp only [known, List.mem_toArray, List.forall_mem_map])
    · by_cases first : j = 0
      · exact .inr (first ▸ one)
      simp only [known, first, decide_false, Bool.false_or, Bool.and_eq_true, decide_eq_true_eq] at hj
      have := feasible.domains j (mem_upTo.2 ⟨by omega, hj.1⟩)
      rwa [hj.2, ← same j hj.1] at this
    · exact fun r hr => (row r hr).1
    · exact fun r hr => (row r hr).2
    · intro a ha
      simp only [eval_cons, eval_nil, outer, same _ (pairs a ha).1, same _ (pairs a ha).2, feasible.complementary a ha]
      grind
  have le := Search.sound holds (by
    rw [last, eval_scale, eval_map]
    congr 1
    exact sum_congr fun a ha => by simp only [outer, same _ (objective a ha).1, same _ (objective a ha).2]) shown
  rw [last, ofRat_mul, sign] at le
  clear row holds same last shown
  cases maximize : P.maximize <;> simp [maximize, NoBetter] at le ⊢ <;> grind

def rowHolds (x : Nat → Rat) : Row → Bool
  | .equal u rhs => ∑ a ∈ u, a.2 * x a.1 = rhs
  | .atMost u rhs => ∑ a ∈ u, a.2 * x a.1 ≤ rhs
  | .atLeast u rhs => rhs ≤ ∑ a ∈ u, a.2 * x a.1

def inDomain (x : Rat) : Domain → Bool
  | .binary => x = 0 || x = 1
  | .nonnegative => 0 ≤ x
  | .free => true

def checkPoint (P : Quadratic) (point : Array Rat) (bound : Rat) : Bool :=
  let x j := point.getD j 0
  x 0 = 1 && (upTo P.domains.size).all (fun j => inDomain (x j) (P.domains.getD (j - 1) .free)) && P.rows.all (rowHolds x) &&
    P.complementary.all (fun a => x a.1 * x a.2 = 0) && P.sign * ∑ a ∈ P.objective, a.2.2 * (x a.1 * x a.2.1) ≤ P.sign * bound

/-- Some feasible point is at least as good as the bound. -/
theorem some {point : Array Rat} {bound : Rat} (ok : P.checkPoint point bound = true) :
    ∃ x : Nat → K, P.Feasible x ∧ NoBetter (!P.maximize) (P.value x) (ofRat bound) := by
  obtain ⟨x, hx⟩ : ∃ x : Nat → Rat, ∀ j, point.getD j 0 = x j := ⟨_, fun _ => rfl⟩
  simp only [checkPoint, hx, Bool.and_eq_true, List.all_eq_true, decide_eq_true_eq] at ok
  obtain ⟨⟨⟨⟨one, domains⟩, rows⟩, pairs⟩, good⟩ := ok
  refine ⟨fun j => ofRat (x j), ⟨by simp [one], fun j hj => ?_, fun r hr => ?_, fun a ha => by simp [← ofRat_mul, pairs a ha]⟩, ?_⟩
  · have := domains j hj
    generalize P.domains.getD (j - 1) .free = d at *
    cases d <;> simp only [inDomain, Bool.or_eq_true, decide_eq_true_eq] at this
    · rcases this with e | e <;> simp [Domain.Holds, e]
    · exact ofRat_nonneg this
    · trivial
  · have := rows r hr
    cases r <;> simp only [rowHolds, decide_eq_true_eq] at this
    · simpa [Row.Holds, linear] using congrArg (ofRat (K := K)) this
    all_goals simpa [Row.Holds, linear] using ofRat_le (K := K) this
  · have le := ofRat_le (K := K) good
    simp only [ofRat_mul, ofRat_sum, sign] at le
    clear good pairs rows domains hx
    cases maximize : P.maximize <;> simp [maximize, NoBetter, value] at le ⊢ <;> grind

end Surebound.Quadratic
