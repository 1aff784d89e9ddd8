package main

import (
	"encoding/binary"
	"fmt"
	"io"
	"os"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp"
)

// memoryFlag adds --max-memory.
func (s *invocation) memoryFlag(flags *pflag.FlagSet) {
	flags.Func("max-memory", "refuse work expected to take more than this `size`, such as 8G (default: what is free)", func(text string) (err error) {
		s.maxMemory, err = parseBytes(text)
		return err
	})
}

// memory returns the bytes that the command may plan to use, or 0 for no limit.
func (s *invocation) memory() int64 { return limit.Memory(s.ctx) }

// afford fails if work is expected to take too many bytes. advice names a cheaper choice.
func (s *invocation) afford(work string, bytes float64, advice string) error {
	if err := limit.Afford(s.ctx, work, bytes); err != nil {
		return fmt.Errorf("%w; %s", err, advice)
	}
	return nil
}

// The bytes that reading takes for each byte of text, and that a proof takes for
// each coordinate of a problem's blocks, with rounding and without.
const readingBytes, provingBytes, exactBytes = 24, 176, 1000

// openProblem is open for a file that will be read whole.
func (s *invocation) openProblem(path string) (io.ReadCloser, string, error) {
	const negligible = 1 << 20 // bytes of text, which take less than the program itself
	if length := textLength(path); length > negligible {
		if err := s.afford("reading "+path, readingBytes*float64(length), "raise --max-memory, or use a larger machine"); err != nil {
			return nil, "", err
		}
	}
	return s.open(path)
}

// textLength returns the length of a file, as its gzip trailer states it if it has
// one, or 0 if that is unknown or too long to be read anyway.
func textLength(path string) int64 {
	info, err := os.Stat(path)
	if path == "-" || err != nil || !info.Mode().IsRegular() {
		return 0
	}
	f, err := os.Open(path)
	if err != nil {
		return 0
	}
	defer f.Close()
	var ends [6]byte
	length := info.Size()
	_, _ = f.ReadAt(ends[:2], 0) // zeros will do for what cannot be read
	if ends[0] == 0x1f && ends[1] == 0x8b {
		const bestRatio = 1032
		_, _ = f.ReadAt(ends[2:], length-4)
		if stated := int64(binary.LittleEndian.Uint32(ends[2:])); stated <= bestRatio*length {
			length = stated
		}
	}
	if length > textio.MaxBytes {
		return 0
	}
	return length
}

// affordProof fails if a proof about p is expected to take too much memory.
func (s *invocation) affordProof(p *sdp.Problem, exact bool) error {
	coordinates := 0.0
	for _, b := range p.Blocks {
		coordinates += float64(b.Len())
	}
	if exact {
		return s.afford("an exact proof", exactBytes*coordinates, "leave out --exact, or raise --max-memory")
	}
	return s.afford("a proof", provingBytes*coordinates, "raise --max-memory, or use a larger machine")
}
