package tests

import (
	"fmt"
	"math"
)

// The JSON of the commands that edit and assemble a chip.

// editReport is what oasisedit --report writes.
type editReport struct {
	ReplacedCells int `json:"replaced_cells"`
	DroppedCells  int `json:"dropped_cells"`
	ClippedCells  int `json:"clipped_cells"`
	PrunedCells   int `json:"pruned_cells"`
	RenamedCells  int `json:"renamed_cells"`
	RoundedPoints int `json:"rounded_points"`
}

// layeropReport is what layerop --report writes.
type layeropReport struct {
	Cell          string         `json:"cell"`
	Layers        []layeropLayer `json:"layers"`
	RoundedPoints int            `json:"rounded_points"`
}

type layeropLayer struct {
	Layer  string  `json:"layer"`
	Shapes int     `json:"shapes"`
	Area   float64 `json:"area_um2"`
}

// joiningReport is what oasiswrite --report writes.
type joiningReport struct {
	Tops          [][]string      `json:"tops"`
	EqualCells    int             `json:"equal_cells"`
	EqualPatterns int             `json:"equal_patterns"`
	Renamed       int             `json:"renamed"`
	Changes       []joiningChange `json:"changes"`
	Layers        []joiningLayer  `json:"layers"`
}

type joiningChange struct {
	Input  string `json:"input"`
	Cell   string `json:"cell"`
	Action string `json:"action"`
	Name   string `json:"name"`
	From   string `json:"from"`
}

type joiningLayer struct {
	Input string `json:"input"`
	Name  string `json:"name"`
	Layer string `json:"layer"`
}

// packingReport is what gatepack --report writes.
type packingReport struct {
	Gates      int               `json:"gates"`
	Width      float64           `json:"width"`
	Height     float64           `json:"height"`
	Area       float64           `json:"area"`
	GateArea   float64           `json:"gate_area"`
	Efficiency float64           `json:"efficiency"`
	Optimal    bool              `json:"optimal"`
	Faults     []string          `json:"faults"`
	Positions  []packingPosition `json:"positions"`
	Joining    joiningReport     `json:"joining"`
}

type packingPosition struct {
	Name        string  `json:"name"`
	X           float64 `json:"x"`
	Y           float64 `json:"y"`
	Width       float64 `json:"width"`
	Height      float64 `json:"height"`
	Rotated     bool    `json:"rotated"`
	File        string  `json:"file"`
	OriginX     float64 `json:"origin_x"`
	OriginY     float64 `json:"origin_y"`
	Orientation string  `json:"orientation"`
	Role        string  `json:"role"`
}

// fillReport is what fillgen --report writes.
type fillReport struct {
	Cell       string            `json:"cell"`
	Layers     []fillLayerReport `json:"layers"`
	Stripped   fillStripped      `json:"stripped"`
	Unmeasured []string          `json:"unmeasured"`
}

type fillStripped struct {
	Shapes int `json:"shapes"`
	Cells  int `json:"cells"`
}

type fillLayerReport struct {
	Layer         string       `json:"layer"`
	Name          string       `json:"name"`
	FillLayer     string       `json:"fill_layer"`
	Area          [4]float64   `json:"area"`
	Sizes         []fillSize   `json:"sizes"`
	Squares       int64        `json:"squares"`
	FillArea      float64      `json:"fill_area"`
	FillAreaBound float64      `json:"fill_area_bound"`
	Ratio         float64      `json:"ratio"`
	Bytes         int64        `json:"bytes"`
	Operator      fillOperator `json:"random_operator"`
	Density       fillDensity  `json:"density"`
	Die           fillDie      `json:"die"`
	Tiles         fillTiles    `json:"tiles"`
}

type fillSize struct {
	Size      float64 `json:"size"`
	Height    float64 `json:"height"`
	FreeSites int64   `json:"free_sites"`
	Squares   int64   `json:"squares"`
}

type fillOperator struct {
	Bytes      int64 `json:"bytes"`
	BytesSaved int64 `json:"bytes_saved"`
}

type fillDensity struct {
	Window  float64      `json:"window"`
	Step    float64      `json:"step"`
	Columns int          `json:"columns"`
	Rows    int          `json:"rows"`
	Bounds  [2]float64   `json:"bounds"`
	Before  fillSpread   `json:"before"`
	After   fillSpread   `json:"after"`
	Failing []fillWindow `json:"failing"`
	Windows []fillWindow `json:"windows"`
}

type fillSpread struct {
	Least    float64 `json:"least"`
	Greatest float64 `json:"greatest"`
	Spread   float64 `json:"spread"`
}

type fillWindow struct {
	X      float64 `json:"x"`
	Y      float64 `json:"y"`
	Before float64 `json:"before"`
	After  float64 `json:"after"`
	Cause  string  `json:"cause"`
	Reach  float64 `json:"reach"`
}

type fillDie struct {
	Bounds [2]float64 `json:"bounds"`
	fillWindow
}

type fillTiles struct {
	Side      float64   `json:"side"`
	Columns   int       `json:"columns"`
	Rows      int       `json:"rows"`
	Before    []float64 `json:"before"`
	After     []float64 `json:"after"`
	Deviation float64   `json:"deviation"`
}

func checkOasiseditJSON(sh shell) {
	sh.write("in.txt", textLayout(`rectangle a 8/0 0 0 1000 1000
rectangle b 8/0 0 0 15 10
cell hollow -
placement top - 0 0 a
placement top - 0 0 b
placement top - 0 0 hollow`))
	sh.write("lib.txt", textLayout("rectangle a 8/0 0 0 2000 2000"))
	report := pin[editReport](sh)
	for flags, want := range map[string]editReport{
		"--replace-cell a=lib.txt": {ReplacedCells: 1},
		"--drop-cell b":            {DroppedCells: 1},
		"--clip 0,0,0.5,0.5":       {ClippedCells: 1},
		"--prune":                  {PrunedCells: 1},
		"--prefix-cells X_":        {RenamedCells: 4},
		"--unit 0.01":              {RoundedPoints: 2}, // the corners at x = 15
	} {
		if got := report(0, "oasisedit in.txt -o x.ops --report r.json "+flags); got != want {
			sh.t.Errorf("%s: got %+v, want %+v", flags, got, want)
		}
	}
}

func checkLayeropJSON(sh shell) {
	sh.write("in.txt", textLayout("rectangle top 8/0 0 0 1000 1000\npolygon top 7/0 0 0 0,0;3,0;0,2"))
	report := pin[layeropReport](sh)
	sh.prints("{top [{9/0 1 4}] 0}", report(0, "layerop '9/0 = size(8/0, 0.5)' in.txt -o x.ops --report r.json"))
	// The slanted edge leaves the box at (1, 4/3).
	sh.prints("1", report(0, "layerop '9/0 = 7/0 and box(0, 0, 0.001, 1)' in.txt -o x.ops --report r.json").RoundedPoints)
}

// writeClashingDies makes a.cif and b.cif. Each has a top cell of 2 by 1 um, the
// same cell "via" and its own cell "pad", and they name their layers in another order.
func writeClashingDies(sh shell) {
	const die = "DS 1; 9 via; L %[2]s; L %[3]s; L CMF; B 2 2 1 1; DF;\n" +
		"DS 2; 9 pad; L CPG; B %[4]d 2 50 50; DF;\n" +
		"DS 3; 9 %[1]s; L CMF; B 200 100 100 50; C 1; C 2; DF; C 3; E\n"
	sh.write("a.cif", fmt.Appendf(nil, die, "a", "CMF", "CPG", 10))
	sh.write("b.cif", fmt.Appendf(nil, die, "b", "CPG", "CMF", 20))
}

func checkOasiswriteJSON(sh shell) {
	writeClashingDies(sh)
	report := pin[joiningReport](sh)
	r := report(0, "oasiswrite a.cif b.cif -o x.oas --report r.json")
	sh.prints("[[a] [b]] 1 0 1 [{b.cif pad renamed pad$1 }]", r.Tops, r.EqualCells, r.EqualPatterns, r.Renamed, r.Changes)
	sh.prints("[{b.cif CPG 2/0} {b.cif CMF 1/0}]", r.Layers)
	r = report(0, "oasiswrite --on-clash first a.cif b.cif -o x.oas --report r.json")
	sh.prints("[{b.cif pad replaced pad a.cif}]", r.Changes)
}

func checkGatepackJSON(sh shell) {
	report := pin[packingReport](sh)
	sh.write("gates.txt", []byte("wide 4 1\nhigh 1 3\n"))
	r := report(0, "gatepack --rotate --max-height 1 gates.txt -o packing.txt --report r.json")
	sh.prints("2 7 1 7 7 1 true", r.Gates, r.Width, r.Height, r.Area, r.GateArea, r.Efficiency, r.Optimal)
	high := r.Positions[1]
	sh.prints("high 3 1 true", high.Name, high.Width, high.Height, high.Rotated)
	sh.expect(0, fmt.Sprintln("high", high.X, high.Y, "rotated"), "cat packing.txt")
	sh.prints("1", len(report(1, "gatepack --check gates.txt packing.txt --report r.json").Faults))

	writeClashingDies(sh)
	sh.write("slots.txt", []byte("a.cif - 10 20 r90\n"))
	r = report(0, "gatepack --on-clash first --place slots.txt b.cif -o x.oas --report r.json")
	sh.prints("{a 9 20 1 2 false a.cif 10 20 r90 fixed} packed", r.Positions[0], r.Positions[1].Role)
	sh.prints("[{b.cif pad replaced pad a.cif}]", r.Joining.Changes)
}

func checkFillgenJSON(sh shell) {
	// The die has 100 by 100 um. The design takes the lowest 20, and the top 40 get no fill.
	sh.write("die.txt", textLayout(`rectangle T 1/0 0 0 100000 20000
rectangle T 1/23 0 60000 100000 40000
rectangle T 1/22 0 30000 1000 1000
placement T - 0 0 SRAM`))
	const fill = "fillgen die.txt --layer 1/0 --pitch 2 --window 50 --step 50 --density 0.1:0.9 -o x.ops --report r.json "
	report := pin[fillReport](sh)
	r := report(1, fill+"--name M --fill-layer 1/22 --strip --no-fill 1/23 --size 1x1.5 --tile 50 --die-density 0.5:")
	sh.prints(`T 1 0 [the undefined cell "SRAM"]`, r.Cell, r.Stripped.Shapes, r.Stripped.Cells, r.Unmeasured)
	l := r.Layers[0]
	sh.prints("1/0 M 1/22 [0 0 100 100] [{1 1.5 1000 1000}] 1000 1500", l.Layer, l.Name, l.FillLayer, l.Area, l.Sizes, l.Squares, l.FillArea)
	sh.prints("{[0.5 1] {0 0 0.2 0.35 too_few_sites 0.35}}", l.Die)
	sh.prints("{50 2 2 [0.4 0.4 0 0] [0.625 0.625 0.075 0.075] 0.275}", l.Tiles)
	d := l.Density
	sh.prints("50 50 2 2 [0.1 0.9] {0 0.4 0.4} {0.075 0.625 0.55}", d.Window, d.Step, d.Columns, d.Rows, d.Bounds, d.Before, d.After)
	sh.prints("{50 0 0.4 0.625  0} {50 50 0 0.075 too_few_sites 0.075}", d.Windows[1], d.Failing[1])

	// The two upper windows each need 250 um2.
	l = report(0, fill+"--fill-layer 1/21 --size 1 --method random").Layers[0]
	sh.prints("500 500 1", l.FillArea, math.Round(l.FillAreaBound), l.Ratio)
	sh.prints(fmt.Sprint(l.Bytes, true), l.Operator.Bytes+l.Operator.BytesSaved, l.Operator.BytesSaved > 0)
}
