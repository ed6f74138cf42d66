package tests

import (
	"crypto/sha256"
	"fmt"
	"strings"
)

// The JSON of the commands that make files smaller.

// shrinkReport is what oasisshrink --report writes.
type shrinkReport struct {
	InputBytes  int            `json:"input_bytes"`
	OutputBytes int            `json:"output_bytes"`
	Effort      int            `json:"effort"`
	Copied      bool           `json:"copied"`
	Verified    string         `json:"verified"`
	Tolerated   []compareLoss  `json:"tolerated"`
	Rounded     bool           `json:"rounded"`
	Fracture    fractureReport `json:"fracture"`
	Lzpat       lzpatReport    `json:"lzpat"`
	Repenc      repencReport   `json:"repenc"`
}

// batchReport is what oasisshrink -o DIR/ --report writes.
type batchReport struct {
	Files []batchFile `json:"files"`
	Total batchTotal  `json:"total"`
}

type batchFile struct {
	Input  string `json:"input"`
	Output string `json:"output"`
	Status int    `json:"status"`
	Result string `json:"result"`
	shrinkReport
}

type batchTotal struct {
	Files       int `json:"files"`
	Failed      int `json:"failed"`
	InputBytes  int `json:"input_bytes"`
	OutputBytes int `json:"output_bytes"`
}

// lzpatReport is what lzpat --report writes.
type lzpatReport struct {
	Mined          lzpatMined    `json:"mined"`
	Rectangles     int64         `json:"rectangles"`
	Unmapped       int64         `json:"unmapped"`
	Separators     int64         `json:"separators"`
	InputBits      int64         `json:"input_bits"`
	CodedBits      int64         `json:"coded_bits"`
	Phrases        int64         `json:"phrases"`
	Pruned         int64         `json:"pruned"`
	MinRepeat      int64         `json:"min_repeat"`
	DictionaryFull bool          `json:"dictionary_full"`
	PatternCells   int64         `json:"pattern_cells"`
	Placements     int64         `json:"placements"`
	Covered        int64         `json:"covered"`
	Patterns       []lzpatPhrase `json:"patterns"`
	Histogram      []lzpatBin    `json:"histogram"`
}

type lzpatMined struct {
	Tiles     int `json:"tiles"`
	Patterns  int `json:"patterns"`
	CopiesIn  int `json:"copies_in"`
	CopiesOut int `json:"copies_out"`
}

type lzpatPhrase struct {
	Cell    string   `json:"cell"`
	Length  int      `json:"length"`
	Count   int      `json:"count"`
	Symbols []uint32 `json:"symbols"`
}

type lzpatBin struct {
	MinLength  int `json:"min_length"`
	MaxLength  int `json:"max_length"`
	MinRepeats int `json:"min_repeats"`
	MaxRepeats int `json:"max_repeats"`
	Patterns   int `json:"patterns"`
}

// repencReport is what repenc --report writes.
type repencReport struct {
	Copies          int          `json:"copies"`
	Records         int          `json:"records"`
	Singles         int          `json:"singles"`
	Ratio           float64      `json:"ratio"`
	IrregularArrays int          `json:"irregular_arrays"`
	Types           []repencType `json:"types"`
}

type repencType struct {
	Type    int `json:"type"`
	Records int `json:"records"`
	Copies  int `json:"copies"`
	Bytes   int `json:"bytes"`
}

// packReport is what oasispack --report writes.
type packReport struct {
	Members     int `json:"members"`
	InputBytes  int `json:"input_bytes"`
	OutputBytes int `json:"output_bytes"`
	AddedBytes  int `json:"added_bytes"`
}

// packListing is what oasispack -l --json writes.
type packListing struct {
	File    string       `json:"file"`
	Bytes   int          `json:"bytes"`
	Members []packMember `json:"members"`
}

type packMember struct {
	Name   string `json:"name"`
	Format string `json:"format"`
	Exact  bool   `json:"exact"`
	Bytes  int    `json:"bytes"`
	SHA256 string `json:"sha256"`
}

// benchRow is an item of oasisbench --json.
type benchRow struct {
	File          string  `json:"file"`
	Method        string  `json:"method"`
	Bytes         int     `json:"bytes"`
	Ratio         float64 `json:"ratio"`
	Seconds       float64 `json:"seconds"`
	PeakBytes     int64   `json:"peak_bytes"`
	Verified      bool    `json:"verified"`
	UnpackSeconds float64 `json:"unpack_seconds"`
}

// twoArrays has 10 by 10 squares on each of two layers, and a path of odd width.
var twoArrays = textLayout(`rectangle top 1/0 0 0 10 10 array=10,10;50,0;0,50
rectangle top 2/0 0 0 20 20 array=10,10;50,0;0,50
path top 3/0 0 0 5 0,0;10,0`)

// hundredCorners has 100 L-shapes of 4 um2, each of two rectangles.
var hundredCorners = textLayout("polygon top 1/0 0 0 " + cornerPoints + " array=10,10;5000,0;0,5000")

func checkOasisshrinkJSON(sh shell) {
	sh.write("arrays.txt", twoArrays)
	sh.write("corners.txt", hundredCorners)
	const masking = "--fracture --field 50 --dose 100 --current 1 --method lz78 --min-repeat 2"

	single := pin[shrinkReport](sh)
	r := single(0, "oasisshrink arrays.txt -o a.oas --report r.json")
	sh.prints(fmt.Sprint(len(twoArrays), sh.size("a.oas")), r.InputBytes, r.OutputBytes)
	sh.prints("false shapes true 1 201 201", r.Copied, r.Verified, r.Rounded, r.Tolerated[0].Count, r.Lzpat.Mined.CopiesIn, r.Repenc.Copies)
	r = single(0, "oasisshrink corners.txt --effort 1 -o b.oas --report r.json "+masking)
	sh.prints("1 area 200 200", r.Effort, r.Verified, r.Fracture.Total.Shots, r.Lzpat.Rectangles)

	batch := pin[batchReport](sh)
	all := batch(2, "oasisshrink arrays.txt absent.gds -o small/ --report r.json")
	done, failed := all.Files[0], all.Files[1]
	sh.prints("arrays.txt small/arrays.oas 0 shapes", done.Input, done.Output, done.Status, done.Verified)
	sh.prints("absent.gds 2 true", failed.Input, failed.Status, strings.Contains(failed.Result, "no such file"))
	sh.prints(fmt.Sprintf("{2 1 %d %v}", len(twoArrays), sh.size("small/arrays.oas")), all.Total)
	all = batch(0, "oasisshrink corners.txt -o small/ --report r.json "+masking)
	sh.prints("200", all.Files[0].Fracture.Total.Shots)
}

func checkLzpatJSON(sh shell) {
	sh.write("arrays.txt", twoArrays)
	sh.write("corners.txt", hundredCorners)
	report := pin[lzpatReport](sh)
	sh.prints("{1 0 201 201}", report(0, "lzpat arrays.txt -o x.ops --report r.json").Mined)

	r := report(0, "rectmap corners.txt | lzpat --method lz78 --min-repeat 2 -o x.ops --report r.json")
	// Each L has two symbols of 32 bits, and a separator.
	sh.prints("200 0 100 6500 true", r.Rectangles, r.Unmapped, r.Separators, r.InputBits, 0 < r.CodedBits && r.CodedBits < r.InputBits)
	sh.prints("3 1 2 false", r.Phrases, r.Pruned, r.MinRepeat, r.DictionaryFull)
	sh.prints("1 100 200 {1 9 100 199 1}", r.PatternCells, r.Placements, r.Covered, r.Histogram[2])
	phrase := r.Patterns[0]
	sh.prints(fmt.Sprint("2 100 ", []int{3000<<16 | 1000, 1000<<16 | 1000}), phrase.Length, phrase.Count, phrase.Symbols)
	sh.expect(0, "cell "+phrase.Cell+" - pattern", "oasisstat --dump x.ops")
}

func checkRepencJSON(sh shell) {
	sh.write("arrays.txt", twoArrays)
	r := pin[repencReport](sh)(0, "repenc arrays.txt -o x.ops --report r.json")
	// The ratio counts 7 integers for a shape or a record, and 4 for a matrix.
	sh.prints(fmt.Sprintf("201 3 1 0 %.6g", 201*7.0/(3*7+2*4)), r.Copies, r.Records, r.Singles, r.IrregularArrays, r.Ratio)
	matrix := r.Types[0]
	sh.prints("1 2 200 true", matrix.Type, matrix.Records, matrix.Copies, 0 < matrix.Bytes && matrix.Bytes < 50)
}

func checkOasispackJSON(sh shell) {
	sh.write("arrays.txt", twoArrays)
	sh.run("oasiswrite arrays.txt -o a.gds; oasispack arrays.txt -o all.opk")
	before := len(sh.read("all.opk"))
	r := pin[packReport](sh)(0, "oasispack --exact --append a.gds -o all.opk --report r.json")
	original := sh.read("a.gds")
	after := len(sh.read("all.opk"))
	sh.prints(fmt.Sprint(1, len(original), after, after-before), r.Members, r.InputBytes, r.OutputBytes, r.AddedBytes)

	listing := pin[packListing](sh)(0, "oasispack -l --json all.opk >r.json")
	sh.prints(fmt.Sprint("all.opk ", after, false), listing.File, listing.Bytes, listing.Members[0].Exact)
	sh.prints(fmt.Sprintf("{a.gds gds true %d %x}", len(original), sha256.Sum256(original)), listing.Members[1])
}

func checkOasisbenchJSON(sh shell) {
	sh.write("corners.txt", hundredCorners)
	sh.run("oasiswrite corners.txt -o a.gds; oasisshrink --effort 1 a.gds -o a.oas")
	row := pin[[]benchRow](sh)(0, "oasisbench --only effort1 --json a.gds >r.json")[1]
	sh.prints("a.gds oasisshrink --effort 1 true", row.File, row.Method, row.Verified)
	sh.prints(fmt.Sprintf("%v %.6g", sh.size("a.oas"), sh.size("a.gds")/sh.size("a.oas")), row.Bytes, row.Ratio)
	sh.prints("true true true", row.Seconds > 0, row.UnpackSeconds > 0, row.PeakBytes > 1<<20)
}
