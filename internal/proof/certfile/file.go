// Package certfile is the container that every certificate uses: a gzip stream
// with a version line, a JSON header line, and a binary body whose layout
// depends on the header's kind. docs/proofs/certificates.md specifies it.
package certfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

const (
	magic = "surebound-certificate "
	// latest is the newest version of the format. Every version from 1 up is read.
	latest = 2
	// maxHeader bounds the length of the header line.
	maxHeader = 1 << 16
)

// Header says what a certificate claims, and about what.
type Header struct {
	// Kind names the family of proofs, and so the layout of the body.
	Kind string `json:"kind"`
	// Problem is the hash of the exact problem, from Hash.
	Problem string `json:"problem"`
	// Claims holds a range for each quantity that the kind defines.
	Claims map[string]Claim `json:"claims"`
	// Reading holds the choices with which the input file was read.
	Reading map[string]string `json:"reading,omitempty"`
}

// Claim is a range with ends that are decimals, "-inf" or "inf".
type Claim struct {
	Lower string `json:"lower"`
	Upper string `json:"upper"`
}

// Write writes a certificate whose body is what body encodes, in the oldest version that
// can hold it. To learn which that is it calls body twice, at first with an encoder that
// writes nothing and leaves out each Stream.
func Write(w io.Writer, h Header, body func(*Encoder)) error {
	line, err := json.Marshal(h)
	if err != nil {
		return err
	}
	if len(line) >= maxHeader {
		return fmt.Errorf("the certificate's header is beyond the limit of %d bytes", maxHeader)
	}
	probe := &Encoder{w: bufio.NewWriter(io.Discard), probing: true, version: 1}
	body(probe)
	zipped, _ := gzip.NewWriterLevel(w, gzip.BestSpeed) // the level is valid
	e := &Encoder{w: bufio.NewWriterSize(zipped, 1<<16), version: probe.version}
	fmt.Fprintf(e.w, "%s%d\n%s\n", magic, e.version, line)
	body(e)
	return errors.Join(e.err, e.w.Flush(), zipped.Close())
}

// ErrNotCertificate reports a file that does not start as a certificate does.
var ErrNotCertificate = errors.New("not a surebound certificate")

// Open reads a certificate's header and returns a decoder for its body.
func Open(r io.Reader) (Header, *Decoder, error) {
	unzipped, err := gzip.NewReader(r)
	if err != nil {
		return Header{}, nil, ErrNotCertificate
	}
	in := bufio.NewReaderSize(unzipped, maxHeader)
	line, err := in.ReadSlice('\n')
	stated, ok := strings.CutPrefix(string(line), magic)
	if err != nil || !ok {
		return Header{}, nil, ErrNotCertificate
	}
	version, _ := strconv.Atoi(strings.TrimSpace(stated))
	if version < 1 || version > latest || stated != strconv.Itoa(version)+"\n" {
		return Header{}, nil, fmt.Errorf("the certificate has format version %.20q, and this program reads versions 1 to %d", strings.TrimSpace(stated), latest)
	}
	var h Header
	if line, err = in.ReadSlice('\n'); err == nil {
		err = parseHeader(line, &h)
	}
	if err != nil {
		return Header{}, nil, fmt.Errorf("the certificate's header is damaged: %w", err)
	}
	return h, &Decoder{r: in, version: version}, nil
}

func parseHeader(line []byte, h *Header) error {
	fields := json.NewDecoder(bytes.NewReader(line))
	fields.DisallowUnknownFields()
	if err := fields.Decode(h); err != nil {
		return err
	}
	if len(bytes.TrimSpace(line[fields.InputOffset():])) > 0 {
		return errors.New("text follows the object")
	}
	return distinctNames(json.NewDecoder(bytes.NewReader(line)))
}

// distinctNames reads a value that has no arrays, and fails if an object in it
// repeats a name, in any case. Package json would keep the last, so a claim that
// a person reads in the header might not be the one that is checked.
func distinctNames(d *json.Decoder) error {
	if token, err := d.Token(); token != json.Delim('{') {
		return err
	}
	for seen := map[string]bool{}; d.More(); {
		token, err := d.Token()
		if err != nil {
			return err
		}
		name := strings.ToLower(strings.ToUpper(fmt.Sprint(token)))
		if seen[name] {
			return fmt.Errorf("it has the field %.40q twice", name)
		}
		seen[name] = true
		if err := distinctNames(d); err != nil {
			return err
		}
	}
	_, err := d.Token()
	return err
}
