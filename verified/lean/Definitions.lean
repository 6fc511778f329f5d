/-! ## Definitions

These, the program and the statement of the theorem are all that a reader has to believe.
Tests are of the type `Bool`, so that programs and statements can be run. -/

set_option linter.unusedVariables false

notation:50 a:51 " ≤ᵇ " b:51 => decide (a ≤ b)
notation:50 a:51 " <ᵇ " b:51 => !decide (b ≤ a)
notation:50 a:51 " =ᵇ " b:51 => decide (a = b)
notation:25 a:26 " ⇒ " b:25 => !a || b

/-! ### Bundles -/

/-- Distinct whole numbers in some order. If `k` is `some m`, they are among the goods 0..m-1. -/
structure Line (k : Option Int) where
  members : List Int
  distinct : members.Nodup
  fit : ∀ x ∈ members, ∀ m ∈ k, 0 ≤ x ∧ x < m
  deriving DecidableEq

abbrev Goods (m : Int) := Line (some m)
abbrev Numbers := Line none

instance : Inhabited (Line k) := ⟨[], by simp, by simp⟩

def fromTo (a b : Int) : List Int := (List.range (b - a).toNat).map fun (i : Nat) => a + i

theorem mem_fromTo : x ∈ fromTo a b ↔ a ≤ x ∧ x < b := by
  simp only [fromTo, List.mem_map, List.mem_range]
  exact ⟨by omega, fun _ => ⟨(x - a).toNat, by omega⟩⟩

theorem nodup_fromTo : (fromTo a b).Nodup :=
  List.pairwise_map.2 (List.nodup_range.imp (by omega))

def Line.part (A : Line k) (xs : List Int) (h : xs.Sublist A.members) : Line k :=
  ⟨xs, A.distinct.sublist h, fun x hx => A.fit x (h.subset hx)⟩

def Line.reordered (A : Line k) (xs : List Int) (h : xs.Perm A.members) : Line k :=
  ⟨xs, h.nodup_iff.2 A.distinct, fun x hx => A.fit x (h.subset hx)⟩

/-- Python's `range(a, b)`, and its slice `goods[a:b]`. -/
def numbers (a b : Int) : Numbers := ⟨fromTo a b, nodup_fromTo, by simp⟩
def goods (m a b : Int) : Goods m :=
  ⟨fromTo (max a 0) (min b m), nodup_fromTo, by simp [mem_fromTo]; omega⟩
def number (x : Int) : Numbers := numbers x (x + 1)
def good (m x : Int) : Goods m := goods m x (x + 1)

def has (A : Line k) (x : Int) : Bool := x ∈ A.members
def size (A : Line k) : Int := A.members.length
def all (A : Line k) (p : Int → Bool) : Bool := A.members.all p
abbrev any (A : Line k) (p : Int → Bool) : Bool := !all A fun x => !p x
def subset (A B : Line k) : Bool := all A fun x => has B x
def disjoint (A B : Line k) : Bool := all B fun x => !has A x
def filter (A : Line k) (p : Int → Bool) : Line k := A.part (A.members.filter p) List.filter_sublist
def without (A : Line k) (x : Int) : Line k := filter A fun y => y != x

/-- `A`, followed by those members of `B` that it lacks. -/
def join (A B : Line k) : Line k :=
  ⟨A.members ++ B.members.filter (!has A ·),
    by have := A.distinct; have := B.distinct.sublist (List.filter_sublist (p := (!has A ·)))
       grind [has, List.nodup_append],
    by have := A.fit; have := B.fit; grind⟩

/-! ### Utilities

`u i A` is what the bundle `A` is worth to agent `i`. -/

abbrev Profile (m : Int) := Int → Goods m → Rat

/-- Only the set matters, and the empty set is worth 0. -/
def OnSets (u : Profile m) : Prop :=
  ∀ i A B, (size A = 0 → u i A = 0) ∧ (subset A B → subset B A → u i A = u i B)
def Monotone (u : Profile m) : Prop := ∀ i A B, subset A B → u i A ≤ u i B
def Antitone (u : Profile m) : Prop := ∀ i A B, subset A B → u i B ≤ u i A
def Additive (u : Profile m) : Prop := ∀ i A, u i A = (A.members.map fun g => u i (good m g)).sum
def LargerPreferred (u : Profile m) : Prop := ∀ i A B, size A < size B → u i A ≤ u i B
def Binary (u : Profile m) : Prop := ∀ i g, u i (good m g) = 0 ∨ u i (good m g) = 1
def Positive (w : Int → Rat) : Prop := ∀ i, 0 < w i

/-! ### Notions

Agent `i`, of the agents 0..n-1, has the bundle `X i` and the weight `w i`. -/

def Disjoint (n : Int) (X : Int → Goods m) : Bool :=
  all (numbers 0 n) fun i => all (numbers 0 n) fun j => i =ᵇ j || disjoint (X i) (X j)
def Complete (n : Int) (X : Int → Goods m) : Bool :=
  all (goods m 0 m) fun g => any (numbers 0 n) fun i => has (X i) g
def EF (n : Int) (u : Profile m) (X : Int → Goods m) : Bool :=
  all (numbers 0 n) fun i => all (numbers 0 n) fun j => u i (X j) ≤ᵇ u i (X i)
def EF1 (n : Int) (u : Profile m) (X : Int → Goods m) : Bool :=
  all (numbers 0 n) fun i => all (numbers 0 n) fun j =>
    u i (X j) ≤ᵇ u i (X i) || any (X j) fun g => u i (without (X j) g) ≤ᵇ u i (X i)
def EFX (n : Int) (u : Profile m) (X : Int → Goods m) : Bool :=
  all (numbers 0 n) fun i => all (numbers 0 n) fun j =>
    i =ᵇ j || all (X j) fun g => u i (without (X j) g) ≤ᵇ u i (X i)
def WEF1 (n : Int) (u : Profile m) (w : Int → Rat) (X : Int → Goods m) : Bool :=
  all (numbers 0 n) fun i => all (numbers 0 n) fun j =>
    i =ᵇ j || u i (X j) * w i ≤ᵇ u i (X i) * w j ||
      any (X j) fun g => u i (without (X j) g) * w i ≤ᵇ u i (X i) * w j
/-- No bundle has two goods that lack the good before them. -/
def Contiguous (n : Int) (X : Int → Goods m) : Bool :=
  all (numbers 0 n) fun i => all (X i) fun g =>
    has (X i) (g - 1) || all (X i) fun h => h ≤ᵇ g || has (X i) (h - 1)

/-- The least `k ≥ 0` with `x ≤ 2 ^ k`. -/
def ceilLog2 (x : Int) : Int := if x ≤ 1 then 0 else (x - 1).toNat.log2 + 1
