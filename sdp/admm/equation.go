package admm

// equation is an [Equation] in the stored entries.
type equation struct {
	places      []int
	orbits      [][2]int  // of each place
	plain, unit []float64 // its coefficients for Y, and those for DYD
	value       float64
	squares     float64 // of unit
}

// newEquations spreads each term evenly over the copies of its entry. Equations
// that a symmetry exchanges become equal, and projecting twice does no harm.
func newEquations(l *layout, stated []Equation) []equation {
	equations := make([]equation, len(stated))
	for i, source := range stated {
		e, seen := &equations[i], map[int]int{}
		e.value = source.Value
		for _, t := range source.Terms {
			a, b, copies := l.orbit[t.Row], l.orbit[t.Column], l.copies(t.Row, t.Column)
			for _, place := range copies {
				if _, ok := seen[place]; !ok {
					seen[place] = len(e.places)
					e.places, e.orbits, e.plain = append(e.places, place), append(e.orbits, [2]int{a, b}), append(e.plain, 0)
				}
				e.plain[seen[place]] += t.Coefficient / (l.factor(a, b) * float64(len(copies)))
			}
		}
		e.unit = make([]float64, len(e.plain))
	}
	return equations
}

func (e *equation) setScale(inverse []float64) {
	e.squares = 0
	for i, pair := range e.orbits {
		e.unit[i] = e.plain[i] * inverse[pair[0]] * inverse[pair[1]]
		e.squares += e.unit[i] * e.unit[i]
	}
}

func (e *equation) project(y []float64) {
	if e.squares == 0 {
		return
	}
	shortfall := e.value
	for i, place := range e.places {
		shortfall -= e.unit[i] * y[place]
	}
	for i, place := range e.places {
		y[place] += shortfall / e.squares * e.unit[i]
	}
}
