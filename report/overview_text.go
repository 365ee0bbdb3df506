package report

import (
	"slices"
	"strings"
)

// text returns a block for each question.
func (o *overview) text() (blocks []string) {
	answer := strings.Join(wrapText(linkQuestion+" "+o.answer, lineWidth), "\n") + "\n"
	if len(o.questions) == 0 || o.questions[0].text != linkQuestion {
		blocks = append(blocks, answer)
	}
	var all []finding
	for _, q := range o.questions {
		all = append(all, slices.Concat(q.rows...)...)
	}
	indent := labelWidth(all)
	for _, q := range o.questions {
		block := q.text + "\n"
		if q.text == linkQuestion {
			block = answer + sideBySide(o.columns)
		}
		for _, row := range q.rows {
			if o.columns == nil {
				block += indentedFindings(row, indent)
				continue
			}
			var cells []string
			for _, f := range row {
				if len(row) > 1 {
					f.label = inWay(f.label, f.way)
				}
				cells = append(cells, f.label+": "+f.text)
			}
			block += sideBySide(cells)
		}
		blocks = append(blocks, block)
	}
	return append(blocks, findingsText(o.notes))
}

// sideBySide wraps texts into columns that share a line's width. Their later lines hang.
func sideBySide(cells []string) string {
	const margin, hang = "  ", "  "
	var lines []string
	for column, cell := range cells {
		width := lineWidth / len(cells)
		for i, line := range wrapText(cell, width-len(margin+hang)) {
			if i > 0 {
				line = hang + line
			}
			if i == len(lines) {
				lines = append(lines, "")
			}
			lines[i] += padding(lines[i], column*width) + margin + line
		}
	}
	return clause(lines != nil, strings.Join(lines, "\n")+"\n")
}
