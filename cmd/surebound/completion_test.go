package main

import (
	"os/exec"
	"strings"
	"testing"
)

func TestCompletions(t *testing.T) {
	for line, want := range map[string]string{
		"re": "replay reduce", "help so": "solve", "solve --ti": "--time-limit", "solve a": "", "nothing --": "",
		"qap a.dat --relaxation g": "glb", "generate tai": "taillard", "completion ": "bash fish zsh",
	} {
		e := call(t, "", append([]string{completeWord}, strings.Split(line, " ")...)...)
		if got := strings.Join(strings.Fields(e.stdout), " "); got != want || e.code != exitProved {
			t.Errorf("%q: got %q, want %q", line, got, want)
		}
	}
	if e := call(t, "", "completion", "csh"); e.code != exitBadInput {
		t.Errorf("an unknown shell: %+v", e)
	}
}

func TestCompletionScriptsParse(t *testing.T) {
	for shell := range completionScripts {
		t.Run(shell, func(t *testing.T) {
			if _, err := exec.LookPath(shell); err != nil {
				t.Skip(err)
			}
			check := exec.CommandContext(t.Context(), shell, "-n")
			check.Stdin = strings.NewReader(call(t, "", "completion", shell).stdout)
			if out, err := check.CombinedOutput(); err != nil {
				t.Errorf("%v: %s", err, out)
			}
		})
	}
}
