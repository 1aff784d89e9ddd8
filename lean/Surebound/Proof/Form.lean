import Surebound.Proof.Sums
/-! Linear forms in the entries of a list of matrices, and how like terms are found. -/
namespace Surebound
variable {K α : Type} [OrderedField K]

structure Term where
  (block row col : Nat)
  value : Rat

abbrev Form := List Term

def eval (f : Form) (S : Nat → Nat → Nat → K) : K := ∑ t ∈ f, ofRat t.value * S t.block t.row t.col

variable {S : Nat → Nat → Nat → K}

@[simp] theorem eval_nil : eval [] S = 0 := rfl
@[simp] theorem eval_cons (t : Term) (f : Form) :
    eval (t :: f) S = ofRat t.value * S t.block t.row t.col + eval f S := rfl
@[simp] theorem eval_append (f g : Form) : eval (f ++ g) S = eval f S + eval g S := sum_append ..
@[simp] theorem eval_flatMap (l : List α) (g : α → Form) : eval (l.flatMap g) S = ∑ a ∈ l, eval (g a) S :=
  sum_flatMap ..
@[simp] theorem eval_map (l : List α) (g : α → Term) :
    eval (l.map g) S = ∑ a ∈ l, ofRat (g a).value * S (g a).block (g a).row (g a).col := sum_map ..

def scale (c : Rat) (f : Form) : Form := f.map fun t => { t with value := c * t.value }

@[simp] theorem eval_scale (c : Rat) (f : Form) : eval (scale c f) S = ofRat c * eval f S := by
  rw [scale, eval_map, eval, mul_sum]
  exact sum_congr fun t _ => by simp; grind

def Term.isAt (t : Term) (k i j : Nat) : Bool := t.col.beq j && t.row.beq i && t.block.beq k

theorem Term.isAt_iff {t : Term} {k i j : Nat} : t.isAt k i j = true ↔ t.block = k ∧ t.row = i ∧ t.col = j := by
  simp [isAt]; omega

def coefficient (f : Form) (k i j : Nat) : Rat := ∑ t ∈ f, if t.isAt k i j then t.value else 0

/-- A form, sorted by the bits of a hash. -/
inductive Table
  | leaf (f : Form)
  | node (one zero : Table)

def hashBit (depth k i j : Nat) : Bool := (((j + 40503 * i + 2654435761 * k) >>> depth) % 2).beq 1

def Table.build : Nat → Nat → Form → Table
  | _, _, [] => .leaf []
  | 0, _, f => .leaf f
  | fuel + 1, depth, t :: f =>
    if f.all (·.isAt t.block t.row t.col) then .leaf [{ t with value := sum (t :: f) (·.value) }]
    else .node (build fuel (depth + 1) ((t :: f).filter fun u => hashBit depth u.block u.row u.col))
      (build fuel (depth + 1) ((t :: f).filter fun u => !hashBit depth u.block u.row u.col))

def Table.onto : Table → Form → Form
  | .leaf f, rest => f ++ rest
  | .node one zero, rest => one.onto (zero.onto rest)

def Table.get (k i j : Nat) : Table → Nat → Rat
  | .leaf f, _ => coefficient f k i j
  | .node one zero, depth => if hashBit depth k i j then one.get k i j (depth + 1) else zero.get k i j (depth + 1)

def table (f : Form) : Table := .build 64 0 f

/-- The same form, with like terms added up and zeros left out. -/
def collect (f : Form) : Form := ((table f).onto []).filter (·.value != 0)

theorem Table.eval_build (fuel depth : Nat) (f rest : Form) :
    eval ((build fuel depth f).onto rest) S = eval f S + eval rest S := by
  fun_induction build fuel depth f generalizing rest with
  | case1 => exact eval_append ..
  | case2 => exact eval_append ..
  | case3 fuel depth t f same =>
    have : eval f S = (∑ u ∈ f, ofRat u.value) * S t.block t.row t.col := by
      rw [sum_mul]
      refine sum_congr fun u hu => ?_
      obtain ⟨a, b, c⟩ := Term.isAt_iff.1 (List.all_eq_true.1 same u hu)
      rw [a, b, c]
    simp [onto, this]; grind
  | case4 fuel depth t f _ one zero =>
    rw [onto, one, zero, ← Lean.Grind.Semiring.add_assoc]
    congr 1
    simp only [eval, sum_filter, sum_add]
    exact sum_congr fun u _ => by grind

@[simp] theorem eval_collect (f : Form) : eval (collect f) S = eval f S := by
  have whole := Table.eval_build (S := S) 64 0 f []
  have : eval (collect f) S = eval ((table f).onto []) S := by
    rw [collect, eval, sum_filter]
    refine sum_congr fun t _ => ?_
    by_cases h : t.value = 0 <;> simp [h]; grind
  rw [this, table, whole, eval_nil]; grind

theorem Table.get_build (k i j fuel depth : Nat) (f : Form) :
    (ofRat ((build fuel depth f).get k i j depth) : K) = ofRat (coefficient f k i j) := by
  fun_induction build fuel depth f with
  | case1 => rfl
  | case2 => rfl
  | case3 fuel depth t f same =>
    have alike : ∀ u ∈ f, u.isAt k i j = t.isAt k i j := fun u hu => by
      obtain ⟨a, b, c⟩ := Term.isAt_iff.1 (List.all_eq_true.1 same u hu)
      rw [Term.isAt, a, b, c]; rfl
    have merged : ∀ v, Term.isAt { t with value := v } k i j = t.isAt k i j := fun _ => rfl
    simp only [get, coefficient, ofRat_sum, sum_cons, sum_nil, merged, ofRat_add, ofRat_ite, ofRat_zero]
    by_cases h : t.isAt k i j
    · rw [sum_congr (l := f) (f := fun u => if u.isAt k i j then ofRat u.value else (0 : K))
        fun u hu => if_pos ((alike u hu).trans h)]
      grind
    · rw [sum_zero (l := f) (f := fun u => if u.isAt k i j then ofRat u.value else (0 : K))
        fun u hu => if_neg (by rwa [alike u hu])]
      grind
  | case4 fuel depth t f _ one zero =>
    rw [get, ofRat_ite, one, zero]
    simp only [coefficient, ofRat_sum, sum_filter, ofRat_ite, ofRat_zero, Term.isAt_iff]
    split <;> exact sum_congr fun u _ => by grind

@[simp] theorem table_get (f : Form) (k i j : Nat) :
    (ofRat ((table f).get k i j 0) : K) = ofRat (coefficient f k i j) := Table.get_build ..

def Symmetric (S : Nat → Nat → Nat → K) : Prop := ∀ k i j, S k i j = S k j i

/-- The same form on symmetric matrices, with its terms in the upper triangle. -/
def triangle (f : Form) : Form := f.map fun t => if t.row ≤ t.col then t else ⟨t.block, t.col, t.row, t.value⟩

theorem eval_triangle (h : Symmetric S) (f : Form) : eval (triangle f) S = eval f S := by
  rw [triangle, eval_map]
  refine sum_congr fun t _ => ?_
  split
  · rfl
  · rw [h]

def alike (f g : Form) : Bool := (collect (triangle (scale (-1) f ++ g))).isEmpty

theorem eval_alike (h : Symmetric S) {f g : Form} (same : alike f g = true) : eval f S = eval g S := by
  have := eval_collect (S := S) (triangle (scale (-1) f ++ g))
  rw [List.isEmpty_iff.1 same, eval_triangle h] at this
  simp at this; grind

end Surebound
