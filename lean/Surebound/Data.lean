import Surebound.Proof.Gram
/-! Reads witnesses from lists of integers. Nothing here is trusted: the checkers are sound for any witness. -/
namespace Surebound.Data

def ints (s : String) : List Int := (s.splitOn " ").map String.toInt!

def rats : List Int → (done : Array Rat := #[]) → Array Rat
  | n :: d :: rest, done => rats rest (done.push (mkRat n d.toNat))
  | _, done => done

def sparse : List Int → (done : Sparse := []) → Sparse
  | i :: n :: d :: rest, done => sparse rest ((i.toNat, mkRat n d.toNat) :: done)
  | _, done => done

def form : List Int → (done : Form := []) → Form
  | i :: j :: n :: d :: rest, done => form rest (⟨0, i.toNat, j.toNat, mkRat n d.toNat⟩ :: done)
  | _, done => done

/-- Cut k has the weight k, and row k of the form. -/
def cuts (weights : Array Rat) (rows : Form) : List (Rat × Sparse) :=
  weights.toList.zip (rows.foldl (fun all t => all.modify t.row ((t.col, t.value) :: ·)) (Array.replicate weights.size [])).toList

end Surebound.Data
