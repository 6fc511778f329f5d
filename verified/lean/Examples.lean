/-! ## Examples

On these instances the definition gives what the Python function gave: its result, and the number
of its queries. -/

def summed (rows : List (List Rat)) : Profile m := fun i A =>
  (A.members.map fun g => (rows.getD i.toNat []).getD g.toNat 0).sum
def covering (sets : List (List (List Int × Rat))) : Profile m := fun i A =>
  ((sets.getD i.toNat []).filter (·.1.all (has A))).foldl (fun most x => max most x.2) 0
def tabled (rows : List (List Rat)) : Profile m := fun i A =>
  (rows.getD i.toNat []).getD (A.members.map (2 ^ ·.toNat)).sum 0
def bundles (n : Int) (X : Int → Goods m) : List (List Int) :=
  (fromTo 0 n).map fun i => (query i (X i)).2

