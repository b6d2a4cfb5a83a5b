package bitstream

const cutShort = "it is cut short"

// SyntaxError reports data that breaks the standard.
type SyntaxError struct {
	Structure string // such as "slice header"
	Problem   string
}

func (e *SyntaxError) Error() string { return "damaged " + e.Structure + ": " + e.Problem }

// UnsupportedError reports a valid stream that uses a feature we do not decode.
type UnsupportedError struct {
	Feature string // such as "interlaced video"
}

func (e *UnsupportedError) Error() string {
	return "the built-in decoder does not support " + e.Feature
}
