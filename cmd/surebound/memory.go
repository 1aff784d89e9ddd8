package main

import (
	"fmt"

	"github.com/spf13/pflag"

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

// The bytes that a proof takes for each coordinate of a problem's blocks, with rounding and without.
const provingBytes, exactBytes = 176, 1000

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
