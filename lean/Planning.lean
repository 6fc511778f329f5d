import Turns

/-! # Lemmas 3, 5 and 6, and the allocation that they give -/

open List

variable {n : Nat} {c : Nat → Rat}

/-- Her value of some pieces, if each counts for `x` at most. -/
abbrev capped (i : Nat) (x : Rat) : List Piece → Rat := sumOf fun p => min (p.value i) x

/-- The first `k` agents each make a turn of the singles that they like best. -/
theorem round (some : 0 < n) (k : Nat) (few : k ≤ n) (H : List Piece) (singles : ∀ p ∈ H, p.Single)
    (enough : k * n ≤ H.length) : ∃ T rest, ∃ r : Nat → Rat, H ~ T ++ rest ∧ T.length = k * n ∧ (∀ i, 0 ≤ r i) ∧
      (∀ i < k, ∀ p ∈ rest, p.value i ≤ r i) ∧ ∀ c U, Plan n c U → Plan n (fun i => c i + r i) (T ++ U) := by
  induction k with
  | zero => exact ⟨[], H, fun _ => 0, .refl _, by simp, by simp, by simp, by simp [Rat.add_zero]⟩
  | succ k ih =>
    obtain ⟨T, rest, r, e, size, nonneg, above, plans⟩ := ih (by omega) (by grind)
    obtain ⟨top, left, a, q, long, _, least, below⟩ := exists_top (l := rest) (Piece.value k) (n - 1)
      (by have := e.length_eq; grind)
    have := a.nonneg k
    refine ⟨top ++ T, left, raised r k (a.value k), ?_, by grind, by grind [raised], fun i hi p hp => ?_, fun c U plan => ?_⟩
    · refine perm_iff_count.2 fun x => ?_
      have := e.count_eq x; have := q.count_eq x; simp at *; omega
    · have := fun h => above i h p (q.mem_iff.2 (by simp [hp])); have := below p hp; have := nonneg k
      grind [raised]
    · have := (plans c U plan).turn (i := k) (T := top) (by omega) (by omega) this fun p hp =>
        ⟨.inl (singles p (e.mem_iff.2 (by simp [q.mem_iff, hp]))), least p hp⟩
      rwa [append_assoc, show (fun i => c i + raised r k (a.value k) i) = raised (fun i => c i + r i) k (a.value k) by
        funext i; grind [raised]]

/-- Lemma 3. -/
theorem plan_singles (some : 0 < n) (H : List Piece) (singles : ∀ p ∈ H, p.Single) :
    ∃ c, Plan n c H ∧ ∀ i < n, ∀ x, 0 ≤ x → capped i x H ≤ (n * n : Nat) * x + (n * n : Nat) * c i := by
  by_cases short : H.length < n * n
  · refine ⟨fun _ => 0, by simpa using Plan.nil.give some H fun p hp => .inl (singles p hp), fun i _ x hx => ?_⟩
    have : capped i x H ≤ (n * n : Nat) * x := sumOf_atMost (by omega) hx (by grind)
    grind
  obtain ⟨T, rest, r, e, size, nonneg, above, plans⟩ := round some n (by omega) H singles (by omega)
  have : rest.length < H.length := by have := e.length_eq; have := Nat.mul_pos some some; grind
  obtain ⟨c, plan, bound⟩ := plan_singles some rest fun p hp => singles p (e.mem_iff.2 (by simp [hp]))
  refine ⟨_, (plans c rest plan).perm e.symm, fun i hi x hx => ?_⟩
  have first : capped i x T ≤ (n * n : Nat) * x := sumOf_atMost (by omega) hx (by grind)
  have later : capped i x rest ≤ capped i (r i) rest := sumOf_le fun p hp => by have := above i hi p hp; grind
  have := bound i hi (r i) (nonneg i)
  rw [capped, sumOf_perm _ e, sumOf_append]; grind
termination_by H.length

/-- Of each `q * n` pieces down her ranking, she takes the `n` that cost least. -/
theorem cheap_turns {i q : Nat} (agent : i < n) (many : 0 < q) (piece : α → Piece) (cost : α → Rat)
    (costs : ∀ x, 0 ≤ cost x) (S : List α) (μ : Rat) (nonneg : 0 ≤ μ) (small : ∀ x ∈ S, (piece x).value i ≤ μ) :
    ∃ T rest r, S ~ T ++ rest ∧ 0 ≤ r ∧ worth i (S.map piece) ≤ (q * n : Nat) * μ + (q * n : Nat) * r ∧
      q * sumOf cost T ≤ sumOf cost S ∧
      ∀ c U, Plan n c U → (∀ x ∈ S, Harmless n c (piece x)) → Plan n (raised c i r) (T.map piece ++ U) := by
  have fits : n ≤ q * n := Nat.le_mul_of_pos_left n many
  by_cases short : S.length < q * n
  · refine ⟨[], S, 0, .refl _, by simp, ?_, by simpa using sumOf_nonneg S costs, fun c U plan _ => ?_⟩
    · have : worth i (S.map piece) ≤ (q * n : Nat) * μ := sumOf_atMost (by grind) nonneg (by grind)
      grind
    · rwa [show raised c i 0 = c by funext j; grind [raised]]
  obtain ⟨block, later, a, e, size, _, least, below⟩ := exists_top (l := S) (fun x => (piece x).value i) (q * n - 1) (by omega)
  obtain ⟨turn, dear, b, f, long, _, cheaper, dearer⟩ := exists_top (l := block) (fun x => -cost x) (n - 1) (by omega)
  have : later.length < S.length := by have := e.length_eq; grind
  have credit := (piece a).nonneg i
  obtain ⟨T, rest, r, g, hr, paid, light, plans⟩ := cheap_turns agent many piece cost costs later _ credit below
  have inS : ∀ x, x ∈ S ↔ x ∈ block ∨ x ∈ later := by simp [e.mem_iff]
  refine ⟨turn ++ T, dear ++ rest, r + (piece a).value i, ?_, by grind, ?_, ?_, fun c U plan harmless => ?_⟩
  · refine e.trans ((f.append g).trans ?_)
    simp only [append_assoc]
    exact (perm_append_comm_assoc ..).append_left _
  · have : worth i (block.map piece) ≤ (q * n : Nat) * μ := sumOf_atMost (by grind) nonneg (by grind)
    rw [worth, sumOf_perm _ (e.map piece), map_append, sumOf_append]; grind
  · obtain ⟨q, rfl⟩ : ∃ k, q = k + 1 := ⟨q - 1, by omega⟩
    have low : sumOf cost turn ≤ n * cost b := sumOf_atMost (by omega) (costs b) (by grind)
    have high : dear.length * cost b ≤ sumOf cost dear := sumOf_atLeast (by grind)
    have := Rat.mul_le_mul_of_nonneg_left low (Rat.natCast_nonneg (a := q))
    rw [show dear.length = q * n by have := f.length_eq; grind] at high
    rw [sumOf_perm _ e, sumOf_append, sumOf_append, sumOf_perm _ f, sumOf_append]
    push_cast at *; grind
  · have := (plans c U plan (by grind)).turn (T := turn.map piece) agent (by grind) credit fun p hp => by
      obtain ⟨x, hx, rfl⟩ := mem_map.1 hp
      have hx : x ∈ block := f.mem_iff.2 (by simp [hx])
      exact ⟨(harmless x (by grind)).imp id fun h j hj => by have := h j hj; grind [raised], least x hx⟩
    rwa [map_append, append_assoc, show raised c i (r + (piece a).value i) = raised (raised c i r) i ((piece a).value i) by
      funext j; grind [raised]]
termination_by S.length

/-- The cost of a piece is the sum, over the agents, of its share in their value of `S`. -/
theorem exists_cost (S : List Piece) (n : Nat) : ∃ cost : Piece → Rat, (∀ p, 0 ≤ cost p) ∧ sumOf cost S ≤ n ∧
    ∀ k < n, ∀ T, worth k T ≤ worth k S → worth k T ≤ sumOf cost T * worth k S := by
  induction n with
  | zero => exact ⟨fun _ => 0, by simp, by simp [sumOf_const], by simp⟩
  | succ n ih =>
    obtain ⟨cost, nonneg, total, shares⟩ := ih
    have whole := fun k => sumOf_nonneg S (Piece.nonneg k)
    have inverse : 0 ≤ (worth n S)⁻¹ := by
      by_cases h : worth n S = 0
      · simp [h]
      · exact Rat.le_of_lt (Rat.inv_pos.2 (by have := whole n; grind))
    refine ⟨fun p => cost p + p.value n * (worth n S)⁻¹, fun p => ?_, ?_, fun k hk T part => ?_⟩
    · have := nonneg p; have := Rat.mul_nonneg (p.nonneg n) inverse; grind
    · rw [sumOf_add, sumOf_mul]; push_cast
      by_cases h : worth n S = 0
      · simp [h]; grind
      · have := Rat.mul_inv_cancel _ h; grind
    · rw [sumOf_add, sumOf_mul]
      have := Rat.mul_nonneg (sumOf_nonneg T nonneg) (whole k)
      have := Rat.mul_nonneg (Rat.mul_nonneg (sumOf_nonneg T (Piece.nonneg n)) inverse) (whole k)
      by_cases e : k = n
      · subst e
        by_cases h : worth k S = 0
        · rw [h] at part ⊢; grind
        · have : worth k T * (worth k S)⁻¹ * worth k S = worth k T := by grind
          grind
      · have := shares k (by omega) T part; grind

/-- Lemma 5. -/
theorem light_turns {i : Nat} (agent : i < n) (piece : α → Piece) (S : List α) (μ : Rat) (nonneg : 0 ≤ μ)
    (small : ∀ x ∈ S, (piece x).value i ≤ μ) :
    ∃ T rest r, S ~ T ++ rest ∧ 0 ≤ r ∧ worth i (S.map piece) ≤ (4 * n * n * n : Nat) * μ + (4 * n * n * n : Nat) * r ∧
      (∀ k < n, 4 * n * worth k (T.map piece) ≤ worth k (S.map piece)) ∧
      ∀ c U, Plan n c U → (∀ x ∈ S, Harmless n c (piece x)) → Plan n (raised c i r) (T.map piece ++ U) := by
  obtain ⟨cost, costs, total, shares⟩ := exists_cost (S.map piece) n
  have some : 0 < n := by omega
  obtain ⟨T, rest, r, e, hr, paid, light, plans⟩ := cheap_turns (q := 4 * n * n) agent
    (Nat.mul_pos (by omega) some) piece (fun x => cost (piece x)) (fun _ => costs _) S μ nonneg small
  refine ⟨T, rest, r, e, hr, paid, fun k hk => ?_, plans⟩
  have part := shares k hk (T.map piece) (by
    have := sumOf_nonneg (rest.map piece) (Piece.nonneg k)
    rw [worth, sumOf_perm _ (e.map piece), map_append, sumOf_append]; grind)
  have little : 4 * n * sumOf cost (T.map piece) ≤ 1 :=
    Rat.le_of_mul_le_mul_left (c := n) (by simp only [sumOf_map] at *; push_cast at light; grind) (Rat.natCast_pos.2 some)
  have := Rat.mul_le_mul_of_nonneg_right little (sumOf_nonneg (S.map piece) (Piece.nonneg k))
  have := Rat.mul_le_mul_of_nonneg_left part (Rat.natCast_nonneg (a := n))
  grind

/-- A piece that belongs to no turn, with the agents since whose mark it has come. -/
abbrev Free := Piece × List Nat

/-- Lemma 6, with the accounts that keep it. `L` are the pieces so far, and `U` those that belong to turns. -/
structure Accounts (n : Nat) (K : Rat) (M : Nat → Rat) (H L U : List Piece) (F : List Free) (c mark : Nat → Rat) : Prop where
  plan : Plan n c (U ++ H)
  parts : L ~ U ++ F.map (·.1)
  harmless : ∀ p ∈ L, ∀ i < n, p.value i ≤ c i
  spent : ∀ i < n, 4 * n * worth i U + sumOf (fun x : Free => x.2.length * x.1.value i) F ≤ n * worth i L
  fresh : ∀ i < n, M i + worth i L ≤ mark i + sumOf (fun x : Free => if i ∈ x.2 then x.1.value i else 0) F + worth i U
  credit : ∀ i < n, 2 * mark i ≤ K * c i

variable {K : Rat} {M mark : Nat → Rat} {H L U : List Piece} {F : List Free}

theorem Accounts.doubled {i : Nat} (h : Accounts n K M H L U F c mark) (hK : K = 12 * (4 * n * n * n : Nat))
    (agent : i < n) (hM : 0 ≤ M i) (far : 2 * mark i < M i + worth i L)
    (smooth : ∃ μ, 0 ≤ μ ∧ K * μ ≤ M i + worth i L ∧ ∀ p ∈ L, p.value i ≤ μ) :
    ∃ U F c, Accounts n K M H L U F c fun j => if j = i then M i + worth i L else mark j := by
  obtain ⟨μ, hμ, little, small⟩ := smooth
  obtain ⟨S, others, split, own, foreign⟩ : ∃ S others, F ~ S ++ others ∧ (∀ x ∈ S, i ∈ x.2) ∧ ∀ x ∈ others, i ∉ x.2 :=
    ⟨_, _, (filter_append_perm (i ∈ ·.2) F).symm, by simp, by simp⟩
  have inL : ∀ x ∈ S, x.1 ∈ L := fun x hx => h.parts.mem_iff.2 (mem_append_right _ (mem_map_of_mem (split.mem_iff.2 (by simp [hx]))))
  obtain ⟨T, rest, r, e, hr, paid, light, plans⟩ := light_turns agent (·.1) S μ hμ fun x hx => small _ (inL x hx)
  have sums : ∀ f, sumOf f F = sumOf f T + sumOf f rest + sumOf f others := fun f => by
    rw [sumOf_perm f split, sumOf_append, sumOf_perm f e, sumOf_append]
  have inS : ∀ x, x ∈ S ↔ x ∈ T ∨ x ∈ rest := by simp [e.mem_iff]
  have value : ∀ k, worth k (S.map (·.1)) = sumOf (·.1.value k) T + sumOf (·.1.value k) rest := fun k => by
    rw [worth, sumOf_map, sumOf_perm _ e, sumOf_append]
  refine ⟨T.map (·.1) ++ U, rest.map (fun x => (x.1, x.2.erase i)) ++ others, raised c i r, ?_, ?_, ?_, ?_, ?_, ?_⟩
  · exact append_assoc .. ▸ plans c _ h.plan fun x hx => .inr (h.harmless _ (inL x hx))
  · refine perm_iff_count.2 fun p => ?_
    have := h.parts.count_eq p; have := (split.map (·.1)).count_eq p; have := (e.map (·.1)).count_eq p
    simp only [map_append, count_append, map_map, Function.comp_def] at *; omega
  · exact fun p hp j hj => by have := h.harmless p hp j hj; grind [raised]
  · intro k hk
    have before := h.spent k hk; have := light k hk; have := value k
    have length : ∀ x ∈ S, (x.2.length : Rat) = (x.2.erase i).length + 1 := fun x hx => by
      rw [show x.2.length = (x.2.erase i).length + 1 by have := own x hx; have := length_pos_of_mem this; grind]; simp
    have : sumOf (·.1.value k) T ≤ sumOf (fun x : Free => x.2.length * x.1.value k) T := sumOf_le fun x hx => by
      have := Rat.mul_nonneg (Rat.natCast_nonneg (a := (x.2.erase i).length)) (x.1.nonneg k)
      rw [length x (by grind)]; grind
    have : sumOf (fun x : Free => (x.2.erase i).length * x.1.value k + x.1.value k) rest ≤
        sumOf (fun x : Free => x.2.length * x.1.value k) rest := sumOf_le fun x hx => by rw [length x (by grind)]; grind
    rw [sumOf_add] at this; rw [sums] at before
    simp only [worth, sumOf_append, sumOf_map] at *; grind
  · intro k hk
    have nonneg := sumOf_nonneg (f := fun x : Free => if k ∈ x.2 then x.1.value k else 0)
      (rest.map (fun x => (x.1, x.2.erase i)) ++ others) fun x => by have := x.1.nonneg k; grind
    by_cases same : k = i
    · have := sumOf_nonneg (T.map (·.1) ++ U) (Piece.nonneg k); subst same; simp only [if_true]; grind
    have before := h.fresh k hk
    have : sumOf (fun x : Free => if k ∈ x.2 then x.1.value k else 0) T ≤ sumOf (·.1.value k) T :=
      sumOf_le fun x _ => by have := x.1.nonneg k; grind
    rw [sums] at before
    simp only [worth, sumOf_append, sumOf_map, mem_erase_of_ne same, if_neg same] at *; grind
  · intro k hk
    have := h.credit k hk
    by_cases same : k = i
    case neg => simpa [raised, same]
    subst same
    have quarter : 4 * worth k U ≤ worth k L := by
      have := h.spent k hk
      have := sumOf_nonneg (f := fun x : Free => x.2.length * x.1.value k) F fun x => Rat.mul_nonneg Rat.natCast_nonneg (x.1.nonneg k)
      exact Rat.le_of_mul_le_mul_left (c := n) (by grind) (Rat.natCast_pos.2 (by omega))
    have free : sumOf (fun x : Free => if k ∈ x.2 then x.1.value k else 0) F ≤ worth k (S.map (·.1)) + 0 := by
      have a : sumOf (fun x : Free => if k ∈ x.2 then x.1.value k else 0) S ≤ sumOf (·.1.value k) S := sumOf_le (by grind)
      have b : sumOf (fun x : Free => if k ∈ x.2 then x.1.value k else 0) others ≤ (others.length : Nat) * 0 :=
        sumOf_atMost (Nat.le_refl _) (by simp) (by grind)
      rw [sumOf_perm _ split, sumOf_append, worth, sumOf_map]; grind
    have := h.fresh k hk; have := sumOf_nonneg L (Piece.nonneg k)
    generalize ((4 * n * n * n : Nat) : Rat) = s at hK paid
    subst hK; simp only [raised, if_true]
    clear sums inS value light plans h small inL own foreign
    grind

/-- Each of the pieces, from the last to the first, is worth at most `1 / K` of the tail after it. -/
def Smooth (n : Nat) (K : Rat) (M : Nat → Rat) : List Piece → List Piece → Prop
  | [], _ => True
  | p :: earlier, L => (∀ i < n, K * p.value i ≤ M i + worth i L) ∧ Smooth n K M earlier (p :: L)

theorem plan_pieces (some : 0 < n) (hK : K = 12 * (4 * n * n * n : Nat)) (hM : ∀ i, 0 ≤ M i) (aside : List Piece) :
    ∀ L U F c mark, Accounts n K M H L U F c mark → (∀ i < n, M i + worth i L ≤ 2 * mark i) →
      (∀ i < n, ∃ μ, 0 ≤ μ ∧ K * μ ≤ M i + worth i L ∧ ∀ p ∈ L, p.value i ≤ μ) →
      Smooth n K M aside L → ∃ c, Plan n c (aside ++ L ++ H) := by
  have positive : 0 < K := by
    have := Rat.natCast_pos.2 (Nat.mul_pos (Nat.mul_pos (Nat.mul_pos (by omega : 0 < 4) some) some) some)
    generalize ((4 * n * n * n : Nat) : Rat) = s at *; grind
  induction aside with
  | nil =>
    intro L U F c mark h _ _ _
    refine ⟨c, (h.plan.give some (F.map (·.1)) fun p hp => .inr (h.harmless p (h.parts.mem_iff.2 (mem_append_right _ hp)))).perm ?_⟩
    exact append_assoc .. ▸ ((h.parts.trans perm_append_comm).append_right H).symm
  | cons p earlier ih =>
    intro L U F c mark h near small ⟨own, smooth⟩
    have small' : ∀ i < n, ∃ μ, 0 ≤ μ ∧ K * μ ≤ M i + worth i (p :: L) ∧ ∀ q ∈ p :: L, q.value i ≤ μ := fun i hi => by
      obtain ⟨μ, _, _, bound⟩ := small i hi
      have := own i hi; have := p.nonneg i
      by_cases p.value i ≤ μ
      · exact ⟨μ, ‹_›, by simp; grind, by grind⟩
      · exact ⟨p.value i, ‹_›, by simp; grind, by grind⟩
    have added : Accounts n K M H (p :: L) U ((p, range n) :: F) c mark := by
      refine ⟨h.plan, (h.parts.cons p).trans perm_middle.symm, fun q hq i hi => ?_, fun i hi => ?_, fun i hi => ?_, h.credit⟩
      · rcases mem_cons.1 hq with rfl | hq
        · exact Rat.le_of_mul_le_mul_left (Rat.le_trans (own i hi) (Rat.le_trans (near i hi) (h.credit i hi))) positive
        · exact h.harmless q hq i hi
      · have := h.spent i hi; simp only [worth, sumOf_cons, length_range] at *; grind
      · have := h.fresh i hi; simp only [worth, sumOf_cons, mem_range, hi, if_true] at *; grind
    have : ∀ k ≤ n, ∃ U F c mark, Accounts n K M H (p :: L) U F c mark ∧ ∀ i < k, M i + worth i (p :: L) ≤ 2 * mark i := by
      intro k
      induction k with
      | zero => exact fun _ => ⟨_, _, _, _, added, by simp⟩
      | succ k more =>
        intro hk
        obtain ⟨U, F, c, mark, h, near⟩ := more (by omega)
        by_cases far : 2 * mark k < M k + worth k (p :: L)
        · obtain ⟨U, F, c, h⟩ := h.doubled hK hk (hM k) far (small' k hk)
          refine ⟨U, F, c, _, h, fun i hi => ?_⟩
          by_cases e : i = k
          · have := hM k; have := sumOf_nonneg (p :: L) (Piece.nonneg k)
            subst e; simp only [if_true, worth]; generalize sumOf (Piece.value i) (p :: L) = x at *; grind
          · simpa only [if_neg e] using near i (by omega)
        · exact ⟨U, F, c, mark, h, fun i hi => if e : i = k then e ▸ Rat.not_lt.1 far else near i (by omega)⟩
    obtain ⟨U, F, c, mark, h, near⟩ := this n (by omega)
    obtain ⟨c, plan⟩ := ih _ U F c mark h near small' smooth
    exact ⟨c, plan.perm (perm_middle.append_right H)⟩

def width (n : Nat) : Nat := 48 * n ^ 3 + n ^ 2

/-- What the beam leaves: when a piece was set aside, as many as its width were worth no less. -/
def Outweighed (n B : Nat) : List Piece → List Piece → Prop
  | [], _ => True
  | p :: earlier, later => (∀ i < n, B * p.value i ≤ capped i (p.value i) later) ∧ Outweighed n B earlier (p :: later)

/-- Every envy is at most the value of a single in the envied bundle. -/
def Certain (n : Nat) (pieces : List Piece) (S : List Share) : Prop :=
  Everybody n S ∧ Within (fun _ => 0) S ∧ held S ~ pieces

theorem exists_certain (some : 0 < n) {aside : List Piece} (singles : ∀ p ∈ H, p.Single)
    (outweighed : Outweighed n (width n) aside H) : ∃ S, Certain n (aside ++ H) S := by
  obtain ⟨c, plan, bound⟩ := plan_singles some H singles
  have hM : ∀ i, 0 ≤ (n * n : Nat) * c i := fun i => Rat.mul_nonneg Rat.natCast_nonneg (plan.nonneg i)
  -- Lemma 4.
  have smooth : ∀ aside L, Outweighed n (width n) aside (L ++ H) →
      Smooth n (12 * (4 * n * n * n : Nat)) (fun i => (n * n : Nat) * c i) aside L := by
    intro aside
    induction aside with
    | nil => simp [Smooth]
    | cons p earlier ih =>
      refine fun L ⟨own, rest⟩ => ⟨fun i hi => ?_, ih (p :: L) rest⟩
      have a := own i hi; have b := bound i hi _ (p.nonneg i)
      have d : capped i (p.value i) L ≤ worth i L := sumOf_le (by grind)
      simp only [capped, sumOf_append, width] at a b d; push_cast at a b ⊢; clear own rest ih bound hM; grind
  have start : Accounts n (12 * (4 * n * n * n : Nat)) (fun i => (n * n : Nat) * c i) H [] [] [] c fun i => (n * n : Nat) * c i := by
    refine ⟨plan, .refl _, by simp, by simp [Rat.add_zero], by simp [Rat.add_zero], fun i _ => ?_⟩
    have := Rat.mul_le_mul_of_nonneg_right (Rat.natCast_le_natCast.2 some) (hM i)
    have := hM i; push_cast at *; clear smooth bound hM; grind
  obtain ⟨c, plan⟩ := plan_pieces some rfl hM aside _ _ _ _ _ start (fun i _ => by have := hM i; simp only [worth, sumOf_nil]; grind)
    (fun i _ => ⟨0, by simp, by have := hM i; simp only [worth, sumOf_nil]; grind, by simp⟩) (smooth aside [] outweighed)
  obtain ⟨S, all, within, e⟩ := plan.ends ((range n).map fun i => (i, [])) (by simp [Everybody, Function.comp_def]) (by
    intro s hs t ht
    obtain ⟨i, _, rfl⟩ := mem_map.1 hs; obtain ⟨j, _, rfl⟩ := mem_map.1 ht
    exact .inl (by have := plan.nonneg i; simp; grind))
  rw [show held ((range n).map fun i => (i, [])) = [] by simp [held]] at e
  exact ⟨S, all, within, by simpa using e⟩
