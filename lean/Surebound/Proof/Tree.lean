import Surebound.Statement.Quadratic
import Surebound.Proof.Gram
/-! Bounds on a discrete problem: identities of degree two in a vector t with t₀ = 1, joined by splits on 0-1 variables. -/
namespace Surebound
variable {K : Type} [OrderedField K] {t : Nat → K}

def outer (t : Nat → K) : Nat → Nat → Nat → K := fun _ i j => t i * t j

theorem outer_symmetric : Symmetric (outer t) := fun _ _ _ => by unfold outer; grind

@[simp] theorem linear_nil : linear [] t = 0 := rfl
@[simp] theorem linear_cons (a : Nat × Rat) (u : Sparse) : linear (a :: u) t = ofRat a.2 * t a.1 + linear u t := rfl

@[simp] theorem bilinear_outer (k : Nat) (u v : Sparse) : bilinear (outer t k) u v = linear u t * linear v t := by
  rw [linear, sum_mul]
  simp only [linear, mul_sum, bilinear, outer]
  exact sum_congr fun _ _ => sum_congr fun _ _ => by grind

theorem outer_semidefinite : Semidefinite (fun _ => True) (outer t 0) := by
  refine ⟨outer_symmetric 0, fun u _ => ?_⟩
  have := square_nonneg (∑ a ∈ u, a.2 * t a.1)
  rw [sum_mul] at this
  simp only [mul_sum] at this
  exact Std.le_trans this (Std.le_of_eq (sum_congr fun _ _ => sum_congr fun _ _ => by unfold outer; grind))

/-- What is known of t. -/
structure Known where
  binary : Nat → Bool
  nonneg : Array Sparse
  equations : Array Sparse
  zeros : Array Form

structure Known.Holds (c : Known) (t : Nat → K) : Prop where
  one : t 0 = 1
  binary : ∀ i, c.binary i = true → t i = 0 ∨ t i = 1
  nonneg : ∀ u ∈ c.nonneg, 0 ≤ linear u t
  equations : ∀ u ∈ c.equations, linear u t = 0
  zeros : ∀ f ∈ c.zeros, eval f (outer t) = 0

theorem getD_holds {α : Type} {p : α → Prop} {a : Array α} {d : α} (all : ∀ x ∈ a, p x) (h : p d) (i : Nat) : p (a.getD i d) := by
  unfold Array.getD
  split
  · exact all _ (by simp)
  · exact h

namespace Known
variable {c : Known}

/-- Fact 3i is from the list. Facts 3i + 1 and 3i + 2 are tᵢ and 1 − tᵢ, for a binary tᵢ. -/
def fact (c : Known) (n : Nat) : Sparse :=
  if n % 3 = 0 then c.nonneg.getD (n / 3) []
  else if c.binary (n / 3) then (if n % 3 = 1 then [(n / 3, 1)] else [(0, 1), (n / 3, -1)]) else []

theorem fact_nonneg (h : c.Holds t) (n : Nat) : 0 ≤ linear (c.fact n) t := by
  unfold fact
  split
  · exact getD_holds (p := fun u => 0 ≤ linear u t) h.nonneg (Std.le_refl _) _
  split
  next b => split <;> rcases h.binary _ b with e | e <;> simp [e, h.one] <;> grind
  exact Std.le_refl _

/-- Puts tᵢ for tᵢ², where that is binary. -/
def reduce (c : Known) (f : Form) : Form := f.map fun u => if u.row = u.col && c.binary u.row then { u with row := 0 } else u

theorem eval_reduce (h : c.Holds t) (f : Form) : eval (c.reduce f) (outer t) = eval f (outer t) := by
  rw [reduce, eval_map]
  refine sum_congr fun u _ => ?_
  split
  next b =>
    simp only [Bool.and_eq_true, decide_eq_true_eq] at b
    rcases h.binary _ b.2 with e | e <;> simp only [outer, h.one, ← b.1, e] <;> grind
  rfl

def integral (c : Known) (f : Form) : Bool := f.all fun u => u.value.den = 1 && c.binary u.row && c.binary u.col

theorem integer_of_integral (h : c.Holds t) {f : Form} (ok : c.integral f = true) : ∃ z : Int, eval f (outer t) = ofRat z := by
  induction f with
  | nil => exact ⟨0, by simp⟩
  | cons u f ih =>
    simp only [integral, List.all_cons, Bool.and_eq_true, decide_eq_true_eq] at ok
    obtain ⟨z, rest⟩ := ih ok.2
    have whole : u.value = (u.value.num : Rat) := Rat.ext rfl ok.1.1.1
    have : outer t u.block u.row u.col = 0 ∨ outer t u.block u.row u.col = 1 := by
      rcases h.binary _ ok.1.1.2 with a | a <;> rcases h.binary _ ok.1.2 with b | b <;> simp only [outer, a, b] <;> grind
    rcases this with e | e
    · exact ⟨z, by rw [eval_cons, e, rest]; grind⟩
    · exact ⟨u.value.num + z, by rw [eval_cons, e, rest, Rat.intCast_add, ofRat_add, ← whole]; grind⟩

end Known

def affine (u : Sparse) : Form := product 0 1 [(0, 1)] u

theorem eval_affine (one : t 0 = 1) (u : Sparse) : eval (affine u) (outer t) = linear u t := by
  simp [affine, one]; grind

/-- A sum that is nonnegative by construction. -/
structure Identity where
  gram : Gram
  /-- For each term, its value times the facts that its row and its column name. -/
  products : Form
  /-- c·z·(z − 1), for a z with integer values. Triangle inequalities are of this kind. -/
  cuts : List (Rat × Sparse)
  /-- For each term, its value times the equation that its row names, times the variable in its column. -/
  multiples : Form
  zeros : Sparse

def Identity.form (s : Identity) (c : Known) : Form :=
  s.gram.form 0 ++ (s.products.flatMap fun u => product 0 u.value (c.fact u.row) (c.fact u.col)) ++
    (s.cuts.flatMap fun a => product 0 a.1 a.2 ((0, -1) :: a.2)) ++
    (s.multiples.flatMap fun u => product 0 u.value (c.equations.getD u.row []) [(u.col, 1)]) ++
    s.zeros.flatMap fun a => scale a.2 (c.zeros.getD a.1 [])

def Identity.shows (s : Identity) (c : Known) (u : Sparse) : Bool :=
  s.products.all (0 ≤ ·.value) && s.cuts.all (fun a => 0 ≤ a.1 && c.integral (affine a.2)) &&
    alike (c.reduce (affine u)) (c.reduce (s.form c))

theorem Identity.sound {s : Identity} {c : Known} {u : Sparse} (h : c.Holds t) (ok : s.shows c u = true) : 0 ≤ linear u t := by
  simp only [shows, Bool.and_eq_true, List.all_eq_true, decide_eq_true_eq] at ok
  have same := eval_alike (outer_symmetric (t := t)) ok.2
  rw [Known.eval_reduce h, Known.eval_reduce h, eval_affine h.one] at same
  have add {f g : Form} (a : 0 ≤ eval f (outer t)) (b : 0 ≤ eval g (outer t)) : 0 ≤ eval (f ++ g) (outer t) := by
    rw [eval_append]; simpa [Lean.Grind.Semiring.add_zero] using Lean.Grind.OrderedAdd.add_le_add a b
  rw [same]
  refine add (add (add (add (s.gram.nonneg outer_semidefinite fun _ _ _ _ => trivial) ?_) ?_) ?_) ?_ <;>
    rw [eval_flatMap] <;> refine sum_nonneg fun a ha => ?_ <;> simp only [eval_product, bilinear_outer, eval_scale]
  · exact mul_nonneg (ofRat_nonneg (ok.1.1 a ha)) (mul_nonneg (Known.fact_nonneg h _) (Known.fact_nonneg h _))
  · obtain ⟨z, value⟩ := Known.integer_of_integral h (ok.1.2 a ha).2
    rw [eval_affine h.one] at value
    have whole : 0 ≤ z * (z + -1) := by
      rcases Int.lt_or_le 0 z with p | p
      · exact Int.mul_nonneg (by omega) (by omega)
      · exact Int.mul_nonneg_of_nonpos_of_nonpos p (by omega)
    have := ofRat_nonneg (K := K) (Rat.intCast_nonneg.2 whole)
    simp only [Rat.intCast_mul, Rat.intCast_add, Rat.intCast_neg, Rat.intCast_one, ofRat_mul, ofRat_add, ofRat_neg, ofRat_one] at this
    refine mul_nonneg (ofRat_nonneg (ok.1.2 a ha).1) (Std.le_trans this (Std.le_of_eq ?_))
    simp only [linear_cons, value, h.one, ofRat_neg, ofRat_one]; grind
  · rw [getD_holds (p := fun u => linear u t = 0) h.equations rfl, Lean.Grind.Semiring.zero_mul, Lean.Grind.Semiring.mul_zero]
    exact Std.le_refl _
  · rw [getD_holds (p := fun f => eval f (outer t) = 0) h.zeros rfl, Lean.Grind.Semiring.mul_zero]
    exact Std.le_refl _

inductive Tree
  /-- Shows the goal, with `spare` left over. -/
  | done (spare : Rat) (s : Identity)
  /-- Shows that −1 ≥ 0. -/
  | empty (s : Identity)
  | lemma (fact : Sparse) (s : Identity) (next : Tree)
  | split (index : Nat) (one zero : Tree)

def Tree.shows (goal : Sparse) : Tree → Known → Bool
  | done spare s, c => 0 ≤ spare && s.shows c ((0, -spare) :: goal)
  | empty s, c => s.shows c [(0, -1)]
  | lemma u s next, c => s.shows c u && next.shows goal { c with nonneg := c.nonneg.push u }
  | split i one zero, c => c.binary i && one.shows goal { c with equations := c.equations.push [(0, -1), (i, 1)] } &&
    zero.shows goal { c with equations := c.equations.push [(i, 1)] }

theorem Tree.sound {goal : Sparse} {tree : Tree} {c : Known} (h : c.Holds t) (ok : tree.shows goal c = true) :
    0 ≤ linear goal t := by
  have push {p : Sparse → Prop} {a : Array Sparse} {u : Sparse} (all : ∀ v ∈ a, p v) (hu : p u) : ∀ v ∈ a.push u, p v :=
    fun v hv => (Array.mem_push.1 hv).elim (all v) (· ▸ hu)
  induction tree generalizing c with
  | done spare s =>
    simp only [shows, Bool.and_eq_true, decide_eq_true_eq] at ok
    have := Identity.sound h ok.2
    have spare := ofRat_nonneg (K := K) ok.1
    simp only [linear_cons, h.one, ofRat_neg] at this; grind
  | empty s =>
    have := Identity.sound h ok
    simp only [linear_cons, linear_nil, h.one, ofRat_neg, ofRat_one] at this; grind
  | lemma u s next ih =>
    simp only [shows, Bool.and_eq_true] at ok
    exact ih (c := { c with nonneg := c.nonneg.push u }) ⟨h.one, h.binary, push h.nonneg (Identity.sound h ok.1), h.equations, h.zeros⟩ ok.2
  | split i one zero ifOne ifZero =>
    simp only [shows, Bool.and_eq_true] at ok
    rcases h.binary i ok.1.1 with e | e
    · exact ifZero (c := { c with equations := c.equations.push [(i, 1)] })
        ⟨h.one, h.binary, h.nonneg, push h.equations (by simp [e]; grind), h.zeros⟩ ok.2
    · exact ifOne (c := { c with equations := c.equations.push [(0, -1), (i, 1)] })
        ⟨h.one, h.binary, h.nonneg, push h.equations (by simp [e, h.one]; grind), h.zeros⟩ ok.1.2

/-- A tree that shows the cost to be at least `reached`. If that is short of the bound, every cost
must be the bound plus a whole multiple of `step`, and the bound the first of those from there on. -/
structure Search where
  tree : Tree
  reached : Rat
  step : Rat

/-- Entry `index` of t stands for the cost, so that a bound is a linear fact. -/
def Search.shows (s : Search) (c : Known) (cost : Form) (index : Nat) (bound : Rat) : Bool :=
  s.tree.shows [(0, -s.reached), (index, 1)] { c with zeros := c.zeros.push (⟨0, 0, index, -1⟩ :: cost) } &&
    (bound ≤ s.reached || 0 < s.step && bound - s.step < s.reached &&
      c.integral (scale s.step⁻¹ (collect (triangle (c.reduce (⟨0, 0, 0, -bound⟩ :: cost))))))

theorem Search.sound {s : Search} {c : Known} {cost : Form} {index : Nat} {bound : Rat} (h : c.Holds t)
    (named : eval cost (outer t) = t index) (ok : s.shows c cost index bound = true) : ofRat bound ≤ t index := by
  simp only [shows, Bool.and_eq_true, Bool.or_eq_true, decide_eq_true_eq] at ok
  have reached := Tree.sound (c := { c with zeros := c.zeros.push (⟨0, 0, index, -1⟩ :: cost) })
    ⟨h.one, h.binary, h.nonneg, h.equations, fun f hf => (Array.mem_push.1 hf).elim (h.zeros f) fun e => by
      rw [e, eval_cons, named]; simp [outer, h.one]; grind⟩ ok.1
  simp only [linear_cons, linear_nil, h.one, ofRat_neg, ofRat_one] at reached
  rcases ok.2 with enough | ⟨⟨positive, near⟩, integral⟩
  · have := ofRat_le (K := K) enough; grind
  obtain ⟨z, value⟩ := Known.integer_of_integral h integral
  rw [eval_scale, eval_collect, eval_triangle outer_symmetric, Known.eval_reduce h, eval_cons, named] at value
  simp only [outer, h.one, ofRat_neg] at value
  have inverse := ofRat_mul (K := K) s.step s.step⁻¹
  rw [Rat.mul_inv_cancel _ (Rat.ne_of_gt positive), ofRat_one] at inverse
  have lattice : t index = ofRat bound + ofRat s.step * ofRat z := by rw [← value]; grind
  have step := ofRat_nonneg (K := K) (Rat.le_of_lt positive)
  have near := ofRat_pos (K := K) ((Rat.lt_iff_sub_pos _ _).1 near)
  simp only [ofRat_sub] at near
  clear value inverse ok integral named
  rw [lattice] at reached ⊢
  clear lattice
  rcases Int.lt_or_le z 0 with sign | sign
  · have := mul_nonneg step (ofRat_nonneg (Rat.intCast_nonneg.2 (show 0 ≤ -(z + 1) by omega)))
    simp only [Rat.intCast_add, Rat.intCast_neg, Rat.intCast_one, ofRat_add, ofRat_neg, ofRat_one] at this
    grind
  · have := mul_nonneg step (ofRat_nonneg (Rat.intCast_nonneg.2 sign)); grind

end Surebound
