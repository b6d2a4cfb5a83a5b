package trace

// LoadSizes reads a video's layer sizes in bytes: a row for each chunk and a
// column for each layer, the base first.
func LoadSizes(path string) ([][]int64, error) { return parseFile(path, parseSizes) }

func parseSizes(text string) ([][]int64, error) {
	rows, err := readTable(text)
	if err != nil {
		return nil, err
	}
	sizes := make([][]int64, len(rows))
	for i, r := range rows {
		if len(r.values) != len(rows[0].values) {
			return nil, r.errorf("%d layers, but line %d has %d", len(r.values), rows[0].line, len(rows[0].values))
		}
		for n, value := range r.values {
			if value < 1 || value != float64(int64(value)) {
				return nil, r.errorf("layer %d has %v bytes; sizes are whole numbers from 1 up", n, value)
			}
			sizes[i] = append(sizes[i], int64(value))
		}
	}
	return sizes, nil
}
