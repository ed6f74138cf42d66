package tests

// The JSON of the commands that make mask data.

// fractureReport is what monotone or rectmap --report writes.
type fractureReport struct {
	Unit      float64         `json:"units_per_micron"`
	Total     fractureCounts  `json:"total"`
	Layers    []fractureLayer `json:"layers"`
	Fields    fractureFields  `json:"fields"`
	WriteTime fractureTime    `json:"write_time"`
}

type fractureLayer struct {
	Layer string `json:"layer"`
	fractureCounts
}

type fractureCounts struct {
	Figures         int64   `json:"figures"`
	PlainRectangles int64   `json:"plain_rectangles"`
	Fractured       int64   `json:"fractured"`
	ReuseRate       float64 `json:"reuse_rate"`
	Pieces          int64   `json:"pieces"`
	Shots           int64   `json:"shots"`
	Rectangles      int64   `json:"rectangles"`
	LShapes         int64   `json:"l_shapes"`
	Trapezoids      int64   `json:"trapezoids"`
	Unmapped        int64   `json:"unmapped"`
	ExactPolygons   int64   `json:"exact_polygons"`
	Unchanged       int64   `json:"unchanged"`
	Slivers         int64   `json:"slivers"`
	SliverLength    int64   `json:"sliver_length"`
	SmallFigures    int64   `json:"small_figures"`
	SplitCDs        int64   `json:"split_cds"`
	AreaIn          float64 `json:"area_in"`
	AreaOut         float64 `json:"area_out"`
	RoundedPoints   int64   `json:"rounded_points"`
	SnapError       float64 `json:"snap_error"`
	Rounded         bool    `json:"rounded"`
	CutByBorder     int64   `json:"cut_by_border"`
	AcrossBorder    int64   `json:"across_border"`
	FlatShots       int64   `json:"flat_shots"`
	FlatArea        float64 `json:"flat_area"`
}

type fractureFields struct {
	Size  int64           `json:"size"`
	Count int             `json:"count"`
	List  []fractureField `json:"list"`
}

type fractureField struct {
	Cell        string `json:"cell"`
	Column      int64  `json:"column"`
	Row         int64  `json:"row"`
	X           int64  `json:"x"`
	Y           int64  `json:"y"`
	Shots       int64  `json:"shots"`
	Uncut       int64  `json:"uncut"`
	CutByBorder int64  `json:"cut_by_border"`
}

type fractureTime struct {
	Hours      float64        `json:"hours"`
	BeamHours  float64        `json:"beam_hours"`
	ShotHours  float64        `json:"shot_hours"`
	FieldHours float64        `json:"field_hours"`
	Shots      int64          `json:"shots"`
	Fields     int64          `json:"fields"`
	Layers     []fractureDose `json:"layers"`
}

type fractureDose struct {
	Layer string  `json:"layer"`
	Dose  float64 `json:"dose"`
	Area  float64 `json:"area_um2"`
	Shots int64   `json:"shots"`
	Hours float64 `json:"hours"`
}

// maskReport is what maskcolor --report writes.
type maskReport struct {
	Polygons    int  `json:"polygons"`
	Conflicts   int  `json:"conflicts"`
	MaskA       int  `json:"mask_a"`
	MaskB       int  `json:"mask_b"`
	MaskC       int  `json:"mask_c"`
	EBeam       int  `json:"ebeam"`
	LowerBound  int  `json:"lower_bound"`
	Optimal     bool `json:"optimal"`
	Parts       int  `json:"parts"`
	ProvenParts int  `json:"proven_parts"`
}

// maskVerdict is what maskcolor --check --report writes.
type maskVerdict struct {
	Valid          bool     `json:"valid"`
	EBeam          int      `json:"ebeam"`
	LayoutFaults   []string `json:"layout_faults"`
	MaskFaults     []string `json:"mask_faults"`
	ConflictFaults []string `json:"conflict_faults"`
}

// cornerPoints outline an L of 3 by 2 um, whose arms are 1 um wide.
const cornerPoints = "0,0;3000,0;3000,1000;1000,1000;1000,2000;0,2000"

func checkFractureJSON(sh shell, command string) {
	sh.write("in.txt", textLayout("polygon top 1/0 0 0 "+cornerPoints+"\nrectangle top 1/0 0 5000 50 1000"))
	report := pin[fractureReport](sh)
	r := report(0, command+" in.txt --sliver 0.1 -o x.ops --report r.json")
	const area = 4_050_000
	want := fractureCounts{
		Figures: 2, PlainRectangles: 1, Fractured: 1, Pieces: 2, Shots: 3, Rectangles: 3,
		Slivers: 1, SliverLength: 1000, AreaIn: area, AreaOut: area, FlatShots: 3, FlatArea: area,
	}
	if r.Unit != 1000 || r.Total != want || r.Layers[0] != (fractureLayer{"1/0", want}) {
		sh.t.Errorf("got %+v, want the counts %+v", r, want)
	}
	r = report(0, command+" in.txt --l-shapes -o x.ops --report r.json")
	sh.prints("2 1 1", r.Total.Shots, r.Total.Rectangles, r.Total.LShapes)

	// The beam takes 0.00001 * 100 * 4.05 / 0.001125 = 3.6 s.
	r = report(0, command+" in.txt --field 2 --dose 100 --current 0.001125 --shot-settle 900s --field-settle 2400s -o x.ops --report r.json")
	sh.prints("1 {2000 3 [{top 0 0 0 0 2 0 1} {top 1 0 2000 0 1 0 1} {top 0 2 0 4000 1 0 0}]}", r.Total.CutByBorder, r.Fields)
	sh.prints("{3.001 0.001 1 2 4 3 [{1/0 100 4.05 4 1.001}]}", r.WriteTime)
}

func checkMaskcolorJSON(sh shell) {
	// Each of the four squares conflicts with the other three.
	sh.write("in.txt", textLayout("rectangle top 8/0 0 0 10 10 array=2,2;20,0;0,20"))
	r := pin[maskReport](sh)(0, "maskcolor --layer 8/0 --dmin 0.1 in.txt -o x.ops --report r.json")
	want := maskReport{Polygons: 4, Conflicts: 6, MaskA: 1, MaskB: 1, MaskC: 1, EBeam: 1, LowerBound: 1, Optimal: true, Parts: 1, ProvenParts: 1}
	if r != want {
		sh.t.Errorf("got %+v, want %+v", r, want)
	}

	sh.write("rows.txt", trackRows(1, 4))
	verdict := pin[maskVerdict](sh)
	sh.prints("{true 4 [] [] []}", verdict(0, "maskcolor --check 0.064 rows.txt rows.txt --report r.json"))
	sh.run("sed 's/MASK E/MASK A/; 3s/MASK A/MASK X/; s/ROW R0 0/ROW R0 5/' rows.txt >bad.txt")
	v := verdict(1, "maskcolor --check 0.064 rows.txt bad.txt --report r.json")
	sh.prints("false 0 1 1 true", v.Valid, v.EBeam, len(v.LayoutFaults), len(v.MaskFaults), len(v.ConflictFaults) > 0)
}
