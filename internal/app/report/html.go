package report

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"sync"

	"github.com/surebound/surebound/internal/app/audit"
	"github.com/surebound/surebound/internal/app/chart"
	"github.com/surebound/surebound/internal/app/claims"
)

//go:embed page.html
var pageText string

var pageTemplate = sync.OnceValue(func() *template.Template { return template.Must(template.New("page").Parse(pageText)) })

type page struct {
	Name     string
	Counts   audit.Counts
	Sections []section
	GapNote  string
	// Reproductions and MethodNote are set if a row names a method.
	Reproductions *audit.Reproductions
	MethodNote    string
	// Plot is an image as a data URL, or empty if no row has a number to show.
	Plot template.URL
}

// HTML writes one page that needs no other file, and has no script.
func HTML(w io.Writer, a *audit.Audit) error {
	p := page{Name: Printable(a.Table.Name), Counts: audit.Count(a.Rows), Sections: sections(a)}
	if hasGaps(a) {
		p.GapNote = gapNote
	}
	if p.Reproductions = audit.CountReproductions(a.Rows); p.Reproductions != nil {
		p.MethodNote = methodNote
	}
	var points []chart.Comparison
	for _, s := range p.Sections {
		for _, e := range s.Entries {
			if c, ok := compare(e); ok {
				points = append(points, c)
			}
		}
	}
	if len(points) > 0 {
		var image bytes.Buffer
		if err := chart.Claims(&image, chart.SVG, points); err != nil {
			return err
		}
		p.Plot = template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(image.Bytes()))
	}
	return pageTemplate().Execute(w, p)
}

// compare returns a row for the plot, if it claims a number and has a bound.
func compare(e entry) (chart.Comparison, bool) {
	r, claimed := e.Range(), e.Claim.Figure
	if !e.Ran() || claimed.Unit.IsZero() && claimed.Value.IsZero() || !r.Lower.Finite() && !r.Upper.Finite() {
		return chart.Comparison{}, false
	}
	c := chart.Comparison{Name: e.File, Line: e.Input.Line, Verdict: e.Verdict, Claimed: claimed.Value.Float64()}
	c.Below, c.Above = r.Lower.Float64(), r.Upper.Float64()
	if r.Lower.Finite() { // the difference may be too small for binary64 numbers to show
		c.Below = r.Lower.Sub(claimed.Value).Float64()
	}
	if r.Upper.Finite() {
		c.Above = r.Upper.Sub(claimed.Value).Float64()
	}
	// The end that the verdict rests on.
	c.ShowUpper = !r.Lower.Finite() || r.Upper.Finite() && (e.Verdict == claims.Refuted && c.Above < 0 || e.Verdict != claims.Refuted && !e.Claim.Range.Lower.Finite())
	return c, true
}
