package certfile

import (
	"bytes"
	"context"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// sharpBody returns a body that uses every field of version 2.
func sharpBody() Conic {
	xs := []sdp.Number{sdp.Float(-2), {}, sdp.Float(1)}
	faces := []witness.Face{{Block: 1, Kept: []int{0}, Rest: []witness.BasisEntry{{Row: 1, Value: xs[0]}}}}
	field := &witness.Field{Polynomial: xs, Lower: xs[2], Upper: sdp.Float(2)}
	return Conic{Proofs: []witness.Proof{{Witnesses: []witness.Witness{
		{Side: sdp.LMI, Kind: witness.Exact, Y: xs, Sharp: &witness.Sharp{Value: xs[0], Faces: faces}},
		{Side: sdp.LMI, Kind: witness.Exact, Y: xs, Sharp: &witness.Sharp{Field: field, Powers: []witness.Power{{Y: xs, Value: xs[2], Faces: faces}}}},
		{Side: sdp.Standard, Kind: witness.Exact, X: sdp.Vector{xs}, Sharp: &witness.Sharp{Field: field, Powers: []witness.Power{{X: sdp.Vector{xs}}}}},
	}}}}
}

func TestOldestVersionThatSuffices(t *testing.T) {
	if plain := unzip(write(t, header, everything())); !strings.HasPrefix(plain, magic+"1\n") {
		t.Errorf("old kinds are written as %.24q", plain)
	}
	file := write(t, header, sharpBody())
	if _, c, err := read(file, 100); err != nil || !reflect.DeepEqual(c, sharpBody()) {
		t.Errorf("got %v, %v", c, err)
	}
	body, ok := strings.CutPrefix(unzip(file), magic+"2\n")
	if _, _, err := read(zip(magic+"1\n"+body), 100); !ok || err == nil {
		t.Errorf("a new kind passes as version 1: %v, %v", ok, err)
	}
}

func TestDecoderObeysItsContext(t *testing.T) {
	_, d, err := Open(bytes.NewReader(write(t, header, everything())))
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	d.Obey(ctx)
	d.Limit(100)
	d.numbers()
	cancel()
	if rest := d.numbers(); rest != nil || !errors.Is(d.Close(), context.Canceled) || strings.Contains(d.Err().Error(), "damaged") {
		t.Errorf("got %v, %v", rest, d.Err())
	}
}
