import Sums

/-! # Rotating, and Lemmas 1 and 2 -/

open List

/-- The goods `lo..hi-1`, with what each agent has said that they are worth. -/
structure Piece where
  lo : Int
  hi : Int
  told : List Rat
  deriving DecidableEq

def Piece.value (i : Nat) (p : Piece) : Rat := max (p.told.getD i 0) 0
def Piece.Single (p : Piece) : Prop := p.hi - p.lo ≤ 1

theorem Piece.nonneg (i : Nat) (p : Piece) : 0 ≤ p.value i := by grind [Piece.value]

abbrev worth (i : Nat) : List Piece → Rat := sumOf (Piece.value i)

/-- An agent and her bundle. -/
abbrev Share := Nat × List Piece

def held (S : List Share) : List Piece := S.flatMap (·.2)

/-- Her envy of `B` is at most her allowance, or her value of a single in it. -/
def Content (c : Nat → Rat) (s : Share) (B : List Piece) : Prop :=
  worth s.1 B ≤ worth s.1 s.2 + c s.1 ∨ ∃ g ∈ B, g.Single ∧ worth s.1 B ≤ worth s.1 s.2 + g.value s.1

def Within (c : Nat → Rat) (S : List Share) : Prop := ∀ s ∈ S, ∀ t ∈ S, Content c s t.2

/-- Everybody comes before those whom she envies. -/
def Ordered : List Share → Prop := Pairwise fun s t => worth t.1 s.2 ≤ worth t.1 t.2

def Harmless (n : Nat) (c : Nat → Rat) (p : Piece) : Prop := p.Single ∨ ∀ i < n, p.value i ≤ c i

/-- Those on a cycle of favourites take them, and the others trade among themselves. -/
theorem rotate (S : List Share) (distinct : (S.map (·.1)).Nodup) :
    ∃ R : List Share, R.map (·.1) ~ S.map (·.1) ∧ R.map (·.2) ~ S.map (·.2) ∧ Ordered R ∧
      ∀ r ∈ R, ∃ s ∈ S, s.1 = r.1 ∧ worth s.1 s.2 ≤ worth s.1 r.2 := by
  by_cases some : S = []
  · exact ⟨[], by simp [some, Ordered]⟩
  have : ∀ s : Share, ∃ t ∈ S, ∀ x ∈ S, worth s.1 x.2 ≤ worth s.1 t.2 := fun s =>
    have ⟨t, _, p, best⟩ := exists_best (fun x : Share => worth s.1 x.2) some
    ⟨t, p.mem_iff.2 (by simp), best⟩
  obtain ⟨favourite, best⟩ := Classical.skolem.1 this
  obtain ⟨cycle, rest, p, long, turns⟩ := exists_cycle favourite S
    (Pairwise.of_map (·.1) (by grind) distinct) some fun s _ => (best s).1
  have : rest.length < S.length := by have := p.length_eq; have := length_pos_iff.2 long; grind
  obtain ⟨R, agents, bundles, ordered, better⟩ := rotate rest (by
    have := (p.map (·.1)).nodup_iff.1 distinct; grind [nodup_append])
  have inS : ∀ s, s ∈ S ↔ s ∈ cycle ∨ s ∈ rest := by simp [p.mem_iff]
  refine ⟨R ++ cycle.map fun s => (s.1, (favourite s).2), ?_, ?_, ?_, ?_⟩
  · refine .trans ?_ (p.map _).symm
    simpa [Function.comp_def] using (agents.append_right (cycle.map (·.1))).trans perm_append_comm
  · refine .trans ?_ (p.map _).symm
    simpa [Function.comp_def] using (bundles.append (turns.map (·.2))).trans perm_append_comm
  · refine pairwise_append.2 ⟨ordered, pairwise_map.2 (pairwise_of_forall fun s t => (best t).2 (favourite s) (best s).1), ?_⟩
    intro r hr _ hs
    obtain ⟨s, _, rfl⟩ := mem_map.1 hs
    obtain ⟨t, ht, e⟩ := mem_map.1 (bundles.mem_iff.1 (mem_map_of_mem hr))
    exact e ▸ (best s).2 t ((inS t).2 (.inr ht))
  · intro r hr
    rcases mem_append.1 hr with hr | hr
    · have ⟨s, hs, h⟩ := better r hr; exact ⟨s, (inS s).2 (.inr hs), h⟩
    · obtain ⟨s, hs, rfl⟩ := mem_map.1 hr
      exact ⟨s, (inS s).2 (.inl hs), rfl, (best s).2 s ((inS s).2 (.inl hs))⟩
termination_by S.length

variable {n : Nat} {c c' : Nat → Rat}

theorem Content.mono {s s' : Share} {B} (h : Content c s B) (same : s'.1 = s.1)
    (better : worth s.1 s.2 ≤ worth s.1 s'.2) (allowed : worth s.1 s.2 + c s.1 ≤ worth s.1 s'.2 + c' s.1) :
    Content c' s' B := by
  rcases h with h | ⟨g, hg, single, h⟩
  · exact .inl (by grind)
  · exact .inr ⟨g, hg, single, by grind⟩

theorem Content.ofHarmless {s : Share} {p B} (agent : s.1 < n) (h : worth s.1 B ≤ worth s.1 s.2)
    (harmless : Harmless n c p) : Content c s (p :: B) := by
  rcases harmless with single | small
  · exact .inr ⟨p, by simp, single, by simp; grind⟩
  · exact .inl (by have := small _ agent; simp; grind)

/-- The first agent gets a harmless piece. -/
theorem first_gets {i A p rest} (within : Within c ((i, A) :: rest)) (ordered : Ordered ((i, A) :: rest))
    (agents : ∀ s ∈ rest, s.1 < n ∧ c s.1 ≤ c' s.1) (harmless : Harmless n c' p) (nonneg : 0 ≤ c' i)
    (credit : c i ≤ c' i + p.value i) : Within c' ((i, p :: A) :: rest) := by
  intro s hs t ht
  rcases mem_cons.1 hs with rfl | hs <;> rcases mem_cons.1 ht with rfl | ht
  · exact .inl (by grind)
  · have := p.nonneg i
    exact (within (i, A) (by simp) t (by simp [ht])).mono rfl (by simp; grind) (by simp; grind)
  · exact .ofHarmless (agents s hs).1 (rel_of_pairwise_cons ordered hs) harmless
  · have := (agents s hs).2
    exact (within s (by simp [hs]) t (by simp [ht])).mono rfl (by simp) (by grind)

/-- Each picks her favourite piece of the turn, until agent `i` has picked. -/
theorem picking {i : Nat} (nonneg : ∀ j, 0 ≤ c' j) (others : ∀ j, j ≠ i → c j ≤ c' j) (S : List Share) :
    ∀ T : List Piece, Within c S → Ordered S → (S.map (·.1)).Nodup → (∀ s ∈ S, s.1 < n) → i ∈ S.map (·.1) →
      S.length ≤ T.length → (∀ p ∈ T, Harmless n c' p ∧ c i ≤ c' i + p.value i) →
      ∃ (R : List Share) (left : List Piece), R.map (·.1) = S.map (·.1) ∧ Within c' R ∧
        left ++ held R ~ T ++ held S ∧ (∀ p ∈ left, p ∈ T) ∧
        ∀ r ∈ R, ∃ s ∈ S, r = s ∨ ∃ p ∈ T, r = (s.1, p :: s.2) := by
  induction S with
  | nil => simp
  | cons s rest ih =>
    obtain ⟨a, A⟩ := s
    intro T within ordered distinct agents member enough fit
    obtain ⟨p, T', e, best⟩ := exists_best (l := T) (Piece.value a) (by grind)
    have inT : ∀ q, q ∈ T ↔ q = p ∨ q ∈ T' := by simp [e.mem_iff]
    have hp := fit p (by simp [inT])
    by_cases last : a = i
    · subst last
      refine ⟨(a, p :: A) :: rest, T', rfl, first_gets within ordered ?_ hp.1 (nonneg a) hp.2, ?_, by grind, ?_⟩
      · exact fun s hs => ⟨agents s (by simp [hs]), others _ (by grind)⟩
      · exact perm_middle.trans (e.append_right _).symm
      · intro r hr
        rcases mem_cons.1 hr with rfl | hr
        · exact ⟨(a, A), by simp, .inr ⟨p, by simp [inT], rfl⟩⟩
        · exact ⟨r, by simp [hr], .inl rfl⟩
    obtain ⟨R, left, same, inner, moved, kept, grown⟩ := ih T' (fun s hs t ht => within s (by simp [hs]) t (by simp [ht]))
      (pairwise_cons.1 ordered).2 (nodup_cons.1 distinct).2 (fun s hs => agents s (by simp [hs]))
      (by simpa [Ne.symm last] using member) (by have := e.length_eq; grind) fun q hq => fit q (by simp [inT, hq])
    refine ⟨(a, p :: A) :: R, left, by simp [same], ?_, ?_, by grind, ?_⟩
    · intro s hs t ht
      have := others a last; have := p.nonneg a
      rcases mem_cons.1 hs with rfl | hs <;> rcases mem_cons.1 ht with rfl | ht
      · exact .inl (by have := nonneg a; grind)
      · obtain ⟨old, was, rfl | ⟨q, hq, rfl⟩⟩ := grown t ht
        · exact (within (a, A) (by simp) _ (by simp [was])).mono rfl (by simp; grind) (by simp; grind)
        · have := best q (by simp [inT, hq])
          rcases within (a, A) (by simp) old (by simp [was]) with h | ⟨g, hg, single, h⟩
          · exact .inl (by simp at h ⊢; grind)
          · exact .inr ⟨g, by simp [hg], single, by simp at h ⊢; grind⟩
      · obtain ⟨t, ht, h⟩ := grown s hs
        have calm : worth t.1 A ≤ worth t.1 t.2 := rel_of_pairwise_cons ordered ht
        have agent := agents t (by simp [ht])
        obtain rfl | ⟨q, _, rfl⟩ := h
        · exact .ofHarmless agent calm hp.1
        · exact .ofHarmless agent (by have := q.nonneg t.1; simp; grind) hp.1
      · exact inner s hs t ht
    · refine perm_iff_count.2 fun x => ?_
      have := moved.count_eq x; have := e.count_eq x
      simp [held, count_cons] at *; omega
    · intro r hr
      rcases mem_cons.1 hr with rfl | hr
      · exact ⟨(a, A), by simp, .inr ⟨p, by simp [inT], rfl⟩⟩
      · have ⟨s, hs, h⟩ := grown r hr
        exact ⟨s, by simp [hs], h.imp id fun ⟨q, hq, e⟩ => ⟨q, by simp [inT, hq], e⟩⟩

def Everybody (n : Nat) (S : List Share) : Prop := S.map (·.1) ~ range n

theorem Everybody.below {S} (h : Everybody n S) (s : Share) (hs : s ∈ S) : s.1 < n :=
  mem_range.1 (h.mem_iff.1 (mem_map_of_mem hs))

theorem Within.rotated {S} (within : Within c S) (all : Everybody n S) :
    ∃ R, Everybody n R ∧ Within c R ∧ Ordered R ∧ held R ~ held S := by
  obtain ⟨R, agents, bundles, ordered, better⟩ := rotate S (all.nodup_iff.2 nodup_range)
  refine ⟨R, agents.trans all, fun r hr x hx => ?_, ordered, by simpa [held, flatMap_def] using bundles.flatten⟩
  obtain ⟨s, hs, same, h⟩ := better r hr
  obtain ⟨t, ht, e⟩ := mem_map.1 (bundles.mem_iff.1 (mem_map_of_mem hx))
  exact e ▸ (within s hs t ht).mono same.symm h (by grind)

/-- Whatever is within these allowances can be given the pieces `U`, so that the allowances end at 0. -/
structure Plan (n : Nat) (c : Nat → Rat) (U : List Piece) : Prop where
  nonneg : ∀ i, 0 ≤ c i
  ends : ∀ S, Everybody n S → Within c S →
    ∃ R, Everybody n R ∧ Within (fun _ => 0) R ∧ held R ~ U ++ held S

theorem Plan.nil : Plan n (fun _ => 0) [] := ⟨by simp, fun S all within => ⟨S, all, within, .refl _⟩⟩

theorem Plan.perm {U V} (plan : Plan n c U) (e : U ~ V) : Plan n c V :=
  ⟨plan.nonneg, fun S all within =>
    have ⟨R, a, b, p⟩ := plan.ends S all within
    ⟨R, a, b, p.trans (e.append_right _)⟩⟩

/-- Lemma 1. -/
theorem Plan.give {U} (some : 0 < n) (plan : Plan n c U) (T : List Piece) (harmless : ∀ p ∈ T, Harmless n c p) :
    Plan n c (T ++ U) := by
  induction T with
  | nil => exact plan
  | cons p T ih =>
    refine ⟨plan.nonneg, fun S all within => ?_⟩
    obtain ⟨_ | ⟨⟨i, A⟩, rest⟩, all, within, ordered, e⟩ := within.rotated all
    · have := all.length_eq; simp at this; omega
    obtain ⟨R, a, b, q⟩ := (ih (by grind)).ends ((i, p :: A) :: rest) all
      (first_gets within ordered (fun s hs => ⟨all.below s (by simp [hs]), by simp⟩) (harmless p (by simp))
        (plan.nonneg i) (by have := p.nonneg i; grind))
    exact ⟨R, a, b, q.trans (perm_middle.trans ((e.append_left _).cons p))⟩

def raised (c : Nat → Rat) (i : Nat) (credit : Rat) (j : Nat) : Rat := if j = i then c j + credit else c j

/-- Lemma 2. -/
theorem Plan.turn {U T i credit} (plan : Plan n c U) (agent : i < n) (size : T.length = n) (nonneg : 0 ≤ credit)
    (fit : ∀ p ∈ T, Harmless n c p ∧ credit ≤ p.value i) : Plan n (raised c i credit) (T ++ U) := by
  refine ⟨fun j => by have := plan.nonneg j; grind [raised], fun S all within => ?_⟩
  obtain ⟨S', all, within, ordered, e⟩ := within.rotated all
  obtain ⟨R, left, same, within, moved, kept, _⟩ := picking (n := n) (i := i) plan.nonneg (by grind [raised]) S' T within ordered
    (all.nodup_iff.2 nodup_range) all.below (all.mem_iff.2 (mem_range.2 agent))
    (by have := all.length_eq; grind) fun p hp => by have := fit p hp; grind [raised]
  obtain ⟨R', a, b, q⟩ := (plan.give (by omega) left fun p hp => (fit p (kept p hp)).1).ends R
    (by rwa [Everybody, same]) within
  refine ⟨R', a, b, perm_iff_count.2 fun x => ?_⟩
  have := q.count_eq x; have := moved.count_eq x; have := e.count_eq x
  simp at *; omega
