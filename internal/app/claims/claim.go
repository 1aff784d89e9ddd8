package claims

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// Form is what a claim says about its value.
type Form string

// The forms.
const (
	Optimum    Form = "optimum"
	Lower      Form = "lower"
	Upper      Form = "upper"
	Relaxation Form = "relaxation"
	Gap        Form = "gap"
)

func isForm(cell string) bool {
	return slices.Contains([]Form{Optimum, Lower, Upper, Relaxation, Gap}, Form(keyword(cell)))
}

// Instance names a problem, and says how its file is read.
type Instance struct {
	File, Kind string
	// Index, from 1, picks from a file of several problems. It is 0 if not given.
	Index      int
	Duplicates string
}

// Model names a relaxation.
type Model struct {
	Name string
	// Level is NoLevel if not given.
	Level       int
	Formulation string
	// Loose says that the row does not fix the model: it has computed parameters or
	// unstated parts. The source's model of that name can have another value than ours.
	Loose bool
}

// NoLevel is the level of a model whose row gives none.
const NoLevel = -1

// Claim is the statement of one row: a quantity lies in a range. Until [Claim.About]
// is given the instance, that is the range for a minimum that can have any value.
type Claim struct {
	Instance Instance
	Form     Form
	// Model is the quantity if [Claim.AboutRelaxation] says so. Otherwise the quantity is
	// the optimum, and Model is only a way that may prove the claim.
	Model Model
	// Side, if not empty, names the side of a conic problem that is meant.
	Side string
	// Infeasible says that there is no feasible point. Range is then not used.
	Infeasible bool
	Range      Range
	// Figure is the printed number, or for a gap the bound that it stands for. It
	// is zero if the value is not a number.
	Figure Figure
	// Method says that the claim is from [Claim.OfMethod].
	Method bool
	// maximises is the sense of the instance, for such a claim.
	maximises bool
	// percent and reference are the printed numbers of a gap.
	percent, reference Figure
}

var sideNames = []string{"standard", "lmi", "stated", "primal", "dual"}

// Claim returns the statement of a row. An error names the file and the line.
func (t *Table) Claim(row Row) (Claim, error) {
	c, err := t.parse(row)
	if err != nil {
		return c, &textio.Error{Name: t.Name, Line: row.Line, Err: err}
	}
	return c, nil
}

func (t *Table) parse(row Row) (c Claim, err error) {
	cell := func(column string) string { return t.Cell(row, column) }
	if row.Fault != "" {
		return c, errors.New(row.Fault)
	}
	for _, column := range requiredColumns {
		if cell(column) == "" {
			return c, fmt.Errorf("the %s is missing", column)
		}
	}
	optional := func(column string) string {
		if slices.Contains([]string{"-", "—", "n/a", "na", "none", "null"}, strings.ToLower(cell(column))) {
			return ""
		}
		return cell(column)
	}
	c = Claim{
		Instance: Instance{File: cell("file"), Kind: cell("kind"), Duplicates: optional("duplicates")},
		Form:     Form(cell("claim")), Side: optional("side"),
		Model: Model{Name: optional("relaxation"), Formulation: optional("formulation")},
	}
	if numeric(c.Model.Name) {
		return c, fmt.Errorf("the relaxation is the number %s: a value that holds a comma must be in quotes", c.Model.Name)
	}
	if c.Model.Level, err = wholeNumber("level", optional("level"), 0, NoLevel); err != nil {
		return c, err
	}
	if c.Instance.Index, err = wholeNumber("index", optional("index"), 1, 0); err != nil {
		return c, err
	}
	if c.Side != "" && !slices.Contains(sideNames, c.Side) {
		return c, fmt.Errorf("the side %.40q is unknown; there are %s", c.Side, strings.Join(sideNames, ", "))
	}
	return c, c.setValue(cell("value"), optional("reference"))
}

// wholeNumber also reads 2.0 and 2,00, which a spreadsheet makes of 2.
func wholeNumber(column, text string, least, fallback int) (int, error) {
	if text == "" {
		return fallback, nil
	}
	whole, decimals, _ := strings.Cut(strings.ReplaceAll(bare(text, false), ",", "."), ".")
	n, err := strconv.Atoi(whole)
	if err != nil || n < least || len(decimals) > 2 || strings.Trim(decimals, "0") != "" {
		return 0, fmt.Errorf("the %s %.40q is not a whole number from %d on", column, text, least)
	}
	return n, nil
}

func (c *Claim) setValue(value, reference string) (err error) {
	if !isForm(string(c.Form)) {
		return fmt.Errorf("the claim %.40q is unknown; there are optimum, lower, upper, relaxation and gap", c.Form)
	}
	if side, ok := strings.CutSuffix(value, "infeasible"); ok {
		return c.setInfeasible(strings.TrimSpace(side))
	}
	parse := parseFigure
	if isSurd(value) && c.Form != Gap {
		parse = parseSurd
	}
	if infinite, ok := infinities[value]; ok && c.Form != Gap {
		c.Range = Range{infinite, infinite}
	} else if c.Figure, err = parse(value); err != nil {
		return fmt.Errorf("the value: %w", err)
	} else if c.Range = c.Figure.around(); c.Form == Lower || c.Form == Upper {
		c.Range = c.Figure.itself()
	}
	switch c.Form {
	case Lower:
		c.Range.Upper = plusInfinity
	case Upper:
		c.Range.Lower = minusInfinity
	case Gap:
		return c.setGap(reference)
	}
	return nil
}

var infinities = map[string]sdp.Number{
	"inf": plusInfinity, "+inf": plusInfinity, "∞": plusInfinity, "+∞": plusInfinity, "-inf": minusInfinity, "-∞": minusInfinity,
}

func (c *Claim) setInfeasible(side string) error {
	switch {
	case c.Form != Optimum:
		return errors.New("only the claim optimum can say infeasible")
	case side != "" && !slices.Contains(sideNames, side):
		return fmt.Errorf("the value says that %.40q is infeasible, and the sides are %s", side, strings.Join(sideNames, ", "))
	case side != "" && c.Side != "" && side != c.Side:
		return errors.New("the value and the column side name different sides")
	case side != "":
		c.Side = side
	}
	c.Infeasible = true
	return nil
}

func (c *Claim) setGap(reference string) (err error) {
	if reference == "" {
		return errors.New("a gap needs a reference")
	}
	if c.reference, err = parseFigure(reference); err != nil {
		return fmt.Errorf("the reference: %w", err)
	}
	c.percent = c.Figure
	c.placeGap(false)
	return nil
}
