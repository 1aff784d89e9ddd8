package lange

// interrelatedSplitting is (5.29). The matrices are B̂, B△ and G, and Unit·U stands
// for τI. A Sign says that B△, B▽ and G are all multiples of Sign·B̂. The first block
// then has no interior, and is replaced by that of Sign·Y.
func (b *builder) interrelatedSplitting() {
	s := b.small()
	b.y = s.newMatrix()
	if b.in.Sign != 0 {
		g := b.y.times(whole(b.in.Sign))
		s.require(g)
		s.require(b.unit().minus(g))
		b.parts = []matrix{b.y}
		return
	}
	up, g := s.newMatrix(), s.newMatrix()
	down := up.minus(b.y)
	s.require(up, g, down)
	s.require(b.unit().minus(g))
	b.parts = []matrix{up, down}
}
