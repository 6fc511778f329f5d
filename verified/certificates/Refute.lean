import Std.Tactic.BVDecide.LRAT

open Std.Tactic.BVDecide

/-- A line of DIMACS. Lean counts the variables from 0. -/
def clause (line : String) : Std.Sat.CNF.Clause Nat :=
  ((line.splitOn " ").dropLast.map String.toInt!).map fun x => (x.natAbs - 1, decide (0 < x))

/-- The CaDiCaL that comes with Lean refutes the clauses, and Lean's verified checker reads its proof. -/
def main (arguments : List String) : IO UInt32 := do
  let file := arguments.head!
  let solved ← IO.Process.output {
    cmd := ((← IO.appDir) / "cadical").toString
    args := #[file, file ++ ".lrat", "--lrat", "--quiet", "--shrink=0", "--unsat"] }
  if solved.exitCode = 10 then IO.println "s NOT VERIFIED"; return 1
  if solved.exitCode ≠ 20 then return 2
  let lines := (← IO.FS.lines file).filter fun x => !x.startsWith "c" && !x.startsWith "p"
  unless LRAT.check (← LRAT.loadLRATProof (file ++ ".lrat")) ⟨lines.map clause⟩ do return 3
  IO.println "s VERIFIED"
  return 0
