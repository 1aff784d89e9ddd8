package chart

import (
	"fmt"
	"math"

	"gonum.org/v1/plot"
)

// signedLog is a scale that is linear within 10^floor of 0, and logarithmic beyond.
// Data is transformed before it is plotted, and the ticks name the original values.
type signedLog struct{ floor int }

func (s signedLog) of(x float64) float64 {
	return math.Copysign(math.Log10(1+math.Abs(x)/math.Pow10(s.floor)), x)
}

// Ticks implements plot.Ticker.
func (s signedLog) Ticks(least, most float64) []plot.Tick {
	step := max(1, int(math.Ceil((most-least)/9)))
	ticks := []plot.Tick{{Value: 0, Label: "0"}}
	for power := s.floor + step; float64(power-s.floor) <= max(-least, most); power += step {
		label := fmt.Sprintf("1e%d", power)
		if power >= -2 && power <= 3 {
			label = fmt.Sprint(math.Pow10(power))
		}
		at := s.of(math.Pow10(power))
		ticks = append(ticks, plot.Tick{Value: at, Label: label}, plot.Tick{Value: -at, Label: "-" + label})
	}
	return ticks
}
