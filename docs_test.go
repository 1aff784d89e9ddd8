package surebound_test

import (
	"flag"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var recount = flag.Bool("recount", false, "write the present line counts into "+trustPage)

const trustPage = "docs/proofs/trust.md"

var (
	codeBlock = regexp.MustCompile("(?ms)^```.*?^```|^    [^\n]*")
	codeSpan  = regexp.MustCompile("`[^`]+`")
	link      = regexp.MustCompile(`\]\(([^()\s]+)\)`)
	heading   = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInName = regexp.MustCompile(`[^\pL\pN _-]`)
	pageName  = regexp.MustCompile(`\bdocs/[a-z/-]+\.md\b`)
)

// filesEndingIn maps the path of each file with the suffix, outside testdata and hidden folders, to its text.
func filesEndingIn(t *testing.T, suffix string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := filepath.WalkDir(".", func(name string, d fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case d.IsDir() && (d.Name() == "testdata" || name != "." && strings.HasPrefix(d.Name(), ".")):
			return filepath.SkipDir
		case d.IsDir() || !strings.HasSuffix(name, suffix):
			return nil
		}
		text, err := os.ReadFile(name)
		files[filepath.ToSlash(name)] = strings.ReplaceAll(string(text), "\r\n", "\n")
		return err
	})
	if err != nil || len(files) == 0 {
		t.Fatalf("no files end in %s: %v", suffix, err)
	}
	return files
}

// anchors returns the names that GitHub gives to the headings of a page.
func anchors(page string) (names []string) {
	for _, m := range heading.FindAllStringSubmatch(codeBlock.ReplaceAllString(page, ""), -1) {
		names = append(names, strings.ReplaceAll(notInName.ReplaceAllString(strings.ToLower(m[1]), ""), " ", "-"))
	}
	return names
}

func TestLinksInTheDocsResolve(t *testing.T) {
	pages, reached := filesEndingIn(t, ".md"), map[string]bool{}
	for name, page := range pages {
		prose := codeSpan.ReplaceAllString(codeBlock.ReplaceAllString(page, ""), "code")
		for _, m := range link.FindAllStringSubmatch(prose, -1) {
			if strings.Contains(m[1], "://") {
				continue
			}
			file, anchor, _ := strings.Cut(m[1], "#")
			target := name
			if file != "" {
				target = path.Join(path.Dir(name), file)
				reached[target] = true
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s, which does not exist", name, m[1])
			} else if anchor != "" && !slices.Contains(anchors(pages[target]), anchor) {
				t.Errorf("%s links to %s, but that page has no such heading", name, m[1])
			}
		}
	}
	for name := range pages {
		if strings.HasPrefix(name, "docs/") && !reached[name] {
			t.Errorf("no page links to %s", name)
		}
	}
}

func TestCodeNamesPagesThatExist(t *testing.T) {
	for name, source := range filesEndingIn(t, ".go") {
		for _, page := range pageName.FindAllString(source, -1) {
			if _, err := os.Stat(page); err != nil {
				t.Errorf("%s names %s, which does not exist", name, page)
			}
		}
	}
}

func TestMapNamesPathsThatExist(t *testing.T) {
	for _, span := range codeSpan.FindAllString(filesEndingIn(t, ".md")["docs/guides/code-map.md"], -1) {
		if name := strings.Trim(span, "`"); strings.Contains(name, "/") {
			if _, err := os.Stat(name); err != nil {
				t.Errorf("the map names %s, which does not exist", name)
			}
		}
	}
}

// closestPattern returns the pattern that names a folder, or else the longest that takes it in.
func closestPattern(folder string, patterns map[string]int) (closest string) {
	for pattern := range patterns {
		if pattern == folder {
			return pattern
		}
		root, wild := strings.CutSuffix(pattern, "...")
		if wild && trusted(folder) && strings.HasPrefix(folder+"/", root) && len(pattern) > len(closest) {
			closest = pattern
		}
	}
	return closest
}

func sourceLines(t *testing.T, folder string) (lines int) {
	t.Helper()
	entries, err := os.ReadDir(folder)
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		name := entry.Name()
		if ext := path.Ext(name); ext != ".go" && ext != ".s" || strings.HasSuffix(name, "_test.go") {
			continue
		}
		text, err := os.ReadFile(path.Join(folder, name))
		if err != nil {
			t.Fatal(err)
		}
		lines += strings.Count(string(text), "\n")
	}
	return lines
}

func TestTrustTable(t *testing.T) {
	const packagesCell, linesCell = 2, 3
	page := strings.Split(filesEndingIn(t, ".md")[trustPage], "\n")
	rowOf := map[string]int{}
	for row, line := range page {
		if cells := strings.Split(line, "|"); len(cells) > linesCell {
			for _, span := range codeSpan.FindAllString(cells[packagesCell], -1) {
				rowOf[strings.Trim(span, "`")] = row
			}
		}
	}
	counts, used := map[int]int{}, map[string]bool{}
	for folder := range importGraph(t) {
		if pattern := closestPattern(folder, rowOf); pattern != "" {
			used[pattern] = true
			counts[rowOf[pattern]] += sourceLines(t, folder)
		} else if trusted(folder) {
			t.Errorf("%s is trusted, but in no row of %s", folder, trustPage)
		}
	}
	for pattern := range rowOf {
		if !used[pattern] {
			t.Errorf("%s lists %s, which names no package", trustPage, pattern)
		}
	}
	if !*recount {
		return
	}
	for row, count := range counts {
		cells := strings.Split(page[row], "|")
		cells[linesCell] = " " + strconv.Itoa(count) + " "
		page[row] = strings.Join(cells, "|")
	}
	if err := os.WriteFile(trustPage, []byte(strings.Join(page, "\n")), 0o644); err != nil {
		t.Fatal(err)
	}
}
