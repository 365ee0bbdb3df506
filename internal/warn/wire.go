package warn

import "fmt"

// Duplicates means that the capture saw packets twice, as a mirror port or
// tcpdump -i any on a router does.
type Duplicates struct {
	Packets, Of int
	Partly      bool // only the first Of packets were examined
	LeftOut     bool // this is the wire view
}

func (f Duplicates) say(voice) (string, string) {
	of := "of"
	if f.Partly {
		of = "of the first"
	}
	effect := "As captured they count again, which raises rates and feigns bursts; --view wire leaves them out"
	if f.LeftOut {
		effect = "The wire view leaves them out; --view captured keeps them"
	}
	return "duplicates", fmt.Sprintf("second sightings make up %s %s %s, "+
		"as on a mirror port or a router's two interfaces. %s",
		percent(float64(f.Packets)/float64(f.Of)), of, plural(f.Of, "captured packet"), effect)
}

// NeitherDirection means that packets have both ends within --local, or
// neither, or stay on the host's loopback, and so are in no direction.
type NeitherDirection struct {
	Packets, Of int
	Loopback    bool
}

func (f NeitherDirection) say(voice) (string, string) {
	which := "with both ends or no end within --local; " +
		"if they crossed the link, give all our networks, or our MAC address"
	if f.Loopback {
		which = "on the host's loopback; to leave them out altogether, give --interface or --filter"
	}
	return "neither-direction", fmt.Sprintf("neither in nor out has the %s (%s) %s",
		plural(f.Packets, "packet"), percent(float64(f.Packets)/float64(f.Of)), which)
}

// SidesChanged means that the sides which the first packets showed do not hold
// for the rest, so the trace has no directions.
type SidesChanged struct{ Share float64 }

func (f SidesChanged) say(voice) (string, string) {
	return "sides-changed", percent(f.Share) + " of the packets do not pass between the two sides that the first " +
		"ones showed, so all are taken as one queue; to have directions, give our side as --local"
}

// TooManyParts means that there were more hosts or ports than can be named.
var TooManyParts = Fixed{"too-many-parts",
	"there are too many parts to name them all, so those that began late are in \"other\", however large; narrow the " +
		"trace with --from, --to or --filter"}

// TooManyConnections means that flows began anew, at a SYN or after a silence,
// more often than can be told apart.
type TooManyConnections struct{ Told int }

func (f TooManyConnections) say(voice) (string, string) {
	return "too-many-connections", "after " + plural(f.Told, "new connection") + " on addresses and ports that " +
		"were used before, later ones count as part of the one before; narrow the trace with --from, --to or --filter"
}

// BothDirections means that packets in and out are taken as one queue, where
// a full-duplex link has one for each.
type BothDirections struct {
	HasParts bool // the result has each direction too
}

func (f BothDirections) say(voice) (string, string) {
	next := "give --by direction or --direction, or --by none if they do share the medium"
	if f.HasParts {
		next = "its parts have each direction"
	}
	return "both-directions", "this result takes both directions as one queue, where a full-duplex link has " +
		"one for each; " + next
}

// BriefParts means that the parts are so many that they have only the sections that their table compares.
type BriefParts struct{ Most int }

func (f BriefParts) say(voice) (string, string) {
	return "brief-parts", "with over " + plural(f.Most, "part") + ", each has only summary, poisson, hurst and " +
		"advice; for another section give a smaller --top, or use that section's own command"
}
