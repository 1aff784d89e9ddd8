import Surebound.Statement.Assignment
import Surebound.Proof.Tree
/-! The checker for the quadratic assignment problem, and its soundness. Entry 1 of t is the
cost, and entry i·(n + 1) + k says whether facility i is at location k. -/
namespace Surebound.Assignment
variable {K : Type} [OrderedField K] (P : Assignment)

def index (i k : Nat) : Nat := k + (P.size + 1) * i

def known : Known where
  binary := (· != 1)
  nonneg := #[]
  equations := List.toArray <|
    ((upTo P.size).map fun i => (0, -1) :: (upTo P.size).map fun k => (P.index i k, 1)) ++
    ((upTo P.size).map fun k => (0, -1) :: (upTo P.size).map fun i => (P.index i k, 1)) ++
    P.restrictions.map fun r => [(0, if r.2.2 then -1 else 0), (P.index r.1 r.2.1, 1)]
  zeros := #[]

def costForm : Form := (upTo P.size).flatMap fun i => (upTo P.size).flatMap fun k =>
  ⟨0, 0, P.index i k, entry P.C i k⟩ :: (upTo P.size).flatMap fun j =>
    scale (entry P.A i j) ((upTo P.size).map fun l => ⟨0, P.index i k, P.index j l, entry P.B k l⟩)

def check (s : Search) (bound : Rat) : Bool :=
  P.restrictions.all (fun r => r.1 ∈ upTo P.size && r.2.1 ∈ upTo P.size) &&
    s.shows P.known (P.costForm.filter (·.value != 0)) 1 bound

def point (p : Nat → Nat) (v : Nat) : K :=
  if v = 0 then 1 else if v = 1 then ofRat (P.cost p) else if v % (P.size + 1) = p (v / (P.size + 1)) then 1 else 0

variable {P} {p : Nat → Nat}

theorem point_index {i k : Nat} (hi : i ∈ upTo P.size) (hk : k ∈ upTo P.size) :
    (P.point p (P.index i k) : K) = if k = p i then 1 else 0 := by
  rw [mem_upTo] at hi hk
  have : P.size + 1 ≤ (P.size + 1) * i := Nat.le_mul_of_pos_right _ hi.1
  rw [point, index, if_neg (by omega), if_neg (by omega), Nat.add_mul_mod_self_left, Nat.mod_eq_of_lt (by omega),
    Nat.add_mul_div_left _ _ (by omega), Nat.div_eq_of_lt (by omega), Nat.zero_add]

theorem sum_perm {l m : List Nat} (h : l.Perm m) (f : Nat → K) : sum l f = sum m f := by
  induction h <;> (try simp only [sum_cons]) <;> grind

theorem located (feasible : P.Feasible p) {i : Nat} (hi : i ∈ upTo P.size) (f : Nat → K) :
    ∑ k ∈ upTo P.size, f k * P.point p (P.index i k) = f (p i) := by
  have within := feasible.1.mem_iff.1 (List.mem_map_of_mem hi)
  rw [sum_single (upTo_nodup _) (p i) fun k hk other => by rw [point_index hi hk, if_neg other]; grind,
    if_pos within, point_index hi within, if_pos rfl]
  grind

theorem eval_costForm (feasible : P.Feasible p) : eval P.costForm (outer (P.point p)) = (ofRat (P.cost p) : K) := by
  rw [costForm, eval_flatMap, cost, ofRat_sum]
  refine sum_congr fun i hi => ?_
  rw [eval_flatMap, ← located feasible hi fun k => ofRat (entry P.C i k + ∑ j ∈ upTo P.size, entry P.A i j * entry P.B k (p j))]
  refine sum_congr fun k _ => ?_
  rw [eval_cons, eval_flatMap, ofRat_add, Lean.Grind.Semiring.right_distrib, ofRat_sum, sum_mul]
  congr 1
  · simp only [outer, show (P.point p 0 : K) = 1 from rfl]; grind
  refine sum_congr fun j hj => ?_
  rw [eval_scale, eval_map]
  simp only [outer, ← Lean.Grind.Semiring.mul_assoc]
  rw [located feasible hj fun l => ofRat (entry P.B k l) * P.point p (P.index i k), ofRat_mul]
  grind

theorem known_holds (feasible : P.Feasible p) (ok : ∀ r ∈ P.restrictions, r.1 ∈ upTo P.size ∧ r.2.1 ∈ upTo P.size) :
    P.known.Holds (P.point p : Nat → K) := by
  refine ⟨rfl, fun v hv => ?_, by simp [known], fun u hu => ?_, by simp [known]⟩
  · have : v ≠ 1 := by simpa [known] using hv
    unfold point; grind
  have one : (P.point p 0 : K) = 1 := rfl
  simp only [known, List.mem_toArray, List.mem_append, List.mem_map] at hu
  rcases hu with (⟨i, hi, rfl⟩ | ⟨k, hk, rfl⟩) | ⟨r, hr, rfl⟩
  · rw [linear_cons, linear, sum_map, located feasible hi fun _ => ofRat 1]
    simp [one]; grind
  · have column := sum_perm (K := K) feasible.1 fun l => if k = l then 1 else 0
    rw [sum_map, sum_single (f := fun l => if k = l then (1 : K) else 0) (upTo_nodup _) k (by grind)] at column
    rw [linear_cons, linear, sum_map,
      sum_congr (g := fun i => if k = p i then 1 else 0) fun i hi => by simp only [point_index hi hk, ofRat_one]; grind, column]
    simp [one, hk]; grind
  · have := feasible.2 r hr
    simp only [linear_cons, linear_nil, one, point_index (ok r hr).1 (ok r hr).2, ofRat_ite, ofRat_neg, ofRat_one, ofRat_zero]
    grind

/-- Every permutation costs at least the bound. -/
theorem every {s : Search} {bound : Rat} (ok : P.check s bound = true) (p : Nat → Nat) (feasible : P.Feasible p) :
    bound ≤ P.cost p := by
  simp only [check, Bool.and_eq_true, List.all_eq_true, decide_eq_true_eq] at ok
  suffices ∀ (K : Type) [OrderedField K], bound ≤ P.cost p from this Rat
  intro K _
  have le : (ofRat bound : K) ≤ ofRat (P.cost p) := Search.sound (known_holds feasible ok.1) (by
    refine Eq.trans ?_ (eval_costForm feasible)
    rw [eval, sum_filter]
    refine sum_congr fun u _ => ?_
    by_cases h : u.value = 0 <;> simp [h]; grind) ok.2
  refine Rat.not_lt.1 fun less => ?_
  have := ofRat_pos (K := K) ((Rat.lt_iff_sub_pos _ _).1 less)
  rw [ofRat_sub] at this; grind

def checkPoint (P : Assignment) (images : List Nat) (bound : Rat) : Bool :=
  let p i := images.getD (i - 1) 0
  ((upTo P.size).map p).isPerm (upTo P.size) && P.restrictions.all (fun r => (p r.1 == r.2.1) == r.2.2) && P.cost p ≤ bound

theorem some {images : List Nat} {bound : Rat} (ok : P.checkPoint images bound = true) : ∃ p, P.Feasible p ∧ P.cost p ≤ bound := by
  simp only [checkPoint, Bool.and_eq_true, List.all_eq_true, decide_eq_true_eq, List.isPerm_iff] at ok
  exact ⟨_, ⟨ok.1.1, fun r hr => eq_of_beq (ok.1.2 r hr)⟩, ok.2⟩

end Surebound.Assignment
