package textio

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/surebound/surebound/internal/num/limit"
)

// maxWindow bounds the memory that a compressed file may ask for. It suffices for xz -9 and zstd --long.
const maxWindow = 128 << 20

// maxLayers allows for the likes of a compressed archive of a compressed file.
const maxLayers = 4

// packing is a way to compress or to archive a file.
type packing struct {
	name string
	open func(data []byte) (io.Reader, error)
}

// packingOf returns the packing that data begins with, which has no name if there is none.
func packingOf(data []byte) packing {
	at := func(offset int, magic string) bool {
		return len(data) >= offset && bytes.HasPrefix(data[offset:], []byte(magic))
	}
	switch {
	case at(0, "\x1f\x8b"):
		return packing{"gzip", func(b []byte) (io.Reader, error) { return gzip.NewReader(bytes.NewReader(b)) }}
	case at(0, "BZh") && (at(4, "1AY&SY") || at(4, "\x17rE8P\x90")):
		return packing{"bzip2", func(b []byte) (io.Reader, error) { return bzip2.NewReader(bytes.NewReader(b)), nil }}
	case at(0, "\xfd7zXZ\x00"):
		return packing{"xz", openXZ}
	case at(0, "\x28\xb5\x2f\xfd"), at(1, "\x2a\x4d\x18") && data[0]>>4 == 5: // the second is a frame to skip
		return packing{"zstd", func(b []byte) (io.Reader, error) { // with one thread it needs no closing
			return zstd.NewReader(bytes.NewReader(b), zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow), zstd.WithDecoderMaxMemory(maxWindow))
		}}
	case at(257, "ustar\x00"), at(257, "ustar  \x00"):
		return packing{"tar", openTar}
	case at(0, "PK\x03\x04"):
		return packing{"zip", openZip}
	}
	return packing{}
}

// unpack removes every layer of packing.
func unpack(ctx context.Context, data []byte, most Allowance) ([]byte, error) {
	for range maxLayers + 1 {
		p, packed := packingOf(data), data
		if p.name == "" {
			return data, nil
		}
		var err error
		data, err = Inflate(ctx, func() (io.Reader, error) { return p.open(packed) }, most)
		var listing contents
		switch {
		case errors.Is(err, most.Refusal):
			return nil, err
		case errors.As(err, &listing):
			return nil, fmt.Errorf("this is a %s archive %w", p.name, err)
		case err != nil:
			return nil, fmt.Errorf("the %s data is damaged or cut short: %w", p.name, err)
		}
	}
	return nil, fmt.Errorf("the file is packed more than %d times over", maxLayers)
}

// Inflate returns all that a decompressor gives. Long data is measured before it
// is stored, so that a refusal takes little memory; open is then called twice.
func Inflate(ctx context.Context, open func() (io.Reader, error), most Allowance) ([]byte, error) {
	r, err := open()
	if err != nil {
		return nil, err
	}
	short := min(most.Bytes, MaxBytes/16)
	data, err := io.ReadAll(io.LimitReader(limit.Reader(ctx, r), short+1))
	if err != nil || int64(len(data)) <= short {
		return data, err
	}
	rest, err := io.Copy(io.Discard, io.LimitReader(limit.Reader(ctx, r), most.Bytes-short))
	length := short + 1 + rest
	if err == nil && length > most.Bytes {
		err = most.Refusal
	}
	if err == nil {
		r, err = open()
	}
	if err != nil {
		return nil, err
	}
	data = make([]byte, length)
	_, err = io.ReadFull(limit.Reader(ctx, r), data)
	return data, err
}

// openXZ looks for the stream's footer first, since the library takes a cut between two blocks for the end.
func openXZ(data []byte) (io.Reader, error) {
	const footerLength = 12 // a checksum, the six bytes that it covers, and "YZ"
	stream := bytes.TrimRight(data, "\x00")
	footer := stream[max(0, len(stream)-footerLength):]
	if len(footer) < footerLength || string(footer[10:]) != "YZ" || binary.LittleEndian.Uint32(footer) != crc32.ChecksumIEEE(footer[4:10]) {
		return nil, io.ErrUnexpectedEOF
	}
	return xz.ReaderConfig{DictCap: maxWindow}.NewReader(bytes.NewReader(data))
}

// contents lists the files of an archive. As an error, it says that there is not just one.
type contents []string

func (c contents) Error() string {
	switch {
	case len(c) == 0:
		return "with no file in it"
	case slices.Contains(c, "[Content_Types].xml"), slices.Contains(c, "mimetype"):
		return "that holds a workbook or a document: save its data as text"
	}
	return fmt.Sprintf("of %d files, such as %s and %s: unpack it, and name one of them", len(c), Quote(c[0]), Quote(c[1]))
}

// isLitter reports whether macOS put this file in an archive.
func isLitter(name string) bool {
	return strings.HasPrefix(path.Base(name), "._") || path.Base(name) == ".DS_Store"
}

func openTar(data []byte) (io.Reader, error) {
	var names contents
	for archive := tar.NewReader(bytes.NewReader(data)); ; {
		h, err := archive.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		if h.FileInfo().Mode().IsRegular() && h.Typeflag != tar.TypeXGlobalHeader && !isLitter(h.Name) {
			names = append(names, h.Name)
		}
	}
	if len(names) != 1 {
		return nil, names
	}
	for only := tar.NewReader(bytes.NewReader(data)); ; {
		if h, err := only.Next(); err != nil || h.Name == names[0] {
			return only, err
		}
	}
}

func openZip(data []byte) (io.Reader, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	var names contents
	var only *zip.File
	for _, f := range archive.File {
		if f.Mode().IsRegular() && !isLitter(f.Name) {
			names, only = append(names, f.Name), f
		}
	}
	if len(names) != 1 {
		return nil, names
	}
	return only.Open()
}
