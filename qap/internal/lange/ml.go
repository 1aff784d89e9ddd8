package lange

// matrixLifting is (4.31). The matrices are B̂ and one near B̂², and the block has
// the identity, Y and Z.
func (b *builder) matrixLifting() {
	s := b.small()
	b.y = s.newMatrix()
	s.require(b.unit(), b.y, s.newMatrix())
}
