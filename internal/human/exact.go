package human

import "strconv"

// AppendExactSeconds writes nanoseconds as seconds, with at least so many decimals and as many as it takes.
func AppendExactSeconds(text []byte, ns int64, decimals int) []byte {
	size := uint64(ns)
	if ns < 0 {
		text, size = append(text, '-'), -size
	}
	text = strconv.AppendUint(text, size/1e9, 10)
	point := len(text)
	text = strconv.AppendUint(text, 1e9+size%1e9, 10) // the leading 1 keeps the zeros
	text[point] = '.'
	end := len(text)
	for end > point+1+decimals && text[end-1] == '0' {
		end--
	}
	if end == point+1 {
		end = point
	}
	return text[:end]
}
