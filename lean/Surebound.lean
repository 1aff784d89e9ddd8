import Surebound.Assignment
import Surebound.Conic
import Surebound.Data
import Surebound.Quadratic
/-! The whole library. Building it checks that its soundness theorems use only Lean's three standard axioms. -/
open Surebound

/-- info: 'Surebound.Conic.every_standard_within' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Conic.every_standard_within
/-- info: 'Surebound.Conic.every_standard' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Conic.every_standard
/-- info: 'Surebound.Conic.every_lmi_within' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Conic.every_lmi_within
/-- info: 'Surebound.Conic.every_lmi' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Conic.every_lmi
/-- info: 'Surebound.Conic.some_standard' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Conic.some_standard
/-- info: 'Surebound.Conic.some_lmi' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Conic.some_lmi
/-- info: 'Surebound.Conic.no_standard' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Conic.no_standard
/-- info: 'Surebound.Conic.no_lmi' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Conic.no_lmi
/-- info: 'Surebound.Assignment.every' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Assignment.every
/-- info: 'Surebound.Assignment.some' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Assignment.some
/-- info: 'Surebound.Quadratic.every' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Quadratic.every
/-- info: 'Surebound.Quadratic.some' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Quadratic.some
