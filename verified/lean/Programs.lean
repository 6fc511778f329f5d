/-! ### What programs are made of

Where there is nothing to give, as for the element at a place that a line lacks, the value is 0. -/

/-- The members whose places lie in `a..b-1`. -/
def window (A : Line k) (a b : Int) : Line k :=
  A.part ((A.members.take b.toNat).drop a.toNat) ((List.drop_sublist ..).trans (List.take_sublist ..))
def reverse (A : Line k) : Line k := A.reordered A.members.reverse (List.reverse_perm _)
def element (A : Line k) (p : Int) : Int := if 0 ≤ p then A.members.getD p.toNat 0 else 0
def position (A : Line k) (x : Int) : Int := if has A x then A.members.idxOf x else 0
def total (A : Line k) (f : Int → Int) : Int := (A.members.map f).sum
def totalValue (A : Line k) (f : Int → Rat) : Rat := (A.members.map f).sum
def quotient (x d : Int) : Int := if 0 < d then x / d else 0
def remainder (x d : Int) : Int := if 0 < d then x % d else 0
def real (x : Int) : Rat := x
def inverse (x : Rat) : Rat := x⁻¹

/-- The order of Python's tuples. -/
def before (a b : List Rat) : Bool := a < b
/-- Python's `sorted`: ties keep their order. -/
def sorted (A : Line k) (key : Int → List Rat) : Line k :=
  A.reordered (A.members.mergeSort fun x y => !before (key y) (key x)) (List.mergeSort_perm ..)
/-- Python's `min`: the first member with the least key. -/
def least (A : Line k) (key : Int → List Rat) : Int := element (sorted A key) 0

/-- A binary search: the place that it finds, and those that it tests. -/
def bisect (p : Int → Bool) (a b : Int) : Int × List Int :=
  if a < b then
    let middle := (a + b) / 2
    let rest := if p middle then bisect p a middle else bisect p (middle + 1) b
    (rest.1, middle :: rest.2)
  else (a, [])
termination_by (b - a).toNat
def search (a b : Int) (p : Int → Bool) : Int := (bisect p a b).1
def probes (a b : Int) (p : Int → Bool) : Numbers :=
  ⟨(fromTo a b).filter (· ∈ (bisect p a b).2), nodup_fromTo.sublist List.filter_sublist, by simp⟩

/-! ### Runs

A run takes its free choices from a list, and notes its queries. It gives `none` if a check fails
or a loop has too many rounds. Within a loop it may give the next state, of the type `σ`. -/

structure Trace where
  choices : List Nat
  asked : List (Int × List Int) := []

def Run (σ α : Type) := Trace → Option ((σ ⊕ α) × Trace)

instance : Monad (Run σ) where
  pure a := fun t => some (.inr a, t)
  bind r f := fun t => match r t with
    | none => none
    | some (.inl s, t) => some (.inl s, t)
    | some (.inr a, t) => f a t

def check (c : Bool) : Run σ Unit := fun t => if c then some (.inr (), t) else none
def branch (c : Bool) (yes no : Run σ α) : Run σ α := fun t => if c then yes t else no t
def again (s : σ) : Run σ α := fun t => some (.inl s, t)

def query (i : Int) (A : Goods m) : Int × List Int := (i, (fromTo 0 m).filter (has A))
def ask (i : Int) (A : Goods m) : Run σ Unit := fun t =>
  some (.inr (), if size A = 0 then t else { t with asked := query i A :: t.asked })
/-- A query counts once, however often it is asked. -/
def distinct : List (Int × List Int) → Nat
  | [] => 0
  | q :: qs => if q ∈ qs then distinct qs else distinct qs + 1

/-- Any number below `count`. -/
def choose (count : Int) : Run σ Int := fun t =>
  if 0 < count then some (.inr (t.choices.headD 0 % count), { t with choices := t.choices.tail })
  else none
/-- The members in any order. -/
def shuffle (A : Line k) : Run σ (Line k) := fun t =>
  let key x := [real (t.choices.getD (position A x).toNat 0), real x]
  some (.inr (sorted A key), { t with choices := t.choices.drop A.members.length })

/-- The body for each member in turn, until one passes the test. -/
def each (A : Line k) (stop : Int → Bool) (body : Int → Run σ Unit) : Run σ Unit :=
  A.members.foldr (fun x rest => do body x; branch (stop x) (pure ()) rest) (pure ())

/-- The body from the state `s`, and then `again` from each next state, for so many rounds at most. -/
def loop (rounds : Nat) (s : σ) (body : σ → Run σ α) : Run τ α := fun t =>
  match rounds with
  | 0 => none
  | rounds + 1 => match body s t with
    | none => none
    | some (.inl s, t) => loop rounds s body t
    | some (.inr a, t) => some (.inr a, t)

def call (r : Run Empty α) : Run σ α := fun t => match r t with
  | some (.inr a, t) => some (.inr a, t)
  | _ => none

/-- What a run returns, and how many queries it takes. -/
def outcome (r : Run Empty α) (choices : List Nat) : Option (α × Int) :=
  match r { choices } with
  | some (.inr a, t) => some (a, distinct t.asked)
  | _ => none
