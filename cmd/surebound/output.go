package main

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"
)

// outcome holds the JSON fields that every proving command prints.
type outcome struct {
	Status      string   `json:"status"`
	Lower       string   `json:"lower"`
	Upper       string   `json:"upper"`
	Assumptions []string `json:"assumptions"`
	Reason      string   `json:"reason,omitempty"`
	Notes       []string `json:"notes,omitempty"`
	Seconds     seconds  `json:"seconds"`

	// altered lists the flags by which the result is about another problem than the one typed.
	altered []string
}

// caveat is what the first line of a result adds, so that it cannot be quoted as more than it is.
func (o outcome) caveat() (text string) {
	if len(o.Assumptions) > 0 {
		text = ", conditional on the assumptions below"
	}
	if len(o.altered) > 0 {
		text += ", for the problem as read with " + strings.Join(o.altered, " and ")
	}
	return text
}

type seconds struct {
	Find  float64 `json:"find"`
	Prove float64 `json:"prove"`
}

func newSeconds(find, prove time.Duration) seconds {
	return seconds{float64(find.Microseconds()) / 1e6, float64(prove.Microseconds()) / 1e6}
}

type bounds struct {
	Lower string `json:"lower"`
	Upper string `json:"upper"`
}

// page is the readable form of a result: labelled lines.
type page struct {
	strings.Builder
	caveat string // for the first line
}

// add appends a line for each text that is not empty.
func (p *page) add(label string, texts ...string) {
	for _, text := range texts {
		if text != "" {
			fmt.Fprintf(p, "%-12s%s%s\n", label, text, p.caveat)
			p.caveat = ""
		}
	}
}

// finish appends the lines that end every result.
func (p *page) finish(o outcome) {
	p.add("assuming", o.Assumptions...)
	p.add("note", o.Notes...)
	p.add("reason", o.Reason)
	p.add("seconds", fmt.Sprintf("%.3f to find, %.3f to prove", o.Seconds.Find, o.Seconds.Prove))
}

// printable is a result that is marshalled as it stands for --json.
type printable interface{ render(*page) }

// print writes a result to standard output.
func (s *invocation) print(result printable) error {
	s.printed = true
	if s.clearProgress(); s.json {
		encoder := json.NewEncoder(s.stdout)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(result)
	}
	var p page
	if proved, ok := result.(interface{ caveat() string }); ok {
		p.caveat = proved.caveat()
	}
	result.render(&p)
	_, err := fmt.Fprint(s.stdout, p.String())
	return err
}
