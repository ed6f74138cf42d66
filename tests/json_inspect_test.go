package tests

import (
	"fmt"
	"strings"
)

// The JSON of the commands that look at layouts.

// compareReport is what oasiscmp --report writes.
type compareReport struct {
	Equal          bool                `json:"equal"`
	Unit           float64             `json:"unit"`
	Cells          int                 `json:"cells"`
	DifferingCells int                 `json:"differing_cells"`
	Differences    []compareDifference `json:"differences"`
	Tolerated      []compareLoss       `json:"tolerated"`
	Rounded        bool                `json:"rounded"`
	Layers         []compareArea       `json:"layers"`
	Summary        compareSummary      `json:"summary"`
}

type compareDifference struct {
	Cell  string   `json:"cell"`
	Layer string   `json:"layer"`
	Place [4]int64 `json:"place"`
	What  string   `json:"what"`
	Area  float64  `json:"area"`
}

type compareLoss struct {
	What    string `json:"what"`
	Count   int64  `json:"count"`
	Example string `json:"example"`
}

type compareArea struct {
	Layer       string  `json:"layer"`
	Differences int64   `json:"differences"`
	Area        float64 `json:"area"`
	Forgiven    int64   `json:"forgiven"`
}

type compareSummary struct {
	CellsAdded   []string        `json:"cells_added"`
	CellsRemoved []string        `json:"cells_removed"`
	CellsRenamed []compareRename `json:"cells_renamed"`
	CellsChanged []compareCell   `json:"cells_changed"`
	Layers       []compareLayer  `json:"layers"`
}

type compareRename struct {
	From string `json:"from"`
	To   string `json:"to"`
}

type compareCell struct {
	Cell       string         `json:"cell"`
	Layers     []compareLayer `json:"layers"`
	Properties bool           `json:"properties"`
}

type compareLayer struct {
	Layer   string     `json:"layer"`
	Removed int64      `json:"removed"`
	Added   int64      `json:"added"`
	AtLeast bool       `json:"at_least"`
	Microns [4]float64 `json:"microns"`
}

// intakeReport is what oasischeck --json or --report writes.
type intakeReport struct {
	Passed int          `json:"passed"`
	Failed int          `json:"failed"`
	Errors int          `json:"errors"`
	Files  []intakeFile `json:"files"`
}

type intakeFile struct {
	File         string          `json:"file"`
	Verdict      string          `json:"verdict"`
	Error        string          `json:"error"`
	Tops         []string        `json:"tops"`
	Unit         float64         `json:"unit"`
	Box          []float64       `json:"box"`
	Cells        int             `json:"cells"`
	LibraryCells int             `json:"library_cells"`
	Rules        []intakeRule    `json:"rules"`
	Offences     []intakeOffence `json:"offences"`
}

type intakeRule struct {
	Rule    string `json:"rule"`
	Count   int    `json:"count"`
	Stopped bool   `json:"stopped"`
}

type intakeOffence struct {
	Rule    string    `json:"rule"`
	Cell    string    `json:"cell"`
	Layer   string    `json:"layer"`
	Box     []float64 `json:"box"`
	Top     string    `json:"top"`
	TopBox  []float64 `json:"top_box"`
	Message string    `json:"message"`
}

// statReport is what oasisstat --json writes.
type statReport struct {
	File          string               `json:"file"`
	Format        string               `json:"format"`
	Compression   string               `json:"compression"`
	FileBytes     int64                `json:"file_bytes"`
	Unit          float64              `json:"units_per_micron"`
	Box           *statBox             `json:"box"`
	TopCells      []string             `json:"top_cells"`
	ExternalCells []string             `json:"external_cells"`
	PatternCells  int                  `json:"pattern_cells"`
	Levels        int                  `json:"levels"`
	Shapes        statCount            `json:"shapes"`
	Texts         statCount            `json:"texts"`
	Placements    statCount            `json:"placements"`
	Kinds         []*statKindRow       `json:"kinds"`
	Layers        []*statLayerRow      `json:"layers"`
	Cells         []*statCellRow       `json:"cells"`
	Repetitions   []*statRepetitionRow `json:"repetitions"`
	OASIS         *statWeight          `json:"oasis"`
}

type statBox [4]int64

type statCount struct {
	Records int64 `json:"records"`
	Stored  int64 `json:"stored"`
	Flat    int64 `json:"flat"`
}

type statKindRow struct {
	Kind string `json:"kind"`
	statCount
}

type statLayerRow struct {
	Layer   string     `json:"layer"`
	Name    string     `json:"name"`
	Shapes  statCount  `json:"shapes"`
	Texts   statCount  `json:"texts"`
	Area    *float64   `json:"area"`
	Density *float64   `json:"density"`
	Bytes   *statBytes `json:"bytes"`
}

type statCellRow struct {
	Name       string     `json:"name"`
	Pattern    bool       `json:"pattern"`
	Instances  int64      `json:"instances"`
	Box        *statBox   `json:"box"`
	Shapes     statCount  `json:"shapes"`
	Texts      statCount  `json:"texts"`
	Placements statCount  `json:"placements"`
	Bytes      *statBytes `json:"bytes"`
}

type statRepetitionRow struct {
	Type    int    `json:"type"`
	Name    string `json:"name"`
	Records int64  `json:"records"`
	Copies  int64  `json:"copies"`
}

type statBytes struct {
	Compressed   int64 `json:"compressed"`
	Uncompressed int64 `json:"uncompressed"`
}

type statWeight struct {
	Of      string           `json:"of"`
	Total   statBytes        `json:"total"`
	NoLayer statBytes        `json:"no_layer"`
	NoCell  statBytes        `json:"no_cell"`
	Records []*statRecordRow `json:"records"`
}

type statRecordRow struct {
	Record string    `json:"record"`
	Count  int64     `json:"count"`
	Bytes  statBytes `json:"bytes"`
}

func checkOasiscmpJSON(sh shell) {
	report := pin[compareReport](sh)
	sh.write("a.txt", textLayout("rectangle top 1/0 0 0 9 9\npath top 2/0 0 0 5 0,0;10,0"))
	sh.write("b.txt", textLayout("rectangle top 1/0 0 0 7 9\npath top 2/0 0 0 4 0,0;10,0"))
	r := report(1, "oasiswrite b.txt -o b.oas; oasiscmp --area a.txt b.oas --report r.json")
	sh.prints("false 1000 1 1 true [{1/0 1 18 0}]", r.Equal, r.Unit, r.Cells, r.DifferingCells, r.Rounded, r.Layers)
	sh.prints("[{top 1/0 [7 0 9 9] the areas differ by 18 square units 18}]", r.Differences)
	sh.prints(`[{OASIS has no odd path widths; they count as rounded down 1 cell "top", layer 2/0, at (0,0)}]`, r.Tolerated)
	sh.prints("true", report(0, "oasiscmp b.txt b.oas --report r.json").Equal)

	const vast = " 0 1 1 array=1000000,1000000;2,0;0,2"
	sh.write("a.txt", textLayout(`rectangle gone 1/0 0 0 5 5
rectangle old 1/0 0 0 6 6
cell top - prop=p,u:1
rectangle top 1/0 0 0 9 9
rectangle top 2/0 0`+vast))
	sh.write("b.txt", textLayout(`rectangle come 1/0 0 0 7 7
rectangle new 1/0 0 0 6 6
rectangle top 1/0 0 0 7 9
rectangle top 2/0 1`+vast))
	summary := report(1, "oasiscmp --memory 128M a.txt b.txt --report r.json").Summary
	sh.prints("[come] [gone] [{old new}]", summary.CellsAdded, summary.CellsRemoved, summary.CellsRenamed)
	top := summary.CellsChanged[0]
	sh.prints("top true {1/0 1 1 false [0 0 0.009 0.009]} true", top.Cell, top.Properties, top.Layers[0], top.Layers[1].AtLeast)
	sh.prints("1/0 2 2", summary.Layers[0].Layer, summary.Layers[0].Removed, summary.Layers[0].Added)
}

func checkOasischeckJSON(sh shell) {
	sh.write("good.txt", textLayout("rectangle pad 8/0 0 0 100 100\nplacement good - 0 0 pad"))
	sh.write("bad.txt", textLayout("rectangle pad 8/0 0 0 100 103\nplacement bad - 1000 0 pad"))
	sh.write("vast.txt", textLayout("rectangle vast 8/0 0 0 5 5 array=1000,1000;11,0;0,11"))
	const check = "oasischeck --grid 0.005 --skip name,undefined,empty,crossing "
	report := pin[intakeReport](sh)
	r := report(2, check+"--library good.txt good.txt bad.txt absent.gds --json --report copy.json >r.json")
	sh.run("cmp r.json copy.json")
	sh.prints("1 1 1", r.Passed, r.Failed, r.Errors)
	good, bad, absent := r.Files[0], r.Files[1], r.Files[2]
	sh.prints("ok failed error true", good.Verdict, bad.Verdict, absent.Verdict, strings.Contains(absent.Error, "no such file"))
	sh.prints("bad.txt [bad] 0.001 [1 0 1.1 0.103] 2 1", bad.File, bad.Tops, bad.Unit, bad.Box, bad.Cells, bad.LibraryCells)
	sh.prints("[{top 0 false} {grid 1 false} {library 1 false}]", bad.Rules)
	sh.prints("{grid pad 8/0 [0.1 0.103 0.1 0.103] bad [1.1 0.103 1.1 0.103] the rectangle is off the grid of 0.005 um}", bad.Offences[0])
	sh.prints("{grid 100000 true}", report(1, check+"vast.txt --report r.json").Files[0].Rules[1])
}

func checkOasisstatJSON(sh shell) {
	sh.write("in.txt", textLayout(`layername - - metal 1/0
rectangle leaf 1/0 0 0 10 20
placement top - 0 0 leaf array=3,1;100,0;0,0
text top 1/0 0 0 a
placement top - 0 0 far`))
	sh.run("oasiswrite in.txt -o in.oas; gzip -k in.oas")
	r := pin[statReport](sh)(0, "oasisstat --area --json in.oas.gz >r.json")
	sh.prints(fmt.Sprint("in.oas.gz OASIS gzip ", sh.size("in.oas.gz")), r.File, r.Format, r.Compression, r.FileBytes)
	sh.prints("1000 [0 0 210 20] [top] [far] 0 2", r.Unit, *r.Box, r.TopCells, r.ExternalCells, r.PatternCells, r.Levels)
	sh.prints("{1 1 3} {1 1 1} {2 4 4} {rectangle {1 1 3}} {2 row 1 3}", r.Shapes, r.Texts, r.Placements, *r.Kinds[0], *r.Repetitions[0])
	layer := r.Layers[0]
	sh.prints("1/0 metal {1 1 3} {1 1 1} 600 0.142857", layer.Layer, layer.Name, layer.Shapes, layer.Texts, *layer.Area, *layer.Density)
	leaf, top := r.Cells[0], r.Cells[1]
	sh.prints("leaf false 3 [0 0 10 20] {1 1 1}", leaf.Name, leaf.Pattern, leaf.Instances, *leaf.Box, leaf.Shapes)
	sh.prints("top {1 1 1} {2 4 4}", top.Name, top.Texts, top.Placements)

	// The layers and the cells each add up to the file.
	weight := r.OASIS
	size := fmt.Sprint(sh.size("in.oas"))
	sh.prints("input {END 1 {256 256}}", weight.Of, *weight.Records[0])
	sh.prints(size, weight.Total.Compressed)
	sh.prints(size, weight.NoLayer.Compressed+layer.Bytes.Compressed)
	sh.prints(size, weight.NoCell.Compressed+leaf.Bytes.Compressed+top.Bytes.Compressed)

	sh.run("oasisstat --json in.oas in.txt >both.json")
	both := readFigures[[]statReport](sh, "both.json")
	sh.prints("2 oasiswrite", len(both), both[1].OASIS.Of)
}
