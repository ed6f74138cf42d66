package tests

// The JSON of oasisstat, spelt here so that a renamed field fails the tests.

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
