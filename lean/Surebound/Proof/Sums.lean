import Surebound.Statement.Field
/-! Rational numbers in an ordered field, and finite sums. -/
namespace Surebound
open Lean.Grind
variable {K α β : Type} [OrderedField K]

section
attribute [local instance] Semiring.natCast Ring.intCast

@[simp] theorem ofRat_add (p q : Rat) : (ofRat (p + q) : K) = ofRat p + ofRat q := Field.NormNum.ofRat_add p q
@[simp] theorem ofRat_mul (p q : Rat) : (ofRat (p * q) : K) = ofRat p * ofRat q := Field.NormNum.ofRat_mul p q
@[simp] theorem ofRat_neg (q : Rat) : (ofRat (-q) : K) = -ofRat q := Field.NormNum.ofRat_neg q
@[simp] theorem ofRat_sub (p q : Rat) : (ofRat (p - q) : K) = ofRat p - ofRat q := Field.NormNum.ofRat_sub p q
@[simp] theorem ofRat_one : (ofRat 1 : K) = 1 := by
  show ((1 : Int) : K) / ((1 : Nat) : K) = 1
  rw [Ring.intCast_one, Semiring.natCast_one]; grind

theorem ofRat_nonneg {q : Rat} (h : 0 ≤ q) : (0 : K) ≤ ofRat q := by
  rw [ofRat, Field.div_eq_mul_inv]
  exact OrderedRing.mul_nonneg (OrderedRing.nonneg_intCast_of_nonneg _ (Rat.num_nonneg.2 h))
    (Field.IsOrdered.inv_nonneg_iff.2 OrderedRing.natCast_nonneg)
end

@[simp] theorem ofRat_zero : (ofRat 0 : K) = 0 := by
  have := ofRat_sub (K := K) 1 1
  rw [Rat.sub_self] at this; grind

@[simp] theorem ofRat_two : (ofRat 2 : K) = 2 := by
  rw [show (2 : Rat) = 1 + 1 by grind, ofRat_add, ofRat_one]; grind

@[simp] theorem ofRat_half (q : Rat) : (ofRat (q / 2) : K) = ofRat q / 2 := by
  have := ofRat_add (K := K) (q / 2) (q / 2)
  rw [show q / 2 + q / 2 = q by grind] at this; grind

@[simp] theorem ofRat_ite (c : Prop) [Decidable c] (p q : Rat) :
    (ofRat (if c then p else q) : K) = if c then ofRat p else ofRat q := by split <;> rfl

theorem ofRat_le {p q : Rat} (h : p ≤ q) : (ofRat p : K) ≤ ofRat q := by
  have := ofRat_nonneg (K := K) (q := q - p) (by grind)
  rw [ofRat_sub] at this; grind

theorem ofRat_pos {q : Rat} (h : 0 < q) : (0 : K) < ofRat q := by
  have inverse := ofRat_mul (K := K) q q⁻¹
  rw [Rat.mul_inv_cancel q (by grind), ofRat_one] at inverse
  have := ofRat_nonneg (K := K) (Rat.le_of_lt h)
  have : (ofRat q : K) ≠ 0 := by grind
  grind

theorem mul_nonneg {a b : K} (ha : 0 ≤ a) (hb : 0 ≤ b) : 0 ≤ a * b := OrderedRing.mul_nonneg ha hb

theorem square_nonneg (a : K) : 0 ≤ a * a := by
  have := OrderedRing.sq_nonneg (a := a); grind

theorem zero_of_square {a : K} (h : a * a ≤ 0) : a = 0 := by
  have := OrderedRing.sq_pos (a := a); grind

theorem nonneg_of_mul {a b : K} (ha : 0 < a) (h : 0 ≤ a * b) : 0 ≤ b := by
  have := OrderedRing.mul_neg_of_pos_of_neg (b := b) ha; grind

@[simp] theorem sum_nil {R : Type} [Add R] [Zero R] (f : α → R) : sum [] f = 0 := rfl
@[simp] theorem sum_cons {R : Type} [Add R] [Zero R] (a : α) (l : List α) (f : α → R) :
    sum (a :: l) f = f a + sum l f := rfl

@[simp] theorem ofRat_sum (l : List α) (f : α → Rat) : (ofRat (sum l f) : K) = ∑ a ∈ l, ofRat (f a) := by
  induction l <;> simp [*]

@[simp] theorem sum_append (l m : List α) (f : α → K) : sum (l ++ m) f = sum l f + sum m f := by
  induction l <;> simp [*] <;> grind

@[simp] theorem sum_map (l : List α) (g : α → β) (f : β → K) : sum (l.map g) f = ∑ a ∈ l, f (g a) := by
  induction l <;> simp [*]

@[simp] theorem sum_flatMap (l : List α) (g : α → List β) (f : β → K) :
    sum (l.flatMap g) f = ∑ a ∈ l, sum (g a) f := by
  induction l <;> simp [*]

theorem sum_filter (l : List α) (p : α → Bool) (f : α → K) :
    sum (l.filter p) f = ∑ a ∈ l, if p a then f a else 0 := by
  induction l with
  | nil => rfl
  | cons a l ih => by_cases h : p a <;> simp [h, ih]; grind

theorem sum_congr {l : List α} {f g : α → K} (h : ∀ a ∈ l, f a = g a) : sum l f = sum l g := by
  unfold sum; rw [List.map_congr_left h]

theorem sum_add (l : List α) (f g : α → K) : sum l f + sum l g = ∑ a ∈ l, (f a + g a) := by
  induction l <;> simp <;> grind

theorem mul_sum (c : K) (l : List α) (f : α → K) : c * sum l f = ∑ a ∈ l, c * f a := by
  induction l <;> simp <;> grind

theorem sum_mul (c : K) (l : List α) (f : α → K) : sum l f * c = ∑ a ∈ l, f a * c := by
  induction l <;> simp <;> grind

theorem sum_zero {l : List α} {f : α → K} (h : ∀ a ∈ l, f a = 0) : sum l f = 0 := by
  induction l <;> simp_all; grind

theorem sum_comm (l : List α) (m : List β) (f : α → β → K) :
    ∑ a ∈ l, ∑ b ∈ m, f a b = ∑ b ∈ m, ∑ a ∈ l, f a b := by
  induction l with
  | nil => exact (sum_zero fun _ _ => rfl).symm
  | cons a l ih => simp [ih, sum_add]

theorem sum_le {l : List α} {f g : α → K} (h : ∀ a ∈ l, f a ≤ g a) : sum l f ≤ sum l g := by
  induction l <;> simp_all; grind

theorem sum_nonneg {l : List α} {f : α → K} (h : ∀ a ∈ l, 0 ≤ f a) : 0 ≤ sum l f := by
  have := sum_le h
  rwa [sum_zero fun _ _ => rfl] at this

theorem le_sum {l : List α} {f : α → K} (h : ∀ a ∈ l, 0 ≤ f a) {a : α} (ha : a ∈ l) : f a ≤ sum l f := by
  obtain ⟨s, t, rfl⟩ := List.append_of_mem ha
  have := sum_nonneg (l := s) (f := f) fun a ha => h a (by simp [ha])
  have := sum_nonneg (l := t) (f := f) fun a ha => h a (by simp [ha])
  simp; grind

/-- A sum with at most one term that is not zero. -/
theorem sum_single {l : List Nat} (distinct : l.Nodup) (a : Nat) {f : Nat → K} (h : ∀ i ∈ l, i ≠ a → f i = 0) :
    sum l f = if a ∈ l then f a else 0 := by
  induction l with
  | nil => rfl
  | cons i l ih =>
    rw [List.nodup_cons] at distinct
    rw [sum_cons, ih distinct.2 fun j hj => h j (.tail _ hj)]
    have := h i (.head _)
    simp only [List.mem_cons]; grind

theorem upTo_nodup (n : Nat) : (upTo n).Nodup := List.nodup_range'

theorem mem_upTo {i n : Nat} : i ∈ upTo n ↔ 1 ≤ i ∧ i ≤ n := by
  rw [upTo, List.mem_range'_1]; omega

end Surebound
