// Package format reads and writes conic problems and solvers' solutions, exactly.
//
// [Read] takes sparse and dense SDPA, the Conic Benchmark Format (CBF), MathOptFormat,
// SeDuMi and SDPT3 data in MATLAB files, and linear programs as LP, MPS or QPLIB files.
// It tells them apart by content, and reads compressed files and the common text
// encodings transparently. A decimal stands for its exact
// value: 0.1 is one tenth. A file that could mean two things is refused, with an
// error of the form "name:line: cause".
//
// [WriteSDPA] and [WriteCBF] write a problem without rounding. [ReadSolution]
// reads the output of CSDP, DSDP and the SDPA family, and [WriteSolution] writes
// CSDP's format.
package format
