import Surebound.Statement.Conic
import Surebound.Proof.Gram
/-! Each cone and its dual are dual: their products are nonnegative, and nothing else has such products. -/
namespace Surebound
open Lean.Grind.Semiring (mul_zero zero_mul add_zero)
variable {K : Type} [OrderedField K] {I : List Nat} {M : Nat → Nat → K}

theorem sum_pick (distinct : I.Nodup) {a : Nat} (ha : a ∈ I) (f : Nat → K) :
    (∑ i ∈ I, if i = a then f i else 0) = f a := by
  rw [sum_single distinct a fun i _ h => if_neg h]; simp [ha]

theorem semidefinite_of_holds (distinct : I.Nodup) (symmetric : ∀ i j, M i j = M j i)
    (h : Cone.semidefinite.Holds M I) : Semidefinite (· ∈ I) M := by
  refine ⟨symmetric, fun u within => ?_⟩
  let v (i : Nat) : K := ∑ a ∈ u, if i = a.1 then a.2 else 0
  have spread (f : Nat → K) : ∑ i ∈ I, v i * f i = ∑ a ∈ u, a.2 * f a.1 := by
    simp only [v, sum_mul]
    rw [sum_comm]
    refine sum_congr fun a ha => ?_
    rw [← sum_pick distinct (within a ha) fun i => a.2 * f i]
    exact sum_congr fun _ _ => by grind
  have := h v
  simp only [Lean.Grind.Semiring.mul_assoc, ← mul_sum, spread] at this ⊢
  exact this

/-- The inequality of Cauchy and Schwarz, and its case of equality. -/
theorem secondOrder_product {x z : Nat → K} {x₀ z₀ : K}
    (hx : 0 ≤ x₀ ∧ ∑ i ∈ I, x i * x i ≤ x₀ * x₀) (hz : 0 ≤ z₀ ∧ ∑ i ∈ I, z i * z i ≤ z₀ * z₀) :
    0 ≤ z₀ * x₀ + ∑ i ∈ I, z i * x i ∧
      (z₀ * x₀ + ∑ i ∈ I, z i * x i = 0 → ∀ i ∈ I, z₀ * x i + z i * x₀ = 0) := by
  have vanish {w : Nat → K} (h : ∑ i ∈ I, w i * w i ≤ 0) (i : Nat) (hi : i ∈ I) : w i = 0 :=
    zero_of_square (Std.le_trans (le_sum (f := fun i => w i * w i) (fun _ _ => square_nonneg _) hi) h)
  have expand : ∑ i ∈ I, (z₀ * x i + z i * x₀) * (z₀ * x i + z i * x₀) =
      z₀ * z₀ * (∑ i ∈ I, x i * x i) + x₀ * x₀ * (∑ i ∈ I, z i * z i) + 2 * z₀ * x₀ * ∑ i ∈ I, z i * x i := by
    simp only [mul_sum, sum_add]
    exact sum_congr fun _ _ => by grind
  have key : ∑ i ∈ I, (z₀ * x i + z i * x₀) * (z₀ * x i + z i * x₀) ≤
      2 * (z₀ * x₀ * (z₀ * x₀ + ∑ i ∈ I, z i * x i)) := by
    have := Lean.Grind.OrderedRing.mul_le_mul_of_nonneg_left hx.2 (square_nonneg z₀)
    have := Lean.Grind.OrderedRing.mul_le_mul_of_nonneg_left hz.2 (square_nonneg x₀)
    rw [expand]; grind
  refine ⟨?_, fun zero => vanish (w := fun i => z₀ * x i + z i * x₀) (by rw [zero] at key; grind)⟩
  by_cases x0 : x₀ = 0
  · rw [sum_zero fun i hi => by rw [vanish (w := x) (by simpa [x0, mul_zero] using hx.2) i hi, mul_zero],
      x0, mul_zero, add_zero]
    exact Std.le_refl _
  by_cases z0 : z₀ = 0
  · rw [sum_zero fun i hi => by rw [vanish (w := z) (by simpa [z0, mul_zero] using hz.2) i hi, zero_mul],
      z0, zero_mul, add_zero]
    exact Std.le_refl _
  have := sum_nonneg (l := I) fun i _ => square_nonneg (z₀ * x i + z i * x₀)
  exact nonneg_of_mul (a := z₀ * x₀) (Lean.Grind.OrderedRing.mul_pos (by grind) (by grind)) (by grind)

theorem Cone.dual_dual (c : Cone) : c.dual.dual = c := by cases c <;> rfl

theorem Cone.holds_congr {N : Nat → Nat → K} {c : Cone} (same : ∀ i ∈ I, ∀ j ∈ I, M i j = N i j)
    (h : c.Holds M I) : c.Holds N I := by
  cases c with
  | free => trivial
  | zero => exact fun i hi => same i hi i hi ▸ h i hi
  | nonnegative => exact fun i hi => same i hi i hi ▸ h i hi
  | semidefinite =>
    exact fun v => Std.le_trans (h v) (Std.le_of_eq (sum_congr fun i hi => sum_congr fun j hj => by rw [same i hi j hj]))
  | secondOrder =>
    match I with
    | [] => trivial
    | a :: I =>
      rw [Holds, ← same a (.head _) a (.head _),
        sum_congr (g := fun i => M i i * M i i) fun i hi => by rw [same i (.tail _ hi) i (.tail _ hi)]]
      exact h

theorem Cone.holds_zero (c : Cone) : c.Holds (fun _ _ => (0 : K)) I := by
  cases c with
  | free => trivial
  | zero => exact fun _ _ => rfl
  | nonnegative => exact fun _ _ => Std.le_refl _
  | semidefinite => exact fun v => sum_nonneg fun _ _ => sum_nonneg fun _ _ => by grind
  | secondOrder =>
    match I with
    | [] => trivial
    | a :: I => rw [Holds, sum_zero (by grind)]; grind

theorem Cone.holds_of_dual (distinct : I.Nodup) (c : Cone)
    (h : ∀ G : Nat → Nat → K, (∀ i j, G i j = G j i) → c.dual.Holds G I → 0 ≤ ∑ i ∈ I, ∑ j ∈ I, G i j * M i j) :
    c.Holds M I := by
  have diagonal (s : Nat → K) (hs : c.dual.Holds (fun i j => if j = i then s i else 0) I) :
      0 ≤ ∑ i ∈ I, s i * M i i := by
    refine Std.le_trans (h _ (by grind) hs) (Std.le_of_eq (sum_congr fun i hi => ?_))
    rw [← sum_pick distinct hi fun j => s i * M i j]
    exact sum_congr fun _ _ => by grind
  have unit {a : Nat} (ha : a ∈ I) (s : K) : ∑ i ∈ I, (if i = a then s else 0) * M i i = s * M a a := by
    rw [← sum_pick distinct ha fun i => s * M i i]
    exact sum_congr fun _ _ => by grind
  cases c with
  | free => trivial
  | zero =>
    intro a ha
    have := diagonal (fun i => if i = a then -M a a else 0) trivial
    rw [unit ha] at this
    exact zero_of_square (by grind)
  | nonnegative =>
    intro a ha
    have := diagonal (fun i => if i = a then 1 else 0) fun i _ => by grind
    rw [unit ha] at this; grind
  | semidefinite =>
    refine fun v => h (fun i j => v i * v j) (by grind) fun w => ?_
    have := square_nonneg (∑ i ∈ I, w i * v i)
    rw [sum_mul] at this
    simp only [mul_sum] at this
    exact Std.le_trans this (Std.le_of_eq (sum_congr fun _ _ => sum_congr fun _ _ => by grind))
  | secondOrder =>
    match I with
    | [] => trivial
    | a :: I =>
      rw [Holds]
      have other : ∀ i ∈ I, i ≠ a := by grind
      have q0 := sum_nonneg (l := I) fun i _ => square_nonneg (M i i)
      generalize hq : (∑ i ∈ I, M i i * M i i) = q at *
      have test (s t : K) (hs : 0 ≤ s) (ht : t * t * q ≤ s * s) : 0 ≤ s * M a a + t * q := by
        have := diagonal (fun i => if i = a then s else t * M i i) (by
          simp only [dual, Holds, if_true]
          rw [sum_congr (g := fun i => t * t * (M i i * M i i)) fun i hi => by rw [if_neg (other i hi)]; grind,
            ← mul_sum, hq]
          exact ⟨hs, ht⟩)
        rwa [sum_cons, if_pos rfl,
          sum_congr (g := fun i => t * (M i i * M i i)) fun i hi => by rw [if_neg (other i hi)]; grind,
          ← mul_sum, hq] at this
      have along (t : K) := test (t * t + q) (-2 * t) (by have := square_nonneg t; grind)
        (by have := square_nonneg (t * t - q); grind)
      have head : 0 ≤ M a a := by have := test 1 0 (by grind) (by grind); grind
      refine ⟨head, ?_⟩
      by_cases zero : M a a = 0
      · have := along 1
        rw [zero] at this ⊢; grind
      · have := along (M a a)
        have := nonneg_of_mul (a := M a a) (b := M a a * M a a - q) (by grind) (by grind)
        grind

/-- S is symmetric, and each of its blocks is in its cone. -/
structure InCones (blocks : Nat → Block) (S : Blocks K) : Prop where
  symmetric : Symmetric S
  holds : ∀ k, (blocks k).cone.Holds (S k) (upTo (blocks k).size)

/-- The symmetric matrices whose inner product is the form. -/
def matrices (f : Form) : Blocks K := fun k i j => (ofRat (coefficient f k i j) + ofRat (coefficient f k j i)) / 2

theorem inCones_of_dual {blocks duals : Nat → Block} (dual : ∀ k, duals k = ⟨(blocks k).cone.dual, (blocks k).size⟩)
    {f : Form} (h : ∀ S : Blocks K, InCones duals S → 0 ≤ eval f S) : InCones blocks (matrices f : Blocks K) := by
  refine ⟨fun k i j => by unfold matrices; grind, fun k => Cone.holds_of_dual (upTo_nodup _) _ fun G symmetric holds => ?_⟩
  have distinct := upTo_nodup (blocks k).size
  generalize hI : upTo (blocks k).size = I at *
  have := h (fun k' i j => if k' = k ∧ i ∈ I ∧ j ∈ I then G i j else 0) ⟨fun _ i j => by have := symmetric i j; grind, fun k' => by
    rw [dual]
    by_cases same : k' = k
    · subst same
      simp only [hI]
      exact Cone.holds_congr (fun i hi j hj => by simp [hi, hj]) holds
    · simpa [same] using Cone.holds_zero _⟩
  have pair : eval f (fun k' i j => if k' = k ∧ i ∈ I ∧ j ∈ I then G i j else 0) =
      ∑ i ∈ I, ∑ j ∈ I, G i j * ofRat (coefficient f k i j) := by
    simp only [coefficient, ofRat_sum, mul_sum, sum_comm I f, ofRat_ite, ofRat_zero, Term.isAt_iff]
    refine sum_congr fun t _ => ?_
    rw [sum_single distinct t.row fun i _ _ => sum_zero fun _ _ => by grind,
      sum_single distinct t.col fun j _ _ => by grind]
    grind
  have mirror := sum_comm I I fun i j => G i j * ofRat (coefficient f k i j)
  have split : 2 * ∑ i ∈ I, ∑ j ∈ I, G i j * matrices f k i j =
      ∑ i ∈ I, ∑ j ∈ I, G i j * ofRat (coefficient f k i j) + ∑ i ∈ I, ∑ j ∈ I, G j i * ofRat (coefficient f k j i) := by
    simp only [mul_sum, sum_add, matrices]
    exact sum_congr fun i _ => sum_congr fun j _ => by rw [symmetric j i]; grind
  grind

end Surebound
