package chart

import (
	"image/color"
	"io"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/surebound/surebound/internal/app/claims"
)

// Comparison is a claimed value beside a proved enclosure.
type Comparison struct {
	Name    string
	Line    int
	Verdict claims.Verdict
	Claimed float64
	// Below and Above are the ends of the enclosure less Claimed. One may be infinite.
	Below, Above float64
	// ShowUpper says which end is marked.
	ShowUpper bool
}

var verdictStyles = []struct {
	verdict claims.Verdict
	shape   draw.GlyphDrawer
	colour  color.RGBA
}{
	{claims.Confirmed, draw.CircleGlyph{}, blue},
	{claims.Undecided, draw.RingGlyph{}, grey},
	{claims.Refuted, draw.PyramidGlyph{}, vermilion},
}

// mostNames is the number of refuted rows up to which they are named.
const mostNames = 20

// Claims draws proved against claimed values, and their relative difference in each row.
func Claims(w io.Writer, format Format, rows []Comparison) error {
	values, differences := signedLog{-1}, signedLog{-10}
	left := newPlot("Claimed against proved values", "claimed", "proved")
	right := newPlot("The difference in each row", "line of the claims file", "proved - claimed, relative")
	left.X.Tick.Marker, left.Y.Tick.Marker, right.Y.Tick.Marker, right.X.Tick.Marker = values, values, differences, wholeTicks{}
	diagonal := &plotter.Function{F: func(x float64) float64 { return x }, Samples: 2, LineStyle: draw.LineStyle{Color: grey, Width: 0.5}}
	left.Add(diagonal)

	var keys []key
	var names plotter.XYLabels
	radius := vg.Length(max(1.5, min(3.5, 30/math.Sqrt(float64(len(rows))))))
	for _, style := range verdictStyles {
		var pairs, offsets plotter.XYs
		for _, row := range rows {
			shown := row.Below
			if row.ShowUpper {
				shown = row.Above
			}
			if row.Verdict != style.verdict || !drawable(row.Claimed) || !drawable(shown) {
				continue
			}
			offset := func(d float64) plotter.XY {
				d = max(-1e3, min(1e3, d/max(1, math.Abs(row.Claimed)))) // an end that is farther off is cut
				return plotter.XY{X: float64(row.Line), Y: differences.of(d)}
			}
			right.Add(curve(plotter.XYs{offset(row.Below), offset(row.Above)}, color.NRGBA{style.colour.R, style.colour.G, style.colour.B, 0x60}, radius/3))
			pairs, offsets = append(pairs, plotter.XY{X: values.of(row.Claimed), Y: values.of(row.Claimed + shown)}), append(offsets, offset(shown))
			if row.Verdict == claims.Refuted {
				names.XYs, names.Labels = append(names.XYs, pairs[len(pairs)-1]), append(names.Labels, shortName(row.Name))
			}
		}
		if len(pairs) > 0 {
			left.Add(marks(pairs, style.shape, style.colour, radius))
			right.Add(marks(offsets, style.shape, style.colour, radius))
			keys = append(keys, key{string(style.verdict), marks(nil, style.shape, style.colour, 3.5)})
		}
	}
	least, most := min(left.X.Min, left.Y.Min, 0), max(left.X.Max, left.Y.Max, 1)
	setRange(&left.X, least, most)
	setRange(&left.Y, least, most)
	setRange(&right.Y, min(right.Y.Min, -1), max(right.Y.Max, 1))
	if len(keys) > 0 {
		setRange(&right.X, right.X.Min-0.5, right.X.Max+0.5)
	}
	if len(names.Labels) <= mostNames {
		left.Add(sparseLabels(names))
	}
	return write(w, format, append(keys, key{"proved = claimed", diagonal}), left, right)
}

func shortName(name string) string {
	if letters := []rune(name); len(letters) > 20 {
		return string(letters[:19]) + "…"
	}
	return name
}

// sparseLabels names points, but for those whose name would cover another name or point, or leave the plot.
type sparseLabels plotter.XYLabels

// Plot implements plot.Plotter.
func (l sparseLabels) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	style := p.Legend.TextStyle
	style.Font.Size, style.Color = 8, vermilion
	var taken []vg.Rectangle
	for _, point := range l.XYs {
		at := vg.Point{X: x(point.X), Y: y(point.Y)}
		taken = append(taken, vg.Rectangle{Min: at.Sub(vg.Point{X: 4, Y: 4}), Max: at.Add(vg.Point{X: 4, Y: 4})})
	}
next:
	for i, text := range l.Labels {
		at := vg.Point{X: x(l.XYs[i].X) + 5, Y: y(l.XYs[i].Y) - 8}
		box := style.Rectangle(text).Add(at)
		for _, other := range taken {
			if box.Min.X < other.Max.X && other.Min.X < box.Max.X && box.Min.Y < other.Max.Y && other.Min.Y < box.Max.Y {
				continue next
			}
		}
		if box.Max.X < c.Max.X+20 {
			taken = append(taken, box)
			c.FillText(style, at, text)
		}
	}
}

// wholeTicks marks whole numbers only.
type wholeTicks struct{}

// Ticks implements plot.Ticker.
func (wholeTicks) Ticks(least, most float64) (ticks []plot.Tick) {
	for _, tick := range (roundTicks{}).Ticks(least, most) {
		if tick.Value == math.Trunc(tick.Value) {
			ticks = append(ticks, tick)
		}
	}
	return ticks
}
