package main

import (
	"context"
	"fmt"
	"regexp"
	"strings"

	"github.com/spf13/pflag"
)

var completionCommand = command{
	name: "completion", operands: "SHELL", least: 1, most: 1,
	summary: "Print a completion script for bash, zsh or fish.",
	example: "source <(surebound completion bash)",
	define: func(s *invocation, _ *pflag.FlagSet) action {
		return func(_ context.Context, operands []string) (exitCode, error) {
			script, ok := completionScripts[operands[0]]
			if !ok {
				return exitBadInput, fmt.Errorf("unknown shell %q; expected bash, zsh or fish", operands[0])
			}
			_, err := fmt.Fprint(s.stdout, script)
			return exitProved, err
		}
	},
}

// completeWord is the hidden command that the scripts call, with the words up to
// the cursor. If it prints nothing, the shell completes a file name.
const completeWord = "__complete"

var completionScripts = map[string]string{
	"bash": `_surebound() {
	local IFS=$'\n'
	COMPREPLY=($("$1" ` + completeWord + ` "${COMP_WORDS[@]:1:COMP_CWORD}"))
}
complete -o default -F _surebound surebound
`,
	"zsh": `#compdef surebound
_surebound() {
	local -a found
	found=(${(f)"$("${words[1]}" ` + completeWord + ` "${(@)words[2,CURRENT]}")"})
	if (( $#found )); then compadd -a found; else _files; fi
}
if [[ $funcstack[1] == _surebound ]]; then _surebound "$@"; else compdef _surebound surebound; fi
`,
	"fish": `function __surebound
	set -l words (commandline -opc)
	set -l current (commandline -ct)
	$words[1] ` + completeWord + ` $words[2..-1] "$current"
end
complete -c surebound -a '(__surebound)'
`,
}

// completions returns what the last of the words may become.
func completions(words []string) (found []string) {
	if len(words) == 0 {
		return nil
	}
	for _, word := range candidates(words[:len(words)-1], words[len(words)-1]) {
		if strings.HasPrefix(word, words[len(words)-1]) {
			found = append(found, word)
		}
	}
	return found
}

// choices matches the list of a flag's values in its help.
var choices = regexp.MustCompile(`[a-z0-9-]+(\|[a-z0-9-]+)+`)

func candidates(before []string, current string) (words []string) {
	switch line := strings.Join(before, " "); line {
	case "", "help":
		for _, c := range commands() {
			words = append(words, c.name)
		}
		return append(words, "help", "--version")
	case completionCommand.name:
		return []string{"bash", "fish", "zsh"}
	case "generate":
		for _, f := range families {
			words = append(words, f.name)
		}
		return words
	}
	c, ok := findCommand(before[0])
	if !ok {
		return nil
	}
	flags := pflag.NewFlagSet(c.name, pflag.ContinueOnError)
	c.define(&invocation{}, flags)
	flags.VisitAll(func(f *pflag.Flag) {
		value := choices.FindString(f.Usage)
		switch {
		case f.Hidden:
		case strings.HasPrefix(current, "-"):
			words = append(words, "--"+f.Name)
		case before[len(before)-1] == "--"+f.Name && value != "":
			words = strings.Split(value, "|")
		}
	})
	return words
}
