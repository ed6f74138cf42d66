package repetition

import (
	"github.com/oasispipe/oasispipe/internal/arrays/greedy"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Report has the figures of one Run.
type Report struct {
	// Copies are the shapes, texts and placements of the input.
	Copies int64 `json:"copies"`
	// Records are those of the output, and Singles those without a repetition.
	Records int64 `json:"records"`
	Singles int64 `json:"singles"`
	// Ratio is the published measure: 7 integers for each copy, over the
	// integers of the records with their repetitions.
	Ratio           float64     `json:"ratio"`
	IrregularArrays int64       `json:"irregular_arrays"`
	Types           []TypeCount `json:"types"`
}

// A TypeCount is the use of one OASIS repetition type. Type 0 stands for a
// record with the repetition of the one before it.
type TypeCount struct {
	Type    int   `json:"type"`
	Records int64 `json:"records"`
	Copies  int64 `json:"copies"`
	// Bytes estimates the compressed size of the records, if Options.EstimateBytes is set.
	Bytes int64 `json:"bytes"`
}

type totals struct {
	Report
	priced   bool
	integers int64
	types    [reptype.ListOnGrid + 1]struct{ records, copies, bits int64 }
	last     *layout.Repetition
}

// add counts a solved job.
func (t *totals) add(j *job) {
	t.Copies = intmath.Add(t.Copies, j.copies)
	t.IrregularArrays += int64(len(j.arrays))
	for _, array := range j.arrays {
		t.addElement(array.row, price.Repetition(array.row.Rep))
	}
	for i, e := range j.out {
		bits := 0
		if i < len(j.bits) {
			bits = j.bits[i]
		} else if t.priced { // the column of an irregular array
			bits = price.Repetition(e.Rep)
		}
		t.addElement(e, bits)
	}
}

// addAlone counts an element that was in no job.
func (t *totals) addAlone(e *layout.Element) {
	t.Copies = intmath.Add(t.Copies, e.Count())
	t.addElement(e, 0)
}

// appraise prices the repetitions of a solved job for the report, while that
// can still be done on all cores.
func (w *worker) appraise(j *job) {
	sheet := &w.appraisal
	sheet.Rough = true
	j.bits = make([]int, len(j.out))
	for i, e := range j.out {
		if e.Rep != nil && (i == 0 || e.Rep != j.out[i-1].Rep) {
			sheet.Reset()
			sheet.Add(e.At[0], e.Rep)
			j.bits[i] = sheet.Bits() - price.Record
		}
	}
}

func (t *totals) addElement(e *layout.Element, repetitionBits int) {
	records := int64(len(e.At))
	t.Records += records
	t.integers += records * greedy.Integers(e.Rep)
	if e.Rep == nil {
		t.Singles += records
		return
	}
	count := func(kind reptype.Type, records int64, bits int) {
		of := &t.types[kind]
		of.bits += records * int64(price.Record+bits)
		of.records += records
		of.copies = intmath.Add(of.copies, intmath.Mul(records, e.Rep.Count()))
	}
	if e.Rep != t.last {
		count(reptype.Of(e.Rep), 1, repetitionBits+price.Shape(&e.Shape))
		records--
	}
	count(reptype.Reuse, records, 0)
	t.last = e.Rep
}

func (t *totals) report() Report {
	r := t.Report
	r.Ratio = 1
	r.Types = []TypeCount{}
	if t.integers > 0 {
		r.Ratio = float64(t.Copies) * greedy.RecordIntegers / float64(t.integers)
	}
	for kind, of := range t.types {
		if !t.priced {
			of.bits = 0
		}
		if of.records > 0 {
			r.Types = append(r.Types, TypeCount{Type: kind, Records: of.records, Copies: of.copies, Bytes: (of.bits + 7) / 8})
		}
	}
	return r
}
