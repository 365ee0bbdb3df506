package textrace

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/traceq/traceq/internal/read/counts"
	"github.com/traceq/traceq/internal/warn"
)

// findHeader looks for column names above t.rows[first], which is plainly
// data. It returns them, if any, and the row at which the data starts: a
// damaged first row must get its error, and not be skipped as a title.
func (t *table) findHeader(first int, kinds []cellKind, opt Options) (names []string, start int) {
	if t.hasNumberedHeader() {
		t.header = &t.rows[0]
		return t.namesIn(t.header, kinds, 1), 1
	}
	best, headerAt := 0, -1
	consider := func(r *row, at int) {
		found := t.namesIn(r, kinds, first)
		if score := scoreNames(found, at < 0, opt); score > 0 && score >= best && (names == nil || !isUnitsRow(found)) {
			best, names, t.header, headerAt = score, found, r, at
		}
	}
	for i := range t.comments {
		consider(&t.comments[i], -1)
	}
	for i := range first {
		if found, _ := matches(&t.rows[i], kinds); found == 0 && !t.isDamagedRow(&t.rows[i], kinds) {
			consider(&t.rows[i], i)
		}
	}
	start = headerAt + 1
	if names != nil && start < first {
		if units := t.namesIn(&t.rows[start], kinds, first); isUnitsRow(units) {
			return withUnits(names, units), start + 1
		}
	}
	for best <= 1 || headerAt < 0 {
		if start == first || t.isDamagedRow(&t.rows[start], kinds) {
			break
		}
		if r := &t.rows[start]; bytes.ContainsAny(r.text, "0123456789") {
			t.note(warn.New(warn.SkippedTitle{File: t.name, Line: r.line, Text: string(r.text)}))
		}
		start++
	}
	return names, start
}

// hasNumberedHeader reports whether the first row is 0,1,…, the names that
// pandas gives to columns that have none.
func (t *table) hasNumberedHeader() bool {
	r := &t.rows[0]
	if len(t.rows) < 2 || len(r.fields) < 2 || t.dialect.delimiter == blanks {
		return false
	}
	indexed := count(len(r.fields[0]) == 0)
	for i, field := range r.fields[indexed:] {
		if string(field) != strconv.Itoa(i) {
			return false
		}
	}
	if indexed == 0 && bytes.ContainsAny(t.rows[1].text, ".:") {
		t.note(warn.New(warn.NumberedHeader{File: t.name, Line: r.line, Text: string(r.text)}))
		return true
	}
	return indexed == 1
}

func (t *table) isDamagedRow(r *row, kinds []cellKind) bool {
	found, _ := matches(r, kinds)
	numeric := func(cell []byte) bool { _, size := scanDecimal(cell, '.'); return size > 0 }
	switch {
	case r.filled() == 0:
		return true
	case len(kinds) == 1:
		return len(r.fields) == 1 && numeric(r.fields[0]) && !bytes.Contains(r.fields[0], []byte(" ")) &&
			!kindOfCell(r.fields[0]).isValue()
	case len(r.fields) == len(kinds):
		return found > 0 || r.filled() > 1 && numeric(r.fields[0])
	}
	return found > 0 && found == r.filled()
}

// scoreNames is 0 for what cannot be a header, 1 for names that say nothing,
// and more the more they say. A comment must be unmistakable, since "# packet
// times" is as wide as a table of two columns.
func scoreNames(names []string, comment bool, opt Options) int {
	var timed, sized, exact, asked, named int
	for _, name := range names {
		l := labelOf(name)
		timed, sized = max(timed, count(l.isTime())),
			max(sized, count(l.role == lengthRole || counts.ParseName(name).Unit.Rate))
		exact += count(l.rank >= exactRank && (l.isTime() || l.role == lengthRole) || l.role == indexRole)
		asked += count(l.is(opt.TimeColumn, false) || l.is(opt.LengthColumn, false))
		named += count(name != "")
	}
	switch known := timed + sized + asked; {
	case comment && known < 2 && asked == 0 && (exact < len(names) || known == 0):
		return 0
	case named == 0, named == 1 && len(names) > 1 && names[0] != "" && (exact == len(names)-1 || known == 0):
		return 0 // a spreadsheet's title, padded with separators
	default:
		return 1 + known
	}
}

var (
	headerLead = regexp.MustCompile(`^(?i:columns?|fields?|format)\s*[:=\t]\s*`)
	// Ways to divide a header whose names hold spaces, where blanks divide the rows.
	nameBreak = regexp.MustCompile(`\s*[\t,;|]\s*|\s{2,}`)
	nameToken = regexp.MustCompile(`(?i)(?:(?:packet|frame|arrival|inter-?arrival|delta|wire|` +
		`date) )*\S+(?: ?[(\[][^)\]]*[)\]]| in \pL+)?`)
)

// namesIn divides a row into one name a column, or returns nil.
func (t *table) namesIn(r *row, kinds []cellKind, first int) []string {
	text := headerLead.ReplaceAll(r.text, nil)
	if len(text) > maxQuotedBytes {
		return nil
	}
	fields := r.fields
	if r.breaks == 0 { // else a spreadsheet's cell breaks before its unit
		fields = t.dialect.splitLine(text).fields
	}
	own := make([]string, len(fields))
	for i, field := range fields {
		own[i] = string(field)
	}
	line := strings.TrimSpace(string(text))
	ways := [][]string{own, nameBreak.Split(line, -1), nameToken.FindAllString(line, -1)}
	switch {
	case t.dialect.delimiter != blanks && r.fields != nil:
		ways = ways[:1]
	case len(kinds) == 1 && len(own) > 1:
		ways = [][]string{{line}}
	case t.dialect.delimiter == blanks && strings.ContainsAny(line, ",;(["):
		ways = ways[1:]
	}
	for _, names := range ways {
		if len(names) == len(kinds) {
			return names
		}
	}
	if len(own) == len(kinds)-1 && len(own) > 0 && t.hasRowNames(first, len(own) == 1) &&
		labelOf(own[0]).role != indexRole {
		return append([]string{""}, own...)
	}
	// The rows may leave out their last cells, or have delimiters in the last.
	if len(own) > 1 && r.fields != nil && (t.dialect.delimiter != blanks ||
		len(own) < len(kinds) && kinds[len(own)-1] == textCell) {
		return own
	}
	return nil
}

// hasRowNames reports whether the first column numbers the rows, as it does
// without a name of its own in R's write.table and a printed data frame. A
// header of one word could be a title over whole times, so then it is strict.
func (t *table) hasRowNames(first int, strict bool) bool {
	rows := t.rows[first:]
	if len(rows[0].fields) < 2 || t.dialect.delimiter == ',' && rows[0].text[0] != '"' {
		return false // 0,5,60 under two names has a decimal comma
	}
	previous := -1
	for _, r := range rows[:min(len(rows), 20)] {
		n, err := strconv.Atoi(string(r.fields[0]))
		if err != nil || n <= previous || strict && n > max(previous+1, 1) {
			return false
		}
		previous = n
	}
	return true
}

func isUnitsRow(cells []string) bool {
	return strings.Join(cells, "") != "" && !slices.ContainsFunc(cells, func(cell string) bool {
		return strings.ContainsFunc(cell, unicode.IsNumber) ||
			slices.ContainsFunc(wordsOf(cell), func(word string) bool {
				return !isUnit(word) && word != "in"
			})
	})
}

func withUnits(names, units []string) []string {
	for i := range min(len(names), len(units)) {
		if words := wordsOf(units[i]); len(words) > 0 {
			names[i] += " (" + words[len(words)-1] + ")"
		}
	}
	return names
}

var unitRemark = regexp.MustCompile(`(?i)(?:\btime|\btimestamp|\bgap|\barrival|\bunit)s?(?: are| is|` +
	` units?)?(?: in |\s*[:=(\[,;_]\s*)(\pL+)`)

// remarkedUnit returns the unit that a title or comment gives the times, as
// in "times in ms".
func (t *table) remarkedUnit() (timeUnit, int64) {
	for _, r := range slices.Concat(t.titles, t.comments) {
		for _, match := range unitRemark.FindAllSubmatch(r.text[:min(len(r.text), 1000)], -1) {
			if unit := timeUnitOf(strings.ToLower(string(match[1]))); unit >= 0 {
				return unit, r.line
			}
		}
	}
	return noUnit, 0
}
