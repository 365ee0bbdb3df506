package textrace

import (
	"encoding/binary"
	"math/bits"
)

// plainRowBytes is how far past a row's start the plain parser may look.
const plainRowBytes = 128 + 8

// A plainFormat reads the commonest layout, "time length" or times alone in
// unsigned decimals, eight bytes at a step. It stops at any other row and
// leaves it to the general parser, which gives the same packets for these.
type plainFormat struct {
	delimiter byte
	second    byte // tab beside space, else the delimiter again
	point     byte
	unit      timeUnit

	padded       bool // spaces before the length come and go, so a test for them would be mispredicted
	floatLengths bool // a length may end in .0
}

const eightZeros = 0x3030303030303030

type plainRow = [plainRowBytes]byte

// eight returns the bytes at i, each less '0' if it is a digit.
func eight(row *plainRow, i uint) uint64 {
	return binary.LittleEndian.Uint64(row[i&127:]) ^ eightZeros
}

// leadingDigits counts the digits that word starts with.
func leadingDigits(word uint64) uint {
	return uint(bits.TrailingZeros64((word+0x7676767676767676|word)&0x8080808080808080)) / 8
}

func leadingSpaces(word uint64) uint {
	return uint(bits.TrailingZeros64(word^0x1010101010101010)) / 8
}

// valueOf returns the number in the first n digits of word, from 1 to 8, by
// joining neighbours into pairs, fours and the eight.
func valueOf(word uint64, n uint) uint64 {
	word <<= (64 - 8*n) & 63
	word = word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32
}

// scan parses rows from buf[p:end] until times is full, and returns how many
// and where it stopped. lengths is nil or as long as times. buf has
// plainRowBytes to spare after end.
func (f *plainFormat) scan(buf []byte, p, end int, times []int64, lengths []uint32) (rows, stop int) {
	scale, largest := powersOfTen[f.unit], maxWhole/powersOfTen[f.unit]-1
	for ; rows < len(times) && p < end; rows++ {
		row, i := (*plainRow)(buf[p:]), uint(0)
		word := eight(row, 0)
		if row[0] == ' ' {
			if i = leadingSpaces(word); i == 8 {
				i += leadingSpaces(eight(row, 8))
			}
			word = eight(row, i)
		}

		n := leadingDigits(word)
		if n == 0 {
			break
		}
		time := valueOf(word, n)
		for total := n; ; total += n {
			if i += n; n < 8 {
				break
			}
			word = eight(row, i)
			if n = leadingDigits(word); n == 0 {
				break
			}
			if total+n > 19 {
				return rows, p
			}
			time = time*powersOfTen[n&15] + valueOf(word, n)
		}
		if time > largest {
			break
		}
		time *= scale

		if row[i&127] == f.point {
			word = eight(row, i+1)
			if n = leadingDigits(word); n == 0 {
				break
			}
			fraction := valueOf(word, n)
			if last := row[(i+9)&127] - '0'; n == 8 && last <= 9 {
				fraction, n = fraction*10+uint64(last), 9
			}
			if n > uint(f.unit) {
				break
			}
			time += fraction * powersOfTen[(uint(f.unit)-n)&15]
			i += n + 1
		}

		if lengths != nil {
			if c := row[i&127]; c != f.delimiter && c != f.second {
				break
			}
			i++
			if word = eight(row, i); f.padded || byte(word) == ' '^'0' {
				i += leadingSpaces(word)
				word = eight(row, i)
			}
			if n = leadingDigits(word); n == 0 {
				break
			}
			lengths[rows] = uint32(valueOf(word, n))
			i += n
		}

		if row[i&127] != '\n' {
			if i = f.lineEnd(row, i); i == 0 {
				break
			}
		}
		times[rows] = int64(time)
		p += int(i) + 1
	}
	return rows, p
}

// lineEnd passes over what may follow a row's last digit, and returns the
// place of the line's last byte, or 0.
func (f *plainFormat) lineEnd(row *plainRow, i uint) uint {
	if row[i&127] == ' ' {
		i++
	} else if f.floatLengths && row[i&127] == '.' && row[(i+1)&127] == '0' {
		i += 2
	}
	if row[i&127] == '\r' && row[(i+1)&127] == '\n' {
		i++
	}
	if !isLineEnd(row[i&127]) {
		return 0
	}
	return i
}

// plainFormatOf returns nil unless the reader's layout is a plain one.
func (r *Reader) plainFormatOf(t *table) *plainFormat {
	if r.time.index != 0 || r.time.kind != numberCell || r.time.notation.point == r.dialect.delimiter ||
		r.width != 1+count(r.length != nil) || r.lengthUnit != 1 {
		return nil
	}
	f := &plainFormat{delimiter: r.dialect.delimiter, second: r.dialect.delimiter, point: r.time.notation.point, unit: r.unit}
	if f.delimiter == blanks {
		f.second = '\t'
	}
	f.padded = paddedWidth(t.rows) > 0
	f.floatLengths = r.length != nil && r.length.notation.point == '.'
	return f
}
