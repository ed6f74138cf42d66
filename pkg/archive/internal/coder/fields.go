package coder

// The first Field of each user. No two share one.
const (
	entryField Field = 1
	textField  Field = 2

	BlockFields   Field = 4
	GeneralFields Field = 8
	RoutedFields  Field = 36
	ExactFields   Field = 70

	fieldCount = 80
)
