package tree

import (
	"encoding/binary"
	"math"
)

// tag starts a step. A step is about the first node that is not yet finished.
type tag int

const (
	leafTag       tag = iota // finishes the node
	boundTag                 // gives a witness for it
	symmetriesTag            // gives symmetries of it
	splitTag                 // replaces it by its parts with a literal, and with the opposite
	orbitTag                 // replaces it by its parts with a literal, and with none of its orbit
	divideTag                // replaces it by its parts with a variable at most a value, and above it
	tags
)

// Steps is an encoded tree, or a piece of one. Each method appends a step.
type Steps []byte

func (s Steps) add(t tag, number int, data []byte) Steps {
	return append(binary.AppendUvarint(append(s, byte(t)), uint64(number)), data...)
}

// Leaf finishes a node with the bound that it has.
func (s Steps) Leaf() Steps { return append(s, byte(leafTag)) }

// Bound gives a witness for a node. The node's further steps follow.
func (s Steps) Bound(witness []byte) Steps { return s.add(boundTag, len(witness), witness) }

// Symmetries gives symmetries of a node, for [Steps.Orbit]. The node's further steps follow.
func (s Steps) Symmetries(data []byte) Steps { return s.add(symmetriesTag, len(data), data) }

// Split is followed by the steps for the child in which l holds, and then by those for the other.
func (s Steps) Split(l Literal) Steps { return s.add(splitTag, int(l), nil) }

// Divide is followed by the steps for the child in which a variable is at most a value, and then by those for the other.
func (s Steps) Divide(variable int, value float64) Steps {
	return s.add(divideTag, variable, binary.LittleEndian.AppendUint64(nil, math.Float64bits(value)))
}

// Orbit is Split, but no literal in the orbit of l holds in the second child,
// which keeps the symmetries.
func (s Steps) Orbit(l Literal) Steps { return s.add(orbitTag, int(l), nil) }
