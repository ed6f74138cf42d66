package parallel

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"testing"
)

func TestEachDoesEveryJobOnce(t *testing.T) {
	done := make([]int, 1000)
	Each(len(done), func(_ *struct{}, i int) { done[i]++ })
	if slices.Min(done) != 1 || slices.Max(done) != 1 {
		t.Errorf("the jobs ran %v times", done)
	}
}

func TestOrderedKeepsTheOrderAndItsBound(t *testing.T) {
	taken := 0
	jobs := NewOrdered(t.Context(), 4, func(i int) error {
		if i != taken {
			t.Errorf("result %d came in place %d", i, taken)
		}
		taken++
		return nil
	})
	for i := range 500 {
		err := jobs.Go(func() int {
			for range i % 7 {
				runtime.Gosched()
			}
			return i
		})
		if err != nil || i+1-taken > 4 {
			t.Fatalf("job %d started after %d results: %v", i, taken, err)
		}
	}
	if err := jobs.Wait(); err != nil || taken != 500 {
		t.Errorf("took %d results: %v", taken, err)
	}
}

func TestOrderedEndsWithAnErrorOrItsContext(t *testing.T) {
	full := errors.New("full")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for want, jobs := range map[error]*Ordered[int]{
		full: NewOrdered(t.Context(), 1, func(int) error { return full }),
		context.Canceled: NewOrdered(ctx, 1, func(int) error {
			cancel()
			return nil
		}),
	} {
		first := jobs.Go(func() int { return 1 })
		second := jobs.Go(func() int { panic("started after the end") })
		if last := jobs.Wait(); first != nil || !errors.Is(second, want) || !errors.Is(last, want) {
			t.Errorf("got %v, %v and %v, want %v", first, second, last, want)
		}
	}
}
