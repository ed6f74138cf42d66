package gatelist

import (
	"errors"

	"github.com/oasispipe/oasispipe/internal/rectpack"
	"github.com/oasispipe/oasispipe/internal/textfile"
)

// Pack packs the gates, and reports whether that is proven optimal. The rules
// take the place of the options' rotation, spacing and maximum sides.
func Pack(gates []Gate, rules Rules, options rectpack.Options) (p *Packing, optimal bool, err error) {
	step := textfile.One // the last decimal place in use
	for _, g := range gates {
		for g.W%step != 0 || g.H%step != 0 || rules.Spacing%step != 0 || rules.MaxWidth%step != 0 || rules.MaxHeight%step != 0 {
			step /= 10
		}
	}
	sizes := make([]rectpack.Size, len(gates))
	for i, g := range gates {
		sizes[i] = rectpack.Size{W: int64(g.W / step), H: int64(g.H / step)}
	}
	options.Rotate = rules.Rotate
	options.Spacing = int64(rules.Spacing / step)
	options.MaxWidth = int64(rules.MaxWidth / step)
	options.MaxHeight = int64(rules.MaxHeight / step)
	packed, err := rectpack.Pack(sizes, options)
	if size, ok := errors.AsType[*rectpack.SizeError](err); ok {
		gate := gates[size.Index]
		return nil, false, gate.Line.Errorf("gate %.40q %s", gate.Name, size.Reason)
	}
	if err != nil {
		return nil, false, err
	}
	if max(packed.Box.W, packed.Box.H) >= int64(textfile.Limit/step) {
		return nil, false, errors.New("the bounding box is too large: a side reaches 10^12")
	}
	scale := func(n int64) textfile.Decimal { return step * textfile.Decimal(n) }
	p = &Packing{W: scale(packed.Box.W), H: scale(packed.Box.H)}
	for i, at := range packed.Spots {
		p.Positions = append(p.Positions, Position{gates[i].Name, scale(at.X), scale(at.Y), at.Turned})
	}
	return p, packed.Optimal, nil
}
