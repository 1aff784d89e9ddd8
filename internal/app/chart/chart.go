// Package chart draws the plots of the command. It works in binary64 and proves
// nothing: the numbers to quote are the printed ones.
package chart

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Format is that of an image file.
type Format string

// The formats.
const (
	SVG Format = "svg"
	PNG Format = "png"
	PDF Format = "pdf"
)

// FormatOf returns the format that a file's name asks for.
func FormatOf(path string) (Format, error) {
	switch f := Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))); f {
	case SVG, PNG, PDF:
		return f, nil
	}
	return "", fmt.Errorf("%s: end the name of a plot in .svg, .png or .pdf", path)
}

// These colours stay apart for readers who are colour-blind.
var (
	blue      = color.RGBA{0x00, 0x72, 0xb2, 0xff}
	vermilion = color.RGBA{0xd5, 0x5e, 0x00, 0xff}
	grey      = color.RGBA{0x70, 0x70, 0x70, 0xff}
	pale      = color.RGBA{0xe4, 0xe4, 0xe4, 0xff}
)

const width, height = 10 * vg.Inch, 4 * vg.Inch

func newPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.Title.Padding = 6
	p.Legend.TextStyle.Font.Size = 10
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = pale, pale
	p.Add(grid)
	return p
}

// legendHeight is that of the strip below the plots.
const legendHeight = 22

// key is an entry of the legend.
type key struct {
	text      string
	thumbnail plot.Thumbnailer
}

// write draws plots side by side, above one row of keys, where those cover no data.
func write(w io.Writer, format Format, keys []key, plots ...*plot.Plot) error {
	var image vg.CanvasWriterTo
	switch format {
	case PNG:
		image = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(150))}
	case PDF:
		image = vgpdf.New(width, height)
	default:
		image = vgsvg.New(width, height)
	}
	whole := draw.New(image)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	tiles := draw.Tiles{Rows: 1, Cols: len(plots), PadX: 24, PadTop: 6, PadBottom: legendHeight + 4, PadLeft: 6, PadRight: 14}
	for i, p := range plots {
		p.Draw(tiles.At(whole, i, 0))
	}
	left := vg.Length(40)
	for _, k := range keys {
		legend := plot.NewLegend()
		legend.Left, legend.XOffs, legend.YOffs, legend.TextStyle.Font.Size = true, left, 6, 10
		legend.Add(k.text, k.thumbnail)
		legend.Draw(whole)
		left += legend.ThumbnailWidth + legend.TextStyle.Width(k.text) + 18
	}
	_, err := image.WriteTo(w)
	return err
}

// drawable excludes what would overflow in the arithmetic of an axis.
func drawable(x float64) bool { return math.Abs(x) < 1e150 }

func marks(points plotter.XYs, shape draw.GlyphDrawer, c color.Color, radius vg.Length) *plotter.Scatter {
	return &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Shape: shape, Color: c, Radius: radius}}
}

func curve(points plotter.XYs, c color.Color, thickness vg.Length, dashes ...vg.Length) *plotter.Line {
	return &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: c, Width: thickness, Dashes: dashes}}
}

// setRange gives an axis its range with a margin, which is never empty.
func setRange(axis *plot.Axis, least, most float64) {
	margin := max((most-least)/20, 1e-12*max(math.Abs(least), math.Abs(most)))
	if least == most || margin < 1e-200 {
		margin = max(1, math.Abs(most)) / 100
	}
	axis.Min, axis.Max = least-margin, most+margin
}
