// Package lean holds the source of the Lean library that "surebound lean" copies into each project.
package lean

import "embed"

// Files holds the library's modules, under Surebound, and the file lean-toolchain.
//
//go:embed Surebound lean-toolchain
var Files embed.FS
