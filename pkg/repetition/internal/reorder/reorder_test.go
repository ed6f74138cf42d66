package reorder

import (
	"bytes"
	"compress/flate"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// onTracks returns offsets in rows, on tracks of two pitches.
func onTracks(random *rand.Rand, count int) []geom.Point {
	points := make([]geom.Point, count)
	for i := range points {
		points[i] = geom.Pt(480*random.Int64N(900), 420*random.Int64N(700))
	}
	slices.SortFunc(points, geom.Point.Compare)
	first := points[0]
	for i, p := range points {
		points[i] = p.Sub(first)
	}
	return points
}

func randomPrices(random *rand.Rand) *bytePrices {
	var prices bytePrices
	for b := range prices {
		prices[b] = 1 + random.Int32N(3000)
	}
	return &prices
}

func pathPrice(prices *bytePrices, points []geom.Point) (sum int32) {
	for _, b := range appendSteps(nil, points) {
		sum += prices[b]
	}
	return sum
}

func TestAStepCostsWhatItsBytesDo(t *testing.T) {
	random := testkit.Rand(1)
	prices := randomPrices(random)
	for range 20_000 {
		reach := int64(1) << random.IntN(31)
		step := geom.Pt(random.Int64N(2*reach+1)-reach, random.Int64N(2*reach+1)-reach)
		var want int32
		for _, b := range spec.AppendGDelta(nil, step) {
			want += prices[b]
		}
		if got := prices.step(step); got != want {
			t.Fatalf("%v costs %d, but its bytes %d", step, got, want)
		}
	}
}

// cheapest tries all orders of the points from the given one on.
func cheapest(prices *bytePrices, points []geom.Point, from int) int32 {
	best := pathPrice(prices, points)
	for i := from; i < len(points); i++ {
		points[from], points[i] = points[i], points[from]
		best = min(best, cheapest(prices, points, from+1))
		points[from], points[i] = points[i], points[from]
	}
	return best
}

func TestTheSearchComesNearBruteForce(t *testing.T) {
	random := testkit.Rand(2)
	var s search
	var given, found, best int32
	for range 200 {
		prices := randomPrices(random)
		points := onTracks(random, 3+random.IntN(5))
		before := pathPrice(prices, points)
		s.improve(points, prices)
		after := pathPrice(prices, points)
		if after > before {
			t.Fatalf("the price rose from %d to %d", before, after)
		}
		given += before
		found += after
		best += cheapest(prices, points, 1)
	}
	if 10*(found-best) > given-best {
		t.Errorf("from %d it came to %d, and brute force to %d", given, found, best)
	}
}

func deflated(t *testing.T, lists [][]geom.Point) int {
	var out bytes.Buffer
	w, err := flate.NewWriter(&out, flate.BestCompression)
	if err != nil {
		t.Fatal(err)
	}
	for _, offsets := range lists {
		if _, err := w.Write(appendSteps(nil, newList(0, offsets).points)); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Len()
}

func TestListsKeepTheirOffsetsAndDeflateSmaller(t *testing.T) {
	random := testkit.Rand(3)
	lists := [][]geom.Point{onTracks(random, 3*longestStretch)}
	for range 100 {
		lists = append(lists, onTracks(random, 3+random.IntN(100)))
	}
	orders := Lists(t.Context(), lists)
	for i, order := range orders {
		if order == nil {
			orders[i] = lists[i]
			continue
		}
		if !slices.Equal(slices.SortedFunc(slices.Values(order), geom.Point.Compare), lists[i]) || order[0] != lists[i][0] {
			t.Fatalf("%v became %v", lists[i], order)
		}
	}
	before := deflated(t, lists)
	after := deflated(t, orders)
	if after > before*97/100 {
		t.Errorf("%d bytes became %d", before, after)
	}
}

func TestListsThatMatchesCodeStay(t *testing.T) {
	var rom, row []geom.Point
	random := testkit.Rand(4)
	for i := range int64(2000) {
		if i == 0 || random.IntN(2) == 0 {
			rom = append(rom, geom.Pt(i%50*480, i/50*420))
			row = append(row, geom.Pt(i*i, 0))
		}
	}
	for i, order := range Lists(t.Context(), [][]geom.Point{rom, row}) {
		if order != nil {
			t.Errorf("list %d has a new order", i)
		}
	}
}
