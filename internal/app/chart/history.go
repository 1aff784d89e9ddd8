package chart

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

// Sample is a value at a time, in seconds.
type Sample struct{ Time, Value float64 }

// History is the course of one run. Each list is in the order of time.
type History struct {
	Title string
	// Lower and Upper hold proved bounds, each from the time of its proof on.
	Lower, Upper []Sample
	// Estimate holds the solver's values, and Incumbent those of a heuristic's best
	// point, in floating point. Neither is proved.
	Estimate, Incumbent []Sample
	// End is the time at which the run ended.
	End float64
}

// Bounds draws a run's values over time, and how far the solver was from where it ended.
func Bounds(w io.Writer, format Format, h History) error {
	left := newPlot(h.Title, "seconds", "value")
	left.X.Tick.Marker, left.Y.Tick.Marker = roundTicks{}, roundTicks{}
	var keys []key
	// A solver starts far off, so its first values may leave the plot.
	estimate, incumbent, lower, upper := points(h.Estimate), points(h.Incumbent), points(h.Lower), points(h.Upper)
	framed := slices.Concat(estimate[len(estimate)/4:], incumbent[len(incumbent)/4:], lower[len(lower)/2:], upper[len(upper)/2:])
	if len(estimate) > 0 {
		line := curve(estimate, grey, 1, 4, 2)
		left.Add(line)
		keys = append(keys, key{"solver's estimate (not proved)", line})
	}
	if len(incumbent) > 0 {
		line := curve(incumbent, vermilion, 1, 1, 2)
		line.StepStyle = plotter.PostStep
		left.Add(line)
		keys = append(keys, key{"best point so far (not proved)", line})
	}
	for _, proved := range []struct {
		text  string
		marks *plotter.Scatter
	}{{"proved upper bound", marks(upper, draw.RingGlyph{}, vermilion, 5)}, {"proved lower bound", marks(lower, draw.CircleGlyph{}, blue, 3)}} {
		if known := proved.marks.XYs; len(known) > 0 {
			line := curve(append(slices.Clip(known), plotter.XY{X: h.End, Y: known[len(known)-1].Y}), proved.marks.Color, 1.5)
			line.StepStyle = plotter.PostStep
			left.Add(line, proved.marks)
			keys = append(keys, key{proved.text, proved.marks})
		}
	}
	left.X.Min, left.X.Max = 0, max(h.End, 1e-3)*1.03
	if len(framed) == 0 {
		left.Title.Text += ": no finite value"
		setRange(&left.Y, 0, 1)
		return write(w, format, keys, left)
	}
	_, _, least, most := plotter.XYRange(framed)
	setRange(&left.Y, least, most)
	if right := convergence(estimate); right != nil {
		right.X.Min, right.X.Max = left.X.Min, left.X.Max
		return write(w, format, keys, left, right)
	}
	return write(w, format, keys, left)
}

func points(samples []Sample) (xys plotter.XYs) {
	for _, s := range samples {
		if drawable(s.Value) {
			xys = append(xys, plotter.XY{X: s.Time, Y: s.Value})
		}
	}
	return xys
}

// convergence plots the estimates' distance from the last one, or returns nil if they are too few.
func convergence(estimate plotter.XYs) *plot.Plot {
	var distances plotter.XYs
	for _, at := range estimate {
		last := estimate[len(estimate)-1].Y
		if d := math.Abs(at.Y-last) / max(1, math.Abs(last)); d > 1e-17 {
			distances = append(distances, plotter.XY{X: at.X, Y: math.Log10(d)})
		}
	}
	if len(distances) < 2 {
		return nil
	}
	p := newPlot("Convergence of the estimate (not proved)", "seconds", "relative distance from the last estimate")
	p.Add(curve(distances, grey, 1, 4, 2))
	p.Y.Min, p.Y.Max = math.Floor(p.Y.Min-0.01), math.Ceil(p.Y.Max+0.01)
	p.X.Tick.Marker = roundTicks{}
	p.Y.Tick.Marker = plot.TickerFunc(func(least, most float64) []plot.Tick {
		ticks := wholeTicks{}.Ticks(least, most)
		for i := range ticks {
			ticks[i].Label = fmt.Sprintf("1e%d", int(ticks[i].Value))
		}
		return ticks
	})
	return p
}

// roundTicks marks multiples of 1, 2 or 5 times a power of ten, with the digits that tell them apart.
type roundTicks struct{}

// Ticks implements plot.Ticker.
func (roundTicks) Ticks(least, most float64) (ticks []plot.Tick) {
	const mostTicks = 8
	power := int(math.Floor(math.Log10((most - least) / mostTicks)))
	step := math.Pow10(power)
	for _, factor := range []float64{2, 2.5, 2} {
		if (most-least)/step > mostTicks {
			step *= factor
		}
	}
	for k := range mostTicks + 1 {
		value := (math.Ceil(least/step)+float64(k))*step + 0 // which makes −0 into 0
		if value > most {
			break
		}
		label := strconv.FormatFloat(value, 'f', max(0, -int(math.Floor(math.Log10(step*1.01)))), 64)
		if len(label) > 16 {
			label = strconv.FormatFloat(value, 'g', 14, 64)
		}
		ticks = append(ticks, plot.Tick{Value: value, Label: label})
	}
	return ticks
}
