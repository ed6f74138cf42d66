package stat

// A Report is what oasisstat says of a layout. Counts stop at 2^63-1.
type Report struct {
	File string `json:"file"`
	// Format and Compression are those of the input, and FileBytes its size.
	Format      string `json:"format"`
	Compression string `json:"compression,omitempty"`
	FileBytes   int64  `json:"file_bytes"`
	// Unit is the number of database units in a micron.
	Unit float64 `json:"units_per_micron"`
	// Box lies around all top cells. It is nil if they hold nothing.
	Box           *Box     `json:"box"`
	TopCells      []string `json:"top_cells"`
	ExternalCells []string `json:"external_cells"`
	PatternCells  int      `json:"pattern_cells"`
	Levels        int      `json:"levels"`

	Shapes      Count            `json:"shapes"`
	Texts       Count            `json:"texts"`
	Placements  Count            `json:"placements"`
	Kinds       []*KindRow       `json:"kinds"`
	Layers      []*LayerRow      `json:"layers"`
	Cells       []*CellRow       `json:"cells"`
	Repetitions []*RepetitionRow `json:"repetitions"`
	// OASIS is nil if the bytes were not asked for.
	OASIS *Weight `json:"oasis,omitempty"`
}

// A Box is x0, y0, x1 and y1 in database units.
type Box [4]int64

// A Count counts elements in three ways.
type Count struct {
	// Records counts a repetition once.
	Records int64 `json:"records"`
	// Stored counts each copy of a repetition, but each cell once.
	Stored int64 `json:"stored"`
	// Flat is what flattening the top cells would give.
	Flat int64 `json:"flat"`
}

// A KindRow is about one kind of element.
type KindRow struct {
	Kind string `json:"kind"`
	Count
}

// A LayerRow is about one layer. Its bytes include the properties of its elements.
type LayerRow struct {
	Layer  string `json:"layer"`
	Name   string `json:"name,omitempty"`
	Shapes Count  `json:"shapes"`
	Texts  Count  `json:"texts"`
	// Area is what the flat layer covers, in square database units, and Density
	// its share of the top cells' boxes. Both are nil unless they were asked for.
	Area    *float64 `json:"area,omitempty"`
	Density *float64 `json:"density,omitempty"`
	Bytes   *Bytes   `json:"bytes,omitempty"`
}

// A CellRow is about one cell. Its flat counts are those of one instance.
type CellRow struct {
	Name    string `json:"name"`
	Pattern bool   `json:"pattern"`
	// Instances is how often it occurs in the flat layout.
	Instances  int64  `json:"instances"`
	Box        *Box   `json:"box"`
	Shapes     Count  `json:"shapes"`
	Texts      Count  `json:"texts"`
	Placements Count  `json:"placements"`
	Bytes      *Bytes `json:"bytes,omitempty"`
}

// A RepetitionRow is about one OASIS repetition type.
type RepetitionRow struct {
	Type    int    `json:"type"`
	Name    string `json:"name"`
	Records int64  `json:"records"`
	Copies  int64  `json:"copies"`
}

// Bytes are a share of an OASIS file, as it is and with its CBLOCKs undone.
type Bytes struct {
	Compressed   int64 `json:"compressed"`
	Uncompressed int64 `json:"uncompressed"`
}

// A Weight says where the bytes of an OASIS file go. Records add up to the
// total. So do the layers with NoLayer, and the cells with NoCell.
type Weight struct {
	// Of is "input", or "oasiswrite" if the input is not OASIS.
	Of      string       `json:"of"`
	Total   Bytes        `json:"total"`
	NoLayer Bytes        `json:"no_layer"`
	NoCell  Bytes        `json:"no_cell"`
	Records []*RecordRow `json:"records"`
}

// The values of Weight.Of.
const (
	ofInput  = "input"
	ofWriter = "oasiswrite"
)

// A RecordRow is about one kind of OASIS record.
type RecordRow struct {
	Record string `json:"record"`
	Count  int64  `json:"count"`
	Bytes  Bytes  `json:"bytes"`
}
