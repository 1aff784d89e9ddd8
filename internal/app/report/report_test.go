package report

import (
	"bytes"
	"encoding/base64"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/surebound/surebound/internal/app/audit"
	"github.com/surebound/surebound/internal/app/claims"
)

var hostile = []string{
	"<script>x</script>", "a_b 5% $x$ #1 {y} ~z^ & q", "=1+1", "+1;=2", "@SUM(A1)", `\input{nowhere}\end{document}`,
	"[link](x) | `c` *d*", "*star --a \"q\" Müller λ 表", "\x1b[2J\u202eabc", "＝1+1", "x;＠A1",
}

// sample has a refuted row for each hostile text, as its file, its source and a column of its own.
func sample(t *testing.T) *audit.Audit {
	t.Helper()
	var text bytes.Buffer
	records := [][]string{{"file", "kind", "claim", "value", "source", "verdict", "=own"}}
	for _, name := range hostile {
		records = append(records, []string{name, "sdp", "optimum", "-1.5e-7", name, "confirmed", name})
	}
	if err := csv.NewWriter(&text).WriteAll(records); err != nil {
		t.Fatal(err)
	}
	table, _, err := claims.Read(t.Context(), &text, hostile[0], claims.Detect)
	if err != nil {
		t.Fatal(err)
	}
	a := &audit.Audit{Table: table}
	for _, input := range table.Rows {
		c, err := table.Claim(input)
		if err != nil {
			t.Fatal(err)
		}
		result := audit.Result{Verdict: claims.Refuted, Lower: "0.123456789123456789", Upper: "inf", Certificate: "c", Method: "ipm"}
		a.Rows = append(a.Rows, &audit.Row{Input: input, Claim: c, Result: result})
	}
	last := *a.Rows[0]
	last.Result = audit.Result{Verdict: claims.Undecided, Lower: "-inf", Upper: "inf", Error: hostile[0]}
	a.Rows = append(a.Rows, &last)
	return a
}

func render(t *testing.T, write func(io.Writer, *audit.Audit) error) string {
	t.Helper()
	var out strings.Builder
	if err := write(&out, sample(t)); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestNamesStayTextInHTML(t *testing.T) {
	page := render(t, HTML)
	for _, name := range hostile {
		if !strings.Contains(html.UnescapeString(page), `<td class="name">`+Printable(name)+"</td>") {
			t.Errorf("%q is missing", name)
		}
	}
	source := regexp.MustCompile(`src="data:image/svg\+xml;base64,([^"]+)"`).FindStringSubmatch(html.UnescapeString(page))
	if source == nil || strings.Contains(page, "<script") || strings.Count(page, "src=") != 1 {
		t.Fatalf("the page has a script, or not one embedded image:\n%.3000s", page)
	}
	image, _ := base64.StdEncoding.DecodeString(source[1])
	named := false
	for d := xml.NewDecoder(bytes.NewReader(image)); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if start, ok := token.(xml.StartElement); err != nil || ok && start.Name.Local == "script" {
			t.Fatalf("the plot has %v, %v", token, err)
		}
		text, _ := token.(xml.CharData)
		named = named || string(text) == hostile[0]
	}
	if !named {
		t.Error("the plot does not name the first refuted row")
	}
}

func TestNamesStayTextInCSV(t *testing.T) {
	records, err := csv.NewReader(strings.NewReader(render(t, CSV))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records {
		for _, cell := range record {
			if cell != "" && strings.IndexAny(cell, "=+-@＝") == 0 && cell != "-1.5e-7" && cell != "-inf" || strings.Contains(cell, ";=") || strings.Contains(cell, ";＠") {
				t.Errorf("%q is a formula", cell)
			}
		}
	}
	if got := records[3]; got[0] != "'=1+1" || got[3] != "-1.5e-7" || got[7] != "0.123456789123456789" || records[0][5] != "input_verdict" {
		t.Errorf("%q under %q", got, records[0])
	}
}

func TestJSONKeepsTheInputApartFromTheVerdict(t *testing.T) {
	var got struct {
		Rows []struct {
			File, Value, Lower, Verdict string
			Given                       string `json:"input_verdict"`
		}
		Counts audit.Counts
	}
	if err := json.Unmarshal([]byte(render(t, JSON)), &got); err != nil || got.Counts != (audit.Counts{Refuted: len(hostile), NotRun: 1}) {
		t.Fatalf("%+v, %v", got, err)
	}
	for i, name := range hostile {
		if r := got.Rows[i]; r.File != name || r.Verdict != "refuted" || r.Given != "confirmed" || r.Value != "-1.5e-7" || r.Lower != "0.123456789123456789" {
			t.Errorf("%+v", r)
		}
	}
}

func TestNamesStayTextInMarkdownAndOnATerminal(t *testing.T) {
	page := render(t, Markdown)
	for _, want := range []string{"| &lt;script&gt;x&lt;/script&gt; |", `| a\_b 5% \$x\$`, "| \\[link\\](x) \\| \\`c\\` \\*d\\* |"} {
		if !strings.Contains(page, want) || strings.Contains(page, "<") {
			t.Errorf("want %q in\n%s", want, page)
		}
	}
	if text := render(t, Text); strings.ContainsAny(text, "\x1b\u202e") || !strings.Contains(text, hostile[1]) {
		t.Errorf("%q", text)
	}
}

func TestLaTeXCompilesAloneAndInAPaper(t *testing.T) {
	table := render(t, LaTeX)
	if want := `a\_b 5\% \$x\$ \#1 \{y\} \textasciitilde{}z\textasciicircum{} \& q & $-1.5\cdot 10^{-7}$ & $0.12345`; !strings.Contains(table, want) {
		t.Errorf("want %s in\n%s", want, table)
	}
	if exec.Command("kpsewhich", "booktabs.sty").Run() != nil {
		t.Skip("LaTeX with booktabs is not installed")
	}
	folder := t.TempDir()
	paper := `\documentclass{article}\usepackage{booktabs}\begin{document}\input{table}` + latexText(latexLetters) + `\typeout{the paper goes on}\end{document}`
	for _, file := range [][2]string{{"table.tex", table}, {"paper.tex", paper}} {
		if err := os.WriteFile(filepath.Join(folder, file[0]), []byte(file[1]), 0o600); err != nil {
			t.Fatal(err)
		}
		command := exec.CommandContext(t.Context(), "pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", file[0])
		command.Dir = folder
		if out, err := command.CombinedOutput(); err != nil || file[1] == paper && !bytes.Contains(out, []byte("the paper goes on")) {
			t.Errorf("%s: %v\n%s", file[0], err, out)
		}
	}
}

func TestLongCellsStayOnThePageInLaTeX(t *testing.T) {
	a := sample(t)
	digits := "2." + strings.Repeat("2360679774", 200)
	a.Rows[0].Input.Cells[0], a.Rows[0].Input.Cells[3] = strings.Repeat("WIDE表 name/", 20), digits+"e-7"
	a.Rows[0].Claim, _ = a.Table.Claim(a.Rows[0].Input)
	var out strings.Builder
	if err := LaTeX(&out, a); err != nil {
		t.Fatal(err)
	}
	value := ""
	for line := range strings.Lines(out.String()) {
		if cells := strings.Split(line, " & "); len(cells) == 6 && strings.Contains(cells[1], "236") && len(value) < len(digits) {
			value += strings.NewReplacer("$", "", `\hookleftarrow`, "").Replace(cells[1])
		}
		if regexp.MustCompile(`\d{60}`).MatchString(line) {
			t.Fatalf("a line is too long: %s", line)
		}
	}
	if !strings.HasPrefix(value, digits[:1900]) {
		t.Errorf("the value is printed as %s", value)
	}
	if exec.Command("kpsewhich", "booktabs.sty").Run() != nil {
		t.Skip("LaTeX with booktabs is not installed")
	}
	command := exec.CommandContext(t.Context(), "pdflatex", "-halt-on-error", "-draftmode", "table.tex")
	command.Dir = t.TempDir()
	if err := os.WriteFile(filepath.Join(command.Dir, "table.tex"), []byte(out.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	if log, err := command.CombinedOutput(); err != nil || bytes.Contains(log, []byte("Overfull")) {
		t.Errorf("%v\n%s", err, log)
	}
}

func TestShortBoundsAreOutwardAndShowTheVerdict(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 600 {
		power, centre := random.IntN(81)-40, random.Int64N(2001)-1000
		value := fmt.Sprintf("%de%d", centre, power)
		table, _, _ := claims.Read(t.Context(), strings.NewReader("file,kind,claim,value\na,sdp,"+[]string{"optimum,", "lower,", "upper,"}[random.IntN(3)]+value), "", claims.Point)
		c, err := table.Claim(table.Rows[0])
		if err != nil {
			t.Fatal(err)
		}
		near := func(offset int64) string {
			return fmt.Sprintf("%de%d", (centre+offset)*1e15+random.Int64N(3)-1, power-15)
		}
		offset := random.Int64N(5) - 2
		r, err := claims.ParseRange(near(offset), near(offset+random.Int64N(2)))
		if err != nil {
			continue
		}
		shown, err := claims.ParseRange(shorten(c, r))
		if err != nil || !shown.Contains(r) || claims.Decide(c.Range, shown) != claims.Decide(c.Range, r) {
			t.Fatalf("%v becomes %v for %s %s: %v", r, shown, c.Form, value, err)
		}
	}
}

func TestEveryReportTellsWhetherTheMethodGivesTheNumber(t *testing.T) {
	table, _, err := claims.Read(t.Context(), strings.NewReader("file,kind,claim,value,relaxation,level,reference\nsmall,qap,gap,999.0,ms,1,102\nsmall,qap,lower,110,ms,1\n"), "c.csv", claims.Detect)
	if err != nil {
		t.Fatal(err)
	}
	a, err := audit.Run(t.Context(), table, audit.Options{Data: "../../../testdata/audit/data", Out: t.TempDir(), RowTime: time.Hour})
	if err != nil {
		t.Fatal(err)
	}
	for _, report := range append([]audit.Report{{Name: "text", Write: Text}}, Files...) {
		var text strings.Builder
		if err := report.Write(&text, a); err != nil {
			t.Fatal(err)
		}
		for _, want := range []string{"confirmed", "refuted", "reproduces", "stronger", "weaker"} {
			if !regexp.MustCompile(`(?i)(^|[ >",{])` + want + `($|[ :<",}\n])`).MatchString(text.String()) {
				t.Errorf("%s lacks %q:\n%s", report.Name, want, &text)
			}
		}
	}
}
