package main

import (
	"fmt"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/conic"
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

// affordProof fails if a proof about p is expected to take too much memory.
func (s *invocation) affordProof(p *sdp.Problem, exact bool) error {
	return withAdvice(conic.Afford(s.ctx, p, exact), exact)
}

// affordDenseProof is affordProof for work that stores every coordinate of p.
func (s *invocation) affordDenseProof(p *sdp.Problem, exact bool) error {
	if err := sdp.ValidateBlocks(p.Blocks); err != nil {
		return err
	}
	return withAdvice(conic.AffordDense(s.ctx, p, exact), exact)
}

func withAdvice(err error, exact bool) error {
	if err != nil && exact {
		return fmt.Errorf("%w; leave out --exact, or raise --max-memory", err)
	} else if err != nil {
		return fmt.Errorf("%w; raise --max-memory, or use a larger machine", err)
	}
	return nil
}
