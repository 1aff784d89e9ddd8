package main

import (
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// freeMemory returns the bytes that this process can still take, or 0 if the system does not say.
func freeMemory() (free int64) {
	info, _ := os.ReadFile("/proc/meminfo") // absent outside Linux
	if _, rest, ok := strings.Cut(string(info), "MemAvailable:"); ok {
		number, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
		kibibytes, _ := strconv.ParseInt(number, 10, 64)
		free = kibibytes << 10
	}
	group, _ := os.ReadFile("/sys/fs/cgroup/memory.max")
	if limit, err := strconv.ParseInt(strings.TrimSpace(string(group)), 10, 64); err == nil && (free == 0 || limit < free) {
		return limit
	}
	return free
}

// memoryFlag adds --max-memory.
func (s *invocation) memoryFlag(flags *pflag.FlagSet) {
	flags.Func("max-memory", "refuse work expected to take more than this `size`, such as 8G (default: what is free)", func(text string) (err error) {
		s.maxMemory, err = parseBytes(text)
		return err
	})
}

// memory returns the bytes that the command may plan to use, or 0 for no limit.
func (s *invocation) memory() int64 {
	if s.maxMemory == 0 {
		s.maxMemory = freeMemory()
	}
	return s.maxMemory
}

// afford fails if work is expected to take too many bytes. advice names a cheaper choice.
func (s *invocation) afford(work string, bytes float64, advice string) error {
	if limit := float64(s.memory()); limit > 0 && bytes > limit {
		return fmt.Errorf("%s takes about %.3g GiB of memory, and the limit is %.3g GiB; %s", work, bytes/(1<<30), limit/(1<<30), advice)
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
