package textrace

import (
	"bytes"
	"cmp"
)

// A notation is the way that a column writes its numbers.
type notation struct {
	point     byte // '.' or ','
	ungrouped bool // no thousands separators: tshark's "128,100" is two values
}

var (
	decimalPoint = notation{point: '.'}
	decimalComma = notation{point: ','}
)

// groupMarks may stand between thousands, as may the point or comma that is
// not the decimal mark. A bare 0xa0 is Latin-1's no-break space.
var groupMarks = []string{" ", "\u00a0", "\u202f", "\u2009", "\xa0", "'", "’", "_"}

// parse returns the number in a cell and the unit after it, if any.
func (n notation) parse(cell []byte) (d decimal, unit []byte, ok bool) {
	d, size := scanDecimal(cell, n.point)
	if size == len(cell) || size == 0 {
		return d, nil, size > 0
	}
	if !n.ungrouped {
		var buf [64]byte
		if plain := n.withoutGroups(buf[:0], cell); plain != nil {
			d, size = scanDecimal(plain, n.point)
			size += len(cell) - len(plain)
		}
	}
	unit = cell[size:]
	if remark := bytes.Index(unit, []byte(" #")); remark >= 0 {
		unit = unit[:remark]
	}
	unit = bytes.TrimSpace(unit)
	return d, unit, len(unit) == 0 || isCellUnit(unit)
}

// withoutGroups appends cell to buf without its thousands separators, or
// returns nil if it has none in the right places.
func (n notation) withoutGroups(buf, cell []byte) []byte {
	start := 0
	if cell[0] == '-' || cell[0] == '+' {
		start = 1
	}
	_, first, _ := scanDigits(cell, start, 0)
	if first == start || first-start > 3 || cell[start] == '0' {
		return nil
	}
	buf = append(buf, cell[:first]...)
	p := first
	for mark := n.groupMark(cell[p:]); mark > 0; mark = n.groupMark(cell[p:]) {
		if _, end, _ := scanDigits(cell, p+mark, 0); end != p+mark+3 {
			break
		}
		buf, p = append(buf, cell[p+mark:p+mark+3]...), p+mark+3
	}
	if p == first {
		return nil
	}
	return append(buf, cell[p:]...)
}

func (n notation) groupMark(text []byte) (size int) {
	if len(text) > 0 && text[0] == otherMark(n.point) {
		return 1
	}
	for _, mark := range groupMarks {
		if bytes.HasPrefix(text, []byte(mark)) {
			return len(mark)
		}
	}
	return 0
}

func otherMark(point byte) byte { return '.' + ',' - point }

// markEvidence is what a column's cells say about its decimal mark.
type markEvidence struct {
	points, commas int    // cells that can be read with that decimal mark alone
	bare           int    // cells with neither mark
	long           int    // cells with four digits in a row before any mark
	doubtful       int    // cells such as 1,234
	example        []byte // one of those
}

func weighMarks(cells [][]byte) (e markEvidence) {
	for _, cell := range cells {
		asPoint, _, point := decimalPoint.parse(cell)
		asComma, _, comma := decimalComma.parse(cell)
		if _, digits, _ := scanDigits(cell, 0, 0); digits > 3 && (point || comma) {
			e.long++
		}
		switch {
		case point && comma && asPoint == asComma:
			e.bare++
		case point && comma:
			e.doubtful, e.example = e.doubtful+1, cell
		case point:
			e.points++
		case comma:
			e.commas++
		}
	}
	return e
}

// proven returns the decimal mark that the cells prove, or 0.
func (e markEvidence) proven() byte {
	switch {
	case e.commas > e.points:
		return ','
	case e.points > 0:
		return '.'
	}
	return 0
}

// settleNotation picks c's decimal mark. If a person could not tell either,
// it leaves the cell that shows why in c.doubt.
func (t *table) settleNotation(c *column, all markEvidence) {
	own := c.marks
	c.notation = notation{point: own.proven(), ungrouped: c.label.tshark}
	if c.notation.point != 0 {
		return
	}
	if own.doubtful == 0 {
		usual := decimalPoint
		if t.dialect.delimiter == ';' {
			usual = decimalComma
		}
		c.notation.point = cmp.Or(all.proven(), usual.point)
		return
	}
	mark := own.example[bytes.IndexAny(own.example, ".,")]
	// A writer of three decimals gives them to every number, so 174 beside
	// 1.090 speaks for thousands, and 1090 anywhere speaks against.
	mixed := own.bare > 0 && own.long == 0
	counts := c.label.role == lengthRole && c.label.lengthUnit <= 1 ||
		c.label.role == unknownRole && t.dialect.dates && !t.series &&
			(mixed || mark == ',' || t.dialect.delimiter == ';')
	switch {
	case c.label.tshark:
		c.notation.point = '.'
	case all.proven() != 0:
		c.notation.point = all.proven()
	case counts && (mixed || !bytes.HasSuffix(own.example, []byte("000"))):
		c.notation.point = otherMark(mark)
	case all.long > 0, mark == '.' && t.dialect.delimiter != ';', !mixed && t.dialect.delimiter == ';':
		c.notation.point = mark
	case mark == ',' && t.dialect.delimiter == ',' && mixed:
		c.notation.point = '.'
	default:
		c.notation.point, c.doubt = otherMark(mark), own.example
	}
}

func (t *table) checkNotation(columns ...*column) error {
	for _, c := range columns {
		if c != nil && c.doubt != nil {
			return t.ambiguous(quoted(c.doubt)+" in "+c.String()+" could have a decimal mark or a thousands separator",
				"save the numbers with a decimal point and without thousands separators")
		}
	}
	return nil
}
