import Surebound.Proof.Cones
/-! Forms that are nonnegative on a product of cones, and the face on which they are zero. -/
namespace Surebound
variable {K : Type} [OrderedField K] {blocks : Nat → Block} {S : Blocks K}

inductive Piece
  /-- In a semidefinite block. -/
  | gram (block : Nat) (g : Gram)
  /-- c·vᵀSv in a semidefinite block, with c > 0. -/
  | square (block : Nat) (c : Rat) (v : Sparse)
  /-- In any other block, a vector of its dual cone. -/
  | vector (block : Nat) (z : Array Rat)

def element (z : Array Rat) (i : Nat) : Rat := z.getD (i - 1) 0

def fits (b : Block) (v : Sparse) : Bool := v.all fun a => 1 ≤ a.1 && a.1 ≤ b.size

def inDual (z : Nat → Rat) : Cone → List Nat → Bool
  | .zero, _ => true
  | .nonnegative, I => I.all (0 ≤ z ·)
  | .secondOrder, h :: I => 0 ≤ z h && ∑ i ∈ I, z i * z i ≤ z h * z h
  | _, _ => false

namespace Piece
variable (blocks)

def valid : Piece → Bool
  | gram k g => (blocks k).cone = .semidefinite && g.basis.toList.all (fits (blocks k))
  | square k c v => (blocks k).cone = .semidefinite && fits (blocks k) v && 0 < c
  | vector k z => inDual (element z) (blocks k).cone (upTo (blocks k).size)

def form : Piece → Form
  | gram k g => g.form k
  | square k c v => product k c v v
  | vector k z => (upTo (blocks k).size).map fun i => ⟨k, i, i, element z i⟩

/-- Forms that are zero wherever the piece is: the rows of Sv, or the Jordan product of z and S. -/
def zeros : Piece → List Form
  | gram .. => []
  | square k _ v => (upTo (blocks k).size).map fun i => product k 1 v [(i, 1)]
  | vector k z => match (blocks k).cone, upTo (blocks k).size with
    | .nonnegative, I => I.map fun i => [⟨k, i, i, element z i⟩]
    | .secondOrder, h :: I => (vector k z).form blocks :: I.map fun i => [⟨k, i, i, element z h⟩, ⟨k, h, h, element z i⟩]
    | _, _ => []

variable {blocks}

theorem sound (h : InCones blocks S) (p : Piece) (ok : p.valid blocks = true) :
    0 ≤ eval (p.form blocks) S ∧ (eval (p.form blocks) S = 0 → ∀ f ∈ p.zeros blocks, eval f S = 0) := by
  have psd {k : Nat} (cone : (blocks k).cone = .semidefinite) :=
    semidefinite_of_holds (upTo_nodup _) (h.symmetric k) (cone ▸ h.holds k)
  have within {k : Nat} {v : Sparse} (ok : fits (blocks k) v = true) : ∀ a ∈ v, a.1 ∈ upTo (blocks k).size :=
    fun a ha => by simpa [mem_upTo] using List.all_eq_true.1 ok a ha
  cases p with
  | gram k g =>
    simp only [valid, Bool.and_eq_true, decide_eq_true_eq, List.all_eq_true] at ok
    exact ⟨g.nonneg (psd ok.1) fun w hw => within (ok.2 w hw), by simp [zeros]⟩
  | square k c v =>
    simp only [valid, Bool.and_eq_true, decide_eq_true_eq] at ok
    have positive := ofRat_pos (K := K) ok.2
    simp only [form, zeros, eval_product, List.mem_map]
    constructor
    · exact mul_nonneg (by grind) (by simpa [bilinear] using (psd ok.1.1).nonneg (v.map fun a => (a.1, ofRat a.2)) (by
        simp only [List.mem_map]
        rintro _ ⟨a, ha, rfl⟩
        exact within ok.1.2 a ha))
    · rintro zero _ ⟨i, hi, rfl⟩
      have two := (psd ok.1.1).congruence (fun c => if c = 0 then v else [(i, 1)]) fun c => by
        split
        · exact within ok.1.2
        · simpa using hi
      have := two.row (i := 0) ((Lean.Grind.Field.of_mul_eq_zero zero).resolve_left (by grind)) 1
      simp at this ⊢; grind
  | vector k z =>
    have holds := h.holds k
    simp only [valid] at ok
    simp only [zeros, form]
    generalize upTo (blocks k).size = I at *
    generalize (blocks k).cone = c at *
    match c, I, ok with
    | .zero, I, _ =>
      rw [eval_map, sum_zero fun i hi => by simp only [holds i hi]; grind]
      simp [Std.le_refl]
    | .nonnegative, I, ok =>
      have each : ∀ i ∈ I, 0 ≤ ofRat (element z i) * S k i i := fun i hi =>
        mul_nonneg (ofRat_nonneg (by simpa using List.all_eq_true.1 ok i hi)) (holds i hi)
      simp only [eval_map, List.mem_map]
      refine ⟨sum_nonneg each, ?_⟩
      rintro zero _ ⟨i, hi, rfl⟩
      have := le_sum each hi
      have := each i hi
      simp; grind
    | .secondOrder, a :: I, ok =>
      simp only [inDual, Bool.and_eq_true, decide_eq_true_eq] at ok
      have ⟨nonneg, equal⟩ := secondOrder_product (z := fun i => ofRat (element z i)) (x := fun i => S k i i) holds
        ⟨ofRat_nonneg ok.1, by simpa using ofRat_le (K := K) ok.2⟩
      refine ⟨by simpa using nonneg, fun zero f hf => ?_⟩
      rcases List.mem_cons.1 hf with rfl | hf
      · exact zero
      obtain ⟨i, hi, rfl⟩ := List.mem_map.1 hf
      have := equal (by simpa using zero) i hi
      simp; grind

end Piece

/-- A sum of pieces, and of multiples of the forms that are known to be zero. The rest is for the standard side. -/
structure Step where
  pieces : List Piece
  multiples : Sparse := []
  y : Array Rat := #[]
  /-- For a block with an assumption: a bound s, and a vector of magnitudes at most s that is added to the slack. -/
  shifts : List (Nat × Rat × Array Rat) := []

def Step.form (s : Step) (blocks : Nat → Block) (known : Array Form) : Form :=
  s.pieces.flatMap (·.form blocks) ++ s.multiples.flatMap fun a => scale a.2 (known.getD a.1 [])

theorem Step.sound (s : Step) (h : InCones blocks S) {known : Array Form} (zero : ∀ f ∈ known, eval f S = 0)
    (ok : s.pieces.all (·.valid blocks) = true) : 0 ≤ eval (s.form blocks known) S ∧
      (eval (s.form blocks known) S ≤ 0 → ∀ f ∈ s.pieces.flatMap (·.zeros blocks), eval f S = 0) := by
  have each p hp := Piece.sound h p (List.all_eq_true.1 ok p hp)
  have any (i : Nat) : eval (known.getD i []) S = 0 := by
    unfold Array.getD
    split
    · exact zero _ (by simp)
    · rfl
  simp only [form, eval_append, eval_flatMap, eval_scale, any]
  rw [sum_zero (l := s.multiples) (by grind), Lean.Grind.Semiring.add_zero]
  refine ⟨sum_nonneg fun p hp => (each p hp).1, fun none f hf => ?_⟩
  obtain ⟨p, hp, hf⟩ := List.mem_flatMap.1 hf
  have := le_sum (fun p hp => (each p hp).1) hp
  exact (each p hp).2 (by have := (each p hp).1; grind) f hf

/-- Goes through the steps. `gain τ s f = some q` must mean that f ≤ τ·u − q, where u is to be bounded.
Each step before the last has τ = 0 and q ≥ 0, so it is zero, and exposes a face. -/
def derive (blocks : Nat → Block) (gain : Rat → Step → Form → Option Rat) (τ : Rat) (last : Step) :
    List Step → Array Form → Option Rat
  | [], known => if last.pieces.all (·.valid blocks) then gain τ last (last.form blocks known) else none
  | s :: steps, known =>
    if s.pieces.all (·.valid blocks) && (gain 0 s (s.form blocks known)).any (0 ≤ ·) then
      derive blocks gain τ last steps (known ++ (s.pieces.flatMap (·.zeros blocks)).toArray)
    else none

theorem derive_sound {gain : Rat → Step → Form → Option Rat} {u : K} (h : InCones blocks S)
    (meaning : ∀ τ s f q, gain τ s f = some q → eval f S ≤ ofRat τ * u - ofRat q)
    {τ q : Rat} {last : Step} {steps : List Step} {known : Array Form} (zero : ∀ f ∈ known, eval f S = 0)
    (ok : derive blocks gain τ last steps known = some q) : ofRat q ≤ ofRat τ * u := by
  induction steps generalizing known with
  | nil =>
    simp only [derive, Option.ite_none_right_eq_some] at ok
    have := (last.sound h zero ok.1).1
    have := meaning _ _ _ _ ok.2
    grind
  | cons s steps ih =>
    simp only [derive, Option.ite_none_right_eq_some, Bool.and_eq_true, Option.any_eq_true, decide_eq_true_eq] at ok
    obtain ⟨⟨valid, r, gained, nonneg⟩, rest⟩ := ok
    have small : eval (s.form blocks known) S ≤ 0 := by
      have := meaning _ _ _ _ gained
      have := ofRat_nonneg (K := K) nonneg
      rw [ofRat_zero] at *; grind
    refine ih (fun f hf => ?_) rest
    rcases Array.mem_append.1 hf with hf | hf
    · exact zero f hf
    · exact (s.sound h zero valid).2 small f (List.mem_toArray.1 hf)

end Surebound
