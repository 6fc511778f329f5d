import Statement
import Planning

/-! # The beam search, and the theorem -/

open List

namespace Algorithm

def bind : Algorithm m α → (α → Algorithm m β) → Algorithm m β
  | give a, f => f a
  | ask i A next, f => ask i A fun x => (next x).bind f

@[simp] theorem result_bind (a : Algorithm m α) (f : α → Algorithm m β) :
    (a.bind f).result u = (f (a.result u)).result u := by induction a <;> simp_all [bind, result]

@[simp] theorem queries_bind (a : Algorithm m α) (f : α → Algorithm m β) :
    (a.bind f).queries u = a.queries u + (f (a.result u)).queries u := by
  induction a <;> simp_all [bind, result, queries]; omega

def forEach (f : α → Algorithm m β) : List α → Algorithm m (List β)
  | [] => give []
  | x :: xs => (f x).bind fun y => (forEach f xs).bind fun ys => give (y :: ys)

@[simp] theorem result_forEach (f : α → Algorithm m β) (xs) :
    (forEach f xs).result u = xs.map fun x => (f x).result u := by
  induction xs <;> simp_all [forEach, result]

theorem queries_forEach (f : α → Algorithm m β) (h : ∀ x, (f x).queries u ≤ k) (xs) :
    (forEach f xs).queries u ≤ xs.length * k := by
  induction xs with
  | nil => simp [forEach, queries]
  | cons x xs => have := h x; simp [forEach, queries]; grind

end Algorithm

open Algorithm

/-- Asks every agent about an interval. -/
def learn (m : Int) (n : Nat) (ends : Int × Int) : Algorithm m Piece :=
  (forEach (fun i : Nat => ask i (goods m ends.1 ends.2) give) (range n)).bind fun told => give ⟨ends.1, ends.2, told⟩

def halves (p : Piece) : List (Int × Int) :=
  if p.hi - p.lo ≤ 1 then [(p.lo, p.hi)] else [(p.lo, (p.lo + p.hi) / 2), ((p.lo + p.hi) / 2, p.hi)]

/-- The pieces, with their places, from her best to her worst. -/
def ranking (i : Nat) (beam : List Piece) : List (Piece × Nat) :=
  beam.zipIdx.mergeSort fun x y => y.1.value i ≤ x.1.value i

/-- Those that are among some agent's `B` best, or else the others. -/
def sifted (n B : Nat) (beam : List Piece) (kept : Bool) : List Piece :=
  (beam.zipIdx.filter fun x => decide (x ∈ (range n).flatMap fun i => (ranking i beam).take B) == kept).map (·.1)

/-- So many levels. It gives the pieces that are set aside, the last one first, and the beam. -/
def levels (m : Int) (n B : Nat) : Nat → List Piece → List Piece → Algorithm m (List Piece × List Piece)
  | 0, aside, beam => give (aside, beam)
  | k + 1, aside, beam =>
    (forEach (learn m n) ((sifted n B beam true).flatMap halves)).bind
      (levels m n B k ((sifted n B beam false).reverse ++ aside))

def beamSearch (m : Int) (n B : Nat) : Algorithm m (List Piece × List Piece) :=
  (learn m n (0, m)).bind fun whole => levels m n B (ceilLog2 m).toNat [] [whole]

variable {m : Int} {n B : Nat} {u : Profile m}

/-! ## The count of queries -/

theorem sifted_short (beam) : (sifted n B beam true).length ≤ n * B := by
  have distinct : beam.zipIdx.Nodup := Pairwise.of_map (S := (· ≠ ·)) (·.2) (by grind) (by
    rw [show (fun x : Piece × Nat => x.2) = Prod.snd from rfl, zipIdx_map_snd]; exact nodup_range' ..)
  obtain ⟨rest, e⟩ := exists_rest (l' := (range n).flatMap fun i => (ranking i beam).take B)
    (distinct.sublist (filter_sublist (p := fun x => decide (x ∈ (range n).flatMap fun i => (ranking i beam).take B) == true)))
    fun x hx => by simpa using (mem_filter.1 hx).2
  have : ∀ l : List Nat, (l.flatMap fun i => (ranking i beam).take B).length ≤ l.length * B := fun l => by
    induction l with
    | nil => simp
    | cons => rw [flatMap_cons, length_append, length_take, length_cons, Nat.succ_mul]; omega
  have := this (range n); have := e.length_eq
  simp only [sifted, length_map, length_append, length_range] at *; omega

theorem learn_queries (ends) : (learn m n ends).queries u ≤ n := by
  simpa [learn, queries] using queries_forEach (u := u) (k := 1) (fun i : Nat => ask i (goods m ends.1 ends.2) give)
    (by simp [queries]) (range n)

theorem levels_queries (k aside beam) : (levels m n B k aside beam).queries u ≤ k * (2 * (n * B) * n) := by
  induction k generalizing aside beam with
  | zero => simp [levels, queries]
  | succ k ih =>
    have two : ∀ l : List Piece, (l.flatMap halves).length ≤ 2 * l.length := fun l => by
      induction l with
      | nil => simp
      | cons p => rw [flatMap_cons, length_append, length_cons]; grind [halves]
    have few := Nat.le_trans (two _) (Nat.mul_le_mul_left 2 (sifted_short (n := n) (B := B) beam))
    rw [levels, queries_bind, Nat.succ_mul, Nat.add_comm]
    exact Nat.add_le_add (ih ..) (Nat.le_trans (queries_forEach _ learn_queries _) (Nat.mul_le_mul_right n few))

/-! ## What the beam leaves -/

def inside (m : Int) (p : Piece) : List Int := (goods m p.lo p.hi).members

def Truthful (n : Nat) (u : Profile m) (p : Piece) : Prop :=
  ∀ i < n, p.value i = sumOf (fun g => u i (good m g)) (inside m p)

theorem mem_inside : g ∈ inside m p ↔ p.lo ≤ g ∧ g < p.hi ∧ 0 ≤ g ∧ g < m := by
  simp [inside, goods, mem_fromTo]; omega

theorem learn_ends (ends) : ((learn m n ends).result u).lo = ends.1 ∧ ((learn m n ends).result u).hi = ends.2 := by
  simp [learn, result]

def parts (n : Nat) (u : Profile m) (p : Piece) : List Piece := (halves p).map fun x => (learn m n x).result u

theorem parts_inside (p) : (parts n u p).flatMap (inside m) ~ inside m p := by
  unfold parts halves; split
  · simp [inside, learn_ends]
  refine (perm_ext_iff_of_nodup ?_ (goods ..).distinct).2 fun g => ?_
  · simp only [map_cons, map_nil, flatMap_cons, flatMap_nil, append_nil]
    exact nodup_append.2 ⟨(goods ..).distinct, (goods ..).distinct, by simp only [mem_inside, learn_ends]; omega⟩
  · rw [← inside]; simp [mem_inside, learn_ends]; omega

theorem sifted_perm (beam) : sifted n B beam false ++ sifted n B beam true ~ beam := by
  have := (filter_append_perm (fun x => decide (x ∈ (range n).flatMap fun i => (ranking i beam).take B)) beam.zipIdx).map Prod.fst
  rw [zipIdx_map_fst, map_append] at this
  exact perm_append_comm.trans (by simpa only [sifted, beq_true, beq_false] using this)

theorem sifted_outweighs {p beam i} (agent : i < n) (h : p ∈ sifted n B beam false) :
    B * p.value i ≤ capped i (p.value i) (sifted n B beam true) := by
  obtain ⟨x, hx, rfl⟩ := mem_map.1 h
  have distinct : beam.zipIdx.Nodup := Pairwise.of_map (S := (· ≠ ·)) (·.2) (by grind) (by
    rw [show (fun x : Piece × Nat => x.2) = Prod.snd from rfl, zipIdx_map_snd]; exact nodup_range' ..)
  have order : ranking i beam ~ beam.zipIdx := mergeSort_perm ..
  have sorted : (ranking i beam).Pairwise fun x y => decide (y.1.value i ≤ x.1.value i) :=
    pairwise_mergeSort (by grind) (by grind) _
  have late : x ∈ (ranking i beam).drop B := by
    have ⟨a, b⟩ := mem_filter.1 hx
    have a := order.mem_iff.2 a
    rw [← take_append_drop B (ranking i beam), mem_append] at a
    exact a.resolve_left fun h => by
      have : x ∈ (range n).flatMap fun i => (ranking i beam).take B := mem_flatMap.2 ⟨i, mem_range.2 agent, h⟩
      simp only [this, decide_true] at b; cases b
  have full : ((ranking i beam).take B).length = B := by have := length_pos_of_mem late; simp at *; omega
  obtain ⟨rest, e⟩ := exists_rest ((order.nodup_iff.2 distinct).sublist (take_sublist B _))
    (l' := beam.zipIdx.filter fun x => decide (x ∈ (range n).flatMap fun i => (ranking i beam).take B) == true)
    fun y hy => mem_filter.2 ⟨order.mem_iff.1 (mem_of_mem_take hy),
      by rw [beq_true]; exact decide_eq_true (mem_flatMap.2 ⟨i, mem_range.2 agent, hy⟩)⟩
  have top := sumOf_atLeast (l := (ranking i beam).take B) (c := x.1.value i) (f := fun y => min (y.1.value i) (x.1.value i))
    fun y hy => by have := of_decide_eq_true (sorted.rel_of_mem_take_of_mem_drop hy late); grind
  have more := sumOf_nonneg rest (f := fun y => min (y.1.value i) (x.1.value i)) fun y => by
    have := y.1.nonneg i; have := x.1.nonneg i; grind
  rw [capped, sifted, sumOf_map, sumOf_perm _ e, sumOf_append]; rw [full] at top
  exact Rat.le_trans top (by simpa [Rat.add_zero] using Rat.add_le_add_left.2 more)

theorem Outweighed.mono {aside later later'} (h : Outweighed n B aside later)
    (finer : ∀ i < n, ∀ x, 0 ≤ x → capped i x later ≤ capped i x later') : Outweighed n B aside later' := by
  induction aside generalizing later later' with
  | nil => trivial
  | cons p aside ih =>
    exact ⟨fun i hi => Rat.le_trans (h.1 i hi) (finer i hi _ (p.nonneg i)),
      ih h.2 fun i hi x hx => Rat.add_le_add_left.2 (finer i hi x hx)⟩

theorem Outweighed.more {aside} (dropped later : List Piece) (h : Outweighed n B aside (dropped ++ later))
    (own : ∀ p ∈ dropped, ∀ i < n, B * p.value i ≤ capped i (p.value i) later) :
    Outweighed n B (dropped ++ aside) later := by
  induction dropped generalizing later with
  | nil => exact h
  | cons p dropped ih =>
    refine ⟨own p (by simp), ih _ (h.mono fun i _ x _ => ?_) fun q hq i hi => ?_⟩
    · rw [capped, sumOf_perm _ (perm_middle (a := p) (l₁ := dropped) (l₂ := later))]; exact Rat.le_refl
    · have := own q (by simp [hq]) i hi; have := p.nonneg i; have := q.nonneg i
      simp only [capped, sumOf_cons] at *; clear own ih; grind

structure Leaves (n B : Nat) (u : Profile m) (k : Nat) (aside beam : List Piece) : Prop where
  truthful : ∀ p ∈ aside ++ beam, Truthful n u p
  covers : (aside ++ beam).flatMap (inside m) ~ (goods m 0 m).members
  short : ∀ p ∈ beam, p.hi - p.lo ≤ (2 ^ k : Nat)
  outweighed : Outweighed n B aside beam

variable (additive : Additive u) (nonneg : ∀ i g, 0 ≤ u i (good m g))
include additive nonneg

theorem learn_truthful (ends) : Truthful n u ((learn m n ends).result u) := fun i hi => by
  have a := additive i (goods m ends.1 ends.2)
  have b := sumOf_nonneg (goods m ends.1 ends.2).members (nonneg i)
  simp only [inside, learn_ends]
  rw [← sumOf] at a; rw [← a] at b ⊢
  simp [Piece.value, learn, result, hi]; clear additive nonneg a; grind

theorem parts_finer {p i x} (truthful : Truthful n u p) (agent : i < n) (hx : 0 ≤ x) :
    min (p.value i) x ≤ capped i x (parts n u p) := by
  have whole : p.value i ≤ worth i (parts n u p) := by
    rw [truthful i agent, ← sumOf_perm _ (parts_inside (n := n) (u := u) p), sumOf_flatMap]
    refine sumOf_le fun q hq => ?_
    obtain ⟨_, _, rfl⟩ := mem_map.1 hq
    rw [learn_truthful additive nonneg _ i agent]; exact Rat.le_refl
  clear additive nonneg
  have : ∀ l, min (worth i l) x ≤ capped i x l := fun l => by
    induction l with
    | nil => simp; grind
    | cons q l ih =>
      have := q.nonneg i; have := sumOf_nonneg l (Piece.nonneg i)
      simp only [worth, capped, sumOf_cons] at *; grind
  have := this (parts n u p); grind

theorem levels_leave (k aside beam) (h : Leaves n B u k aside beam) :
    Leaves n B u 0 ((levels m n B k aside beam).result u).1 ((levels m n B k aside beam).result u).2 := by
  induction k generalizing aside beam with
  | zero => exact h
  | succ k ih =>
    rw [levels, result_bind, result_forEach, map_flatMap]
    change Leaves n B u 0 ((levels m n B k _ (flatMap (parts n u) _)).result u).1 _
    have split := sifted_perm (n := n) (B := B) beam
    have outweighs := @sifted_outweighs n B
    have inBeam := fun p => split.mem_iff (a := p)
    refine ih _ (flatMap (parts n u) (sifted n B beam true)) ⟨fun p hp => ?_, ?_, fun p hp => ?_, ?_⟩
    · simp only [mem_append, mem_reverse, mem_flatMap] at hp inBeam
      rcases hp with (hp | hp) | ⟨q, _, hp⟩
      · exact h.truthful p (mem_append_right _ ((inBeam p).1 (.inl hp)))
      · exact h.truthful p (mem_append_left _ hp)
      · obtain ⟨_, _, rfl⟩ := mem_map.1 hp; exact learn_truthful additive nonneg _
    · have finer : ∀ l : List Piece, (l.flatMap (parts n u)).flatMap (inside m) ~ l.flatMap (inside m) := fun l => by
        induction l with
        | nil => simp
        | cons p l ih => simpa using (parts_inside p).append ih
      refine .trans (perm_iff_count.2 fun g => ?_) h.covers
      have := (split.flatMap_right (inside m)).count_eq g; have := (finer (sifted n B beam true)).count_eq g
      have := ((reverse_perm (sifted n B beam false)).flatMap_right (inside m)).count_eq g
      simp only [flatMap_append, count_append] at *; omega
    · obtain ⟨q, hq, hp⟩ := mem_flatMap.1 hp
      obtain ⟨ends, he, rfl⟩ := mem_map.1 hp
      have := h.short q ((inBeam q).1 (mem_append_right _ hq)); have := Nat.two_pow_pos k
      have : 2 ^ (k + 1) = 2 * 2 ^ k := by omega
      simp only [learn_ends]; unfold halves at he
      split at he <;> simp only [mem_cons, not_mem_nil, or_false] at he
      · subst he; omega
      · rcases he with rfl | rfl <;> dsimp only <;> omega
    · refine (Outweighed.more _ (sifted n B beam true) (h.outweighed.mono fun i _ x _ => ?_)
        fun p hp i hi => outweighs hi (mem_reverse.1 hp)).mono fun i hi x hx => ?_
      · rw [capped, sumOf_perm _ (((reverse_perm _).append_right _).trans split)]; exact Rat.le_refl
      · simp only [capped]; rw [sumOf_flatMap]
        exact sumOf_le fun p hp => parts_finer additive nonneg
          (h.truthful p (mem_append_right _ ((inBeam p).1 (mem_append_right _ hp)))) hi hx

theorem beamSearch_leaves :
    Leaves n B u 0 ((beamSearch m n B).result u).1 ((beamSearch m n B).result u).2 := by
  rw [beamSearch, result_bind]
  refine levels_leave additive nonneg _ _ _ ⟨by simpa using learn_truthful additive nonneg _, by simp [inside, learn_ends], ?_, trivial⟩
  simp only [mem_singleton, forall_eq, learn_ends, ceilLog2]
  split
  · simp; omega
  · have := @Nat.lt_log2_self (m - 1).toNat
    rw [show (((m - 1).toNat.log2 : Int) + 1).toNat = (m - 1).toNat.log2 + 1 by omega]; omega

/-! ## From pieces to goods -/

omit additive nonneg in
theorem related {R : α → α → Prop} {l : List α} (h : l.Pairwise R) : ∀ s ∈ l, ∀ t ∈ l, s = t ∨ R s t ∨ R t s := by
  induction h <;> grind

def bundleOf (m : Int) (S : List Share) (i : Int) : Goods m :=
  filter (goods m 0 m) fun g => ∃ s ∈ S, s.1 = i ∧ g ∈ s.2.flatMap (inside m)

omit nonneg in
theorem certain_is_fair {pieces S} (certain : Certain n pieces S) (truthful : ∀ p ∈ pieces, Truthful n u p)
    (covers : pieces.flatMap (inside m) ~ (goods m 0 m).members) :
    Disjoint n (bundleOf m S) ∧ Complete n (bundleOf m S) ∧ EF1 n u (bundleOf m S) := by
  obtain ⟨everybody, within, e⟩ := certain
  have whole : S.flatMap (fun s => s.2.flatMap (inside m)) ~ (goods m 0 m).members := by
    simpa only [held, flatMap_assoc] using (e.flatMap_right (inside m)).trans covers
  have ⟨distinct, apart⟩ := pairwise_flatMap.1 (whole.nodup_iff.2 (goods ..).distinct)
  have unique := related (pairwise_map.1 (everybody.nodup_iff.2 nodup_range))
  have share : ∀ i : Int, 0 ≤ i → i < n → ∃ s ∈ S, s.1 = i := fun i _ _ =>
    have ⟨s, hs, h⟩ := mem_map.1 (everybody.mem_iff.2 (mem_range.2 (show i.toNat < n by omega)))
    ⟨s, hs, by omega⟩
  have holds : ∀ s ∈ S, ∀ g, g ∈ (bundleOf m S s.1).members ↔ g ∈ s.2.flatMap (inside m) := fun s hs g => by
    simp only [bundleOf, _root_.filter, Line.part, mem_filter, decide_eq_true_eq]
    refine ⟨fun ⟨_, t, ht, same, h⟩ => ?_, fun h => ⟨whole.mem_iff.1 (mem_flatMap.2 ⟨s, hs, h⟩), s, hs, rfl, h⟩⟩
    rcases unique s hs t ht with rfl | _ | _ <;> first | exact h | omega
  have known : ∀ s ∈ S, ∀ p ∈ s.2, Truthful n u p := fun s hs p hp => truthful p (e.mem_iff.1 (mem_flatMap.2 ⟨s, hs, hp⟩))
  have value : ∀ i < n, ∀ s ∈ S, u i (bundleOf m S s.1) = worth i s.2 := fun i hi s hs => by
    rw [additive, ← sumOf, sumOf_perm _ ((perm_ext_iff_of_nodup (Line.distinct _) (distinct s hs)).2 (holds s hs)), sumOf_flatMap]
    exact congrArg List.sum (map_congr_left fun p hp => (known s hs p hp i hi).symm)
  simp only [_root_.Disjoint, Complete, EF1, disjoint, _root_.any, _root_.all, has, numbers, all_eq_true, mem_fromTo, Bool.or_eq_true,
    Bool.not_eq_true', all_eq_false, decide_eq_true_eq, decide_eq_false_iff_not, Decidable.not_not]
  refine ⟨fun i hi j hj => ?_, fun g hg => ?_, fun i hi j hj => ?_⟩
  · obtain ⟨s, hs, rfl⟩ := share i hi.1 hi.2; obtain ⟨t, ht, rfl⟩ := share j hj.1 hj.2
    simp only [holds s hs, holds t ht]
    rcases related apart s hs t ht with rfl | h | h
    · exact .inl rfl
    · exact .inr fun g a b => h g b g a rfl
    · exact .inr fun g a b => h g a g b rfl
  · obtain ⟨s, hs, h⟩ := mem_flatMap.1 (whole.mem_iff.2 hg)
    exact ⟨s.1, by have := everybody.below s hs; omega, (holds s hs g).2 h⟩
  obtain ⟨s, hs, rfl⟩ := share i hi.1 hi.2; obtain ⟨t, ht, rfl⟩ := share j hj.1 hj.2
  have agent := everybody.below s hs
  rw [value _ agent s hs]
  rcases within s hs t ht with h | ⟨p, hp, single, h⟩
  · exact .inl (by rw [value _ agent t ht]; simpa [Rat.add_zero] using h)
  rw [known t ht p hp _ agent] at h
  have : (inside m p).length ≤ 1 := by simp [inside, goods, fromTo]; unfold Piece.Single at single; omega
  match only : inside m p, this with
  | [], _ => exact .inl (by rw [value _ agent t ht]; simpa [only, Rat.add_zero] using h)
  | [g], _ =>
    have member := (holds t ht g).2 (mem_flatMap.2 ⟨p, hp, by simp [only]⟩)
    have split := sumOf_perm (fun g => u s.1 (good m g)) (perm_cons_erase member)
    rw [sumOf_cons, (Line.distinct _).erase_eq_filter, sumOf, ← additive, value _ agent t ht] at split
    refine .inr ⟨g, member, ?_⟩
    rw [additive, ← sumOf]; simp only [without, _root_.filter, Line.part, only, sumOf_cons, sumOf_nil] at h ⊢
    clear known value holds share unique within truthful additive; grind

omit additive nonneg in
theorem bound_eq (n : Nat) : 96 * n ^ 5 + 2 * n ^ 4 = 2 * (n * width n) * n := by unfold width; grind

omit additive nonneg in
theorem few_queries_suffice : FewQueriesSuffice := by
  intro n m some
  refine ⟨(beamSearch m n (width n)).bind fun left => give (bundleOf m (Classical.epsilon (Certain n (left.1 ++ left.2)))),
    fun u additive nonneg => ?_⟩
  have left := beamSearch_leaves (n := n) (B := width n) additive nonneg
  have certain := Classical.epsilon_spec (exists_certain some (fun p hp => left.short p hp) left.outweighed)
  have ⟨a, b, c⟩ := certain_is_fair additive certain left.truthful left.covers
  rw [result_bind]
  refine ⟨a, b, c, ?_⟩
  obtain ⟨k, hk⟩ : ∃ k : Nat, ceilLog2 m = k := ⟨(ceilLog2 m).toNat, by unfold ceilLog2; split <;> omega⟩
  have first : n ≤ 2 * (n * width n) * n := Nat.le_mul_of_pos_left _ (Nat.mul_pos (by omega) (Nat.mul_pos some (by
    have := Nat.pow_pos (n := 2) some; unfold width; omega)))
  have count : (beamSearch m n (width n)).queries u ≤ (96 * n ^ 5 + 2 * n ^ 4) * (k + 1) := by
    rw [beamSearch, queries_bind, hk, bound_eq n,
      Nat.mul_succ, Nat.add_comm, Nat.mul_comm _ k]
    exact Nat.add_le_add (levels_queries ..) (Nat.le_trans (learn_queries _) first)
  rw [queries_bind, hk]; simp only [queries, Nat.add_zero]; exact_mod_cast count

#print axioms few_queries_suffice
