package rules_test

import (
	"testing"

	"github.com/oasispipe/oasispipe/cmd/fillgen/internal/rules"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/fill"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// FuzzRules reads a rules file and carries it out.
func FuzzRules(f *testing.F) {
	f.Add("window 4\nkeep-out .1\nlayer 1/0\nfill-layer 1/22\nsize .5, .2\npitch .6\ndensity 20%:0.6\nlayer 2/*\nfill-layer 2/9\nsize 1\npitch 1\nmax", uint8(1))
	f.Add("--layer = '1-3/0'\r\nfill_layer: 1/1\nsize .3\npitch .4\nstagger -.1\nwindow 3\ndissection 2\ndensity .3:\nmethod random\nseed 7\navoid 3/1", uint8(2))
	f.Add("layer 1/1\nsize .2\npitch .25\narea -2,-2,4,4\nwindow 2\ndensity .3:.4\nobjective least-variation\namounts fixed\nirregular\ntypes 1-7", uint8(3))
	f.Add("window 3\nstep 2\nallow-empty\nlayer 1/0\nfill-layer 1/22\nsize .3x.2, .4\npitch .6\nsize .1\npitch .2\noffset .1\nstagger .05\navoid-edges 2/*: .1\nslit 3/0\ndensity .2:.4\n"+
		"layer 2/0\nsame-cell\nfill-layer 2/22\nsize .5x.1, .5x.2, none\ndie-density .1:.3\nmargin 1%\ninset .2", uint8(4))
	f.Fuzz(func(t *testing.T, text string, seed uint8) {
		all, err := rules.Parse(text)
		if err != nil {
			return
		}
		options := fill.Options{Cell: "cell0", Memory: 1 << 20, Limits: layout.Limits{Copies: 1e5}}
		if options.Rules, err = rules.Build(all, 1000, false); err != nil {
			return
		}
		options.Strip = seed%4 == 3
		var out pipe.Buffer
		report, err := fill.Run(&out, testkit.Random(int(seed)).Source(), options)
		if err != nil {
			return
		}
		testkit.Read(t, out.Source())
		unbounded := false
		for k, layer := range report.Layers {
			if rule := options.Rules[k]; !rule.Joined {
				unbounded = rule.Max
			}
			for w := 0; layer.Density != nil && !unbounded && w < len(layer.Density.Windows); w++ {
				if window := layer.Density.Windows[w]; window.After > max(window.Before, layer.Density.Bounds[1]) {
					t.Fatalf("fill took %+v past its bound", window)
				}
			}
		}
	})
}
