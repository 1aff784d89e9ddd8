package certfile

import (
	"bytes"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestIntegersRoundTripInFewBits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	lists := [][]int64{{}, {0}, {MaxWhole, -MaxWhole, 1}, append(make([]int64, 500), MaxWhole-1), {-MaxWhole}}
	for bits := range 40 {
		list := make([]int64, 300)
		for i := range list {
			list[i] = int64(random.NormFloat64()*float64(int64(1)<<bits)) << (bits % 7)
		}
		lists = append(lists, list)
	}
	for i, list := range lists {
		p, err := Encode(func(e *Encoder) { e.Integers(list) })
		d := Decode(p)
		if got := d.Integers(len(list)); err != nil || d.Close() != nil || !slices.Equal(got, list) {
			t.Fatalf("list %d comes back as %v, %v, %v", i, got, err, d.Err())
		}
		if bits := i - 5; bits >= 0 && 8*len(p) > len(list)*(bits+3) {
			t.Errorf("numbers of about %d bits take %d bytes", bits, len(p))
		}
		if d := Decode(p); d.Integers(len(list)+8) != nil || d.Err() == nil {
			t.Errorf("list %d yields more numbers than it has", i)
		}
	}
	if _, err := Encode(func(e *Encoder) { e.Integers([]int64{MaxWhole + 1}) }); err == nil {
		t.Error("a number out of range is written")
	}
}

func TestRandomBytesGiveIntegersInRange(t *testing.T) {
	random, accepted := rand.New(rand.NewPCG(3, 4)), 0
	for range 50000 {
		p := []byte{byte(random.IntN(54)), byte(random.IntN(54)), byte(random.IntN(12))}
		for range p[2] {
			p = append(p, byte(random.Uint32()&random.Uint32()))
		}
		for _, v := range Decode(p).Integers(1 + random.IntN(3)) {
			if accepted++; v < -MaxWhole || v > MaxWhole {
				t.Fatalf("%v yields %d", p, v)
			}
		}
	}
	if accepted == 0 {
		t.Error("nothing was read")
	}
}

func TestStream(t *testing.T) {
	data := bytes.Repeat([]byte("0123456789"), 20000)
	p, _ := Encode(func(e *Encoder) {
		e.Stream(func(w io.Writer) error {
			_, err := w.Write(data)
			return err
		})
		e.Int(7)
	})
	for _, length := range []int{0, 5, len(data)} {
		d, got := Decode(p), make([]byte, length)
		err := d.Stream(func(r io.Reader) error {
			_, err := io.ReadFull(r, got)
			return err
		})
		if err != nil || !bytes.Equal(got, data[:length]) || d.Int() != 7 || d.Close() != nil {
			t.Errorf("reading %d bytes: %v, %v", length, err, d.Err())
		}
	}
	if Decode(p[:len(p)-2]).Stream(func(io.Reader) error { return nil }) == nil {
		t.Error("a stream without its end is accepted")
	}
}
