package generate

import (
	"bufio"
	"fmt"
	"io"
	"slices"
)

// A Channel lists the words that can be received when a word of the given length is sent.
type Channel func(word, length int) []int

// Deletion loses one bit.
func Deletion(word, length int) (received []int) {
	for at := range length {
		received = append(received, word>>(at+1)<<at|word&(1<<at-1))
	}
	return received
}

// Transposition may exchange two neighbouring bits.
func Transposition(word, length int) []int {
	received := []int{word}
	for at := 1; at < length; at++ {
		received = append(received, exchange(word, at-1, at))
	}
	return received
}

// EndAroundTransposition also takes the first and the last bit as neighbours.
func EndAroundTransposition(word, length int) []int {
	return append(Transposition(word, length), exchange(word, 0, length-1))
}

// ZChannel may turn one 1 into a 0.
func ZChannel(word, length int) []int {
	received := []int{word}
	for at := range length {
		received = append(received, word&^(1<<at))
	}
	return received
}

func exchange(word, i, j int) int {
	differ := (word>>i ^ word>>j) & 1
	return word ^ differ<<i ^ differ<<j
}

// WriteConfusionGraph writes, in DIMACS format, Sloane's graph whose stable sets
// are the codes that correct one error. Vertex w + 1 is the word w, and two words are joined
// if they can be received as the same.
func WriteConfusionGraph(w io.Writer, channel Channel, length int) error {
	senders := make([][]int, 1<<length)
	for word := range senders {
		for _, received := range channel(word, length) {
			senders[received] = append(senders[received], word)
		}
	}
	var edges [][2]int
	for word := range senders {
		var others []int
		for _, received := range channel(word, length) {
			others = append(others, senders[received]...)
		}
		slices.Sort(others)
		for _, other := range slices.Compact(others) {
			if other > word {
				edges = append(edges, [2]int{word + 1, other + 1})
			}
		}
	}
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "p edge %d %d\n", len(senders), len(edges))
	for _, e := range edges {
		fmt.Fprintf(out, "e %d %d\n", e[0], e[1])
	}
	return out.Flush()
}
