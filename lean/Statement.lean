import Definitions

/-! # EF1 for any number of additive agents in logarithmically many queries

`Definitions.lean` has the goods, the utilities and the notions. This file has the claim. -/

/-- An algorithm that learns of the values only through queries. It is a tree: it either gives its
result, or asks what a bundle is worth to an agent and goes on as the answer says. -/
inductive Algorithm (m : Int) (α : Type) where
  | give (result : α)
  | ask (agent : Int) (bundle : Goods m) (next : Rat → Algorithm m α)

def Algorithm.result (u : Profile m) : Algorithm m α → α
  | give a => a
  | ask i A next => (next (u i A)).result u

def Algorithm.queries (u : Profile m) : Algorithm m α → Nat
  | give _ => 0
  | ask i A next => (next (u i A)).queries u + 1

/-- The algorithm is chosen before the values are, so it cannot look at them. -/
def FewQueriesSuffice : Prop :=
  ∀ n m : Nat, 1 ≤ n → ∃ algorithm : Algorithm m (Int → Goods m), ∀ u : Profile m,
    Additive u → (∀ i g, 0 ≤ u i (good m g)) →
      Disjoint n (algorithm.result u) ∧ Complete n (algorithm.result u) ∧ EF1 n u (algorithm.result u) ∧
      algorithm.queries u ≤ (96 * n ^ 5 + 2 * n ^ 4) * (ceilLog2 m + 1)
