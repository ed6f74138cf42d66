package tests

// The JSON of gatepack, spelt here so that a renamed field fails the tests.

type packingReport struct {
	Gates      int               `json:"gates"`
	Width      float64           `json:"width"`
	Height     float64           `json:"height"`
	Area       float64           `json:"area"`
	GateArea   float64           `json:"gate_area"`
	Efficiency float64           `json:"efficiency"`
	Optimal    bool              `json:"optimal"`
	Faults     []string          `json:"faults"`
	Positions  []packingPosition `json:"positions"`
}

type packingPosition struct {
	Name    string  `json:"name"`
	X       float64 `json:"x"`
	Y       float64 `json:"y"`
	Width   float64 `json:"width"`
	Height  float64 `json:"height"`
	Rotated bool    `json:"rotated"`
}
