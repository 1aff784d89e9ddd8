import Surebound.Proof.Pieces
/-! The checker for conic problems, and its soundness. -/
namespace Surebound.Conic
variable {K : Type} [OrderedField K] (P : Conic)

def sign : Rat := if P.maximize then -1 else 1

def duals (k : Nat) : Block := ⟨(P.block k).cone.dual, (P.block k).size⟩

def weight (e : Entry) : Rat := (if e.row = e.col then 1 else 2) * e.value

def wellFormed : Bool := P.entries.all (·.matrix ≤ P.rhs.size)

def absolute (q : Rat) : Rat := if 0 ≤ q then q else -q

/-- The slack of y as a form, with τ·F₀ in place of F₀. -/
def slackForm (τ : Rat) (y : Array Rat) : Form :=
  P.entries.map fun e => ⟨e.block, e.row, e.col, P.sign * (if e.matrix = 0 then τ else -element y e.matrix) * weight e⟩

def dualValue (y : Array Rat) : Rat := ∑ m ∈ upTo P.rhs.size, P.b m * element y m

def shiftForm (s : Nat × Rat × Array Rat) : Form := (P.traced s.1).map fun i => ⟨s.1, i, i, element s.2.2 i⟩

/-- On the standard side, a form must be the slack of the step's y, and its shifts. -/
def standardGain (traces : List (Nat × Rat)) (τ : Rat) (s : Step) (f : Form) : Option Rat :=
  if P.wellFormed && alike (P.slackForm τ s.y ++ s.shifts.flatMap P.shiftForm) f &&
      s.shifts.all fun a => (traces.lookup a.1).isSome && 0 ≤ a.2.1 && (P.traced a.1).all fun i => absolute (element a.2.2 i) ≤ a.2.1
  then some (P.sign * P.dualValue s.y - ∑ a ∈ s.shifts, a.2.1 * (traces.lookup a.1).getD 0) else none

/-- Holds ⟨Fₘ,X⟩ at (0, 0, m), for the matrices X of a form. -/
def products (f : Form) : Table :=
  let X := table f
  table (P.entries.map fun e => ⟨0, 0, e.matrix, weight e * ((X.get e.block e.row e.col 0 + X.get e.block e.col e.row 0) / 2)⟩)

/-- On the lmi side, a form must solve the equations, apart from those of a bounded yₘ. -/
def lmiGain (sizes : List (Nat × Rat)) (τ : Rat) (_ : Step) (f : Form) : Option Rat :=
  let inner := P.products f
  let residual (m : Nat) := τ * P.b m - inner.get 0 0 m 0
  if P.wellFormed && (upTo P.rhs.size).all fun m => residual m = 0 || (sizes.lookup m).isSome
  then some (-P.sign * inner.get 0 0 0 0 - ∑ m ∈ upTo P.rhs.size, absolute (residual m) * (sizes.lookup m).getD 0) else none

def checkStandard (traces : List (Nat × Rat)) (faces : List Step) (last : Step) (bound : Rat) : Bool :=
  (derive P.block (P.standardGain traces) 1 last faces #[]).any (P.sign * (bound - P.offset) ≤ ·)

def checkLmi (sizes : List (Nat × Rat)) (faces : List Step) (last : Step) (bound : Rat) : Bool :=
  (derive P.duals (P.lmiGain sizes) 1 last faces #[]).any (-P.sign * (bound - P.offset) ≤ ·)

def refutesStandard (faces : List Step) (last : Step) : Bool :=
  (derive P.block (P.standardGain []) 0 last faces #[]).any (0 < ·)

def refutesLmi (faces : List Step) (last : Step) : Bool :=
  (derive P.duals (P.lmiGain []) 0 last faces #[]).any (0 < ·)

variable {P}

theorem mul_le_absolute (q : Rat) (x : K) : ofRat q * x ≤ ofRat (absolute q) * magnitude x := by
  have a : (0 : K) ≤ ofRat (absolute q) - ofRat q := by simpa using ofRat_nonneg (K := K) (q := absolute q - q) (by grind [absolute])
  have b : (0 : K) ≤ ofRat (absolute q) + ofRat q := by simpa using ofRat_nonneg (K := K) (q := absolute q + q) (by grind [absolute])
  unfold magnitude
  split
  next h => have := mul_nonneg a h; grind
  next h => have := mul_nonneg b (b := -x) (by grind); grind

theorem mem_of_lookup {l : List (Nat × Rat)} {k : Nat} (h : (l.lookup k).isSome = true) : (k, (l.lookup k).getD 0) ∈ l := by
  obtain ⟨t, found⟩ := Option.isSome_iff_exists.1 h
  obtain ⟨_, _, split, _⟩ := List.lookup_eq_some_iff.1 found
  rw [found, split]; simp

theorem by_matrix (ok : P.wellFormed = true) (c : Nat → K) (X : Blocks K) :
    ∑ e ∈ P.entries, c e.matrix * ofRat (weight e) * X e.block e.row e.col =
      c 0 * P.inner 0 X + ∑ m ∈ upTo P.rhs.size, c m * P.inner m X := by
  simp only [inner, mul_sum, sum_comm _ P.entries, sum_add]
  refine sum_congr fun e he => ?_
  have small : e.matrix ≤ P.rhs.size := by simpa using List.all_eq_true.1 ok e he
  rw [sum_single (upTo_nodup _) e.matrix fun _ _ _ => by grind]
  simp only [weight, mem_upTo, ofRat_mul, ofRat_ite, ofRat_one, ofRat_two]
  grind

theorem standardGain_sound {traces : List (Nat × Rat)} {X : Blocks K} (feasible : P.Feasible X)
    (assumed : P.TracesWithin traces X) (τ : Rat) (s : Step) (f : Form) (q : Rat)
    (ok : P.standardGain traces τ s f = some q) : eval f X ≤ ofRat τ * (ofRat P.sign * P.inner 0 X) - ofRat q := by
  simp only [standardGain, Option.ite_none_right_eq_some, Bool.and_eq_true, Option.some.injEq, List.all_eq_true,
    decide_eq_true_eq] at ok
  obtain ⟨⟨⟨formed, same⟩, shifts⟩, rfl⟩ := ok
  have slack : eval (P.slackForm τ s.y) X = ofRat P.sign * ofRat τ * P.inner 0 X + -ofRat P.sign * ofRat (P.dualValue s.y) := by
    rw [slackForm, eval_map]
    simp only [ofRat_mul (_ * _)]
    rw [by_matrix formed fun m => ofRat (P.sign * if m = 0 then τ else -element s.y m), dualValue, ofRat_sum, mul_sum]
    congr 1
    · simp
    refine sum_congr fun m hm => ?_
    rw [feasible.equations m hm, if_neg (by grind [mem_upTo])]
    simp; grind
  have loss : ∑ a ∈ s.shifts, eval (P.shiftForm a) X ≤ ∑ a ∈ s.shifts, ofRat (a.2.1 * (traces.lookup a.1).getD 0) := by
    refine sum_le fun a ha => ?_
    obtain ⟨⟨known, nonneg⟩, small⟩ := shifts a ha
    rw [ofRat_mul]
    refine Std.le_trans ?_ (Lean.Grind.OrderedRing.mul_le_mul_of_nonneg_left (assumed _ (mem_of_lookup known)) (ofRat_nonneg nonneg))
    rw [shiftForm, eval_map, mul_sum]
    exact sum_le fun i hi => Std.le_trans (mul_le_absolute ..)
      (Lean.Grind.OrderedRing.mul_le_mul_of_nonneg_right (ofRat_le (small i hi)) (by unfold magnitude; grind))
  rw [← eval_alike feasible.symmetric same, eval_append, slack, eval_flatMap, ofRat_sub, ofRat_sum s.shifts, ofRat_mul]
  grind

theorem products_get (f : Form) (m : Nat) : (ofRat ((P.products f).get 0 0 m 0) : K) = P.inner m (matrices f) := by
  rw [products, table_get, coefficient, ofRat_sum, sum_map]
  refine sum_congr fun e _ => ?_
  simp [Term.isAt_iff, weight, matrices]

theorem slack_symmetric (y : Nat → K) : Symmetric (P.slack y) := fun _ _ _ => sum_congr fun _ _ => by simp only [or_comm]

theorem eval_slack (f : Form) (y : Nat → K) : eval f (P.slack y) = ∑ e ∈ P.entries,
    ofRat P.sign * (if e.matrix = 0 then 1 else -y e.matrix) * ofRat (weight e) * matrices f e.block e.row e.col := by
  simp only [eval, slack, mul_sum, sum_comm f]
  refine sum_congr fun e _ => ?_
  simp only [matrices, coefficient, ofRat_sum, sum_add, Lean.Grind.Field.div_eq_mul_inv, sum_mul, mul_sum]
  refine sum_congr fun t _ => ?_
  simp only [sign, weight, ofRat_mul, ofRat_ite, ofRat_neg, ofRat_one, ofRat_two, ofRat_zero, Term.isAt_iff]
  generalize (if P.maximize = true then (-1 : K) else 1) = σ
  generalize (if e.matrix = 0 then 1 else -y e.matrix) = c
  grind

theorem lmiGain_sound {sizes : List (Nat × Rat)} {y : Nat → K} (assumed : Within sizes y) (τ : Rat) (s : Step)
    (f : Form) (q : Rat) (ok : P.lmiGain sizes τ s f = some q) :
    eval f (P.slack y) ≤ ofRat τ * (-ofRat P.sign * ∑ m ∈ upTo P.rhs.size, ofRat (P.b m) * y m) - ofRat q := by
  simp only [lmiGain, Option.ite_none_right_eq_some, Bool.and_eq_true, Option.some.injEq, List.all_eq_true,
    Bool.or_eq_true, decide_eq_true_eq] at ok
  obtain ⟨⟨formed, solved⟩, rfl⟩ := ok
  have each : ∀ m ∈ upTo P.rhs.size, ofRat P.sign * (if m = 0 then 1 else -y m) * P.inner m (matrices f) ≤
      ofRat τ * (-ofRat P.sign * (ofRat (P.b m) * y m)) +
        ofRat (absolute (τ * P.b m - (P.products f).get 0 0 m 0) * (sizes.lookup m).getD 0) := by
    intro m hm
    have solved := solved m hm
    have residual := ofRat_sub (K := K) (τ * P.b m) ((P.products f).get 0 0 m 0)
    rw [products_get, ofRat_mul] at residual
    generalize τ * P.b m - (P.products f).get 0 0 m 0 = r at *
    have small : ofRat (P.sign * r) * y m ≤ ofRat (absolute r * (sizes.lookup m).getD 0) := by
      rcases solved with rfl | known
      · simp [absolute]; grind
      have bound := mul_le_absolute (P.sign * r) (y m)
      rw [show absolute (P.sign * r) = absolute r by unfold absolute sign; cases P.maximize <;> simp <;> grind] at bound
      rw [ofRat_mul (absolute r)]
      exact Std.le_trans bound (Lean.Grind.OrderedRing.mul_le_mul_of_nonneg_left (assumed _ (mem_of_lookup known))
        (ofRat_nonneg (by unfold absolute; grind)))
    rw [ofRat_mul, residual] at small
    rw [if_neg (by grind [mem_upTo])]; grind
  have total := sum_le each
  rw [← sum_add, ← mul_sum, ← mul_sum] at total
  rw [eval_slack, by_matrix formed fun m => ofRat P.sign * if m = 0 then 1 else -y m, ofRat_sub, ofRat_sum,
    ofRat_mul, products_get, ofRat_neg, if_pos rfl]
  grind

theorem noBetter {value bound : K} (h : ofRat P.sign * bound ≤ ofRat P.sign * value) : NoBetter P.maximize value bound := by
  unfold sign at h
  cases maximize : P.maximize <;> simp [maximize, NoBetter] at h ⊢ <;> grind

theorem noWorse {value bound : K} (h : ofRat P.sign * value ≤ ofRat P.sign * bound) : NoBetter (!P.maximize) value bound := by
  unfold sign at h
  cases maximize : P.maximize <;> simp [maximize, NoBetter] at h ⊢ <;> grind

variable {faces : List Step} {last : Step} {bound : Rat} {assumed : List (Nat × Rat)}

/-- No feasible X that meets the assumptions is better than the bound. -/
theorem every_standard_within (ok : P.checkStandard assumed faces last bound = true) (X : Blocks K)
    (feasible : P.Feasible X) (within : P.TracesWithin assumed X) : NoBetter P.maximize (P.value X) (ofRat bound) := by
  obtain ⟨q, derived, enough⟩ := (Option.any_eq_true ..).1 ok
  have := derive_sound ⟨feasible.symmetric, feasible.cones⟩ (standardGain_sound feasible within) (by simp) derived
  have enough := ofRat_le (K := K) (of_decide_eq_true enough)
  simp only [ofRat_mul, ofRat_sub, ofRat_one] at this enough
  exact noBetter (by unfold value; grind)

theorem every_standard (ok : P.checkStandard [] faces last bound = true) (X : Blocks K) (feasible : P.Feasible X) :
    NoBetter P.maximize (P.value X) (ofRat bound) := every_standard_within ok X feasible nofun

/-- No feasible y that meets the assumptions is better than the bound. -/
theorem every_lmi_within (ok : P.checkLmi assumed faces last bound = true) (y : Nat → K)
    (feasible : P.LmiFeasible y) (within : Within assumed y) : NoBetter (!P.maximize) (P.lmiValue y) (ofRat bound) := by
  obtain ⟨q, derived, enough⟩ := (Option.any_eq_true ..).1 ok
  have := derive_sound (blocks := P.duals) ⟨slack_symmetric y, feasible⟩ (lmiGain_sound within) (by simp) derived
  have enough := ofRat_le (K := K) (of_decide_eq_true enough)
  simp only [ofRat_mul, ofRat_sub, ofRat_neg, ofRat_one] at this enough
  exact noWorse (by unfold lmiValue; grind)

theorem every_lmi (ok : P.checkLmi [] faces last bound = true) (y : Nat → K) (feasible : P.LmiFeasible y) :
    NoBetter (!P.maximize) (P.lmiValue y) (ofRat bound) := every_lmi_within ok y feasible nofun

theorem no_standard (ok : P.refutesStandard faces last = true) : ¬∃ X : Blocks K, P.Feasible X := by
  rintro ⟨X, feasible⟩
  obtain ⟨q, derived, positive⟩ := (Option.any_eq_true ..).1 ok
  have := derive_sound ⟨feasible.symmetric, feasible.cones⟩ (standardGain_sound (traces := []) feasible nofun) (by simp) derived
  have positive := ofRat_pos (K := K) (of_decide_eq_true positive)
  rw [ofRat_zero] at this; grind

theorem no_lmi (ok : P.refutesLmi faces last = true) : ¬∃ y : Nat → K, P.LmiFeasible y := by
  rintro ⟨y, feasible⟩
  obtain ⟨q, derived, positive⟩ := (Option.any_eq_true ..).1 ok
  have := derive_sound (blocks := P.duals) ⟨slack_symmetric y, feasible⟩ (lmiGain_sound (sizes := []) nofun) (by simp) derived
  have positive := ofRat_pos (K := K) (of_decide_eq_true positive)
  rw [ofRat_zero] at this; grind

/-- With no faces and no assumptions, what bounds the lmi side is a feasible X, at least as good as the bound. -/
theorem some_standard (ok : P.checkLmi [] [] last bound = true) :
    ∃ X : Blocks K, P.Feasible X ∧ NoBetter (!P.maximize) (P.value X) (ofRat bound) := by
  obtain ⟨q, derived, enough⟩ := (Option.any_eq_true ..).1 ok
  simp only [derive, lmiGain, Option.ite_none_right_eq_some, Bool.and_eq_true, Option.some.injEq] at derived
  obtain ⟨valid, ⟨_, solved⟩, rfl⟩ := derived
  have cones := inCones_of_dual (K := K) (blocks := P.block) (duals := P.duals) (fun _ => rfl)
    fun S h => (last.sound h (known := #[]) (by simp) valid).1
  refine ⟨_, ⟨cones.symmetric, cones.holds, fun m hm => ?_⟩, noWorse ?_⟩
  · have := List.all_eq_true.1 solved m hm
    rw [← products_get]
    congr 1
    simp at this; grind
  · have enough := ofRat_le (K := K) (of_decide_eq_true enough)
    rw [ofRat_sub, ofRat_sum, sum_zero (by simp)] at enough
    simp only [ofRat_mul, ofRat_sub, ofRat_neg, products_get] at enough
    unfold value; grind

theorem matrices_slackForm (y : Array Rat) : (matrices (P.slackForm 1 y) : Blocks K) = P.slack fun m => ofRat (element y m) := by
  funext k i j
  simp only [matrices, coefficient, ofRat_sum, slackForm, sum_map, sum_add, Lean.Grind.Field.div_eq_mul_inv, sum_mul]
  refine sum_congr fun e _ => ?_
  simp only [sign, weight, ofRat_mul, ofRat_ite, ofRat_neg, ofRat_one, ofRat_two, ofRat_zero, Term.isAt_iff]
  generalize (if P.maximize = true then (-1 : K) else 1) = σ
  generalize (if e.matrix = 0 then (1 : K) else -ofRat (element y e.matrix)) = c
  grind

/-- With no faces and no assumptions, what bounds the standard side is a feasible y, at least as good as the bound. -/
theorem some_lmi (ok : P.checkStandard [] [] last bound = true) :
    ∃ y : Nat → K, P.LmiFeasible y ∧ NoBetter P.maximize (P.lmiValue y) (ofRat bound) := by
  obtain ⟨q, derived, enough⟩ := (Option.any_eq_true ..).1 ok
  simp only [derive, standardGain, Option.ite_none_right_eq_some, Bool.and_eq_true, Option.some.injEq] at derived
  obtain ⟨valid, ⟨⟨_, same⟩, shifts⟩, rfl⟩ := derived
  have none : last.shifts = [] := by cases h : last.shifts <;> simp [h] at shifts ⊢
  rw [none] at same enough
  have cones := inCones_of_dual (K := K) (blocks := P.duals) (duals := P.block) (f := P.slackForm 1 last.y)
    (fun _ => by simp [duals, Cone.dual_dual]) fun S h => by
      have := (last.sound h (known := #[]) (by simp) valid).1
      rw [← eval_alike h.symmetric same] at this
      simpa using this
  rw [matrices_slackForm] at cones
  refine ⟨_, cones.holds, noBetter ?_⟩
  have enough := ofRat_le (K := K) (of_decide_eq_true enough)
  simp only [ofRat_mul, ofRat_sub, sum_nil, ofRat_zero, dualValue, ofRat_sum] at enough
  unfold lmiValue; grind

end Surebound.Conic
