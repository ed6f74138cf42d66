package compare

// A reading is one way to take a layout. Where a format has changed a shape, the
// result depends on what was done before and after: a width may have been rounded
// before or after it was magnified. So the readings are tried in turn, and one
// under which the layouts are equal is proof enough.
type reading struct {
	// flat opens all cells, and not only patterns.
	flat bool
	// lenient rounds odd widths for OASIS, and drops what a text states needlessly.
	lenient bool
}

// read returns the walkers of the exact reading if that leaves fewer mismatches
// than the lenient one, or none.
func (c *comparison) read(pairs []pair, flat bool) ([2]*walker, error) {
	exact := c.newWalkers(reading{flat: flat})
	a, b := c.sides[0], c.sides[1]
	stated := (a.statedDefaults || b.statedDefaults) && !c.options.Area
	if !a.mayRound && !b.mayRound && !stated {
		return exact, nil
	}
	exactly, err := c.mismatches(exact, pairs)
	if err != nil || exactly == 0 {
		return exact, err
	}
	lenient := c.newWalkers(reading{flat: flat, lenient: true})
	leniently, err := c.mismatches(lenient, pairs)
	if exactly < leniently {
		return exact, err
	}
	return lenient, err
}

// mismatches counts the pairs whose fingerprints differ, or for area their layers.
func (c *comparison) mismatches(walkers [2]*walker, pairs []pair) (n int, err error) {
	if !c.options.Area {
		unequal, err := unequalPairs(walkers, pairs)
		return len(unequal), err
	}
	for _, p := range pairs {
		layers, _, err := unequalLayers(walkers, p)
		if err != nil {
			return 0, err
		}
		n += len(layers)
	}
	return n, nil
}

// unequalPairs returns the pairs whose shapes have different fingerprints.
func unequalPairs(walkers [2]*walker, pairs []pair) (map[pair]bool, error) {
	err := both(func(i int) error {
		for _, p := range pairs {
			if _, err := walkers[i].sum(view{cell: p[i]}); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	unequal := map[pair]bool{}
	for _, p := range pairs {
		a, _ := walkers[0].sums.get(view{cell: p[0]})
		b, _ := walkers[1].sums.get(view{cell: p[1]})
		if a.value != b.value {
			unequal[p] = true
		}
	}
	return unequal, nil
}
