package reptype

// Name returns what tables and legends call a type.
func (t Type) Name() string {
	return [...]string{
		"as before", "matrix", "row", "column", "uneven row", "uneven row on a grid", "uneven column",
		"uneven column on a grid", "skewed lattice", "slanted line", "list", "list on a grid",
	}[t]
}
