package main

import (
	"fmt"
	"io"
	"runtime/debug"
	"strings"

	"github.com/spf13/pflag"
)

func printOverview(w io.Writer) {
	fmt.Fprint(w, "surebound proves bounds on the optimal values of semidefinite programs.\n\nCommands:\n")
	for _, c := range commands() {
		summary, _, _ := strings.Cut(c.summary, "\n")
		fmt.Fprintf(w, "  %-11s%-19s%s\n", c.name, c.operands, summary)
	}
	fmt.Fprint(w, `
"surebound help COMMAND" lists a command's flags. A file named - is standard input.

Exit codes: 0 proved, 1 refuted or rejected, 2 bad usage or input, 3 partly proved.
`)
}

func printHelp(w io.Writer, c command, flags *pflag.FlagSet) {
	fmt.Fprintf(w, "Usage: surebound %s %s [flags]\n\n%s\n", c.name, c.operands, c.summary)
	if flags.HasFlags() {
		fmt.Fprintf(w, "\nFlags:\n%s", flags.FlagUsages())
	}
	fmt.Fprintf(w, "\nExample:\n  %s\n", c.example)
}

// release is set by the linker in release archives.
var release string

func version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
