// Package textio turns files, as people and their programs save them, into
// clean lines of text, and reports faults by file and line.
package textio

import "fmt"

// Error is a fault in a file.
type Error struct {
	Name string
	Line int // from 1, or 0 if the fault is in no one line
	Err  error
}

// Error returns "name:line: cause".
func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %v", e.Name, e.Err)
	}
	return fmt.Sprintf("%s:%d: %v", e.Name, e.Line, e.Err)
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

// Errorf returns an *Error whose cause is formatted as by fmt.Errorf.
func Errorf(name string, line int, format string, args ...any) error {
	return &Error{name, line, fmt.Errorf(format, args...)}
}

// maxWarnings is the most warnings of one kind that a file gets.
const maxWarnings = 5

// Warnings collects what a reader has tolerated, each as "name:line: text".
type Warnings struct {
	List   []string
	counts map[string]int
}

// Add adds a warning, unless there are enough with this format already.
func (w *Warnings) Add(name string, line int, format string, args ...any) {
	if w.counts == nil {
		w.counts = map[string]int{}
	}
	switch w.counts[format]++; {
	case w.counts[format] < maxWarnings:
		w.List = append(w.List, Errorf(name, line, format, args...).Error())
	case w.counts[format] == maxWarnings:
		w.List = append(w.List, Errorf(name, line, format, args...).Error()+" (further warnings of this kind are left out)")
	}
}
