package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/traceq/traceq/internal/human"
)

// A modelKind says which flags and files a KIND reads, so that no other is
// silently ignored. Flags are written as choices between spaces. In a choice,
// "a|b" are ways that exclude each other, and a way is one flag, "a+b" (both)
// or "a,b" (any of them).
type modelKind struct {
	modelExample
	needs string // choices that must be made
	takes string // choices that may be
	twoOf string // flags of which exactly two must be given
	only  []modelProviso
	files modelFiles
}

// A modelProviso is a flag that counts only when a choice is made too.
type modelProviso struct{ flag, with string }

type modelFiles int

const (
	modelNoFiles modelFiles = iota
	modelNetworkFile
	modelTraceFiles
)

// modelFlagHints say where a flag that was out of place belongs.
var modelFlagHints = map[string]string{
	"servers":     "--servers fills the letter c, as in M/M/c",
	"buffer":      "--buffer fills the letter K, as in M/M/1/K",
	"sources":     "--sources fills the letter L, as in M/M/1/K/L",
	"loss":        "--loss finds a letter of M/M/1/K or M/M/c/c",
	"p-wait":      "--p-wait finds the letter c of M/M/c",
	"mean-wait":   "--mean-wait finds the letter c of M/M/c",
	"mean-delay":  "--mean-delay finds the letter c of M/M/c",
	"p99-delay":   "--p99-delay finds the letter c of M/M/c",
	"service-scv": "--service-scv is for a G in the second place, as in M/G/1, when no trace gives the lengths",
	"arrival-scv": "--arrival-scv is for a G in the first place, as in G/G/1",
	"at":          "--at is for M/M/1 and M/M/1/K",
}

func modelFlagNames(choices string) []string {
	return strings.FieldsFunc(choices, func(r rune) bool { return strings.ContainsRune(" |+,", r) })
}

func modelFlagList(choices, separator string) string {
	return "--" + strings.Join(modelFlagNames(choices), separator+"--")
}

func modelGivenFlags(flags *pflag.FlagSet, choices string) []string {
	return slices.DeleteFunc(modelFlagNames(choices), func(name string) bool { return !flags.Changed(name) })
}

var modelChoiceWords = strings.NewReplacer("|", " or --", ",", " or --", "+", " with --")

func (k modelKind) check(flags *pflag.FlagSet, files []string) error {
	err := cmp.Or(k.checkFiles(files), k.checkStrays(flags))
	for choice := range strings.FieldsSeq(k.needs + " " + k.takes) {
		err = cmp.Or(err, checkModelChoice(flags, choice))
	}
	if err != nil {
		return err
	}
	for choice := range strings.FieldsSeq(k.needs) {
		if len(modelGivenFlags(flags, choice)) == 0 {
			return fmt.Errorf("%s needs --%s\n(traceq model --help has an example)", k.name,
				modelChoiceWords.Replace(choice))
		}
	}
	for _, proviso := range k.only {
		if flags.Changed(proviso.flag) && len(modelGivenFlags(flags, proviso.with)) == 0 {
			return fmt.Errorf("for %s, --%s needs --%s", k.name, proviso.flag, modelChoiceWords.Replace(proviso.with))
		}
	}
	if k.twoOf != "" && len(modelGivenFlags(flags, k.twoOf)) != 2 {
		return fmt.Errorf("%s needs exactly two of %s, and finds the third", k.name, modelFlagList(k.twoOf, ", "))
	}
	return nil
}

func (k modelKind) checkFiles(files []string) error {
	switch {
	case k.files == modelNetworkFile && len(files) != 1:
		return fmt.Errorf("%s needs one FILE that describes it, or - for standard input\n"+
			"(traceq model --help shows one)", k.name)
	case k.files == modelNoFiles && len(files) > 0:
		return fmt.Errorf("%s takes no file, so %q is out of place\n(M/G/1 and G/G/1 can read a trace)", k.name,
			files[0])
	}
	return nil
}

func (k modelKind) checkStrays(flags *pflag.FlagSet) (err error) {
	known := k.needs + " " + k.takes + " json anonymize quiet"
	if slices.Contains(modelFlagNames(k.takes), "plot") {
		known += " figure-style"
	}
	flags.Visit(func(flag *pflag.Flag) {
		if err == nil && !slices.Contains(modelFlagNames(known), flag.Name) {
			const width = 90
			hint := cmp.Or(modelFlagHints[flag.Name], "it takes "+modelFlagList(known, ", "))
			lines := human.Wrap("("+hint+")", width, func(line string) float64 { return float64(len(line)) })
			err = fmt.Errorf("%s does not use --%s\n%s", k.name, flag.Name, strings.Join(lines, "\n"))
		}
	})
	return err
}

// checkModelChoice admits at most one way, and that one whole.
func checkModelChoice(flags *pflag.FlagSet, choice string) error {
	var chosen, way string
	for candidate := range strings.SplitSeq(choice, "|") {
		switch given := modelGivenFlags(flags, candidate); {
		case len(given) == 0:
		case chosen != "":
			return fmt.Errorf("--%s and --%s decide the same thing; give only one", chosen, given[0])
		default:
			chosen, way = given[0], candidate
		}
	}
	for name := range strings.SplitSeq(way, "+") {
		if strings.Contains(way, "+") && !flags.Changed(name) {
			return fmt.Errorf("--%s needs --%s too", chosen, name)
		}
	}
	return nil
}
