/-! ## Laws

The comment on a law gives its price, and the terms for which the search of a proof applies it. -/

section
variable {m : Int} {k : Option Int}

theorem Line.same {A B : Line k} (h : A.members = B.members) : A = B := by
  cases A; cases B; simp_all

theorem has_iff {A : Line k} : has A x = true ↔ x ∈ A.members := by simp [has]
theorem all_iff {A : Line k} : all A p = true ↔ ∀ x, has A x → p x := by simp [all, has]
theorem subset_iff {A B : Line k} : subset A B = true ↔ ∀ x ∈ A.members, x ∈ B.members := by
  simp [subset, all, has]
theorem length_fromTo : (fromTo a b).length = (b - a).toNat := by simp [fromTo]
theorem getElem_fromTo (h : i < (fromTo a b).length) : (fromTo a b)[i] = a + i := by simp [fromTo]

/-- The place of a member is where it stands. -/
theorem at_iff {A : Line k} {p : Nat} : A.members[p]? = some x ↔ has A x ∧ position A x = p := by
  have := A.distinct
  constructor
  · intro h
    obtain ⟨l, rfl⟩ := List.getElem?_eq_some_iff.1 h
    simp [has, position, this.idxOf_getElem]
  · rintro ⟨h, e⟩
    have e : A.members.idxOf x = p := by simp [position, h] at e; omega
    have := List.idxOf_lt_length_iff.2 (has_iff.1 h)
    subst e; simp [this]

theorem placed {A : Line k} (h : has A x) : ∃ p : Nat, position A x = p ∧ A.members[p]? = some x :=
  have e : position A x = A.members.idxOf x := by simp [position, h]
  ⟨_, e, at_iff.2 ⟨h, e⟩⟩

/-! ### Quantifiers -/

def witness (A : Line k) (p : Int → Bool) : Int := (A.members.find? (!p ·)).getD 0

/-- 0: all A p -/
theorem all_witness (A : Line k) (p : Int → Bool) :
    all A p || has A (witness A p) && !p (witness A p) := by
  unfold witness; cases h : A.members.find? (!p ·) <;> grind [all, has]
/-- 0: witness A p -/
theorem witness_is (A : Line k) (p : Int → Bool) : has A (witness A p) || witness A p =ᵇ 0 := by
  unfold witness; cases h : A.members.find? (!p ·) <;> grind [has]

open Classical in
noncomputable def atLeast (low : Int) (table : Int → Int) : Bool := decide (∀ i, low ≤ table i)
noncomputable def lowest (low : Int) (table : Int → Int) : Int := Classical.epsilon fun i => table i < low

/-- 0: atLeast low table -/
theorem atLeast_lowest (low : Int) (table : Int → Int) : atLeast low table || table (lowest low table) <ᵇ low := by
  have : (∃ i, table i < low) → table (lowest low table) < low := Classical.epsilon_spec (p := fun i => table i < low)
  grind [atLeast]
/-- 0: atLeast low table; table i -/
theorem atLeast_instance (low : Int) (table : Int → Int) (i : Int) : atLeast low table ⇒ low ≤ᵇ table i := by
  grind [atLeast]
/-- 1: all A p; has B x -/
theorem all_instance (A : Line k) (p : Int → Bool) (x : Int) : all A p && has A x ⇒ p x := by
  grind [all, has]
/-- 0: subset A B -/
theorem subset_is (A B : Line k) : subset A B =ᵇ all A fun x => has B x := by simp [subset]
/-- 0: disjoint A B -/
theorem disjoint_is (A B : Line k) : disjoint A B =ᵇ all B fun x => !has A x := by simp [disjoint]

/-! ### Members -/

/-- 0: has (goods m a b) x -/
theorem has_goods (m a b x : Int) : has (goods m a b) x =ᵇ (a ≤ᵇ x && x <ᵇ b && 0 ≤ᵇ x && x <ᵇ m) := by
  grind [has, goods, mem_fromTo]
/-- 0: has (numbers a b) x -/
theorem has_numbers (a b x : Int) : has (numbers a b) x =ᵇ (a ≤ᵇ x && x <ᵇ b) := by
  grind [has, numbers, mem_fromTo]
/-- 0: has (good m a) x -/
theorem has_good (m a x : Int) : has (good m a) x =ᵇ (x =ᵇ a && 0 ≤ᵇ a && a <ᵇ m) := by
  grind [has, good, goods, mem_fromTo]
/-- 0: has (number a) x -/
theorem has_number (a x : Int) : has (number a) x =ᵇ (x =ᵇ a) := by
  grind [has, number, numbers, mem_fromTo]
/-- 0: has (join A B) x -/
theorem has_join (A B : Line k) (x : Int) : has (join A B) x =ᵇ (has A x || has B x) := by
  simp only [has, join]; grind
/-- 0: has (filter A p) x -/
theorem has_filter (A : Line k) (p : Int → Bool) (x : Int) : has (filter A p) x =ᵇ (has A x && p x) := by
  simp [has, filter, Line.part]
/-- 0: has (without A y) x -/
theorem has_without (A : Line k) (y x : Int) : has (without A y) x =ᵇ (has A x && !(x =ᵇ y)) := by
  have := has_filter A (· != y) x; grind [without]
/-- 0: has (reverse A) x -/
theorem has_reverse (A : Line k) (x : Int) : has (reverse A) x =ᵇ has A x := by
  simp [has, reverse, Line.reordered]
/-- 0: has (sorted A key) x -/
theorem has_sorted (A : Line k) (key : Int → List Rat) (x : Int) : has (sorted A key) x =ᵇ has A x := by
  simp [has, sorted, Line.reordered]

theorem at_window {A : Line k} {p : Nat} :
    (window A a b).members[p]? = if a.toNat + p < b.toNat then A.members[a.toNat + p]? else none := by
  simp [window, Line.part, List.getElem?_take]

/-- 0: has (window A a b) x -/
theorem has_window (A : Line k) (a b x : Int) :
    has (window A a b) x =ᵇ (has A x && a ≤ᵇ position A x && position A x <ᵇ b) := by
  suffices has (window A a b) x ↔ has A x ∧ a ≤ position A x ∧ position A x < b by grind
  constructor
  · intro h
    obtain ⟨p, _, e⟩ := placed h
    rw [at_window] at e
    split at e
    · have := at_iff.1 e; exact ⟨this.1, by omega⟩
    · cases e
  · rintro ⟨h, _⟩
    obtain ⟨p, _, e⟩ := placed h
    refine (at_iff (p := p - a.toNat).1 ?_).1
    rw [at_window, if_pos (by omega), ← e]; congr 1; omega
/-- 0: has A x -/
theorem has_a_good (A : Goods m) (x : Int) : has A x ⇒ 0 ≤ᵇ x && x <ᵇ m := by
  have := fun h => A.fit x h m rfl; grind [has]
/-- 1: has A x; size A -/
theorem has_some (A : Line k) (x : Int) : has A x ⇒ 0 <ᵇ size A := by
  have := @List.length_pos_of_mem _ x A.members; grind [has, size]

/-! ### Places -/

/-- 0: position A x -/
theorem position_within (A : Line k) (x : Int) :
    0 ≤ᵇ position A x && (if has A x then position A x <ᵇ size A else position A x =ᵇ 0) := by
  have := @List.idxOf_lt_length_iff _ _ _ A.members x; grind [position, has, size]
/-- 2: position A x -/
theorem element_position (A : Line k) (x : Int) : has A x ⇒ element A (position A x) =ᵇ x := by
  by_cases h : has A x
  · obtain ⟨p, e, f⟩ := placed h; simp [element, e, f]
  · simp [h]
/-- 0: element A p -/
theorem element_at (A : Line k) (p : Int) :
    (if 0 ≤ᵇ p && p <ᵇ size A then has A (element A p) && position A (element A p) =ᵇ p
      else element A p =ᵇ 0) = true := by
  split
  · have h : p.toNat < A.members.length ∧ 0 ≤ p := by grind [size]
    have := (at_iff (A := A) (p := p.toNat) (x := element A p)).1 (by simp [element, h])
    grind
  · grind [element, size]

theorem position_fromTo {A : Line k} (e : A.members = fromTo a b) (h : has A x) : position A x = x - a := by
  obtain ⟨p, f, g⟩ := placed h
  rw [e] at g
  obtain ⟨l, rfl⟩ := List.getElem?_eq_some_iff.1 g
  rw [f, getElem_fromTo]; omega

/-- 0: position (goods m a b) x -/
theorem position_goods (m a b x : Int) : has (goods m a b) x ⇒ position (goods m a b) x =ᵇ x - max a 0 := by
  have := position_fromTo (A := goods m a b) (x := x) rfl; grind
/-- 0: position (numbers a b) x -/
theorem position_numbers (a b x : Int) : has (numbers a b) x ⇒ position (numbers a b) x =ᵇ x - a := by
  have := position_fromTo (A := numbers a b) (x := x) rfl; grind
/-- 0: position (window A a b) x -/
theorem position_window (A : Line k) (a b x : Int) :
    has (window A a b) x ⇒ position (window A a b) x =ᵇ position A x - max a 0 := by
  by_cases h : has (window A a b) x
  · obtain ⟨p, _, e⟩ := placed h
    rw [at_window] at e
    split at e
    · have := (at_iff.1 e).2; simp; omega
    · cases e
  · simp [h]
/-- 0: position (reverse A) x -/
theorem position_reverse (A : Line k) (x : Int) :
    has A x ⇒ position (reverse A) x =ᵇ size A - 1 - position A x := by
  by_cases h : has A x
  · obtain ⟨p, _, e⟩ := placed h
    have l := (List.getElem?_eq_some_iff.1 e).1
    have := (at_iff (A := reverse A) (x := x) (p := A.members.length - 1 - p)).1 (by
      simp only [reverse, Line.reordered]
      rw [List.getElem?_reverse (by omega), ← e]; congr 1; omega)
    have : position (reverse A) x = size A - 1 - position A x := by have := this.2; unfold size; omega
    simp [this]
  · simp [h]
/-- 0: position (join A B) x -/
theorem position_join (A B : Line k) (x : Int) :
    (has A x ⇒ position (join A B) x =ᵇ position A x) &&
      (!has A x && has B x && disjoint A B ⇒ position (join A B) x =ᵇ size A + position B x) := by
  have e : disjoint A B → B.members.filter (!has A ·) = B.members := by simp [disjoint, all]
  have := has_join A B x
  have : (join A B).members = A.members ++ B.members.filter (!has A ·) := rfl
  have := @List.idxOf_append _ _ _ A.members (B.members.filter (!has A ·)) x
  have := @has_iff _ x A
  grind [position, size]

/-! ### Lines that are equal -/

theorem window_fromTo (a b s t : Int) :
    ((fromTo a b).take t.toNat).drop s.toNat = fromTo (a + max s 0) (min b (a + t)) := by
  apply List.ext_getElem
  · simp [length_fromTo]; omega
  · intros; simp [getElem_fromTo]; omega

/-- 0: window (goods m 0 m) s t -/
theorem window_all (m s t : Int) : window (goods m 0 m) s t =ᵇ goods m s t := by
  refine decide_eq_true (Line.same ?_)
  simp only [window, Line.part, goods, window_fromTo]; congr 1 <;> omega
/-- 0: window (goods m a b) s t -/
theorem window_goods (m a b s t : Int) :
    window (goods m a b) s t =ᵇ goods m (max a 0 + max s 0) (min b (max a 0 + t)) := by
  refine decide_eq_true (Line.same ?_)
  simp only [window, Line.part, goods, window_fromTo]; congr 1 <;> omega
/-- 0: window (numbers a b) s t -/
theorem window_numbers (a b s t : Int) : window (numbers a b) s t =ᵇ numbers (a + max s 0) (min b (a + t)) :=
  decide_eq_true (Line.same (window_fromTo ..))
/-- 0: window (window A a b) s t -/
theorem window_window (A : Line k) (a b s t : Int) :
    window (window A a b) s t =ᵇ window A (max a 0 + max s 0) (min b (max a 0 + t)) := by
  refine decide_eq_true (Line.same (List.ext_getElem? fun p => ?_))
  simp only [at_window]
  rw [show (max a 0 + max s 0).toNat + p = a.toNat + (s.toNat + p) by omega]
  repeat' split
  all_goals first | rfl | omega
/-- 0: window (reverse A) a b -/
theorem window_reverse (A : Line k) (a b : Int) :
    window (reverse A) a b =ᵇ reverse (window A (size A - b) (size A - max a 0)) := by
  refine decide_eq_true (Line.same (List.ext_getElem ?_ fun p h h' => ?_))
  · simp [window, reverse, Line.part, Line.reordered, size]; omega
  · have l : a.toNat + p < min b.toNat A.members.length := by
      simp [window, reverse, Line.part, Line.reordered] at h; omega
    simp only [window, reverse, Line.part, Line.reordered, size, List.getElem_reverse, List.getElem_drop,
      List.getElem_take, List.length_drop, List.length_take]
    congr 1; omega
/-- 0: reverse (reverse A) -/
theorem reverse_reverse (A : Line k) : reverse (reverse A) =ᵇ A :=
  decide_eq_true (Line.same (List.reverse_reverse _))

/-! ### Sizes -/

/-- 0: size A -/
theorem size_nonneg (A : Line k) : 0 ≤ᵇ size A := by simp [size]

theorem length_le {A B : List Int} (distinct : A.Nodup) (h : ∀ x ∈ A, x ∈ B) : A.length ≤ B.length := by
  induction A generalizing B with
  | nil => simp
  | cons x A ih => have := @ih (B.erase x); grind

/-- 2: size A; size B -/
theorem size_subset (A B : Line k) : subset A B ⇒ size A ≤ᵇ size B := by
  have := @length_le _ B.members A.distinct; have := @subset_iff _ A B; grind [size]
/-- 0: size A -/
theorem size_most (A : Goods m) : size A ≤ᵇ m || m <ᵇ 0 := by
  have := length_le (B := fromTo 0 m) A.distinct fun x h => mem_fromTo.2 (A.fit x h m rfl)
  grind [size, length_fromTo]
/-- 2: size A -/
theorem size_some (A : Line k) : 0 <ᵇ size A ⇒ has A (element A 0) := by
  have := element_at A 0; grind
/-- 0: size (goods m a b) -/
theorem size_goods (m a b : Int) : size (goods m a b) =ᵇ max (min b m - max a 0) 0 := by
  simp [size, goods, length_fromTo]
/-- 0: size (numbers a b) -/
theorem size_numbers (a b : Int) : size (numbers a b) =ᵇ max (b - a) 0 := by
  simp [size, numbers, length_fromTo]
/-- 0: size (good m a) -/
theorem size_good (m a : Int) : size (good m a) =ᵇ (if 0 ≤ᵇ a && a <ᵇ m then 1 else 0) := by
  have := size_goods m a (a + 1); grind [good]
/-- 0: size (number a) -/
theorem size_number (a : Int) : size (number a) =ᵇ 1 := by
  have := size_numbers a (a + 1); grind [number]
/-- 0: size (window A a b) -/
theorem size_window (A : Line k) (a b : Int) : size (window A a b) =ᵇ max (min b (size A) - max a 0) 0 := by
  simp [size, window, Line.part]; omega
/-- 0: size (reverse A) -/
theorem size_reverse (A : Line k) : size (reverse A) =ᵇ size A := by simp [size, reverse, Line.reordered]
/-- 0: size (sorted A key) -/
theorem size_sorted (A : Line k) (key : Int → List Rat) : size (sorted A key) =ᵇ size A := by
  simp [size, sorted, Line.reordered]
/-- 0: size (filter A p) -/
theorem size_filter (A : Line k) (p : Int → Bool) : size (filter A p) ≤ᵇ size A := by
  simp [size, filter, Line.part, List.length_filter_le]
/-- 2: size (filter A p) -/
theorem size_halves (A : Line k) (p : Int → Bool) :
    size (filter A p) + size (filter A fun x => !p x) =ᵇ size A := by
  have := (List.filter_append_perm p A.members).length_eq
  rw [List.length_append] at this
  refine decide_eq_true ?_
  simp only [size, filter, Line.part]; omega

theorem members_without (A : Line k) (x : Int) : (without A x).members = A.members.erase x :=
  (A.distinct.erase_eq_filter x).symm

/-- 0: size (without A x) -/
theorem size_without (A : Line k) (x : Int) : size (without A x) =ᵇ size A - (if has A x then 1 else 0) := by
  have := @List.length_pos_of_mem _ x A.members; grind [size, members_without, has]

theorem members_join {A B : Line k} (h : disjoint A B) : (join A B).members = A.members ++ B.members := by
  simpa [join, disjoint, all] using h

/-- 0: size (join A B) -/
theorem size_join (A B : Line k) :
    size (join A B) =ᵇ size A + (if disjoint A B then size B else size (filter B fun x => !has A x)) := by
  split
  · simp [size, members_join, *]
  · simp [size, join, filter, Line.part]

/-! ### Utilities -/

variable {u : Profile m}

/-- 1: u i A -/
theorem value_empty (sets : OnSets u) (i : Int) (A : Goods m) : size A <ᵇ 1 ⇒ u i A =ᵇ 0 := by
  have := (sets i A A).1; grind [size]
/-- 1: u i A; u i B -/
theorem value_monotone (monotone : Monotone u) (i : Int) (A B : Goods m) : subset A B ⇒ u i A ≤ᵇ u i B := by
  have := monotone i A B; grind
/-- 1: u i A; u i B -/
theorem value_antitone (antitone : Antitone u) (i : Int) (A B : Goods m) : subset A B ⇒ u i B ≤ᵇ u i A := by
  have := antitone i A B; grind
/-- 2: u i A; u i B -/
theorem value_same (sets : OnSets u) (i : Int) (A B : Goods m) :
    subset A B && subset B A ⇒ u i A =ᵇ u i B := by
  have := (sets i A B).2; grind
/-- 2: u i A; u i B -/
theorem value_larger (larger : LargerPreferred u) (i : Int) (A B : Goods m) :
    size A <ᵇ size B ⇒ u i A ≤ᵇ u i B := by
  have := larger i A B; grind

theorem nothing : (goods m 0 0).members = [] := by simp [goods, fromTo]; omega

/-- 0: u i A -/
theorem value_nonneg (sets : OnSets u) (monotone : Monotone u) (i : Int) (A : Goods m) : 0 ≤ᵇ u i A := by
  have := monotone i (goods m 0 0) A (by simp [subset_iff, nothing])
  have := (sets i (goods m 0 0) A).1 (by simp [size, nothing]); grind
/-- 0: u i A -/
theorem value_nonpos (sets : OnSets u) (antitone : Antitone u) (i : Int) (A : Goods m) : u i A ≤ᵇ 0 := by
  have := antitone i (goods m 0 0) A (by simp [subset_iff, nothing])
  have := (sets i (goods m 0 0) A).1 (by simp [size, nothing]); grind
/-- 0: u i (good m g) -/
theorem value_binary (binary : Binary u) (i g : Int) : u i (good m g) =ᵇ 0 || u i (good m g) =ᵇ 1 := by
  have := binary i g; grind
/-- 0: w i -/
theorem weight_positive {w : Int → Rat} (positive : Positive w) (i : Int) : 0 <ᵇ w i := by
  have := positive i; grind

theorem sum_perm {xs ys : List Rat} (h : xs.Perm ys) : xs.sum = ys.sum := by induction h <;> grind

theorem value_parts (additive : Additive u) {A B C : Goods m} (h : (A.members ++ B.members).Perm C.members) :
    u i C = u i A + u i B := by
  rw [additive i A, additive i B, additive i C, ← sum_perm (h.map _)]; simp

theorem value_split (additive : Additive u) {A B C : Goods m}
    (h : ∀ x, (has C x ↔ has A x ∨ has B x) ∧ ¬(has A x ∧ has B x)) : u i C = u i A + u i B := by
  simp only [has_iff] at h
  refine value_parts additive ((List.perm_ext_iff_of_nodup ?_ C.distinct).2 (by grind))
  have := A.distinct; have := B.distinct; grind [List.nodup_append]

/-- 0: u i (join A B) -/
theorem value_join (additive : Additive u) (i : Int) (A B : Goods m) :
    u i (join A B) =ᵇ u i A + (if disjoint A B then u i B else u i (filter B fun x => !has A x)) := by
  refine decide_eq_true ?_
  split
  · exact value_parts additive (by simp [members_join, *])
  · exact value_parts additive (.refl _)
/-- 0: u i (without A x) -/
theorem value_without (additive : Additive u) (i : Int) (A : Goods m) (x : Int) :
    u i (without A x) =ᵇ u i A - (if has A x then u i (good m x) else 0) := by
  by_cases h : has A x
  · have := value_split (i := i) additive (A := without A x) (B := good m x) (C := A) fun y => by
      have := has_without A x y; have := has_good m x y; have := has_a_good A x; grind
    grind
  · have : without A x = A := Line.same (by
      rw [members_without, List.erase_of_not_mem (mt has_iff.2 h)])
    grind
/-- 1: u i (filter A p) -/
theorem value_halves (additive : Additive u) (i : Int) (A : Goods m) (p : Int → Bool) :
    u i (filter A p) + u i (filter A fun x => !p x) =ᵇ u i A :=
  decide_eq_true (value_parts additive (List.filter_append_perm p A.members)).symm
/-- 0: u i (reverse A) -/
theorem value_reverse (sets : OnSets u) (i : Int) (A : Goods m) : u i (reverse A) =ᵇ u i A :=
  decide_eq_true (by apply (sets ..).2 <;> simp [subset_iff, reverse, Line.reordered])
/-- 0: u i (sorted A key) -/
theorem value_sorted (sets : OnSets u) (i : Int) (A : Goods m) (key : Int → List Rat) :
    u i (sorted A key) =ᵇ u i A :=
  decide_eq_true (by apply (sets ..).2 <;> simp [subset_iff, sorted, Line.reordered])
/-- 0: u i (goods m a b) -/
theorem value_goods (additive : Additive u) (i a b : Int) :
    a ≤ᵇ b ⇒ u i (goods m a b) =ᵇ u i (goods m 0 b) - u i (goods m 0 a) := by
  have := fun h : a ≤ b => value_split (i := i) additive (A := goods m 0 a) (B := goods m a b)
    (C := goods m 0 b) (by simp [has, goods, mem_fromTo]; omega)
  grind
/-- 0: u i (window A a b) -/
theorem value_window (additive : Additive u) (i : Int) (A : Goods m) (a b : Int) :
    a ≤ᵇ b ⇒ u i (window A a b) =ᵇ u i (window A 0 b) - u i (window A 0 a) := by
  have := fun h : a ≤ b => value_split (i := i) additive (A := window A 0 a) (B := window A a b)
    (C := window A 0 b) fun x => by
      have := has_window A 0 a x; have := has_window A a b x; have := has_window A 0 b x
      have := position_within A x; grind
  grind
/-- 1: u i (good m x); u i (goods m 0 b) -/
theorem value_next_good (additive : Additive u) (i x : Int) :
    u i (goods m 0 (x + 1)) =ᵇ u i (goods m 0 x) + u i (good m x) := by
  have := value_goods additive i x (x + 1); grind [good]
/-- 1: u i (good m x); u i (window A a b) -/
theorem value_next (additive : Additive u) (i x : Int) (A : Goods m) :
    has A x ⇒ u i (window A 0 (position A x + 1)) =ᵇ u i (window A 0 (position A x)) + u i (good m x) := by
  have := fun h : has A x => value_split (i := i) additive (A := window A 0 (position A x))
    (B := good m x) (C := window A 0 (position A x + 1)) fun y => by
      have := has_window A 0 (position A x) y; have := has_window A 0 (position A x + 1) y
      have := has_good m x y; have := has_a_good A x; have := position_within A x
      have := element_position A x; have := element_position A y; grind
  grind
/-- 1: subset A B; u i A -/
theorem value_covered (sets : OnSets u) (i : Int) (A B : Goods m) :
    subset A B && subset B A ⇒ u i A =ᵇ u i B := value_same sets i A B
/-- 1: subset A B; size A -/
theorem size_covered (A B : Line k) : subset A B && subset B A ⇒ size A =ᵇ size B := by
  have := size_subset A B; have := size_subset B A; grind

theorem sum_nonneg {xs : List Rat} (h : ∀ x ∈ xs, 0 ≤ x) : 0 ≤ xs.sum := by
  induction xs <;> simp_all; grind
theorem sum_nonpos {xs : List Rat} (h : ∀ x ∈ xs, x ≤ 0) : xs.sum ≤ 0 := by
  induction xs <;> simp_all; grind

/-- 4: u i A -/
theorem value_signs (additive : Additive u) (i : Int) (A : Goods m) :
    ((all A fun g => 0 ≤ᵇ u i (good m g)) ⇒ 0 ≤ᵇ u i A) && ((all A fun g => u i (good m g) ≤ᵇ 0) ⇒ u i A ≤ᵇ 0) := by
  have := @sum_nonneg (A.members.map fun g => u i (good m g))
  have := @sum_nonpos (A.members.map fun g => u i (good m g))
  have := additive i A; simp only [all, List.forall_mem_map] at *; grind

/-! ### Orders -/

/-- 0: before (a :: as) (b :: bs) -/
theorem before_cons (a b : Rat) (as bs : List Rat) :
    before (a :: as) (b :: bs) =ᵇ (a <ᵇ b || a ≤ᵇ b && before as bs) := by
  simp only [before, List.cons_lt_cons_iff]; grind
/-- 0: before as [] -/
theorem before_nil (as : List Rat) : !before as [] := by simp [before]

theorem before_irrefl (a : List Rat) : before a a = false := by
  induction a with
  | nil => simp [before]
  | cons x a ih => have := before_cons x x a a; grind

theorem before_order (a b c : List Rat) :
    (before a c → before a b ∨ before b c) ∧ ¬(before a b ∧ before b a) := by
  induction a generalizing b c <;> cases b <;> cases c <;> simp_all [before, List.cons_lt_cons_iff] <;> grind

theorem ascending (A : Line k) (key : Int → List Rat) :
    (sorted A key).members.Pairwise fun x y => !before (key y) (key x) :=
  List.pairwise_mergeSort (le := fun x y => !before (key y) (key x))
    (fun a b c => by have := before_order (key c) (key b) (key a); grind)
    (fun a b => by have := before_order (key a) (key b) []; grind) _

/-- 1: position (sorted A key) x; position (sorted A key) y -/
theorem sorted_order (A : Line k) (key : Int → List Rat) (x y : Int) :
    has A x && has A y && position (sorted A key) x ≤ᵇ position (sorted A key) y ⇒ !before (key y) (key x) := by
  have hx := has_sorted A key x; have hy := has_sorted A key y
  by_cases h : has A x ∧ has A y
  · obtain ⟨p, _, e⟩ := placed (A := sorted A key) (x := x) (by grind)
    obtain ⟨q, _, f⟩ := placed (A := sorted A key) (x := y) (by grind)
    obtain ⟨lp, e⟩ := List.getElem?_eq_some_iff.1 e
    obtain ⟨lq, f⟩ := List.getElem?_eq_some_iff.1 f
    have := List.pairwise_iff_getElem.1 (ascending A key) p q lp lq
    have := before_irrefl (key x)
    grind
  · grind
/-- 0: least A key -/
theorem least_best (A : Line k) (key : Int → List Rat) :
    (if 0 <ᵇ size A then has A (least A key) && all A fun x => !before (key x) (key (least A key))
      else least A key =ᵇ 0) = true := by
  have := element_at (sorted A key) 0; have := size_sorted A key; have := has_sorted A key (least A key)
  have : 0 < size A → all A fun x => !before (key x) (key (least A key)) := fun _ => all_iff.2 fun x _ => by
    have := sorted_order A key (least A key) x; have := position_within (sorted A key) x; grind [least]
  grind [least]

/-! ### Whole numbers -/

/-- 0: max a b -/
theorem max_is (a b : Int) : a ≤ᵇ max a b && b ≤ᵇ max a b && (max a b ≤ᵇ a || max a b ≤ᵇ b) := by grind
/-- 0: min a b -/
theorem min_is (a b : Int) : min a b ≤ᵇ a && min a b ≤ᵇ b && (a ≤ᵇ min a b || b ≤ᵇ min a b) := by grind

theorem ceilLog2_le {x : Int} {j : Nat} : ceilLog2 x ≤ j ↔ x ≤ (2 ^ j : Nat) := by
  have := Nat.two_pow_pos j
  unfold ceilLog2; split
  · omega
  · have := @Nat.log2_lt (x - 1).toNat j (by omega); omega

theorem ceilLog2_nat (x : Int) : ∃ j : Nat, ceilLog2 x = j := ⟨(ceilLog2 x).toNat, by grind [ceilLog2]⟩

/-- 0: ceilLog2 x -/
theorem log_within (x : Int) :
    (if x ≤ᵇ 1 then ceilLog2 x =ᵇ 0 else 1 ≤ᵇ ceilLog2 x && ceilLog2 x <ᵇ x) = true := by
  have := @ceilLog2_le x (x - 1).toNat; have := @Nat.lt_two_pow_self (x - 1).toNat
  split
  · grind [ceilLog2]
  · have : 1 ≤ ceilLog2 x := by grind [ceilLog2]
    have : ¬x ≤ 1 := by grind
    simp only [Bool.and_eq_true, Bool.not_eq_true', decide_eq_true_eq, decide_eq_false_iff_not]; omega
/-- 1: ceilLog2 x; ceilLog2 y -/
theorem log_compared (x y : Int) :
    (x ≤ᵇ y ⇒ ceilLog2 x ≤ᵇ ceilLog2 y) && (y ≤ᵇ max (2 * x) 2 ⇒ ceilLog2 y ≤ᵇ ceilLog2 x + 1) &&
      (2 ≤ᵇ y && 2 * x ≤ᵇ y + 1 ⇒ ceilLog2 x <ᵇ ceilLog2 y) := by
  obtain ⟨i, hi⟩ := ceilLog2_nat x; obtain ⟨j, hj⟩ := ceilLog2_nat y
  have := @ceilLog2_le x i; have := @ceilLog2_le y j; have := @ceilLog2_le x j
  have := @ceilLog2_le y (i + 1); have := @ceilLog2_le x (j - 1); have := Nat.two_pow_pos i
  have : 2 ^ (i + 1) = 2 * 2 ^ i := by omega
  have : j = 0 ∧ 2 ^ j = 1 ∨ 0 < j ∧ 2 ^ j = 2 * 2 ^ (j - 1) := by cases j <;> simp; omega
  simp; omega
/-- 2: ceilLog2 x -/
theorem log_small (x : Int) :
    (x ≤ᵇ 2) =ᵇ (ceilLog2 x ≤ᵇ 1) && (x ≤ᵇ 4) =ᵇ (ceilLog2 x ≤ᵇ 2) && (x ≤ᵇ 8) =ᵇ (ceilLog2 x ≤ᵇ 3) := by
  have := @ceilLog2_le x 1; have := @ceilLog2_le x 2; have := @ceilLog2_le x 3; simp_all

/-- 0: search a b p -/
theorem search_finds (a b : Int) (p : Int → Bool) :
    a ≤ᵇ search a b p && (search a b p ≤ᵇ b || search a b p ≤ᵇ a) &&
      (search a b p <ᵇ b ⇒ p (search a b p)) && (a <ᵇ search a b p ⇒ !p (search a b p - 1)) := by
  suffices ∀ s, s = (bisect p a b).1 → a ≤ s ∧ (s ≤ b ∨ s ≤ a) ∧ (s < b → p s) ∧ (a < s → ¬p (s - 1)) by
    have := this _ rfl; grind [search]
  fun_induction bisect p a b with
  | case1 a b _ middle rest left right =>
    intro s e
    by_cases h : p middle
    · have := left s (by simpa [rest, h] using e); clear left right; grind
    · have := right s (by simpa [rest, h] using e); clear left right; grind
  | case2 => grind
/-- 0: has (probes a b p) x -/
theorem has_probes (a b : Int) (p : Int → Bool) (x : Int) : has (probes a b p) x ⇒ a ≤ᵇ x && x <ᵇ b := by
  grind [has, probes, mem_fromTo]
/-- 0: size (probes a b p) -/
theorem size_probes (a b : Int) (p : Int → Bool) : size (probes a b p) ≤ᵇ ceilLog2 (b - a + 1) := by
  have := length_le (B := (bisect p a b).2) (probes a b p).distinct (by simp [probes])
  suffices (bisect p a b).2.length ≤ ceilLog2 (b - a + 1) by grind [size]
  clear this
  fun_induction bisect p a b with
  | case1 a b _ middle rest =>
    have := log_compared (middle - a + 1) (b - a + 1); have := log_compared (b - (middle + 1) + 1) (b - a + 1)
    grind
  | case2 => grind [ceilLog2]

/-- 0: remainder x d -/
theorem remainder_within (x d : Int) :
    0 ≤ᵇ remainder x d && (0 <ᵇ d ⇒ remainder x d <ᵇ d) && (0 ≤ᵇ x && x <ᵇ d ⇒ remainder x d =ᵇ x) &&
      (0 ≤ᵇ x + d && x <ᵇ 0 ⇒ remainder x d =ᵇ x + d) := by
  have := @Int.emod_nonneg x d; have := @Int.emod_lt_of_pos x d; have := @Int.emod_eq_of_lt x d
  have := @Int.emod_eq_of_lt (x + d) d; have := Int.add_emod_right x d
  unfold remainder; split <;> simp <;> omega
/-- 1: remainder x d; remainder y d -/
theorem remainder_shifted (x y d : Int) :
    0 <ᵇ d ⇒ (0 ≤ᵇ remainder x d + y - x && remainder x d + y - x <ᵇ d ⇒ remainder y d =ᵇ remainder x d + y - x) &&
      (remainder x d + y - x =ᵇ d ⇒ remainder y d =ᵇ 0) := by
  have e : (x % d + y - x) % d = y % d := by
    rw [show x % d + y - x = x % d + (y - x) by omega, Int.emod_add_emod]; congr 1; omega
  have := @Int.emod_eq_of_lt (x % d + y - x) d
  have : x % d + y - x = d → y % d = 0 := fun h => by rw [← e, h]; simp
  unfold remainder; split <;> simp <;> omega
/-- 0: quotient x d -/
theorem quotient_is (x d : Int) : 0 <ᵇ d ⇒ x =ᵇ quotient x d * d + remainder x d := by
  have := Int.emod_add_ediv_mul x d; unfold quotient remainder; split <;> simp <;> omega

end
