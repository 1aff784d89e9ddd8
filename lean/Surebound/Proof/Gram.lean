import Surebound.Proof.Form
/-! Forms that are nonnegative on semidefinite matrices by construction: W(RᵀR + D)Wᵀ, for a diagonally dominant D. -/
namespace Surebound
variable {K α : Type} [OrderedField K]

/-- A sparse vector. -/
abbrev Sparse := List (Nat × Rat)

/-- uᵀMv -/
def bilinear (M : Nat → Nat → K) (u v : Sparse) : K := ∑ a ∈ u, ∑ b ∈ v, ofRat a.2 * ofRat b.2 * M a.1 b.1

/-- The form c·uᵀMv, in block k. -/
def product (k : Nat) (c : Rat) (u v : Sparse) : Form :=
  u.flatMap fun a => v.map fun b => ⟨k, a.1, b.1, c * a.2 * b.2⟩

@[simp] theorem eval_product (S : Nat → Nat → Nat → K) (k : Nat) (c : Rat) (u v : Sparse) :
    eval (product k c u v) S = ofRat c * bilinear (S k) u v := by
  simp only [product, bilinear, eval_flatMap, eval_map, mul_sum, ofRat_mul]
  exact sum_congr fun _ _ => sum_congr fun _ _ => by grind

/-- M is symmetric, and semidefinite on the rows and columns that `I` holds of. -/
structure Semidefinite (I : Nat → Prop) (M : Nat → Nat → K) : Prop where
  symmetric : ∀ i j, M i j = M j i
  nonneg : ∀ u : List (Nat × K), (∀ a ∈ u, I a.1) → 0 ≤ ∑ a ∈ u, ∑ b ∈ u, a.2 * b.2 * M a.1 b.1

theorem Semidefinite.congruence {I : Nat → Prop} {M : Nat → Nat → K} (h : Semidefinite I M)
    (w : Nat → Sparse) (within : ∀ c, ∀ a ∈ w c, I a.1) :
    Semidefinite (fun _ => True) fun c d => bilinear M (w c) (w d) where
  symmetric c d := by
    rw [bilinear, sum_comm]
    exact sum_congr fun a _ => sum_congr fun b _ => by rw [h.symmetric]; grind
  nonneg u _ := by
    have := h.nonneg (u.flatMap fun c => (w c.1).map fun a => (a.1, c.2 * ofRat a.2)) (by
      simp only [List.mem_flatMap, List.mem_map]
      rintro _ ⟨c, _, a, ha, rfl⟩
      exact within _ a ha)
    simp only [sum_flatMap, sum_map] at this
    refine Std.le_trans this (Std.le_of_eq (sum_congr fun c _ => ?_))
    rw [sum_comm]
    simp only [bilinear, mul_sum]
    exact sum_congr fun _ _ => sum_congr fun _ _ => sum_congr fun _ _ => by grind

theorem Semidefinite.pair {M : Nat → Nat → K} (h : Semidefinite (fun _ => True) M) (i j : Nat) (s t : K) :
    0 ≤ s * s * M i i + 2 * s * t * M i j + t * t * M j j := by
  have := h.nonneg [(i, s), (j, t)] fun _ _ => trivial
  simp only [sum_cons, sum_nil, h.symmetric j i] at this
  grind

/-- A row whose diagonal entry is zero is zero. -/
theorem Semidefinite.row {M : Nat → Nat → K} (h : Semidefinite (fun _ => True) M) {i : Nat} (zero : M i i = 0)
    (j : Nat) : M i j = 0 := by
  have := h.pair i j (-(M j j + 1) / 2) (M i j)
  rw [zero] at this
  exact zero_of_square (by grind)

def dot (total : Int) : List Int → List Int → Int
  | a :: u, b :: v => dot (total + a * b) u v
  | _, _ => total

theorem dot_step (u v : List Int) : dot 0 u v = u.headD 0 * v.headD 0 + dot 0 u.tail v.tail := by
  have shift : ∀ (u v : List Int) (s : Int), dot s u v = s + dot 0 u v := by
    intro u
    induction u with
    | nil => simp [dot]
    | cons a u ih =>
      intro v s
      cases v with
      | nil => simp [dot]
      | cons b v => rw [dot, dot, ih, ih v (0 + _)]; omega
  match u, v with
  | [], _ => simp [dot]
  | _ :: u, [] => cases u <;> simp [dot]
  | _ :: _, _ :: _ => rw [dot, shift]; simp

theorem dot_comm (s : Int) (u v : List Int) : dot s u v = dot s v u := by
  induction u generalizing s v <;> cases v <;> simp [dot, Int.mul_comm, *]

/-- RᵀR, from the numbered columns of R. They may leave out their last zeros. -/
def squares : List (List Int × Nat) → Form
  | [] => []
  | a :: l => ⟨0, a.2, a.2, dot 0 a.1 a.1⟩ :: (l.map fun b => ⟨0, a.2, b.2, (2 * dot 0 a.1 b.1 : Int)⟩) ++ squares l

theorem eval_squares {M : Nat → Nat → K} (h : ∀ i j, M i j = M j i) (l : List (List Int × Nat)) :
    eval (squares l) (fun _ => M) = ∑ a ∈ l, ∑ b ∈ l, ofRat (dot 0 a.1 b.1) * M a.2 b.2 := by
  induction l with
  | nil => rfl
  | cons a l ih =>
    have : ∑ b ∈ l, ofRat (2 * dot 0 a.1 b.1 : Int) * M a.2 b.2 =
        ∑ b ∈ l, ofRat (dot 0 a.1 b.1) * M a.2 b.2 + ∑ b ∈ l, ofRat (dot 0 b.1 a.1) * M b.2 a.2 := by
      rw [sum_add]
      refine sum_congr fun b _ => ?_
      rw [Int.two_mul, Rat.intCast_add, ofRat_add, dot_comm 0 b.1, h b.2]; grind
    simp only [squares, eval_append, eval_cons, eval_map, ih, this, sum_cons, ← sum_add]
    grind

theorem squares_nonneg {M : Nat → Nat → K} (h : Semidefinite (fun _ => True) M) (l : List (List Int × Nat)) :
    0 ≤ eval (squares l) fun _ => M := by
  rw [eval_squares h.symmetric]
  obtain ⟨n, short⟩ : ∃ n, ∀ a ∈ l, a.1.length ≤ n := by
    induction l with
    | nil => exact ⟨0, by simp⟩
    | cons a l ih => obtain ⟨n, _⟩ := ih; exact ⟨n + a.1.length, by grind⟩
  induction n generalizing l with
  | zero =>
    refine sum_nonneg fun a ha => sum_nonneg fun b _ => ?_
    rw [List.eq_nil_of_length_eq_zero (Nat.le_zero.1 (short a ha))]
    simp [dot]; grind
  | succ n ih =>
    have first := h.nonneg (l.map fun a => (a.2, ofRat (a.1.headD 0 : Int))) fun _ _ => trivial
    have rest := ih (l.map fun a => (a.1.tail, a.2)) (by
      simp only [List.mem_map]
      rintro _ ⟨a, ha, rfl⟩
      have := short a ha
      simp; omega)
    have both := Lean.Grind.OrderedAdd.add_le_add first rest
    simp only [sum_map, sum_add, Lean.Grind.Semiring.add_zero] at both
    refine Std.le_trans both (Std.le_of_eq (sum_congr fun a _ => sum_congr fun b _ => ?_))
    rw [dot_step a.1, Rat.intCast_add, Rat.intCast_mul, ofRat_add, ofRat_mul]; grind

/-- For each term d·Mᵢⱼ, the square |d|·(Mᵢᵢ + Mⱼⱼ) + 2d·Mᵢⱼ. -/
def dominant (f : Form) : Form := f.flatMap fun t =>
  let size := if 0 ≤ t.value then t.value else -t.value
  [⟨0, t.row, t.row, size⟩, ⟨0, t.col, t.col, size⟩, ⟨0, t.row, t.col, 2 * t.value⟩]

theorem dominant_nonneg {M : Nat → Nat → K} (h : Semidefinite (fun _ => True) M) (f : Form) :
    0 ≤ eval (dominant f) fun _ => M := by
  rw [dominant, eval_flatMap]
  refine sum_nonneg fun t _ => ?_
  by_cases sign : 0 ≤ t.value
  · have := mul_nonneg (ofRat_nonneg sign) (h.pair t.row t.col 1 1)
    simp [sign]; grind
  · have := mul_nonneg (ofRat_nonneg (q := -t.value) (by grind)) (h.pair t.row t.col 1 (-1))
    simp [sign] at this ⊢; grind

structure Gram where
  /-- The columns of W. -/
  basis : Array Sparse
  /-- The columns of R. -/
  factor : List (List Int)
  /-- The squares whose sum is D. -/
  rest : Form

def Gram.form (g : Gram) (k : Nat) : Form :=
  (collect (squares g.factor.zipIdx ++ dominant g.rest)).flatMap fun t =>
    product k t.value (g.basis.getD t.row []) (g.basis.getD t.col [])

theorem Gram.nonneg (g : Gram) {I : Nat → Prop} {S : Nat → Nat → Nat → K} {k : Nat} (h : Semidefinite I (S k))
    (within : ∀ w ∈ g.basis.toList, ∀ a ∈ w, I a.1) : 0 ≤ eval (g.form k) S := by
  have inner := h.congruence (g.basis.getD · []) fun c => by
    unfold Array.getD
    split
    · exact within _ (by simp)
    · simp
  have both := Lean.Grind.OrderedAdd.add_le_add (squares_nonneg inner g.factor.zipIdx) (dominant_nonneg inner g.rest)
  rw [← eval_append, ← eval_collect, Lean.Grind.Semiring.add_zero] at both
  simp only [form, eval_flatMap, eval_product]
  exact both

end Surebound
