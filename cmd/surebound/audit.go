package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/internal/app/audit"
	"github.com/surebound/surebound/internal/app/claims"
	"github.com/surebound/surebound/internal/app/report"
	"github.com/surebound/surebound/internal/num/arith"
)

var auditCommand = command{
	name: "audit", operands: "CLAIMS.csv", least: 1, most: 1,
	summary: "Confirm or refute each number in a table, with a certificate.\n" +
		"The columns are file, kind, claim and value, and optionally relaxation, level, reference and source.\n" +
		"A claim is optimum, lower, upper, relaxation or gap.",
	example: "surebound audit claims/sdplib.csv --data sdplib --out sdplib.audit",
	define:  defineAudit,
}

var decimalMarks = map[string]claims.Mark{"point": claims.Point, ".": claims.Point, "comma": claims.Comma, ",": claims.Comma}

func defineAudit(s *invocation, flags *pflag.FlagSet) action {
	options := audit.Options{Warn: func(line string) { s.warn(report.Printable(line)) }, Progress: s.auditProgress}
	decimal, rowTime := claims.Detect, duration(5*time.Minute)
	flags.StringVar(&options.Data, "data", "", "look for the instances in `DIR` and below (default: the folder of the claims)")
	flags.StringVar(&options.Out, "out", "", "keep results, certificates and reports in `DIR`, and resume from it (default: keep nothing)")
	flags.Func("shard", "do part `I/N` of the instances (default: that of a Slurm array's task, or all)", func(text string) (err error) {
		options.Shard, err = audit.ParseShard(text)
		return err
	})
	flags.Var(&rowTime, "row-time", "allow this `time` for a row, or for rows that share their solves")
	flags.BoolVar(&options.Branch, "branch", false, "use cuts and branching for claims about the optimum of a discrete problem")
	flags.Func("decimal", "the decimal mark of the claims: `point|comma` (default: as the file shows)", func(text string) error {
		if decimal = decimalMarks[strings.ToLower(text)]; decimal == claims.Detect {
			return errors.New("expected point or comma")
		}
		return nil
	})
	flags.BoolVar(&options.VerdictsOnly, "verdicts-only", false, "do not run a row's method just to tell whether it gives the row's number")
	flags.UintVar(&options.Precision, "precision", 0, "start rows of kind sdp with this many `BITS` (default: 53)")
	s.commonFlags(flags)
	return func(ctx context.Context, operands []string) (exitCode, error) {
		if options.Precision > arith.MaxBits {
			return exitBadInput, fmt.Errorf("--precision must be at most %d", arith.MaxBits)
		}
		table, err := s.readClaims(operands[0], decimal)
		if err != nil {
			return exitBadInput, err
		}
		if options.RowTime = time.Duration(rowTime); !flags.Changed("shard") {
			if options.Shard, err = audit.SlurmShard(os.Getenv); err != nil {
				return exitBadInput, err
			}
			if options.Shard.Count > 1 {
				s.warn(fmt.Sprintf("this task of a Slurm array does only part %d/%d of the table; --shard 1/1 does it all", options.Shard.Index, options.Shard.Count))
			}
		}
		a, err := s.runAudit(ctx, operands[0], table, options)
		if err != nil {
			return exitBadInput, err
		}
		if err := s.printAudit(a); err != nil {
			return exitBadInput, err
		}
		return s.auditCode(a)
	}
}

func (s *invocation) auditProgress(done float64, stage string) {
	s.progress(done, report.Printable(stage))
}

func (s *invocation) readClaims(path string, decimal claims.Mark) (*claims.Table, error) {
	r, name, err := s.open(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	table, warnings, err := claims.Read(s.ctx, r, name, decimal)
	if err != nil {
		return nil, err
	}
	s.warn(warnings...)
	table.Name = filepath.Base(name) // the record and the reports may be published
	return table, nil
}

// runAudit fills in the defaults. Without a folder for the record, it works in a temporary one.
func (s *invocation) runAudit(ctx context.Context, input string, table *claims.Table, options audit.Options) (*audit.Audit, error) {
	if options.Data == "" {
		options.Data = filepath.Dir(input)
	}
	options.MaxMemory = s.memory()
	if options.Out != "" {
		options.Reports = report.Files
		for _, file := range report.Files {
			if err := distinct([]string{input}, filepath.Join(options.Out, file.Name)); err != nil {
				return nil, err
			}
		}
		return audit.Run(ctx, table, options)
	}
	var err error
	if options.Out, err = os.MkdirTemp("", "surebound-audit-"); err != nil {
		return nil, err
	}
	defer os.RemoveAll(options.Out)
	s.warn("without --out, no certificate is kept")
	return audit.Run(ctx, table, options)
}

func (s *invocation) printAudit(a *audit.Audit) error {
	if s.clearProgress(); s.json {
		return report.JSON(s.stdout, a)
	}
	return report.Text(s.stdout, a)
}

// auditCode also returns the first bad input, if no warning has named it.
func (s *invocation) auditCode(a *audit.Audit) (code exitCode, err error) {
	bad := slices.IndexFunc(a.Rows, func(row *audit.Row) bool { return row.Error != "" })
	if bad >= 0 && s.quiet {
		err = errors.New(report.Printable(a.Rows[bad].Error))
	}
	switch counts := audit.Count(a.Rows); {
	case counts.Refuted > 0:
		return exitRefuted, err
	case bad >= 0:
		return exitBadInput, err
	case counts.Confirmed < len(a.Rows):
		return exitPartial, nil
	}
	return exitProved, nil
}

// replayAudit succeeds if every stored result is proved again, whatever its verdict.
func (s *invocation) replayAudit(ctx context.Context, data, folder string, exact bool) (exitCode, error) {
	if audit.IsFolder(data) && !audit.IsFolder(folder) {
		return exitBadInput, fmt.Errorf("%s is the folder of an audit: name the data folder first", data)
	}
	r, err := audit.Replay(ctx, audit.ReplayOptions{Data: data, Folder: folder, Exact: exact, Progress: s.auditProgress})
	if err == nil {
		err = s.printAudit(r.Audit)
	}
	switch {
	case err != nil:
		return exitBadInput, err
	case r.Rejected > 0:
		return exitRefuted, fmt.Errorf("%w in %d of %d rows", surebound.ErrRejected, r.Rejected, len(r.Rows))
	case r.Reversed > 0:
		return exitRefuted, fmt.Errorf("the bounds are proved, but %d stored verdicts came from a rule that has since been corrected: run the audit again to update the folder", r.Reversed+r.Withdrawn)
	case r.Withdrawn > 0:
		return exitPartial, fmt.Errorf("the bounds are proved, but %d stored verdicts no longer follow from them: run the audit again to update the folder", r.Withdrawn)
	case r.Unchecked > 0:
		return exitPartial, fmt.Errorf("%d of %d stored results could not be replayed", r.Unchecked, r.Unchecked+r.Proved)
	case r.Proved == 0:
		return exitPartial, errors.New("the folder holds no certificate")
	case !s.json:
		_, err = io.WriteString(s.stdout, "every stored result is proved again\n")
	}
	return exitProved, err
}
