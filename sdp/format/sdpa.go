package format

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// sdpaReader reads an SDPA file: m, the number of blocks, their sizes, the m
// costs, and then the matrices F₀ to Fₘ in sparse or dense layout.
type sdpaReader struct {
	source
	m      int
	blocks []sdp.Block
	costs  []sdp.Number
	// markedSparse says that a comment settles the layout.
	markedSparse bool
}

// sparseMark is the comment that settles the layout.
const sparseMark = "* sparse"

func readSDPA(lines textio.Scanner, opt Options) (*File, error) {
	r := &sdpaReader{source: source{Scanner: lines, separators: punctuation, numerals: newNumerals(opt, len(lines.Rest()))}}
	r.readComments(lines)
	if err := r.readHeader(); err != nil {
		return nil, err
	}
	if err := r.readCosts(); err != nil {
		return nil, err
	}
	if err := checkLostIndices(r.Scanner); err != nil {
		return nil, err
	}
	records, layout, err := r.readMatrices()
	if err != nil {
		return nil, err
	}
	if len(records) == 0 && layout == SparseSDPA {
		r.warnf(r.Line(), "the file gives no matrix entries; is it cut short?")
	}
	if records, err = merge(records, r.Name(), opt.Duplicates); err != nil {
		return nil, err
	}
	f := matrices(records, r.m+1)
	p := &sdp.Problem{Blocks: r.blocks, Objective: negate(f[0]), Constraints: make([]sdp.Constraint, r.m), Negated: true}
	for i, c := range r.costs {
		p.Constraints[i] = sdp.Constraint{Entries: f[i+1], RHS: c}
	}
	return &File{Problem: p, Format: layout, Warnings: r.warnings, Relaxed: r.relaxed, Rationalized: r.numerals.rationalized}, nil
}

// readComments looks for the comments that carry meaning: sparseMark, and the
// sections that SCIP-SDP adds.
func (r *sdpaReader) readComments(lines textio.Scanner) {
	for nextStarred(&lines) {
		words := punctuation.Append(nil, strings.ToUpper(strings.ReplaceAll(lines.Text(), "*", " ")))
		if len(words) == 0 || slices.ContainsFunc(words[1:], func(w string) bool { return !looksNumeric(w) }) {
			continue
		}
		// A section lists indices, beside its name or in the comments after it.
		ahead := lines
		listed := len(words) > 1 || ahead.Scan() && ahead.Text()[0] == '*' && !sectionName.MatchString(ahead.Text())
		switch keyword := words[0]; {
		case keyword == "SPARSE" && len(words) == 1:
			r.markedSparse = true
		case listed && (keyword == "INTEGER" || keyword == "INTEGERS"):
			r.relax(lines.Line(), integersRelaxed)
		case listed && keyword == "RANK1":
			r.relax(lines.Line(), "rank-one constraints are dropped, which leaves the semidefinite relaxation")
		}
	}
}

var sectionName = regexp.MustCompile(`(?i)^[*\s]*(INTEGERS?|RANK1)[*\s]*$`)

// nextStarred moves to the next line that begins with an asterisk.
func nextStarred(lines *textio.Scanner) bool {
	for strings.Contains(lines.Rest(), "*") {
		for lines.Scan() && !strings.Contains(lines.Text(), "*") {
		}
		if strings.HasPrefix(lines.Text(), "*") {
			return true
		}
	}
	return false
}

var lostIndex = regexp.MustCompile(`^\*+([\s,]+\d+){3}[\s,]+[-+.\d][-+.\deEdD]*$`)

// checkLostIndices refuses an entry that would pass for a comment because its
// matrix number overflowed.
func checkLostIndices(lines textio.Scanner) error {
	for nextStarred(&lines) {
		if lostIndex.MatchString(lines.Text()) {
			return lines.Errorf("%s looks like an entry whose matrix number overflowed its Fortran field; if it is a comment, remove it", textio.Quote(lines.Text()))
		}
	}
	return nil
}

const integersRelaxed = "integer variables are relaxed to continuous ones"

// bracketedLabel matches a number and then the start of a label such as "(1 variable)".
var bracketedLabel = regexp.MustCompile(`\d[^(\[]*([(\[][^()\[\]{}]*\pL\pL)`)

// dropBracketedLabel removes such a label from the fields of the current line.
func (r *sdpaReader) dropBracketedLabel() {
	if !strings.ContainsAny(r.Text(), "([") {
		return
	}
	if at := bracketedLabel.FindStringSubmatchIndex(r.Text()); at != nil {
		r.fields = r.fields[:min(len(r.fields), len(punctuation.Append(nil, r.Text()[:at[2]])))]
	}
}

// isLabel reports whether a field after the objective begins a label, and is neither the
// exponent of its last number nor a word for one more.
func isLabel(field string) bool {
	first, _ := utf8.DecodeRuneInString(field)
	return first == '=' || unicode.IsLetter(first) && !notLabel.MatchString(field)
}

var notLabel = regexp.MustCompile(`(?i)^([de]([-+]?\d+|[-+]?)|nan|inf(inity)?)$`)

// headerLine moves to the next line of the header and returns its numbers,
// without the label that may follow them.
func (r *sdpaReader) headerLine(what string) ([]string, error) {
	if !r.next() {
		return nil, r.Errorf("the file ends before the %s", what)
	}
	r.dropBracketedLabel()
	for i, field := range r.fields {
		number, _, labelled := strings.Cut(field, "=")
		switch {
		case i == 0 && !looksNumeric(field):
			return nil, r.Errorf(`expected the %s of an SDPA file but found %s; comments begin with " or *`, what, textio.Quote(r.Text()))
		case !looksNumeric(field):
			return r.fields[:i], nil
		case labelled:
			return append(r.fields[:i], number), nil
		}
	}
	return r.fields, nil
}

func (r *sdpaReader) headerCount(what string, least int) (int, error) {
	fields, err := r.headerLine(what)
	if err != nil {
		return 0, err
	}
	if len(fields) > 1 {
		return 0, r.Errorf("expected the %s of an SDPA file, alone on its line, but found %s", what, textio.Quote(r.Text()))
	}
	return r.integer(fields[0], what, least, maxCount)
}

func (r *sdpaReader) readHeader() (err error) {
	if r.m, err = r.headerCount("number of variables", 0); err != nil {
		return err
	}
	count, err := r.headerCount("number of blocks", 1)
	if err != nil {
		return err
	}
	listed := min(float64(r.m)+float64(count), float64(len(r.Rest())/2)) // what is merely declared takes nothing
	if err := textio.Afford(r.Context(), "holding the equations and the blocks", equationBytes*listed); err != nil {
		return r.Errorf("%w", err)
	}
	for len(r.blocks) < count {
		fields, err := r.headerLine("block sizes")
		if err != nil {
			return err
		}
		if total := len(r.blocks) + len(fields); total > count {
			return r.Errorf("the number of blocks is %d, but this line brings the block sizes to %d", count, total)
		}
		for _, field := range fields {
			size, err := r.integer(field, "block size", -sdp.MaxCoordinates, sdp.MaxSparseOrder)
			if err != nil {
				return err
			}
			block := sdp.Block{Cone: sdp.PSD, Size: size}
			if size < 0 {
				block = sdp.Block{Cone: sdp.Nonnegative, Size: -size}
			}
			r.blocks = append(r.blocks, block)
		}
	}
	if err := sdp.ValidateSparseBlocks(r.blocks); err != nil {
		return r.Errorf("%w", err)
	}
	return nil
}

// splitNumber matches a decimal comma or a thousands separator.
var splitNumber = regexp.MustCompile(`\d,\d|(^|[^.\d])\d{1,3} \d{3}(\D|$)`)

// readCosts reads the objective, which may run over several lines. A single
// line may have too many numbers, as some sum-of-squares tools write it, unless
// that looks like the trace of another fault.
func (r *sdpaReader) readCosts() error {
	for previous := 0; len(r.costs) < r.m; previous = len(r.fields) {
		if !r.next() {
			return r.Errorf("the file ends after %d of the objective's %d numbers", len(r.costs), r.m)
		}
		missing := r.m - len(r.costs)
		r.dropBracketedLabel()
		if at := slices.IndexFunc(r.fields, isLabel); at >= missing {
			r.fields = r.fields[:at]
		}
		if err := r.overflow(); err != nil && len(r.fields) < missing {
			return err
		}
		for _, field := range r.fields {
			c, err := r.number(field)
			if err != nil {
				return err
			}
			r.costs = append(r.costs, c)
		}
		switch n := len(r.fields); {
		case n > missing && (previous > 0 || r.endsInEntry() || splitNumber.MatchString(r.Text())):
			return r.Errorf("the objective needs %d numbers, but this line brings it to %d", r.m, len(r.costs))
		case n > missing:
			r.warnf(r.Line(), "the objective has %d numbers for %d variables; the last %d are ignored", n, r.m, n-r.m)
			r.costs = r.costs[:r.m]
		case n == 5 && 0 < previous && previous < n && r.endsInEntry():
			r.warnf(r.Line(), "this line is read as part of the objective, but looks like a matrix entry; are numbers missing above it?")
		}
	}
	return nil
}

// endsInEntry reports whether the last five fields could be a sparse entry.
func (r *sdpaReader) endsInEntry() bool {
	n := len(r.fields)
	if n < 5 || strings.Contains(strings.Join(r.fields[n-5:n-1], ""), ".") {
		return false
	}
	trial := source{Scanner: r.Scanner, numerals: newNumerals(Options{}, 0)}
	_, err := trial.entry(r.fields[n-5:], r.blocks, 0, r.m)
	return err == nil
}
