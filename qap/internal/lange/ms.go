package lange

// matrixSplitting is (4.32). The matrices are B̂ and its positive part, and the
// blocks are those of Y₊ and Y₋ = Y₊ − Y. A Sign says that B̂ has only that part.
func (b *builder) matrixSplitting() {
	s := b.small()
	b.y = s.newMatrix()
	if b.in.Sign != 0 {
		s.require(b.y.times(whole(b.in.Sign)))
		b.parts = []matrix{b.y}
		return
	}
	plus := s.newMatrix()
	minus := plus.minus(b.y)
	s.require(plus)
	s.require(minus)
	b.parts = []matrix{minus, plus}
	b.ends = b.parts // Lemma 6.3
}
