/-! ## Rules for programs -/

/-- The run ends without failure. Beyond the queries that are `paid`, it asks at most `k`. -/
def Meets (m : Int) (paid : Int → Goods m → Prop) (next : σ → Prop) (r : Run σ α) (k : Nat)
    (post : α → Prop) : Prop :=
  ∀ t, ∃ x t', ∃ extra : List (Int × List Int), r t = some (x, t') ∧ x.elim next post ∧ extra.length ≤ k ∧
    ∀ q ∈ t'.asked, q ∈ t.asked ∨ q ∈ extra ∨ ∃ i A, paid i A ∧ size A ≠ 0 ∧ q = query i A

namespace Meets
variable {m : Int} {paid : Int → Goods m → Prop} {σ α β : Type} {next : σ → Prop} {post : α → Prop}
  {k : Nat}

theorem pure {a : α} (h : post a) : Meets m paid next (Pure.pure a) k post :=
  fun t => ⟨_, t, [], rfl, h, by simp, by simp +contextual⟩

theorem again {s : σ} (h : next s) : Meets m paid next (again s) k post :=
  fun t => ⟨_, t, [], rfl, h, by simp, by simp +contextual⟩

theorem within {r : Run σ α} (j spare : Nat) (h : Meets m paid next r j post) (e : j + spare = k) :
    Meets m paid next r k post := fun t =>
  have ⟨x, t', extra, a, b, c, d⟩ := h t
  ⟨x, t', extra, a, b, by omega, d⟩

theorem bind {r : Run σ β} {f : β → Run σ α} (mid : β → Prop) (j l : Nat)
    (first : Meets m paid next r j mid) (rest : ∀ b, mid b → Meets m paid next (f b) l post)
    (e : j + l = k) : Meets m paid next (r >>= f) k post := by
  intro t
  obtain ⟨x, t', extra, a, b, c, d⟩ := first t
  cases x with
  | inl s => exact ⟨.inl s, t', extra, by simp [Bind.bind, a], b, by omega, d⟩
  | inr x =>
    obtain ⟨y, t'', more, a', b', c', d'⟩ := rest x b t'
    refine ⟨y, t'', extra ++ more, by simp [Bind.bind, a, a'], b', by simp; omega, fun q h => ?_⟩
    rcases d' q h with h | h | h
    · rcases d q h with h | h | h <;> simp [h]
    · simp [h]
    · simp [h]

theorem check {f : Unit → Run σ α} {c : Bool} (h : c = true)
    (rest : c = true → Meets m paid next (f ()) k post) : Meets m paid next (check c >>= f) k post := by
  subst h; exact rest rfl

theorem know {r : Run σ α} {c : Bool} (h : c = true) (rest : c = true → Meets m paid next r k post) :
    Meets m paid next r k post := rest h

theorem ask {f : Unit → Run σ α} {i : Int} {A : Goods m} (h : paid i A)
    (rest : Meets m paid next (f ()) k post) : Meets m paid next (ask i A >>= f) k post := by
  refine bind (fun _ => True) 0 k (fun t => ⟨_, _, [], rfl, trivial, by simp, ?_⟩) (fun _ _ => rest) (by simp)
  grind

/-- Queries that are paid for at once are free from then on. -/
theorem payAll {r : Run σ α} (more : Int → Goods m → Prop) (qs : List (Int × List Int)) (j : Nat)
    (listed : ∀ i A, more i A → size A ≠ 0 → query i A ∈ qs)
    (h : Meets m (fun i A => more i A ∨ paid i A) next r j post) (e : j + qs.length ≤ k) :
    Meets m paid next r k post := fun t =>
  have ⟨x, t', extra, a, b, c, d⟩ := h t
  ⟨x, t', extra ++ qs, a, b, by simp; omega, by grind⟩

theorem pay {r : Run σ α} (i : Int) (A : Goods m) (j : Nat)
    (h : Meets m (fun i' A' => (i' = i ∧ A' = A) ∨ paid i' A') next r j post) (e : j + 1 = k) :
    Meets m paid next r k post :=
  payAll _ [query i A] j (by grind) h (by simp; omega)

theorem payTable {r : Run σ α} (n : Int) (j : Nat)
    (h : Meets m (fun i A => (0 ≤ᵇ i && i <ᵇ n && size A ≤ᵇ 1) = true ∨ paid i A) next r j post)
    (e : j + n.toNat * m.toNat = k) : Meets m paid next r k post := by
  refine payAll _ ((fromTo 0 n).flatMap fun i => (fromTo 0 m).map fun g => query i (good m g)) j ?_ h ?_
  · intro i A hA some
    obtain ⟨g, hg⟩ : ∃ g, A.members = [g] := List.length_eq_one_iff.1 (by grind [size])
    have := A.fit g (by simp [hg]) m rfl
    simp only [List.mem_flatMap, List.mem_map, mem_fromTo]
    refine ⟨i, by grind, g, this, ?_⟩
    simp only [query, Prod.mk.injEq, true_and]
    exact List.filter_congr (by grind [has, good, goods, mem_fromTo])
  · simp [fromTo, List.length_flatMap, Function.comp_def, List.map_const']; omega

theorem eitherLine {P : Goods m → Prop} (c : Bool) {A B : Goods m} (a : P A) (b : P B) :
    P (if c then A else B) := by split <;> assumption

theorem eitherAgent {P : Int → Prop} (c : Bool) {i j : Int} (a : P i) (b : P j) :
    P (if c then i else j) := by split <;> assumption

theorem branch {c : Bool} {yes no : Run σ α} (a : c = true → Meets m paid next yes k post)
    (b : (!c) = true → Meets m paid next no k post) : Meets m paid next (branch c yes no) k post := by
  cases c
  · exact b rfl
  · exact a rfl

theorem choose {f : Int → Run σ α} {count : Int} (h : (0 <ᵇ count) = true)
    (rest : ∀ x, (0 ≤ᵇ x && x <ᵇ count) = true → Meets m paid next (f x) k post) :
    Meets m paid next (choose count >>= f) k post := by
  have h : 0 < count := by simpa using h
  refine bind _ 0 k (fun t => ⟨_, _, [], if_pos h, ?_, by simp, by simp +contextual⟩) rest (by simp)
  simp [Int.emod_nonneg _ (Int.ne_of_gt h), Int.emod_lt_of_pos _ h]

theorem shuffle {f : Line l → Run σ α} {A : Line l}
    (rest : ∀ B, (subset A B && subset B A) = true → Meets m paid next (f B) k post) :
    Meets m paid next (shuffle A >>= f) k post := by
  refine bind _ 0 k (fun t => ⟨_, _, [], rfl, ?_, by simp, by simp +contextual⟩) rest (by simp)
  simp [subset, all, has, sorted, Line.reordered]

theorem each {A : Line l} {stop : Int → Bool} {body : Int → Run σ Unit} (rounds j : Nat)
    (few : j = 0 ∨ size A ≤ rounds)
    (h : ∀ x, has A x = true → Meets m paid next (body x) j fun _ => True) (e : rounds * j = k) :
    Meets m paid next (each A stop body) k fun _ => True := by
  suffices ∀ xs : List Int, (∀ x ∈ xs, has A x) → Meets m paid next
      (xs.foldr (fun x rest => do body x; _root_.branch (stop x) (Pure.pure ()) rest) (Pure.pure ()))
      (xs.length * j) fun _ => True by
    have le : A.members.length * j ≤ k := by
      rcases few with rfl | few
      · simp
      · exact e ▸ Nat.mul_le_mul_right _ (by simpa [size] using few)
    exact within _ (k - A.members.length * j) (this _ (by simp [has])) (by omega)
  intro xs
  induction xs with
  | nil => exact fun _ => pure trivial
  | cons x xs ih =>
    exact fun hx => bind _ j (xs.length * j) (h x (hx x (by simp)))
      (fun _ _ => branch (fun _ => pure trivial) fun _ => ih (by grind)) (by grind)

/-- The measure is not negative in a state that has a next one, and falls. -/
theorem loop {ρ : Type} {s : ρ} {body : ρ → Run ρ α} (invariant : ρ → Prop) (measure : ρ → Int)
    (rounds j : Nat) (few : j = 0 ∨ measure s + 1 ≤ rounds) (start : invariant s)
    (h : ∀ s, invariant s → Meets m paid
      (fun s' => invariant s' ∧ (0 ≤ᵇ measure s && measure s' <ᵇ measure s) = true) (body s) j post)
    (e : (rounds + 1) * j = k) :
    Meets m paid next (loop ((measure s + 1).toNat + 1) s body) k post := by
  suffices ∀ fuel s, invariant s → (measure s + 1).toNat < fuel →
      Meets m paid next (_root_.loop fuel s body) (fuel * j) post by
    have le : ((measure s + 1).toNat + 1) * j ≤ k := by
      rcases few with rfl | few
      · simp
      · exact e ▸ Nat.mul_le_mul_right _ (by omega)
    exact within _ (k - ((measure s + 1).toNat + 1) * j) (this _ s start (by omega)) (by omega)
  intro fuel
  induction fuel with
  | zero => omega
  | succ fuel ih =>
    intro s hs enough t
    obtain ⟨x, t', extra, a, b, c, d⟩ := h s hs t
    cases x with
    | inr x => exact ⟨.inr x, t', extra, by simp [_root_.loop, a], b, by grind, d⟩
    | inl s' =>
      obtain ⟨y, t'', more, a', b', c', d'⟩ := ih s' b.1 (by have := b.2; grind) t'
      refine ⟨y, t'', extra ++ more, by simp [_root_.loop, a, a'], b', by grind, fun q h => ?_⟩
      rcases d' q h with h | h | h
      · rcases d q h with h | h | h <;> simp [h]
      · simp [h]
      · simp [h]

theorem call {r : Run Empty α} {free : Int → Goods m → Prop} {none : Empty → Prop}
    (h : Meets m free none r k post) (covers : ∀ i A, free i A → size A ≠ 0 → paid i A) :
    Meets m paid next (call r) k post := by
  intro t
  obtain ⟨x, t', extra, a, b, c, d⟩ := h t
  cases x with
  | inl s => exact s.elim
  | inr x => exact ⟨.inr x, t', extra, by simp [_root_.call, a], b, c, by grind⟩

theorem atMost {x r : Int} {rounds : Nat} (h : (x ≤ᵇ r) = true) (e : r = rounds) : j = 0 ∨ x ≤ rounds := by
  grind

theorem counted {x r : Int} (h : x ≤ k) (e : r = k) : (x ≤ᵇ r) = true := by grind

theorem distinct_le (qs extra : List (Int × List Int)) (h : ∀ q ∈ qs, q ∈ extra) :
    distinct qs ≤ extra.length := by
  induction qs generalizing extra with
  | nil => simp [distinct]
  | cons q qs ih => have := ih extra; have := ih (extra.erase q); grind [distinct]

theorem ends {r : Run Empty α} {none : Empty → Prop} (h : Meets m paid none r k post) (choices) :
    ∃ a count, outcome r choices = some (a, count) ∧ post a ∧
      ((∀ i A, paid i A → size A = 0) → count ≤ k) := by
  obtain ⟨x, t', extra, a, b, c, d⟩ := h { choices }
  cases x with
  | inl s => exact s.elim
  | inr x =>
    refine ⟨x, distinct t'.asked, by simp [outcome, a], b, fun _ => ?_⟩
    have := distinct_le t'.asked extra (by grind)
    omega

end Meets

theorem toNat_cast {x : Int} (h : (0 ≤ᵇ x) = true) : (x.toNat : Int) = x := by grind
theorem log_cast (x : Int) : ((ceilLog2 x).toNat : Int) = ceilLog2 x := by grind [ceilLog2]

/-! ## Rules for truths

A proof splits on one test after another, until a known truth comes out false. -/

section
variable {a b c v : Bool}
theorem cases2 (a : Bool) (yes : a = true → False) (no : a = false → False) : False := by grind
theorem byDenial (h : a = false → False) : a = true := by grind
theorem clash (h : a = true) (h' : a = false) : False := by grind
theorem notT (h : a = false) : (!a) = true := by grind
theorem notF (h : a = true) : (!a) = false := by grind
theorem andT (h : a = true) (h' : b = true) : (a && b) = true := by grind
theorem andF1 (h : a = false) : (a && b) = false := by grind
theorem andF2 (h : b = false) : (a && b) = false := by grind
theorem orF (h : a = false) (h' : b = false) : (a || b) = false := by grind
theorem orT1 (h : a = true) : (a || b) = true := by grind
theorem orT2 (h : b = true) : (a || b) = true := by grind
theorem and1 (h : (a && b) = true) : a = true := by grind
theorem and2 (h : (a && b) = true) : b = true := by grind
theorem assuming (h : a = true → b = true) : (a ⇒ b) = true := by grind
theorem unless1 (h : (!a) = true) : (a ⇒ b) = true := by grind
theorem unless2 (h : a = true) : (!a ⇒ b) = true := by grind
theorem iteT (h : c = true) (h' : a = v) : (if c then a else b) = v := by grind
theorem iteF (h : c = false) (h' : b = v) : (if c then a else b) = v := by grind
theorem iffT (h : a = v) (h' : b = v) : (a =ᵇ b) = true := by grind
theorem iffF1 (h : a = true) (h' : b = false) : (a =ᵇ b) = false := by grind
theorem iffF2 (h : a = false) (h' : b = true) : (a =ᵇ b) = false := by grind
end

theorem arms [DecidableEq α] (c : Bool) (x y : α) :
    (if c then (if c then x else y) =ᵇ x else (if c then x else y) =ᵇ y) = true := by grind
theorem lifted [DecidableEq β] (f : α → β) (c : Bool) (x y : α) :
    (if c then f (if c then x else y) =ᵇ f x else f (if c then x else y) =ᵇ f y) = true := by grind
theorem rewritten [DecidableEq α] [DecidableEq β] {x y : α} (f : α → β) (h : (x =ᵇ y) = true) :
    (f x =ᵇ f y) = true := by grind
