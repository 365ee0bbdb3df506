package human

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printable spells out control characters, direction overrides and invalid
// bytes, so that text from a file cannot steer a terminal or break a figure.
func Printable(text string) string {
	var out strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&out, `\x%02x`, text[0])
		case !unicode.IsGraphic(r):
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		default:
			out.WriteRune(r)
		}
		text = text[size:]
	}
	return out.String()
}

var wordOrQuantity = regexp.MustCompile(`\S*\d (?:[nµm]?s|[kMGT]?(?:B|b/s))\b\S*|\S+`)

// Wrap breaks text at spaces into lines no wider than limit, as measured by
// width. A number keeps its unit, and a word wider than a line stands alone.
func Wrap(text string, limit float64, width func(string) float64) []string {
	var lines []string
	line := ""
	for _, word := range wordOrQuantity.FindAllString(text, -1) {
		switch {
		case line == "":
			line = word
		case width(line+" "+word) <= limit:
			line += " " + word
		default:
			lines, line = append(lines, line), word
		}
	}
	return append(lines, line)
}

// Capital gives text a capital first letter. It leaves a Greek one, since that is a symbol.
func Capital(text string) string {
	if text == "" || text[0] < 'a' || text[0] > 'z' {
		return text
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

// List joins words as "a, b and c", with the given conjunction.
func List(words []string, conjunction string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}

// Few joins the first few items with commas, and counts the rest.
func Few(items []string) string {
	const most = 8
	if len(items) > most {
		return strings.Join(items[:most], ", ") + " and " + Count(len(items)-most) + " more"
	}
	return strings.Join(items, ", ")
}

// Clipped returns the first bytes of text, with … in place of any more.
func Clipped(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	return strings.ToValidUTF8(text[:limit], "") + "…"
}

// Quoted makes text from a file fit for a message.
func Quoted(text string) string {
	const longest = 60
	return `"` + Printable(Clipped(text, longest)) + `"`
}

// plainWord has no = at its start, which zsh would expand.
var plainWord = regexp.MustCompile(`^[\w./:,+@%-][\w./:,=+@%-]*$`)

// ShellWord returns text as one word of a POSIX shell's command line.
func ShellWord(text string) string {
	if text = Printable(text); plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
