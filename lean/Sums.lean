/-! # Sums over lists, and the greatest members of a list -/

open List

def sumOf (f : α → Rat) (l : List α) : Rat := (l.map f).sum

variable {f g : α → Rat} {l l' : List α}

@[simp] theorem sumOf_nil : sumOf f [] = 0 := rfl
@[simp] theorem sumOf_cons : sumOf f (a :: l) = f a + sumOf f l := rfl
@[simp] theorem sumOf_append : sumOf f (l ++ l') = sumOf f l + sumOf f l' := by simp [sumOf]
@[simp] theorem sumOf_map {h : β → α} {l : List β} : sumOf f (l.map h) = sumOf (fun x => f (h x)) l := by
  simp [sumOf, Function.comp_def]

theorem sumOf_perm (f : α → Rat) (h : l ~ l') : sumOf f l = sumOf f l' := by
  induction h <;> grind [sumOf_cons]

theorem sumOf_le (h : ∀ x ∈ l, f x ≤ g x) : sumOf f l ≤ sumOf g l := by
  induction l with
  | nil => simp
  | cons a l ih => have := h a (by simp); have := ih fun x hx => h x (by simp [hx]); simp; grind

theorem sumOf_const (c : Rat) : sumOf (fun _ => c) l = l.length * c := by
  induction l <;> simp_all; grind

theorem sumOf_add : sumOf (fun x => f x + g x) l = sumOf f l + sumOf g l := by
  induction l <;> simp_all <;> grind

theorem sumOf_mul (c : Rat) : sumOf (fun x => f x * c) l = sumOf f l * c := by
  induction l <;> simp_all; grind

theorem sumOf_nonneg (l : List α) (h : ∀ x, 0 ≤ f x) : 0 ≤ sumOf f l := by
  have := @sumOf_le _ (fun _ => 0) f l fun x _ => h x
  rw [sumOf_const] at this; grind

theorem sumOf_atMost {k : Nat} {c : Rat} (short : l.length ≤ k) (hc : 0 ≤ c) (h : ∀ x ∈ l, f x ≤ c) :
    sumOf f l ≤ k * c :=
  Rat.le_trans (sumOf_const (l := l) c ▸ sumOf_le h)
    (Rat.mul_le_mul_of_nonneg_right (Rat.natCast_le_natCast.2 short) hc)

theorem sumOf_atLeast {c : Rat} (h : ∀ x ∈ l, c ≤ f x) : l.length * c ≤ sumOf f l :=
  sumOf_const (l := l) c ▸ sumOf_le h

theorem sumOf_flatMap {h : β → List α} {l : List β} :
    sumOf f (l.flatMap h) = sumOf (fun x => sumOf f (h x)) l := by
  induction l <;> simp_all

theorem exists_rest (distinct : l.Nodup) (h : ∀ x ∈ l, x ∈ l') : ∃ rest, l' ~ l ++ rest := by
  induction l generalizing l' with
  | nil => exact ⟨l', .refl _⟩
  | cons a l ih =>
    obtain ⟨s, t, rfl⟩ := append_of_mem (h a (by simp))
    obtain ⟨rest, e⟩ := @ih (s ++ t) (by grind) (by grind)
    exact ⟨rest, perm_middle.trans (e.cons a)⟩

theorem exists_best (f : α → Rat) (h : l ≠ []) : ∃ a rest, l ~ a :: rest ∧ ∀ x ∈ l, f x ≤ f a := by
  induction l with
  | nil => simp at h
  | cons b l ih =>
    by_cases e : l = []
    · exact ⟨b, [], by simp [e], by simp [e]⟩
    obtain ⟨a, rest, p, best⟩ := ih e
    by_cases f b ≤ f a
    · exact ⟨a, b :: rest, (p.cons b).trans (.swap ..), by grind⟩
    · exact ⟨b, l, .refl _, by grind⟩

/-- The `k + 1` greatest members, and the least of those. -/
theorem exists_top (f : α → Rat) (k : Nat) (h : k < l.length) :
    ∃ top rest a, l ~ top ++ rest ∧ top.length = k + 1 ∧ a ∈ top ∧
      (∀ x ∈ top, f a ≤ f x) ∧ ∀ x ∈ rest, f x ≤ f a := by
  induction k with
  | zero =>
    obtain ⟨a, rest, p, best⟩ := exists_best f (ne_nil_of_length_pos h)
    exact ⟨[a], rest, a, p, rfl, by simp, by simp, fun x hx => best x (p.mem_iff.2 (by simp [hx]))⟩
  | succ k ih =>
    obtain ⟨top, rest, a, p, size, _, above, below⟩ := ih (by omega)
    obtain ⟨b, left, q, best⟩ := exists_best (l := rest) f (by have := p.length_eq; grind)
    have := below b (q.mem_iff.2 (by simp))
    exact ⟨b :: top, left, b, p.trans ((q.append_left _).trans perm_middle), by simp [size], by simp,
      by grind, fun x hx => best x (q.mem_iff.2 (by simp [hx]))⟩

/-- A map of a finite set to itself permutes some part of it. -/
theorem exists_cycle (next : α → α) (l : List α) (distinct : l.Nodup) (some : l ≠ [])
    (closed : ∀ x ∈ l, next x ∈ l) : ∃ cycle rest, l ~ cycle ++ rest ∧ cycle ≠ [] ∧ cycle.map next ~ cycle := by
  by_cases onto : ∀ x ∈ l, x ∈ l.map next
  · obtain ⟨rest, p⟩ := exists_rest distinct onto
    have : rest = [] := by simpa using p.length_eq
    exact ⟨l, [], by simp, some, by simpa [this] using p⟩
  · obtain ⟨x, hx, missed⟩ : ∃ x ∈ l, ∀ y ∈ l, next y ≠ x := by grind
    obtain ⟨s, t, e⟩ := append_of_mem hx
    have : (s ++ t).length < l.length := by simp [e]
    have inside : ∀ y ∈ l, next y ∈ s ++ t := fun y hy => by have := closed y hy; have := missed y hy; grind
    obtain ⟨cycle, rest, p, h⟩ := exists_cycle next (s ++ t) (by grind) (ne_nil_of_mem (inside x hx))
      fun y hy => inside y (by grind)
    exact ⟨cycle, x :: rest, e ▸ perm_middle.trans ((p.cons x).trans perm_middle.symm), h⟩
termination_by l.length
