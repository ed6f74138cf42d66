# A stage that grows the rectangles of one layer by some database units on each side.
#
#     oasisstat --dump chip.gds | awk -v layer=6/0 -v by=5 -f grow.awk | oasiswrite -o out.oas

# Some awks would print 3000000000 as 3e+09.
BEGIN { CONVFMT = OFMT = "%.0f" }

# The columns are kind, cell, layer, x, y, width and height.
$1 == "rectangle" && $3 == layer { $4 -= by; $5 -= by; $6 += 2 * by; $7 += 2 * by }

# All lines pass on, the first and the last among them.
{ print }
