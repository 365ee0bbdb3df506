package analysis

import (
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/traceq/traceq/trace"
)

// Anonymize replaces addresses, file names and interface names with labels,
// in warnings too, and drops the capture's comments.
func (r *Result) Anonymize() {
	var labels []privateLabel
	if t := r.Trace; t != nil {
		t.Files = labelFiles(t.Files, &labels)
		t.Interfaces, t.Comments = slices.Clone(t.Interfaces), nil
		for i, name := range t.Interfaces {
			t.Interfaces[i] = fmt.Sprintf("interface %d", i+1)
			labels = append(labels, privateLabel{name, t.Interfaces[i]})
		}
	}
	if r.Series != nil {
		r.Series.Files = labelFiles(r.Series.Files, &labels)
	}
	if r.Flows != nil {
		r.Flows.anonymize()
	}
	if r.Measured != nil {
		r.Measured.anonymize(&labels)
	}
	// Longer names go first, since one name may hold another.
	slices.SortStableFunc(labels, func(a, b privateLabel) int { return len(b.name) - len(a.name) })
	for i, w := range r.Warnings {
		r.Warnings[i].Message = withoutPrivateNames(w.Message, labels)
	}
}

// A privateLabel is what stands for a name in an anonymized result.
type privateLabel struct{ name, label string }

func labelFiles(files []trace.File, labels *[]privateLabel) []trace.File {
	files = slices.Clone(files)
	for i, file := range files {
		files[i].Name = fmt.Sprintf("file %d", len(*labels)+1)
		*labels = append(*labels, privateLabel{file.Name, files[i].Name})
	}
	return files
}

var (
	// A word of a filter that may be an address or a network.
	addressLike   = regexp.MustCompile(`[[:xdigit:]]*[:.][[:xdigit:]:.]*[[:xdigit:]:]`)
	etherAddress  = regexp.MustCompile(`(?:[[:xdigit:]]{1,2}[:-]){5}[[:xdigit:]]{1,2}`)
	filterOperand = regexp.MustCompile(`\b(host|net|src|dst) [\d.]+\b`)
)

func withoutPrivateNames(message string, labels []privateLabel) string {
	for _, l := range labels {
		if l.name != "" && l.name != "-" {
			whole := regexp.MustCompile(`(^|[\s"'(])` + regexp.QuoteMeta(strings.ToValidUTF8(l.name, "\uFFFD")) + `($|[\s"'):,;.])`)
			message = whole.ReplaceAllString(strings.ToValidUTF8(message, "\uFFFD"), "${1}"+l.label+"${2}")
		}
	}
	message = addressLike.ReplaceAllStringFunc(message, func(word string) string {
		if _, err := netip.ParseAddr(word); err == nil {
			return "ADDRESS"
		}
		return word
	})
	message = etherAddress.ReplaceAllString(message, "ADDRESS")
	return filterOperand.ReplaceAllString(message, "$1 ADDRESS")
}
